"""Positions in the frames that labs have them in."""

import json

import mne
import numpy as np
import pytest

from chronnect.check import check_study
from chronnect.prepare.reading import frames
from chronnect.study.loading import load_study
from lab import assert_mentions, noise_raw
from writers import table, told

CAP = mne.channels.make_standard_montage("biosemi32").ch_names
IN_MRI = mne.channels.make_standard_montage("fsaverage_1005")
CONTACTS = {"A1": [30.0, -20, -10], "A2": [34.0, -20, -10], "B1": [26.0, 12, 60]}


def millimetres(montage):
    return {name: 1000 * montage.get_positions()["ch_pos"][name] for name in CAP}


IN_HEAD = millimetres(mne.channels.transform_to_head(IN_MRI.copy()))


def add_placed(lab, positions, kind="eeg", session=None, **system):
    prefix, stem = "EEG" if kind == "eeg" else "iEEG", len(lab.rows)
    fields = {
        f"{prefix}Coordinate{key}": value for key, value in ({"Units": "mm"} | system).items()
    }
    (lab.folder / f"{stem}.json").write_text(json.dumps(fields))
    axes = dict(zip("xyz", np.transpose(list(positions.values())), strict=False))
    electrodes = table(lab, f"{stem}.tsv", name=list(positions), **axes)
    lab.add(
        "1",
        noise_raw(positions, 6, types=kind),
        electrodes=electrodes,
        coordsystem=f"{stem}.json",
        session=session,
    )


def in_head(lab):
    info = mne.io.read_info(lab.folder / "prepared-0.fif")
    return 1000 * np.array([channel["loc"][:3] for channel in info["chs"]])


def summary(lab, monkeypatch):
    lab.write()
    monkeypatch.chdir(lab.folder)
    return check_study(load_study(lab.study))


@pytest.mark.parametrize("system", ["fsaverage", "MNI305", "MNI152Lin"])
def test_scalp_electrodes_in_a_templates_space_come_into_the_head(bare_lab, system):
    add_placed(bare_lab, millimetres(IN_MRI), System=system)
    assert told(bare_lab.prepared()) == ""
    to_mri = mne.read_trans(frames.MNE_FSAVERAGE / "fsaverage-trans.fif")
    in_mri = 1000 * mne.transforms.apply_trans(to_mri, in_head(bare_lab) / 1000)
    np.testing.assert_allclose(in_mri, list(millimetres(IN_MRI).values()), atol=0.5)


@pytest.mark.parametrize(
    "system",
    [
        {"System": "CTF"},
        {"System": "EEGLAB-HJ"},
        {"System": "Other", "SystemDescription": "ALS orientation"},
    ],
)
def test_the_nose_along_x(bare_lab, system):
    add_placed(bare_lab, {name: [y, -x, z] for name, (x, y, z) in IN_HEAD.items()}, **system)
    assert told(bare_lab.prepared()) == ""
    np.testing.assert_allclose(in_head(bare_lab), list(IN_HEAD.values()), atol=0.01)


@pytest.mark.parametrize(
    ("positions", "words"),
    [
        ({name: place[[1, 0, 2]] for name, place in IN_HEAD.items()}, "axes seem swapped"),
        ({name: place * [-1, 1, 1] for name, place in IN_HEAD.items()}, "or mirrored"),
        (IN_HEAD | {"Fz": IN_HEAD["Oz"], "Oz": IN_HEAD["Fz"]}, "Oz, Fz lie over 50 mm"),
    ],
)
def test_standard_names_far_from_their_places_are_caught(bare_lab, positions, words):
    add_placed(bare_lab, positions)
    assert words in told(bare_lab.prepared())


@pytest.mark.parametrize(
    "name", ["biosemi64", "easycap-M1", "spherical_1010", "brainproducts-RNP-BA-128"]
)
def test_no_usual_cap_is_taken_for_misplaced(name):
    montage = mne.channels.transform_to_head(mne.channels.make_standard_montage(name))
    places = montage.get_positions()["ch_pos"]
    assert frames.misplaced({name: 1000 * place for name, place in places.items()}) is None


def test_talairach_is_converted(bare_lab):
    # The hand knob, at MNI 38, -22, 56, by the transform of Lancaster et al.
    add_placed(bare_lab, {"G1": [33.4, -27.3, 52.7]}, "ecog", System="Talairach")
    assert bare_lab.prepared().details.sites["G1"]["position"] == pytest.approx(
        [38, -22, 56], abs=0.2
    )


@pytest.mark.parametrize(("shift", "frame"), [(0, "MNI"), (0.01, "the head")])
def test_contacts_that_mne_moved_into_the_head(bare_lab, monkeypatch, shift, frame):
    landmarks = {name: place / 1000 for name, place in frames.template_landmarks().items()}
    landmarks["nasion"] = landmarks["nasion"] + [0, shift, 0]
    metres = {name: np.divide(place, 1000) for name, place in CONTACTS.items()}
    montage = mne.channels.make_dig_montage(metres, **landmarks, coord_frame="mri")
    bare_lab.add("1", noise_raw(CONTACTS, 6, types="seeg").set_montage(montage))
    bare_lab.dataset["rois"] = {"deep": {"mni": CONTACTS["A1"]}}
    details = bare_lab.prepared().details
    is_converted = np.allclose(details.sites["B1"]["position"], CONTACTS["B1"], atol=0.1)
    assert (details.frame, is_converted) == (frame, frame == "MNI")
    assert ("frame of the head" in summary(bare_lab, monkeypatch)) != is_converted


@pytest.mark.parametrize("system", ["ACPC", "ScanRAS"])
def test_a_patients_own_frame_is_warned_of_only_where_mni_is_needed(bare_lab, monkeypatch, system):
    add_placed(bare_lab, CONTACTS, "seeg", System=system)
    bare_lab.dataset["rois"] = {"deep": {"channels": ["A1", "A2"]}}
    assert "warning" not in summary(bare_lab, monkeypatch)
    bare_lab.dataset["rois"] = {"deep": {"mni": CONTACTS["A1"]}}
    assert f"in the frame of {system}" in summary(bare_lab, monkeypatch)


def test_pixels_are_no_positions(bare_lab):
    add_placed(
        bare_lab, {"G1": [510, 90], "G2": [540, 90]}, "ecog", System="Pixels", Units="pixels"
    )
    prepared = bare_lab.prepared()
    assert ([site["position"] for site in prepared.details.sites.values()], told(prepared)) == (
        [None] * 2,
        "",
    )
    bare_lab.dataset["rois"] = {"grid": {"mni": [0, 0, 0]}}
    assert_mentions(bare_lab.problem(), "No channel has a position")


def test_contacts_that_moved_between_sessions_are_not_joined(bare_lab):
    add_placed(bare_lab, CONTACTS, "seeg", "1")
    add_placed(bare_lab, CONTACTS | {"B1": [-26, 12, 60]}, "seeg", "2")
    bare_lab.dataset["rois"] = {"deep": {"channels": ["A1", "B1"]}}
    assert_mentions(bare_lab.problem(), "contacts B1 of subject 1 moved", "second implantation")
