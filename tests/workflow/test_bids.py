import shutil

import mne_bids
import numpy as np
import pytest
import xarray as xr

from chronnect.study.loading import load_study
from lab import REAL_DATA, assert_mentions, continuous, noise_raw, samples, simulated_epochs


def write_bids(root, raw, subject="01", task="words", **entities):
    path = mne_bids.BIDSPath(subject, task=task, root=root, **entities)
    raw.info["line_freq"] = 50
    codes = {name: code for code, name in enumerate(sorted(set(raw.annotations.description)), 1)}
    kind = "FIF" if "meg" in raw else "BrainVision"
    return mne_bids.write_raw_bids(
        raw, path, event_id=codes, allow_preload=True, format=kind, overwrite=True
    )


def state_of(folder):
    return {path: path.stat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


@pytest.fixture
def bids_lab(bare_lab):
    del bare_lab.dataset["recordings"]
    bare_lab.dataset["bids"] = {"root": str(bare_lab.folder / "bids")}
    return bare_lab


def recordings(lab):
    return load_study(lab.study).datasets["d"].listing.recordings


def test_a_table_and_bids_give_the_same_results_and_neither_is_written_to(lab):
    data = lab.folder / "read only"
    for seed, (subject, run) in enumerate([("01", 2), ("01", 1), ("010", 1)]):
        raw = continuous(simulated_epochs(seed, trials=(15, 15)))
        raw = raw.resample(250) if subject == "010" else raw
        raw.info["bads"] = ["Oz"] * (run == 2)
        path = write_bids(data / "bids", raw, subject, session="a", run=run)
        shutil.copytree(path.directory, data / "heap", dirs_exist_ok=True)
        file = data / "heap" / path.fpath.name
        events = str(file).replace("eeg.vhdr", "events.tsv")
        lab.add(subject, None, file, run=run, events=events, bads="Oz" * (run == 2))
    lab.dataset["clean"] = {"bandpass": [1, 40], "reference": "average"}
    lab.dataset["epochs"] = {
        "window": [-0.2, 0.5],
        "conditions": {"coupled": "coupled", "control": "control"},
    }
    lab.study["datasets"]["b"] = {"bids": {"root": "read only/bids", "task": "words"}} | lab.dataset
    del lab.study["datasets"]["b"]["recordings"]
    lab.study["analyses"]["b"] = lab.analysis | {"dataset": "b"}
    for path in (before := state_of(data)):
        path.chmod(0o555)
    lab.run()
    assert state_of(data) == before
    xr.testing.assert_identical(lab.arrays("ttm_main.nc"), lab.arrays("../b/ttm_main.nc"))
    assert lab.arrays("ttm_main.nc").explained_variance.max() > 0.1
    assert lab.table("clusters.tsv").equals(lab.table("../b/clusters.tsv"))
    assert_mentions(
        lab.report(),
        "occipital: 5",
        "occipital: 6",
        "Oz (marked in channels.tsv)",
        "17 after reference",
    )


def test_a_recording_is_what_mne_bids_reads(bids_lab):
    raw = noise_raw(["Cz", "Pz", "Oz", "C3", "C4", "X"], types=["eeg"] * 5 + ["eog"]).set_montage(
        "colin27_1005"
    )
    raw.info["bads"] = ["Pz"]
    expected = mne_bids.read_raw_bids(write_bids(bids_lab.folder / "bids", raw)).pick(
        "eeg", exclude="bads"
    )
    bids_lab.dataset["epochs"] = {}
    prepared = bids_lab.prepared()
    assert list(prepared.channels) == expected.ch_names
    np.testing.assert_allclose(samples(prepared)[0], expected.get_data(), atol=1e-11)
    positions = [site["position"] for site in prepared.details.sites.values()]
    np.testing.assert_allclose(
        positions, [1000 * one["loc"][:3] for one in expected.info["chs"]], atol=0.01
    )


def test_meg_keeps_its_own_types(bids_lab):
    raw = noise_raw(["MEG 0111", "MEG 0112"], types=["mag", "grad"])
    write_bids(bids_lab.folder / "bids", raw, datatype="meg")
    assert bids_lab.prepared().channels == {"MEG 0111": "mag", "MEG 0112": "grad"}


def test_sidecars_are_inherited_unless_a_nearer_one_exists(bids_lab):
    root = bids_lab.folder / "bids"
    first, _ = (write_bids(root, noise_raw(), subject) for subject in ("01", "02"))
    for ending in "events.tsv", "eeg.json":
        (first.directory / f"sub-01_task-words_{ending}").rename(root / f"task-words_{ending}")
    (root / "task-other_channels.tsv").write_text("name\n")
    (root / "participants.tsv").write_text("participant_id;Group\nsub-01;old\nsub-02;young\n")
    one, other = recordings(bids_lab)
    assert (one.events.parent, other.events.parent) == (root, other.file.parent)
    assert (one.line_frequency, one.group, other.group) == (50, "old", "young")
    assert one.channels.parent == one.file.parent


def test_tasks_must_be_chosen_and_can_be_conditions(bids_lab):
    for task in "open", "closed":
        write_bids(bids_lab.folder / "bids", noise_raw(), task=task)
    assert_mentions(bids_lab.problem(), "closed, open", "`task`")
    bids_lab.dataset["bids"]["task"] = "opne"
    assert_mentions(bids_lab.problem(), "Did you mean 'open'?")
    bids_lab.dataset["bids"]["task"] = ["open", "closed"]
    assert [one.condition for one in recordings(bids_lab)] == ["closed", "open"]
    bids_lab.dataset["bids"]["subjects"] = [8]
    assert_mentions(bids_lab.problem(), "Put it in quotes")


def test_a_pipelines_cleaned_epochs_are_found_among_its_other_files(bids_lab):
    folder = bids_lab.folder / "bids/sub-01/ses-a/eeg"
    folder.mkdir(parents=True)
    for trials, ending in enumerate(["epo", "proc-ica_epo", "proc-clean_epo"], 1):
        simulated_epochs(trials=(trials, trials)).save(folder / f"sub-01_ses-a_task-x_{ending}.fif")
    noise_raw().save(folder / "sub-01_ses-a_task-x_run-01_proc-clean_raw.fif")
    assert len(recordings(bids_lab)) == 1
    assert len(bids_lab.prepared().conditions) == 6


@pytest.mark.real_data
def test_a_real_ieeg_set_is_read(bids_lab):
    bids_lab.dataset |= {"bids": str(REAL_DATA / "seeg/bids-gripforce"), "epochs": {}}
    bids_lab.dataset["clean"] = {"notch": "line", "reference": "bipolar"}
    prepared = bids_lab.prepared()
    assert list(prepared.channels.values()) == ["dbs"] * 2 + ["ecog"] * 5
    site = prepared.details.sites["ECOG_RIGHT_0-ECOG_RIGHT_1"]
    assert site["position"] == pytest.approx([38.74, -42.96, 63.05], abs=0.01)
