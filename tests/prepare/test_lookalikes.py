"""Marks, channels and positions that pass for something else."""

import mne
import numpy as np
import pytest

from chronnect.prepare.reading import frames
from chronnect.prepare.reading.kinds import kind_by_label
from chronnect.prepare.reading.labelling import strangers
from lab import assert_mentions, noise_raw
from writers import SCALP, add_edf, edf_signal, pause, raw_of, scalp_signals, table, told

WORDS = [(onset, "word") for onset in (2, 5, 9.8, 13, 16)]
SHAFT = np.array([[-30 - 5 * step, -20, -12] for step in range(4)])


def test_marks_that_mne_exported_to_brainvision(bare_lab, rng):
    volts = 1e-5 * rng.normal(size=(6, 1000))
    halves = raw_of(SCALP, volts, events=[*WORDS[:3], (4.5, "BAD_x", 1.5)]), raw_of(SCALP, volts)
    mne.concatenate_raws(list(halves)).export(bare_lab.folder / "x.vhdr")
    bare_lab.add("1", None, "x.vhdr")
    bare_lab.dataset["epochs"] = {"window": [-0.2, 0.5], "conditions": {"a": "word"}}
    assert bare_lab.prepared().onsets.tolist() == [2]


def test_a_bad_span_that_starts_within_a_pause(bare_lab):
    rows = {"onset": [5, 15, 23, 27], "duration": [0, 10, 0, 0]}
    table(bare_lab, "e.tsv", **rows, trial_type=["word", "BAD_move", "word", "word"])
    pause(add_edf(bare_lab, scalp_signals()), 12, 10)
    bare_lab.rows[0]["events"] = "e.tsv"
    assert bare_lab.prepared().onsets.tolist() == [5, 17]


@pytest.mark.parametrize("label", ["SEEG DC1", "HR_1", "PR 2", "TEMP 3", "LOC1"])
def test_a_shaft_is_no_auxiliary_channel(label):
    assert kind_by_label(label) is None


def test_many_spare_inputs_beside_a_standard_cap_are_strangers():
    cap = mne.channels.make_standard_montage("biosemi16").ch_names
    spare = [f"X{number}" for number in range(1, 9)]
    assert strangers(dict.fromkeys(cap + spare, "eeg")) == spare


@pytest.mark.parametrize(
    ("reject", "words"), [({}, "higher rate: EOG"), ({"eog": 1e-3}, "EOG (eog")]
)
@pytest.mark.parametrize("clean", [{}, {"bandpass": [None, 30]}])
def test_a_faster_eye_channel_is_read_if_it_is_needed(bare_lab, reject, words, clean):
    add_edf(bare_lab, [*scalp_signals(), edf_signal("EOG", rate=200)], WORDS)
    bare_lab.dataset["epochs"]["reject"] = reject
    bare_lab.dataset["clean"] = clean
    details = bare_lab.prepared().details
    assert words in " ".join(details.account)
    assert (details.sfreq == 200) == bool(reject)


def test_a_reference_that_cannot_be_restored_is_warned_of(bare_lab):
    bare_lab.add("1", noise_raw(SCALP).set_eeg_reference("average"))
    clean = {"add_reference": "Fczz", "reference": "average", "montage": "colin27_1005"}
    bare_lab.dataset["clean"] = clean
    assert_mentions(told(bare_lab.prepared()), "re-referenced before", "spelling", "far smaller")


def test_a_flat_ecg_is_warned_of(bare_lab, rng):
    volts = np.vstack([1e-5 * rng.laplace(size=(6, 2000)), np.zeros(2000)])
    bare_lab.add("1", raw_of([*SCALP, "ECG"], volts, types=["eeg"] * 6 + ["ecg"], events=WORDS))
    bare_lab.dataset["clean"] = {"ica": {"heart": True}}
    assert "No cardiac component" in told(bare_lab.prepared())


def test_a_description_that_denies_mni_is_believed():
    assert frames.frame_of("Other", "Scanner space, not normalised to MNI")[0] == "Other"
    assert frames.frame_of("Other", "Normalised to MNI")[0] == frames.MNI


@pytest.mark.parametrize(
    ("points", "words"), [(SHAFT, []), (SHAFT + 180, ["voxels"]), (SHAFT / 10, ["not in mm"])]
)
def test_contacts_where_none_can_be(points, words):
    warnings = frames.impossible(dict(zip("abcd", points.tolist(), strict=True)), frames.MNI)
    assert all(word in warning for word, warning in zip(words, warnings, strict=True))


def test_a_misspelt_type_is_warned_of(bare_lab):
    types = table(bare_lab, "c.tsv", name=SCALP, type=["EEG.", "RESP", *["EEG"] * 4])
    bare_lab.add("1", noise_raw(SCALP), channels=types)
    (warning,) = bare_lab.prepared().details.warnings
    assert_mentions(warning, "Fz 'EEG.'", "no type of BIDS")
