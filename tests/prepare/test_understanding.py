"""Which channels are the brain's, in what unit, with what filters and against what reference."""

import mne
import numpy as np
import pytest

from chronnect.prepare.reading.kinds import kind_by_header
from lab import REAL_DATA, assert_mentions, noise_raw, samples, simulated_epochs
from writers import (
    SCALP,
    add_edf,
    add_fieldtrip,
    edf_signal,
    microvolts,
    raw_of,
    scalp_signals,
    table,
    told,
)


@pytest.fixture
def lab(bare_lab):
    bare_lab.dataset["epochs"] = {}
    return bare_lab


@pytest.mark.parametrize(
    ("header", "kind"),
    [
        *[((label, "uV", ""), "eog") for label in ("HEO", "VEO", "EOG ROC", "LOC-A2", "POL LEOG")],
        *[((label, "uV", ""), "ecg") for label in ("ECG II", "EKG1", "ECGL")],
        *[((label, "", ""), "misc") for label in ("Resp chest", "ACC_X", "x_dir", "DC01", "SpO2")],
        *[(("X1", unit, ""), "misc") for unit in ("%", "bpm", "degC", "mmHg", "g", "uS")],
        (("X2", "mV", "thermistor"), "misc"),
        (("Chin1", "uV", ""), "emg"),
        (("Trigger", "uV", ""), "stim"),
        *[((label, "uV", "EEG/EOG cup"), None) for label in ("Cz", "LOC1", "ACC2", "TEMP3", "HR1")],
        *[(("Cz", unit, ""), None) for unit in ("", "a.u.", "counts", "microV")],
    ],
)
def test_a_type_comes_from_the_label_the_unit_or_the_transducer(header, kind):
    assert (kind_by_header(*header) or [None])[0] == kind


def test_only_the_scalp_enters_the_average_and_the_account_says_why(lab):
    add_edf(lab, [*scalp_signals(), edf_signal("VEO"), edf_signal("X1", unit="%")])
    lab.dataset["clean"] = {"reference": "average"}
    prepared, scalp = lab.prepared(), np.array([signal.data for signal in scalp_signals()])
    np.testing.assert_allclose(1e6 * samples(prepared)[0], scalp - scalp.mean(axis=0), atol=1e-3)
    account = " ".join(prepared.details.account)
    assert_mentions(account, "6 eeg", "VEO (eog, by its name)", "X1 (misc, by its unit, %)", "uV")
    assert (told(prepared), "Reference: the average" in account) == ("", True)


@pytest.mark.parametrize("names", [SCALP, [f"E{number}" for number in range(1, 7)]])
def test_a_stranger_is_named_before_it_enters_the_average(lab, names):
    lab.add("1", noise_raw([*names, "Spare"]))
    lab.dataset["clean"] = {"reference": "average"}
    assert told(lab.prepared()).startswith("Spare match no montage")
    lab.dataset["clean"]["types"] = {"Spare": "eeg"}
    assert told(lab.prepared()) == ""


def test_a_retyped_channel_leaves_the_average_reference_unless_that_was_applied(lab):
    raw = noise_raw([*SCALP, "VEOG"]).set_eeg_reference(projection=True)
    lab.add("1", raw)
    scalp = raw.get_data(SCALP)
    np.testing.assert_allclose(samples(lab.prepared())[0], scalp - scalp.mean(axis=0), atol=1e-10)
    lab.add("2", raw.apply_proj())
    assert_mentions(lab.problem(), "1-raw.fif", "VEOG", "projector")


def test_a_channels_table_can_call_a_bad_channel_good(lab):
    raw = noise_raw(SCALP[:3])
    raw.info["bads"] = SCALP[:2]
    lab.add("1", raw, channels=table(lab, "c.tsv", name=SCALP[:3], status=["good", None, "good"]))
    assert list(lab.prepared().details.lost_channels) == ["Cz"]


def test_filters_and_the_rate_are_those_of_the_electrodes(lab):
    belt = edf_signal("Resp", prefiltering="HP:0.01Hz LP:5Hz", rate=10)
    add_edf(
        lab,
        [*scalp_signals(prefiltering="HP:1.6s LP:0.04kHz"), belt, edf_signal("Sound", rate=800)],
    )
    details = lab.prepared().details
    assert (details.sfreq, details.band, details.warnings) == (
        100,
        pytest.approx((0.1, 40), abs=1e-3),
        [],
    )
    add_edf(lab, [*scalp_signals(), edf_signal("O1", rate=50)])
    assert_mentions(told(lab.prepared(1)), "O1 reach only 25 Hz")


@pytest.mark.parametrize(
    ("unit", "size", "is_judged"),
    [
        *[(unit, 1, False) for unit in ("uv", "UV", "microV", "?V")],
        ("mv", 1e-3, False),
        ("nV", 1e3, False),
        ("", 1, True),
        ("a.u.", 1e-3, True),
    ],
)
def test_a_unit_however_it_is_spelt_or_else_by_its_size(lab, unit, size, is_judged):
    add_edf(lab, [edf_signal("Cz"), edf_signal("Pz", size * microvolts(), unit=unit)])
    prepared = lab.prepared()
    np.testing.assert_allclose(1e6 * samples(prepared)[0, 1], microvolts(), atol=2e-3)
    assert ("no unit for Pz" in told(prepared)) == is_judged


def test_brainvisions_misspelt_unit(lab):
    noise_raw(SCALP).export(header := lab.folder / "x.vhdr")
    header.write_text(header.read_text("utf-8").replace(",µV", ",uv"), "utf-8")
    lab.add("1", None, "x.vhdr")
    np.testing.assert_allclose(samples(lab.prepared())[0], noise_raw(SCALP).get_data(), atol=1e-10)


def test_fieldtrips_eeg_beside_an_eye_channel(lab, rng):
    trials = 10 * rng.normal(size=(4, 4, 200))
    add_fieldtrip(lab, ["Cz", "Pz", "Oz", "EOG"], trials)
    np.testing.assert_allclose(samples(lab.prepared()), 1e-6 * trials[:, :3], atol=1e-10)


@pytest.mark.parametrize(("factor", "word"), [(1e6, "larger"), (1e-6, "smaller")])
@pytest.mark.parametrize("make", [noise_raw, simulated_epochs])
def test_an_amplitude_that_no_brain_gives_is_told_and_can_be_put_right(lab, make, factor, word):
    lab.add("1", make().apply_function(lambda values: factor * values))
    assert_mentions(told(lab.prepared()), f"far {word} than any brain's", "clean.scale")
    lab.dataset["clean"] = {"scale": 1 / factor}
    prepared = lab.prepared()
    assert told(prepared) == ""
    np.testing.assert_allclose(samples(prepared).ravel(), make().get_data().ravel(), atol=1e-10)


def with_mastoids(rng):
    volts = 1e-5 * rng.normal(size=(8, 6000)) + rng.uniform(2e-3, 9e-3, (8, 1))
    volts[6:] += 2e-4 * np.sin(2 * np.pi * 50 * np.arange(6000) / 200)
    return raw_of([*SCALP, "EXG1", "EXG2"], volts, 200)


def test_a_reference_on_auxiliary_channels_is_filtered_with_the_data(lab, rng):
    lab.add("1", raw := with_mastoids(rng))
    lab.dataset["clean"] = {"reference": ["EXG1", "EXG2"]}
    assert_mentions(told(lab.prepared()), "Nearly all eeg channels correlate")
    lab.dataset["clean"] |= {"notch": 50, "bandpass": [1, 40]}
    expected = (
        raw.notch_filter(50).filter(1, 40).set_eeg_reference(["EXG1", "EXG2"]).get_data(SCALP)
    )
    np.testing.assert_allclose(samples(prepared := lab.prepared())[0], expected, atol=1e-8)
    assert told(prepared) == ""


@pytest.mark.parametrize("reference", [["average"], ["Cz", "Pz"]])
@pytest.mark.parametrize("is_stored", [True, False])
@pytest.mark.parametrize("is_cut", [True, False])
def test_the_online_reference_comes_back(lab, reference, is_stored, is_cut):
    true = noise_raw(SCALP)
    true = mne.Epochs(true, baseline=None, preload=True) if is_cut else true
    recorded = true.copy().set_eeg_reference(["Cz"])
    lab.add("1", recorded if is_stored else recorded.drop_channels(["Cz"]))
    lab.dataset["clean"] = {"reference": reference, "montage": "colin27_1005", "noisy": 2}
    lab.dataset["clean"] |= {} if is_stored else {"add_reference": "Cz"}
    lab.dataset["rois"] = {"vertex": {"channels": "Cz"}}
    expected = true.set_eeg_reference("average" if len(reference) == 1 else reference).get_data()
    prepared = lab.prepared()
    np.testing.assert_allclose(samples(prepared, SCALP).squeeze(), expected, atol=1e-10)
    assert prepared.details.sites["Cz"]["position"][2] > 100
    assert "the online reference, Cz, restored" in " ".join(prepared.details.account)


def test_zeros_where_no_reference_usually_is_are_dead_unless_named(lab):
    lab.add("1", noise_raw(SCALP).set_eeg_reference(["C3"]))
    lab.dataset["clean"] = {"reference": "average"}
    assert_mentions(told(lab.prepared()), "C3 holds only zeros", "add_reference")
    lab.dataset["clean"]["add_reference"] = "C3"
    assert list(lab.prepared().channels) == SCALP


@pytest.mark.real_data
def test_ctfs_serial_numbers_match_and_a_bad_reference_coil_stays(lab):
    names = mne.io.read_raw_ctf(file := REAL_DATA / "formats/somMDYO-18av.ds").ch_names
    status = ["bad" if name[:3] == "G11" or name[:5] == "MLC11" else None for name in names]
    lab.add("1", None, file, channels=table(lab, "c.tsv", name=names, status=status))
    prepared = lab.prepared()
    assert ("MLC11" in prepared.channels, "c.tsv" in told(prepared)) == (False, False)
    assert "G11" in mne.io.read_info(lab.folder / "prepared-0.fif").ch_names


@pytest.mark.real_data
def test_maxwell_filtered_data_keeps_its_headers_rank_in_16_bits(lab, rng):
    real = (
        mne.io.read_raw_fif(REAL_DATA / "formats/sample_audvis_trunc_raw_sss.fif")
        .pick("meg")
        .del_proj()
    )
    raw = mne.io.RawArray(real.get_data() @ rng.normal(size=(real.n_times, 900)) / 17, real.info)
    for channel in raw.info["chs"]:
        channel["range"] = 1e-4
    raw.save(lab.folder / "x_raw.fif", fmt="short")
    lab.add("1", None, "x_raw.fif")
    assert lab.prepared().details.ranks["recorded"] == {"meg": 69}
