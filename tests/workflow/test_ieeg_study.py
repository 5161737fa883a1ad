import shutil

import mne
import numpy as np
import pandas as pd
import pytest

from chronnect.simulate import intracranial
from chronnect.study.recordings import Recording
from chronnect.study.settings import Simulation
from lab import REAL_DATA, assert_mentions, continuous


@pytest.fixture
def lab(lab):
    rois = {
        name: {"mni": list(centre), "mirror": True} for name, centre in intracranial.CENTRES.items()
    }
    lab.dataset |= {"clean": {"reference": "bipolar"}, "rois": rois}
    lab.analysis.clear()
    lab.analysis |= {
        "method": "ieeg_network",
        "dataset": "d",
        "bands": {"alpha": [8, 16], "beta": [16, 32]},
    }
    lab.analysis["surrogates"] = {"count": 40, "batch": 40}
    return lab


def patient(number, trials=30):
    settings = Simulation(trials=trials)
    recording = Recording(str(number), "", None)
    return intracranial.simulate(settings, recording, np.random.default_rng(number))


def test_more_surrogates_add_batches_whose_size_does_not_matter(lab):
    lab.add("1", patient(1))
    lab.add("faster", patient(5).resample(512))
    lab.add("elsewhere", patient(2).pick(["F1", "F2", "F3"]))
    lab.analysis |= {
        "measures": ["plv"],
        "surrogates": {"count": 20, "batch": 20},
        "shared_contacts": False,
    }
    lab.run()
    assert_mentions(lab.report(), "Patient elsewhere was left out, having no channel in any region")
    lab.analysis["surrogates"]["count"] = 40
    target = "results/analyses/a/links.tsv"
    assert {path.rpartition("/")[2] for path in lab.run(target) if "sub-" in path} == {
        "members_21-40.nc",
        "pool.nc",
    }
    links = lab.table("links.tsv")
    assert links.query("covered")[
        ["source", "target", "n_subjects", "n_pairs"]
    ].values.tolist() == [["OPA", "PPA", 2, 8]]
    lab.analysis["surrogates"]["batch"] = 100
    assert "analyses/a/links.tsv" in lab.run(target)
    assert lab.table("links.tsv").equals(links)


@pytest.mark.parametrize(
    ("settings", "parts"),
    [
        ({"bands": {"high": [100, 200]}}, ["bands.high", "Nyquist"]),
        ({"dtf": {"order": 24}}, ["Subject 1", "too little for a VAR", "lower `dtf.order`"]),
        ({"hypothesis": [["OPA", "PPB"]]}, ["Did you mean 'PPA'?"]),
        ({"conditions": ["face"]}, ["condition 'face'"]),
        ({"baseline": [-200, -50]}, ["a.baseline", "seconds"]),
        ({"baseline": [-20, -5]}, ["a.baseline", "0-epo.fif"]),
        ({"baseline": [-0.2, 0.1]}, ["overlap"]),
    ],
)
def test_a_mistake(lab, settings, parts):
    lab.add("1", patient(1))
    lab.analysis |= settings
    assert_mentions(lab.problem(), *parts)


def test_an_epoch_without_a_baseline(lab):
    lab.add("1", patient(1).crop(0))
    assert_mentions(lab.problem(), "baseline", "0-epo.fif")


def test_chosen_periods_serve_epochs_that_start_at_the_stimulus(lab):
    for number in 1, 5:
        lab.add(str(number), patient(number, 60).shift_time(0, relative=False))
    lab.analysis |= {"measures": ["dtf"], "baseline": [0, 0.25], "response": [0.35, 0.8]}
    lab.analysis["bands"] = {"broad": [8, 64]}
    lab.run("results/findings.tsv")
    (drive,) = lab.findings().query("verdict == 'robust'").statement
    assert drive.startswith("OPA drives PPA more from 0.35 to 0.8 s than from 0 to 0.25 s")


def test_each_condition_loses_its_own_evoked_response(lab, rng):
    epochs = patient(1, 40)
    epochs.events[::2, 2], epochs.event_id["face"] = 9, 9
    epochs.get_data(copy=False)[::2] += 1e-3 * rng.normal(size=epochs.get_data().shape[1:])
    lab.add("1", epochs)
    lab.analysis["subtract_evoked"] = True
    lab.run("results/analyses/a/sub-1/signals.nc")
    signals = lab.arrays("sub-1/signals.nc").signals.values
    assert np.abs([signals[start::2].mean(axis=0) for start in (0, 1)]).max() < 1e-3 * signals.std()


@pytest.mark.real_data
def test_links_planted_on_real_implantations_come_back_from_bids(lab, rng):
    # The first four are where most of these patients have contacts in both ends of a pair.
    centres = {
        "OPA": (20, 35, 20),
        "PPA": (30, -20, -25),
        "MPA": (15, 25, -5),
        "HIP": (30, -5, 35),
        "none": (5, -105, 5),
    }
    lab.dataset |= {"bids": {"root": "bids"}, "epochs": {"window": [-0.25, 0.74]}}
    lab.dataset["rois"] = {
        name: {"mni": list(centre), "mirror": True} for name, centre in centres.items()
    }
    del lab.dataset["recordings"], lab.analysis["bands"]  # The drive is broadband.
    for subject in sorted((REAL_DATA / "hup-implantations").glob("sub-*"))[::2]:
        folder = shutil.copytree(
            subject, lab.folder / "bids" / subject.name, copy_function=shutil.copyfile
        )
        (channels,) = folder.rglob("*_channels.tsv")
        (electrodes,) = folder.rglob("*_electrodes.tsv")
        channels.parent.chmod(0o755)
        names = pd.read_csv(channels, sep="\t").name.tolist()
        places = pd.read_csv(electrodes, sep="\t", index_col="name").reindex(names)[["x", "y", "z"]]
        distances = pd.DataFrame(
            {
                name: np.linalg.norm(places.assign(x=places.x.abs()).to_numpy() - centre, axis=1)
                for name, centre in centres.items()
            }
        )
        regions = [row.idxmin() if row.min() < 13 else None for _, row in distances.iterrows()]
        data = intracranial.plant_network(regions, 60, 0.9, rng)
        epochs = mne.EpochsArray(
            data, mne.create_info(names, intracranial.SFREQ, "eeg"), tmin=-0.25
        )
        continuous(epochs).export(str(channels).replace("channels.tsv", "ieeg.edf"))
    lab.run()
    links = lab.table("links.tsv").set_index(["measure", "source", "target"]).sort_index()
    assert links.significant[[("plv", "MPA", "HIP"), ("dtf", "OPA", "PPA")]].all()
    assert links.covered["dtf", "PPA", "OPA"] > links.significant["dtf", "PPA", "OPA"]
    assert (links.xs("none", level="target")[["n_subjects", "covered"]] == 0).all(axis=None)
    assert_mentions(lab.report(), "Not covered by any patient", "read as mm")
