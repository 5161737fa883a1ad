import mne
import numpy as np
import pandas as pd
import pytest

from chronnect.prepare.reading.triggers import onsets
from lab import REAL_DATA, assert_mentions, noise_raw, samples, simulated_epochs

ONSETS = np.array([3.0, 7.5, 12.25, 20.0])


def marked_raw():
    """The first channel has a spike at each onset. Its first sample is not at time zero."""
    raw = noise_raw(["Cz", "Pz", "STI 014"], seconds=45, types=["eeg", "eeg", "stim"]).crop(5)
    raw[2, :] = 0
    for onset in ONSETS:
        raw[0, int(200 * onset)] = 1e-3
    return raw.set_annotations(None)


def assert_locked(lab, conditions):
    lab.dataset["epochs"]["conditions"] = conditions
    prepared = lab.prepared()
    assert prepared.conditions == ["x", "y", "x", "y"]
    assert prepared.times[samples(prepared)[:, 0].argmax(axis=1)].tolist() == [0] * 4


@pytest.mark.parametrize("x", ["Stimulus/S  1", "Stimulus/S 1", "S1", 1])
def test_annotations_are_selected_by_name_or_code(bare_lab, x):
    names = ["Stimulus/S  1", "Stimulus/S 11"] * 2
    bare_lab.add("1", marked_raw().set_annotations(mne.Annotations(ONSETS, 0, names)))
    assert_locked(bare_lab, {"x": x, "y": 11})


def test_triggers_are_selected_by_code_and_can_be_delayed(bare_lab):
    raw = marked_raw()
    raw.add_events(np.column_stack([raw.first_samp + 200 * ONSETS - 4, [0] * 4, [5, 6] * 2]))
    bare_lab.add("1", raw)
    bare_lab.dataset["epochs"]["delay"] = 0.02
    assert_locked(bare_lab, {"x": 5, "y": "6"})


@pytest.mark.parametrize("x", ["face", 1, "hand=left", "hand == 'left'", "trial_type=face"])
def test_a_tables_events_are_selected_by_any_column(bare_lab, x):
    columns = {"Onset": ONSETS, "trial_type": ["face", "car"] * 2, "value": [1, 2] * 2}
    table = pd.DataFrame(columns | {"hand": ["left", "right"] * 2})
    table.to_csv(bare_lab.folder / "e.csv", sep=";", decimal=",", index=False)
    bare_lab.add("1", marked_raw(), events="e.csv")
    assert_locked(bare_lab, {"x": x, "y": "car"})


def test_onsets_in_milliseconds_are_refused(bare_lab):
    pd.DataFrame({"onset": 1000 * ONSETS}).to_csv(bare_lab.folder / "e.csv")
    bare_lab.add("1", marked_raw(), events="e.csv")
    assert_mentions(bare_lab.problem(), "e.csv", "in seconds")


def test_epochs_are_selected_by_their_metadata(bare_lab):
    epochs = simulated_epochs(trials=(3, 3))
    epochs.metadata = pd.DataFrame({"Word class": list("nvnvvn"), "letters": [3, 4, 5, 3, 4, 5]})
    bare_lab.add("1", epochs)
    bare_lab.dataset["epochs"] = {"conditions": {"noun": "word_class=n", "four": "letters=4"}}
    np.testing.assert_allclose(
        samples(bare_lab.prepared()), epochs.get_data()[[0, 1, 2, 4, 5]], atol=1e-11
    )
    bare_lab.dataset["epochs"]["conditions"]["noun"] = "noun"
    assert_mentions(bare_lab.problem(), "no", "'noun'", "coupled", "word_class=n")


def test_a_missing_event_lists_those_that_exist(bare_lab):
    bare_lab.add("1", noise_raw())
    bare_lab.dataset["epochs"]["conditions"] = {"x": "c"}
    assert_mentions(bare_lab.problem(), "conditions.x", "event 'c'", "a, b")


def test_trials_are_lost_to_edges_annotations_and_amplitude(bare_lab):
    raw = noise_raw()
    raw.annotations.append([0.1, 39.9, 5.1], [0, 0, 0.1], ["a", "a", "BAD_cough"])
    raw[3, int(8.2 * 200)] = 1e-3
    bare_lab.add("1", raw)
    bare_lab.dataset["epochs"] |= {"reject": {"eeg": "1e-4"}, "baseline": [None, 0]}
    prepared = bare_lab.prepared()
    lost = {"outside the recording": 2, "BAD_cough": 1, "eeg amplitude": 1}
    assert (prepared.details.lost_trials, len(prepared.conditions)) == (lost, 22)
    assert np.abs(samples(prepared)[..., prepared.times <= 0].mean(axis=2)).max() < 1e-11
    bare_lab.dataset["epochs"]["reject_by_annotation"] = False
    assert len(bare_lab.prepared().conditions) == 23


@pytest.mark.parametrize(
    ("channel", "codes"),
    [
        ("0 8 8 2 2 0", [8, 2]),
        ("0 1 3 3 2 0", [3]),
        ("0 1 0 1 0", [1, 1]),
        ("0 1 1 5 5 1 1 0", [1, 5]),
        ("4 4 0", []),
    ],
)
def test_a_trigger_is_neither_missed_nor_invented(channel, codes):
    assert [code for _, code in onsets(np.array(channel.split(), int))] == codes


def test_an_event_that_is_annotated_and_triggered_counts_once(bare_lab):
    raw = marked_raw().set_annotations(mne.Annotations(ONSETS[::2], 0, "5"))
    raw.add_events(
        np.column_stack([raw.first_samp + 200 * ONSETS + [1, 0] * 2, [0] * 4, [5, 6] * 2])
    )
    bare_lab.add("1", raw)
    assert_locked(bare_lab, {"x": 5, "y": 6})


def test_a_name_that_is_a_number_wins_over_mnes_code(bare_lab):
    epochs = simulated_epochs(trials=(3, 7))
    epochs.event_id = {"0": epochs.event_id["control"], "1": epochs.event_id["coupled"]}
    bare_lab.add("1", epochs)
    bare_lab.dataset["epochs"]["conditions"] = {"x": 1}
    assert len(bare_lab.prepared().conditions) == 3


def test_no_trial_crosses_a_boundary_and_a_badge_is_not_bad(bare_lab):
    raw = noise_raw()
    raw.annotations.rename({"a": "badge"}).append(2.2, 0, "boundary")
    bare_lab.add("1", raw)
    prepared = bare_lab.prepared()
    assert (prepared.conditions.count("badge"), prepared.details.lost_trials) == (
        11,
        {"BAD boundary": 1},
    )


@pytest.mark.real_data
def test_an_eeglab_epoch_goes_by_the_event_at_its_time_zero(bare_lab):
    bare_lab.add("1", None, REAL_DATA / "formats/test_epochs_onefile.set")
    del bare_lab.dataset["epochs"]
    assert bare_lab.prepared().conditions == ["S255", "S  8", "S255", "S  9"]
