"""A recording that was cleaned and stored gives the trials that cleaning it anew would."""

import contextlib

import mne
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from chronnect.study.loading import load_study
from chronnect.study.marks import may_hold_marks
from chronnect.study.records import to_parameter
from lab import noise_raw, samples, simulated_epochs

NAMES = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "O1", "O2", "EOG"]


def awkward_raw():
    """At a rate that FIF cannot hold, with a late start, a break, a bad span and a dead stretch."""
    raw = noise_raw(NAMES, 60, 250, ["eeg"] * 8 + ["eog"]).crop(0.7)
    raw[2, 3000:3200] = 0
    raw[8, 6000:6020] = 1e-3
    raw.annotations.append([20.2, 33.1], [0, 1.3], ["boundary", "BAD_cough"])
    return raw


def assert_same_either_way(lab):
    results = []
    for in_one_step in True, False:
        prepared = lab.prepared(in_one_step=in_one_step)
        results.append((xr.load_dataset(prepared.path).drop_attrs(), prepared.details))
    xr.testing.assert_identical(results[0][0], results[1][0])
    assert results[0][1] == results[1][1]
    return prepared


@pytest.mark.parametrize(
    "clean",
    [
        {"bandpass": [1, 40], "reference": "average", "bads": ["C3"], "resample": 1000 / 9},
        {"notch": 50, "stimulus_artefact": True, "montage": "colin27_1005", "noisy": 2},
    ],
)
@pytest.mark.parametrize("reject", [{"eog": 3e-4}, "auto"])
def test_continuous_recordings(bare_lab, clean, reject):
    bare_lab.add("1", awkward_raw())
    bare_lab.dataset["clean"] = clean
    bare_lab.dataset["epochs"] |= {
        "conditions": {"x": "a"},
        "baseline": [None, 0],
        "reject": reject,
    }
    prepared = assert_same_either_way(bare_lab)
    assert len(prepared.conditions) > 10
    assert prepared.details.lost_trials


@pytest.mark.parametrize("rate", [None, 77])
def test_epoched_files(bare_lab, rate):
    epochs = simulated_epochs()
    epochs.get_data(copy=False)[3, 1] = 0
    bare_lab.add("1", epochs)
    bare_lab.dataset["clean"] = {"bandpass": [None, 30], "resample": rate, "reference": "average"}
    bare_lab.dataset["epochs"] = {"window": [-0.1, 0.4], "baseline": [None, 0]}
    assert len(assert_same_either_way(bare_lab).conditions) == len(epochs) - 1


def test_some_conditions_of_an_epoched_file_are_those_trials_of_all(bare_lab):
    bare_lab.add("1", simulated_epochs())
    bare_lab.dataset |= {"clean": {"bandpass": [None, 30]}, "epochs": {}}
    every = bare_lab.prepared()
    expected = samples(every)[np.equal(every.conditions, "control")]
    bare_lab.dataset["epochs"] = {"conditions": {"rest": "control"}}
    np.testing.assert_array_equal(samples(bare_lab.prepared()), expected)


def test_a_channel_that_is_dead_in_a_rare_condition_is_lost_and_its_trials_are_not(bare_lab):
    epochs = simulated_epochs()
    epochs.events[:3, 2], epochs.event_id["rare"] = 99, 99
    epochs.get_data(copy=False)[:3, 1] = 0
    bare_lab.add("1", epochs)
    bare_lab.dataset |= {"clean": {"bandpass": [None, 30]}, "epochs": {"conditions": {"x": "rare"}}}
    prepared = assert_same_either_way(bare_lab)
    assert (len(prepared.conditions), list(prepared.details.lost_channels)) == (
        3,
        [epochs.ch_names[1]],
    )


def test_a_limit_holds_outside_the_files_own_window_of_rejection(bare_lab):
    epochs = simulated_epochs()
    epochs.get_data(copy=False)[:3, 1, 1] = 1
    epochs.reject_tmin, epochs.reject_tmax = 0.1, 0.3
    bare_lab.add("1", epochs)
    bare_lab.dataset |= {"clean": {"bandpass": [None, 30]}, "epochs": {"reject": {"eeg": 1e-2}}}
    assert len(assert_same_either_way(bare_lab).conditions) == len(epochs) - 3


def test_an_event_called_bad_that_a_condition_wants_is_not_stored_as_a_bad_span(bare_lab):
    raw = noise_raw()
    raw.annotations.rename({"a": "bad"})
    bare_lab.add("1", raw)
    bare_lab.dataset["clean"] = {"bandpass": [1, 40]}
    bare_lab.dataset["epochs"]["conditions"] = {"poor": "bad"}
    assert len(assert_same_either_way(bare_lab).conditions) == 12


def cleaning_job(lab):
    lab.write()
    with contextlib.chdir(lab.folder):
        plan = load_study(lab.study).datasets["d"]
        return to_parameter(plan.clean_recording("1", plan.listing.recordings[0].name), "")


@pytest.mark.parametrize("has_stimulus", [False, True])
@pytest.mark.parametrize(
    ("change", "matters"),
    [
        ({"conditions": {"y": "a", "z": "b"}}, "never"),
        ({"conditions": {"x": "a"}}, "with a stimulus"),
        ({"delay": 0.02}, "with a stimulus"),
        ({"window": [-0.1, 0.3], "baseline": [None, 0]}, "never"),
        ({"reject": {"eeg": 1e-4, "eog": 2e-4}}, "never"),
        ({"reject": "auto"}, "never"),
        ({"reject_by_annotation": False}, "always"),
    ],
)
def test_what_cleaning_depends_on(bare_lab, has_stimulus, change, matters):
    bare_lab.add("1", noise_raw())
    bare_lab.dataset["clean"] = {"bandpass": [1, 40], "stimulus_artefact": has_stimulus}
    bare_lab.dataset["epochs"]["conditions"] = {"x": ["a", "b"]}
    before = cleaning_job(bare_lab)
    bare_lab.dataset["epochs"] |= change
    expected = matters == "always" or (matters == "with a stimulus" and has_stimulus)
    assert (cleaning_job(bare_lab) != before) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "xlsx"])
@pytest.mark.parametrize("name", ["BAD_blink", "bad", "boundary", "New\xa0Segment/", "-99", "EDGE"])
def test_no_mark_in_an_events_table_is_overlooked(tmp_path, encoding, name):
    table, file = pd.DataFrame({"onset": [1, 2], "trial_type": ["a", name]}), tmp_path / "e.xlsx"
    if encoding == "xlsx":
        table.to_excel(file)
    else:
        table.to_csv(file, encoding=encoding)
    assert may_hold_marks(file)


def test_new_events_and_conditions_clean_nothing_again_and_a_new_bad_span_does(bare_lab):
    def write_events(*names):
        rows = [f"{2 + 2 * at}\t1\t{name}" for at, name in enumerate(names)]
        (bare_lab.folder / "e.tsv").write_text("\n".join(["onset\tduration\ttrial_type", *rows]))

    def redone():
        return {path.rpartition("/")[2] for path in bare_lab.run("--until", "prepare_recording")}

    bare_lab.add("1", noise_raw().set_annotations(mne.Annotations([], [], [])), events="e.tsv")
    bare_lab.dataset["clean"] = {"bandpass": [1, 40]}
    write_events("a", "b", "a")
    assert {"cleaned.nc", "epochs.nc"} <= redone()
    write_events("a", "b", "b", "c")
    bare_lab.dataset["epochs"]["conditions"] = {"x": ["b", "c"]}
    bare_lab.rows[0]["condition"] = "x"
    assert redone() == {"epochs.nc", "sensors-info.fif"}
    write_events("a", "b", "b", "c", "BAD_cough")
    assert "cleaned.nc" in redone()
