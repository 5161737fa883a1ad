"""Every vendor's format is read as MNE reads it, in a table and in BIDS."""

import importlib.util
import shutil
import struct
from functools import partial

import mne
import numpy as np
import pytest

from chronnect.study.companions import companions
from chronnect.study.formats import format_of
from lab import REAL_DATA, assert_mentions, noise_raw, samples

FORMATS = REAL_DATA / "formats"
_EEGLAB, _FIELDTRIP = mne.read_epochs_eeglab, partial(mne.read_epochs_fieldtrip, info=None)
# MNE's reader, how many of the brain's channels are neither flat nor bad, and its missing scale.
FILES = {
    "Example_PQA160C_1001-export_anonymyze.con": (mne.io.read_raw_kit, 160, 1),
    "Test_anonymized.ns3": (mne.io.read_raw_nsx, 5, 1),
    "ant/test-user-annotation-legacy.cnt": (mne.io.read_raw_ant, 2, 1),
    "curry/test_bdf_stim_channel Curry 7.dat": (mne.io.read_raw_curry, 3, 1),
    "egi_dig_test.raw": (mne.io.read_raw_egi, 237, 1),
    "fieldtrip_ctf_raw_v7.mat": (partial(mne.io.read_raw_fieldtrip, info=None), 271, 1),
    "fieldtrip_epoched_v7.mat": (_FIELDTRIP, 363, 1),
    "nihon-kohden/MB0400FU.EEG": (mne.io.read_raw_nihon, 22, 1),
    "sample_audvis_trunc_raw_sss.fif": (lambda file: mne.io.read_raw(file).apply_proj(), 366, 1),
    "scan41_short.cnt": (partial(mne.io.read_raw_cnt, data_format="int16"), 125, 1),
    "somMDYO-18av.ds": (mne.io.read_raw_ctf, 144, 1),
    "test.bdf": (mne.io.read_raw_bdf, 66, 1),
    "test.vhdr": (mne.io.read_raw_brainvision, 26, 1),
    "test_1ch.gdf": (mne.io.read_raw_gdf, 1, 1),
    "test_ctf_comp_raw.fif": (mne.io.read_raw_fif, 274, 1),
    "test_epochs_onefile.set": (_EEGLAB, 2, 1),
    "test_eximia.nxe": (mne.io.read_raw_eximia, 57, 1e-6),
    "testdata_ctf_short_discontinuous.ds": (mne.io.read_raw_ctf, 280, 1),
}
IN_BIDS = {".con": "meg", ".fif": "meg", ".ds": "meg", ".bdf": "eeg", ".vhdr": "eeg", ".set": "eeg"}


def assert_as_mne(prepared, reference, channels, scale=1):
    """Channels may be renamed, so each is sought among MNE's by its samples outside dead spans."""
    seen, expected = np.hstack(samples(prepared)), reference.get_data()
    expected = scale * (np.hstack(expected) if expected.ndim == 3 else expected)
    is_live, times = np.ones(seen.shape[1], bool), np.arange(seen.shape[1]) / prepared.details.sfreq
    for start, stop, _ in prepared.details.bad_spans:
        is_live &= (times < start - 0.01) | (times > stop + 0.01)
    seen, expected = seen[:, is_live], expected[:, is_live]
    nearest = [np.abs(expected[:, :200] - row[:200]).sum(axis=1).argmin() for row in seen]
    errors = np.abs(seen - expected[nearest]).max(axis=1) / np.abs(seen).max(axis=1)
    assert (len(set(nearest)), errors.max() < 1e-5) == (channels, True)


@pytest.fixture
def lab(bare_lab):
    del bare_lab.dataset["epochs"]
    return bare_lab


@pytest.mark.real_data
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", FILES)
def test_a_vendors_file_equals_mnes_reading(lab, name):
    (read, *expected), file = FILES[name], FORMATS / name
    lab.dataset["clean"] = {"types": {"ECG": "eeg"}} if name.endswith(".gdf") else {}
    lab.add("1", None, file)
    assert_as_mne(lab.prepared(), read(file), *expected)
    if datatype := IN_BIDS.get(file.suffix):
        (folder := lab.folder / "bids/sub-1" / datatype).mkdir(parents=True)
        link = folder / f"sub-1_task-a_{datatype}{file.suffix}"
        for part in [file, *companions(file)] * file.is_file():
            link.with_suffix(part.suffix).symlink_to(part)
        for part in file.glob("*"):
            link.mkdir(exist_ok=True)
            (link / part.name.replace(file.stem, link.stem)).symlink_to(part)
        lab.dataset |= {"bids": {"root": "bids"}, "recordings": None}
        assert_as_mne(lab.prepared(), read(file), *expected)


def write_bti(folder, rng):
    """Made-up samples under a real scanner's configuration. The header follows the data."""
    shutil.copytree(FORMATS / "bti", folder, copy_function=shutil.copyfile).chmod(0o755)
    count, length = 258, 300
    data = (50 * rng.normal(size=(length, count)) * (np.arange(count) > 1)).astype(">i2").tobytes()
    header = bytearray(152 + 104 * count + 360)
    struct.pack_into(">h6xh2xi", header, 0, 1, 1, 1)  # The version, 16 bits, and one epoch.
    struct.pack_into(">i8xf", header, 16, 1, 0.002)
    struct.pack_into(">ih", header, 48, 1, count)
    struct.pack_into(">if", header, 96, length, 1)
    for index, label in enumerate(
        [b"TRIGGER", b"RESPONSE", *(b"X%d" % n for n in range(2, count))]
    ):
        struct.pack_into(">16sh2xf40xi", header, 152 + 104 * index, label, index + 1, 1, index)
    struct.pack_into(">i", header, 152 + 104 * count + 60, 10**9)
    (folder / "c,rfDC").write_bytes(data + header + struct.pack(">q", len(data)))
    return folder / "c,rfDC"


@pytest.mark.real_data
@pytest.mark.parametrize("is_bids", [False, True])
def test_bti(lab, rng, is_bids):
    file = write_bti(lab.folder / "bids/sub-1/meg/sub-1_task-a_meg", rng)
    lab.add("1", None, file)
    lab.dataset |= {"bids": {"root": "bids"}, "recordings": None} if is_bids else {}
    assert_as_mne(lab.prepared(), mne.io.read_raw_bti(file), 148)


@pytest.mark.filterwarnings("ignore")
def test_neuralynx_with_a_pause(lab, rng):
    (folder := lab.folder / "day").mkdir()
    fields = {"FileType": "NCS", "FileVersion": 3.4, "RecordSize": 1044, "SamplingFrequency": 2000}
    fields |= {
        "ApplicationName": 'Pegasus "2.1.3 "',
        "ADBitVolts": "0.0000003",
        "ADMaxValue": 32767,
    }
    fields |= dict.fromkeys(["TimeCreated", "TimeClosed"], "2020/01/01 10:00:00")
    fields |= {"InputInverted": False, "InputRange": 10000, "AcquisitionSystem": "AcqSystem1 ATLAS"}
    fields |= dict.fromkeys(["DSPLowCutFilterEnabled", "DSPHighCutFilterEnabled"], True)
    fields |= {"DspLowCutFrequency": 0.1, "DspHighCutFrequency": 500, "NumADChannels": 1}
    for number in 1, 2:
        own = fields | {"AcqEntName": f"LA{number}", "ADChannel": number}
        header = "######## Neuralynx Data File Header\r\n" + "".join(
            f"-{k} {v}\r\n" for k, v in own.items()
        )
        stamps = 256_000 * np.delete(np.arange(21), 10)
        records = (
            struct.pack("<QIII", 10**9 + stamp, number, 2000, 512)
            + (150 * rng.normal(size=512)).astype("<i2").tobytes()
            for stamp in stamps
        )
        (folder / f"LA{number}.ncs").write_bytes(
            header.encode().ljust(2**14, b"\0") + b"".join(records)
        )
    lab.add("1", None, "day")
    assert_as_mne(prepared := lab.prepared(), mne.io.read_raw_neuralynx(folder), 2)
    assert "2 breaks, at 2.56" in " ".join(prepared.details.account)
    lab.rows[0]["file"] = "day/LA1.ncs"
    assert_mentions(lab.problem(), "List its folder")


def test_nicolet(lab, rng):
    (100 * rng.normal(size=(500, 2))).astype("<i2").tofile(file := lab.folder / "x.data")
    lab.add("1", None, "x.data")
    assert_mentions(lab.problem(), "x.head, which is missing")
    fields = "start_ts=2020-01-01 10:00:00.000;num_samples=500;sample_freq=100;num_channels=2;"
    fields += "conversion_factor=0.2;elec_names=[Cz,Pz];pat_id=1;adm_id=1;rec_id=1"
    file.with_suffix(".head").write_text(fields.replace(";", "\n"))
    assert_as_mne(lab.prepared(), mne.io.read_raw_nicolet(file, "eeg"), 2)


@pytest.mark.filterwarnings("ignore")
def test_egis_mff(lab, rng):
    from datetime import UTC, datetime

    import mffpy

    writer, samples = (
        mffpy.Writer(str(folder := lab.folder / "x.mff")),
        mffpy.bin_writer.BinWriter(250),
    )
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 1, 0, 0, 0, 1, UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    samples.add_block(np.float32(10 * rng.normal(size=(33, 500))))
    writer.addbin(samples)
    writer.write()
    lab.add("1", None, "x.mff")
    assert_as_mne(lab.prepared(), mne.io.read_raw_egi(folder), 33)


@pytest.mark.parametrize(
    ("name", "start", "beside", "expected"),
    [
        ("x.cnt", b"RF64", "", "ANT Neuro"),
        ("x.CNT", b"Version 3.0", "", "Neuroscan"),
        ("x.dat", b"BCI2000V= 1.1", "", "BCI2000"),
        ("x.dat", b"1", "x.lay", None),
        ("x.eeg", b"1", "x.vhdr", None),
        ("x.bin", b"1", "x.txt", "Artemis 123"),
        ("x_meg.bin", b"1", "x_meg.json", "FIL OPM"),
        ("x.ns5", b"1", "", "Blackrock"),
        ("e,rfhp1.0Hz", b"1", "config", "BTi"),
    ],
)
def test_formats_that_share_a_suffix_are_told_apart(tmp_path, name, start, beside, expected):
    (tmp_path / name).write_bytes(start)
    (tmp_path / beside).touch()
    assert format_of(tmp_path / name) == expected
    assert not (expected and beside) or companions(tmp_path / name) == [tmp_path / beside]


def test_a_readers_missing_package_is_named(lab, monkeypatch):
    (lab.folder / "x.cnt").write_bytes(b"RIFF")
    lab.add("1", None, "x.cnt")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name, *_: None)
    assert_mentions(lab.problem(), "x.cnt", "pip install antio", "`formats`")


@pytest.mark.parametrize("name", ["x.edf", "x.set", "x.vhdr", "x.con", "x.nwb"])
def test_what_is_whole_but_unreadable_is_not_called_truncated(lab, name):
    (lab.folder / name).write_text("<html>Not found</html>" * 50)
    lab.add("1", None, name)
    assert name in (problem := lab.problem())
    assert "truncated" not in problem


def test_derivatives_that_differ_in_their_description_are_not_runs(lab):
    (folder := lab.folder / "bids/sub-1/eeg").mkdir(parents=True)
    for description in "clean", "filtered":
        noise_raw().save(folder / f"sub-1_task-a_desc-{description}_eeg.fif")
    lab.dataset |= {"bids": {"root": "bids"}, "recordings": None}
    assert_mentions(lab.problem(), "clean, filtered", "`description`")
    lab.dataset["bids"]["description"] = "filtered"
    assert "desc-filtered" in lab.prepared().details.file
