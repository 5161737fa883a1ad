"""`chronnect init --from`."""

import contextlib

import mne_bids
import pytest
import yaml

from chronnect.check import check_study
from chronnect.drafting.labels import labels_of
from chronnect.drafting.starting import start_study
from chronnect.study.loading import load_study
from chronnect.study.problems import InputError
from lab import assert_mentions, noise_raw

SCALP = ["F3", "Fz", "F4", "O1", "Oz", "O2"]


def drafted(tmp_path):
    """The draft with its contrast switched on, once it has passed `check` with and without it."""
    start_study(tmp_path / "study", tmp_path / "data")
    text = (tmp_path / "study" / "study.yaml").read_text()
    for own in text, text.replace("# contrast:", "contrast:"):
        with contextlib.chdir(tmp_path / "study"):
            study = load_study(yaml.safe_load(own))
            check_study(study)
        assert not study.log.problems
    return own, yaml.safe_load(own)


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        (["S001R01", "S001R02", "S001R03", "S002R01"], "S001 R01, S001 R02, S001 R03, S002 R01"),
        (["p1/open", "p1/closed", "p2/open"], "p1 open, p1 closed, p2 open"),
        (["sub-a_run-1", "sub-a_run-2"], "a run-1, a run-2"),
        (["ann_run1", "ann_run2"], "ann run1, ann run2"),
        (["exp_01_rest", "exp_02_rest"], "01, 02"),
        (["e/P1_a", "e/P1_b", "e/P2_a", "e/P2_b_redo"], "P1 a, P1 b, P2 a, P2 b_redo"),
        (["1_1", "1_2", "2_1", "2_2"], "1 1, 1 2, 2 1, 2 2"),
        (["patient_01", "control_01"], "patient_01  patient, control_01  control"),
        (["patients/P1", "controls/C1_new"], "P1  patients, C1  controls"),
        (["P1_20240101", "P1_20240108", "P2_20240102"], "P1 20240101, P1 20240108, P2 20240102"),
        (["ann_day1", "ann_day2", "bo_day1"], "ann day1, ann day2, bo day1"),
        (["R1_open", "R1_closed", "R2_open"], "R1 open, R1 closed, R2 open"),
    ],
)
def test_subjects_and_runs_are_told_from_the_names(names, labels):
    assert ", ".join(" ".join(own).strip() for own in labels_of(names)) == labels


def test_a_draft_from_bids_needs_only_its_contrast(tmp_path):
    for subject in "01", "02":
        path = mne_bids.BIDSPath(subject, task="look", datatype="eeg", root=tmp_path / "data")
        options = {"allow_preload": True, "format": "BrainVision", "verbose": "error"}
        mne_bids.write_raw_bids(noise_raw(SCALP, seconds=100), path, **options)
    text, study = drafted(tmp_path)
    assert_mentions(text, "a (64), b (64)", "F3, Fz, F4")
    assert study["datasets"]["data"]["bids"] == {"root": "../data", "task": "look"}
    assert list(study["datasets"]["data"]["rois"]) == ["frontal", "occipital"]
    assert study["analyses"]["connectivity"]["contrast"] == ["a", "b"]


def test_files_without_events_become_conditions_at_rest(tmp_path):
    (tmp_path / "data").mkdir()
    for name in "p1_open", "p1_closed", "p2_open", "p2_closed":
        raw = noise_raw(SCALP).set_annotations(None)
        raw.save(tmp_path / "data" / f"{name}_raw.fif", verbose="error")
    analysis = drafted(tmp_path)[1]["analyses"]["connectivity"]
    assert (analysis["method"], analysis["contrast"]) == ("spectral", ["closed", "open"])


def test_contacts_get_a_bipolar_montage_and_their_shafts_as_regions(tmp_path):
    (tmp_path / "data").mkdir()
    raw = noise_raw([f"{shaft}{n}" for shaft in "AB" for n in range(1, 5)], 100, types="seeg")
    raw.save(tmp_path / "data" / "p1_raw.fif", verbose="error")
    study = drafted(tmp_path)[1]
    assert study["datasets"]["data"]["clean"]["reference"] == "bipolar"
    assert list(study["datasets"]["data"]["rois"]) == ["A", "B"]
    assert study["analyses"]["connectivity"]["method"] == "ieeg_network"


def test_a_folder_without_recordings_is_refused_and_leaves_nothing(tmp_path):
    with pytest.raises(InputError, match="holds no recordings"):
        start_study(tmp_path / "study", tmp_path)
    assert not list((tmp_path / "study").iterdir())
