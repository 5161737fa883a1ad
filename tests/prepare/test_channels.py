import json

import mne
import numpy as np
import pandas as pd
import pytest

from chronnect.prepare.reading.bipolar import neighbours
from chronnect.study.channels import ChannelFinder
from lab import REAL_DATA, assert_mentions, noise_raw, samples, simulated_epochs


def test_names_are_matched_to_the_montage_and_the_regions_and_reported(bare_lab):
    bare_lab.add("1", noise_raw(["Fc5.", "EEG FP1-REF", "T3", "Cz..", "EKG"]))
    bare_lab.dataset |= {
        "clean": {"montage": "standard_1020"},
        "rois": {"r": {"channels": ["t3", "Fc5."]}},
    }
    prepared = bare_lab.prepared()
    assert list(prepared.channels) == ["FC5", "Fp1", "T7", "Cz"]
    assert prepared.find("t3") == "T7"
    assert prepared.details.sites["T7"]["position"][0] < -70
    assert_mentions(" ".join(prepared.details.changes), "EEG FP1-REF → Fp1", "T3 → T7", "EKG → ecg")


def test_depth_contacts_typed_as_eeg_keep_their_names(bare_lab):
    bare_lab.add("1", noise_raw(["T3", "T4", "T5", "POL F1-Ref"]))
    bare_lab.dataset["channels"] = ["seeg"]
    assert bare_lab.prepared().channels == dict.fromkeys(["T3", "T4", "T5", "F1"], "seeg")
    assert ChannelFinder({"T7": "seeg"}).find("T3") is None


def with_electrodes(lab, scale, declared):
    lab.add(
        "1",
        noise_raw(["A1", "A2", "A3", "B1"], types="seeg"),
        electrodes="e.tsv",
        coordsystem="c.json",
    )
    table = pd.DataFrame({"name": ["C9", "A3", "A1", "A2"], "x": [9, 43, 41, 42], "y": -20, "z": 5})
    table[["x", "y", "z"]] *= scale
    table.to_csv(lab.folder / "e.tsv", sep="\t", index=False)
    (lab.folder / "c.json").write_text(json.dumps({"iEEGCoordinateUnits": declared}))
    return lab.prepared().details


@pytest.mark.parametrize(
    ("scale", "declared", "is_wrong"), [(1, "m", True), (1e-3, "mm", True), (1e-3, "m", False)]
)
def test_units_are_judged_by_the_size_of_a_head(bare_lab, scale, declared, is_wrong):
    details = with_electrodes(bare_lab, scale, declared)
    assert details.sites["A3"]["position"] == pytest.approx([43, -20, 5])
    assert any("size of a head" in warning for warning in details.warnings) == is_wrong


def test_electrodes_are_joined_by_name_and_the_rest_is_reported(bare_lab):
    details = with_electrodes(bare_lab, 1, "mm")
    assert [details.sites[name]["position"][0] for name in ("A1", "A2", "A3")] == [41, 42, 43]
    assert_mentions(" ".join(details.warnings), "no position for B1", "data lacks: C9")


def test_a_channels_table_is_joined_by_name(bare_lab):
    bare_lab.add("1", noise_raw(["Cz", "Pz", "Oz", "X"]), channels="c.tsv", bads="pz")
    rows = "name,type,status\nX,VEOG,good\nGone,EEG,good\nCz,EEG,bad\nPz,EEG,good\n"
    (bare_lab.folder / "c.tsv").write_text(rows)
    prepared = bare_lab.prepared()
    assert (list(prepared.channels), list(prepared.details.lost_channels)) == (
        ["Oz"],
        ["Cz", "Pz"],
    )
    assert_mentions(
        " ".join(prepared.details.warnings), "lacks: Gone", "does not list the channels Oz"
    )
    bare_lab.rows[0]["bads"] = "Pz; Ox"
    assert_mentions(bare_lab.problem(), "'Ox'", "`bads`")


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_dead_channels_and_spans_do_not_spread_through_filter_and_reference(bare_lab, value):
    raw = noise_raw()
    raw[0, :], raw[1, 1000:1060] = value, value
    bare_lab.add("1", raw)
    bare_lab.dataset["clean"] = {"bandpass": [1, 40], "reference": "average"}
    prepared = bare_lab.prepared()
    assert prepared.details.lost_channels == {"O1": "flat or not finite"}
    assert prepared.details.lost_trials == {"flat or not finite": 1}
    assert 3e-6 < samples(prepared).std(axis=2).min() < samples(prepared).std(axis=2).max() < 1e-5


def test_dead_epochs_are_found_before_a_reference_hides_them(bare_lab):
    epochs = simulated_epochs(trials=(15, 15)).set_eeg_reference(projection=True)
    data = epochs.get_data(copy=False)
    data[:, 0], data[3, 1, 7], data[5] = 0, np.nan, 0
    bare_lab.add("1", epochs)
    prepared = bare_lab.prepared()
    expected = np.delete(epochs.crop(-0.2, 0.5).get_data()[:, 1:], [3, 5], axis=0)
    np.testing.assert_allclose(
        samples(prepared), expected - expected.mean(axis=1, keepdims=True), atol=1e-10
    )


def test_a_recording_without_a_working_channel_or_a_wanted_trial_is_empty(bare_lab):
    bare_lab.add("1", noise_raw().apply_function(lambda x: 0 * x))
    bare_lab.add("2", simulated_epochs(trials=(3, 3)))
    bare_lab.dataset["epochs"]["conditions"] = {"x": "a"}
    flat, other = bare_lab.prepared(0), bare_lab.prepared(1)
    assert (flat.conditions, flat.channels, other.conditions) == ([], {}, [])
    assert other.details.lost_channels == {}


@pytest.mark.parametrize(
    ("contacts", "gap", "channels"),
    [
        ("L'2 L'1 L1 L2", 1, "L'1-L'2 L1-L2"),
        ("LA01 LA02 LB01", 1, "LA01-LA02"),
        ("A10 A9 A11 A8", 1, "A8-A9 A9-A10 A10-A11"),
        ("A1 A2 A4 A7", 1, "A1-A2 A2-A4"),
        ("A1 A2 A4", 0, "A1-A2"),
        ("RAF1-1 RAF1-2 RAF2-3", 1, "RAF1-1-RAF1-2"),
        ("A1-A2 A2-A3 EKG", 1, ""),
    ],
)
def test_neighbours_on_a_shaft(contacts, gap, channels):
    assert list(neighbours(contacts.split(), gap)) == channels.split()


def test_bipolar_channels_equal_mnes(bare_lab):
    raw = noise_raw([f"POL A{number}-Ref" for number in (10, 8, 9, 11, 12)], types="seeg")
    bare_lab.add("1", raw, bads="A11")
    bare_lab.dataset |= {"clean": {"reference": "bipolar"}, "epochs": {}}
    names = [[f"POL A{number}-Ref" for number in side] for side in ((8, 9, 10), (9, 10, 12))]
    expected = mne.set_bipolar_reference(raw, *names).get_data()[-3:]
    found = samples(bare_lab.prepared(), ["A8-A9", "A9-A10", "A10-A12"])
    np.testing.assert_allclose(found[0], expected, atol=1e-10)


@pytest.mark.real_data
def test_real_seeg_is_made_bipolar_and_placed_midway(bare_lab):
    table = REAL_DATA / "seeg/sample_seeg_electrodes.tsv"
    bare_lab.add("1", None, REAL_DATA / "seeg/sample_seeg.edf", electrodes=table)
    bare_lab.dataset |= {"channels": "seeg", "clean": {"reference": "bipolar"}, "epochs": {}}
    prepared = bare_lab.prepared()
    contacts = pd.read_csv(table, sep="\t", index_col="name")
    assert len(prepared.channels) == len(contacts) - 6  # Each shaft loses one.
    middle = contacts.loc[["L'9", "L'10"]].mean()
    assert prepared.details.sites["L'9-L'10"]["position"] == pytest.approx(middle.tolist())
