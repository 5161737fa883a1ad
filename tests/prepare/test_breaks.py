"""However a pause or a join is marked, no trial and no filter crosses it."""

import shutil

import edfio
import mne
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lab import REAL_DATA, samples
from writers import SCALP, add_edf, edf_signal, microvolts, pause, raw_of, table, told

WORDS = [(onset, "word") for onset in (5, 10, 19.8, 20.6, 30)]


def stepped():
    """Two parts of 20 s, whose offsets are 2 mV apart."""
    volts = 5e-6 * np.random.default_rng(0).normal(size=(3, 4000))
    volts[:, 2000:] += 2e-3
    return volts


def assert_not_crossed(lab, onsets=(5, 10, 20.6, 30), clean=None):
    lab.dataset["clean"] = clean or {"bandpass": [0.5, 30]}
    lab.dataset["epochs"] |= {"conditions": {"word": ["word"]}, "baseline": [None, None]}
    prepared = lab.prepared()
    assert prepared.onsets.tolist() == pytest.approx(onsets)
    assert np.abs(samples(prepared)).max() < 40e-6
    return prepared


@pytest.mark.parametrize(
    "name", ["boundary", "EDGE boundary", "BAD boundary", "-99", "New Segment"]
)
@pytest.mark.parametrize("is_tabled", [False, True])
def test_a_join_in_the_annotations_or_in_a_table(bare_lab, name, is_tabled):
    onsets, names = zip(*WORDS, (20, name), strict=True)
    events = table(bare_lab, "e.tsv", onset=onsets, trial_type=names) if is_tabled else None
    marks = [] if is_tabled else zip(onsets, names, strict=True)
    bare_lab.add("1", raw_of(SCALP[:3], stepped(), events=marks), events=events)
    assert "Breaks: 1 break, at 20 s." in " ".join(assert_not_crossed(bare_lab).details.account)


@pytest.mark.parametrize("name", ["-99", "boundary"])
def test_eeglabs_boundary_lies_between_samples_and_lasts_as_long_as_what_was_cut(bare_lab, name):
    raw_of(SCALP[:3], stepped(), events=[*WORDS, (19.995, name, 15)]).export(
        bare_lab.folder / "x.set"
    )
    bare_lab.add("1", None, "x.set")
    assert_not_crossed(bare_lab)


@pytest.mark.parametrize("marker", ["New Segment,", "DC Correction,", "Comment,Buffer Overflow"])
def test_brainvisions_markers(bare_lab, marker):
    raw_of(SCALP[:3], stepped()).export(bare_lab.folder / "x.vhdr")
    lines = [f"Mk{9 + at}=word,,{round(100 * word[0]) + 1},1,0\n" for at, word in enumerate(WORDS)]
    with open(bare_lab.folder / "x.vmrk", "a") as file:
        file.writelines([*lines, f"Mk20={marker},2001,1,0\n"])
    bare_lab.add("1", None, "x.vhdr")
    assert_not_crossed(bare_lab)


def test_biosemis_status_marks_where_recording_resumed_and_where_the_ground_was_lost(bare_lab):
    status = np.full(4000, 1 << 20)
    status[2000:2010] |= 1 << 16
    status[1010:1020] = 0
    limits = dict.fromkeys(["physical_range", "digital_range"], (-(2**23), 2**23 - 1))
    signals = [
        edfio.BdfSignal(1e6 * row, 100, label=name, physical_dimension="uV")
        for name, row in zip(SCALP, stepped(), strict=False)
    ]
    edfio.Bdf([*signals, edfio.BdfSignal(1.0 * status, 100, label="Status", **limits)]).write(
        bare_lab.folder / "x.bdf"
    )
    onsets, names = zip(*WORDS, strict=True)
    bare_lab.add(
        "1", None, "x.bdf", events=table(bare_lab, "e.tsv", onset=onsets, trial_type=names)
    )
    assert "BAD_CMS out of range" in assert_not_crossed(bare_lab, (5, 20.6, 30)).details.lost_trials


def test_resampling_does_not_ring_at_a_join(bare_lab):
    bare_lab.add(
        "1", raw_of(SCALP[:3], stepped(), events=[*WORDS, (20.3, "word"), (20, "boundary")])
    )
    assert_not_crossed(bare_lab, (5, 10, 20.3, 20.6, 30), {"resample": 40})


@pytest.mark.parametrize(("name", "are_spans_heeded"), [("BAD_ACQ_SKIP", False), ("BAD_pop", True)])
def test_a_pause_or_a_gross_artefact_is_kept_out_of_the_filter(bare_lab, name, are_spans_heeded):
    volts = stepped()
    volts[:, 2030:] -= 2e-3
    bare_lab.add("1", raw_of(SCALP[:3], volts, events=[*WORDS, (20, name, 0.3)]))
    bare_lab.dataset["epochs"]["reject_by_annotation"] = are_spans_heeded
    assert_not_crossed(bare_lab)


@pytest.mark.parametrize("is_tabled", [False, True])
def test_after_a_pause_in_edf_plus_events_keep_their_samples(bare_lab, is_tabled):
    values, onsets = microvolts(40, size=1), [10.5, 19.8, 22.5, 38.5]
    values[np.round(np.multiply(onsets, 100)).astype(int)] = 200
    by_clock = table(bare_lab, "e.tsv", onset=[10.5, 19.8, 21, 27.5, 43.5], trial_type="tone")
    events = [(onset, "tone") for onset in onsets]
    pause(add_edf(bare_lab, [edf_signal("Cz", values)], events), 20, 5)
    bare_lab.rows[0]["events"] = by_clock if is_tabled else None
    prepared = bare_lab.prepared()
    assert prepared.times[samples(prepared)[:, 0].argmax(axis=1)].tolist() == [0] * 3
    assert (prepared.details.lost_trials, told(prepared)) == ({"BAD boundary": 1}, "")


@pytest.mark.real_data
def test_ctfs_trials_are_apart_if_its_clock_jumps_and_some_are_marked_bad(bare_lab):
    name = "testdata_ctf_short_discontinuous.ds"
    folder = shutil.copytree(
        REAL_DATA / "formats" / name, bare_lab.folder / name, copy_function=shutil.copyfile
    )
    folder.chmod(0o755)
    bare_lab.add("1", None, name, events=table(bare_lab, "e.tsv", onset=[0.3, 0.95, 1.3, 1.7]))
    bare_lab.dataset |= {"channels": "meg", "epochs": {"window": [-0.1, 0.2]}}
    assert bare_lab.prepared().onsets.tolist() == [0.3, 1.3, 1.7]
    (folder / "bad.segments").write_text("2\t2.25\t2.3\n")  # Its trials begin at 2 s.
    assert bare_lab.prepared().onsets.tolist() == [0.3, 1.7]
    marked = (
        "CLASSGROUPID:\n3\nNAME:\nBAD\nNUMBER OF TRIALS:\n1\nLIST OF TRIALS:\nTRIAL NUMBER\n  +0\n"
    )
    (folder / "ClassFile.cls").write_text(marked)
    assert bare_lab.prepared().onsets.tolist() == [1.7]


def write_persyst(path, raw):
    np.round(raw.get_data().T / 1e-8).astype("<i4").tofile(path.with_suffix(".dat"))
    joins = raw.annotations.onset[raw.annotations.description == "boundary"]
    lines = [
        *["[FileInfo]", f"File={path.stem}.dat", "FileType=Interleaved", "SamplingRate=100"],
        *[
            "DataType=7",
            "HeaderLength=0",
            "Calibration=0.01",
            "WaveformCount=6",
            "[Patient]",
            "Sex=",
        ],
        *[
            "Hand=",
            "BirthDate=01/01/00",
            "TestDate=01/01/2020",
            "TestTime=10:00:00",
            "[ChannelMap]",
        ],
        *(f"{name}={number}" for number, name in enumerate(raw.ch_names, 1)),
        *["[SampleTimes]", "0=0", *(f"{round(100 * at)}={at + 60}" for at in joins), "[Comments]"],
        *(
            f"{own['onset']},0,0,1,{own['description']}"
            for own in raw.annotations
            if own["description"] != "boundary"
        ),
    ]
    path.write_text("\n".join(lines))


@settings(max_examples=5, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sets(st.integers(20, 280), min_size=3, max_size=8), st.integers(30, 270))
def test_every_format_that_can_be_written_gives_the_same_trials(bare_lab, tenths, join):
    names, onsets = ["Fz", "Cz", "Pz", "VEOG", "ECG", "Resp"], np.array(sorted(tenths)) / 10
    volts = 1e-5 * np.random.default_rng(join).normal(size=(6, 3000))
    volts[:, 10 * join :] += 2e-4
    kinds = np.resize(["left", "right"], len(onsets))
    raw = raw_of(names, volts, events=[*zip(onsets, kinds, strict=True), (join / 10, "boundary")])
    parts = np.split(volts[:3] - volts[:3].mean(axis=0), [10 * join], axis=1)
    filtered = np.hstack([mne.filter.filter_data(part, 100, None, 30) for part in parts])
    kept = [tenth for tenth in sorted(tenths) if not tenth - 2 < join <= tenth + 5]
    expected = np.array([filtered[:, 10 * tenth - 20 : 10 * tenth + 51] for tenth in kept])
    bare_lab.dataset["clean"] = {"bandpass": [None, 30], "reference": "average"}
    bare_lab.dataset["epochs"]["conditions"] = {"l": "left", "r": "right"}
    for suffix in ".fif", ".edf", ".bdf", ".vhdr", ".set", ".lay":
        path, bare_lab.rows = bare_lab.folder / f"x_raw{suffix}", []
        if suffix == ".lay":
            write_persyst(path, raw)
        else:
            (raw.save if suffix == ".fif" else raw.export)(path, overwrite=True)
        bare_lab.add("1", None, path.name)
        np.testing.assert_allclose(
            samples(bare_lab.prepared()), expected, atol=2e-8, err_msg=suffix
        )
