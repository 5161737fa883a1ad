"""Spectral connectivity from files to findings: on the cortex, on channels, and on real EEG."""

import mne
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

from chronnect.prepare.sources.operators import load_rows
from chronnect.simulate.files import epochs_of
from chronnect.spectral import connectivity
from lab import REAL_DATA, ROOT, assert_mentions


def test_a_coupling_between_patches_is_found_through_the_beamformer(lab):
    lab.dataset.clear()
    lab.dataset |= {
        "simulate": {"scenario": "cortical_rhythm", "subjects": 7, "trials": 30},
        "sources": {"method": "lcmv", "spacing": "ico3"},
        "rois": {
            "frontal": {"labels": ["midfront_upper_outer-rh"]},
            "parietal": {"labels": ["back_upper_outer-lh"]},
            "temporal": {"labels": ["midfront_lower_outer-lh"]},
        },
    }
    lab.study["analyses"]["a"] = {
        "method": "spectral",
        "dataset": "d",
        "measures": ["coherence", "mim", "trgc"],
        "bands": {"alpha": [8, 13], "beta": [18, 30]},
        "surrogates": {"count": 9},
    }
    lab.run()
    found = lab.findings()
    uncoupled, robust = found.query("effect == 'control'"), found.query("verdict == 'robust'")
    assert set(zip(uncoupled.measure, uncoupled.verdict, strict=True)) == {
        ("coherence", "ambiguous")
    }
    assert (
        robust.query("measure == 'trgc'")
        .statement.iloc[0]
        .startswith("parietal leads frontal in the band alpha")
    )
    best = lab.table("edges.tsv").query("measure == 'mim'").nlargest(1, "value").iloc[0]
    assert best[["effect", "band", "source", "target", "significant"]].tolist() == [
        "coupled",
        "alpha",
        "frontal",
        "parietal",
        True,
    ]
    folder = lab.folder / "results/datasets/d/sub-01"
    (operator,) = load_rows(next(folder.rglob("*operators*.nc")), np.arange(30_000)).values()
    epochs = mne.read_epochs(next(folder.rglob("simulated.fif"))).set_eeg_reference(projection=True)
    epochs.apply_baseline((None, None))
    filters = mne.beamformer.make_lcmv(
        epochs.info,
        mne.read_forward_solution(next(folder.rglob("*-fwd.fif"))),
        mne.compute_covariance(epochs),
        noise_cov=mne.make_ad_hoc_cov(epochs.info),
        pick_ori="max-power",
        weight_norm="unit-noise-gain",
    )
    theirs = mne.beamformer.apply_lcmv(epochs[0].average(), filters).data
    assert_allclose(operator.kernel @ epochs.get_data()[0], theirs, atol=1e-3 * theirs.std())


@pytest.fixture
def channels(lab, rng):
    """After the stimulus of `go`, B follows A. The last subject has its channels the other way."""
    for number in range(8):
        data, names = rng.normal(size=(60, 4, 200)), list("ABCD")
        data[:20, 1, 100:] += data[:20, 0, 97:-3]
        data += 3 * np.sin(np.arange(200) / 1.6 + np.arange(4)[:, None])  # An evoked response.
        order = slice(None) if number < 7 else slice(2, None, -1)
        info = mne.create_info(names[order], 100, "eeg")
        lab.add(
            f"{number}", epochs_of(1e-5 * data[:, order], info, -1, ["go"] * 20 + ["stop"] * 40)
        )
    del lab.dataset["rois"]
    lab.analysis.clear()
    lab.analysis |= {
        "method": "spectral",
        "dataset": "d",
        "contrast": ["stop", "go"],
        "measures": ["imcoh"],
        "bands": {"alpha": [8, 13]},
        "windows": {"before": [-1, -0.01], "after": [0, 0.99]},
    }
    return lab


def test_channels_windows_and_a_new_measure(channels):
    channels.run()
    channels.analysis |= {"measures": ["imcoh", "trgc"], "correction": "network"}
    assert {path.split("/")[3] for path in channels.run() if "sub-" in path} == {"trgc"}
    stored = channels.arrays("connectivity.nc").connectivity
    assert stored.dims == ("subject", "condition", "measure", "band", "window", "source", "target")
    trials = mne.read_epochs(channels.folder / channels.rows[7]["file"])["go"].get_data()[
        :, ::-1, 100:
    ]
    own = stored.sel(subject="7", condition="go", measure="trgc", window="after")
    assert_allclose(
        own[:, :3, :3],
        connectivity(trials - trials.mean(axis=0), 100, "trgc", [(8, 13)]),
        atol=1e-4,
    )
    assert own.sel(source="D").isnull().all()
    lead = channels.findings().query("measure == 'trgc'").iloc[0]
    assert (lead.source, lead.target, lead.sign, lead.verdict, lead.n_subjects) == (
        "A",
        "B",
        -1,
        "robust",
        8,
    )
    assert "alpha and the window after, more in 'go' than in 'stop'" in lead.statement
    assert_mentions(channels.report(), "network-based statistic", "nodes are lacking for 7")


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"bands": {"gamma": [30, 60]}}, "Nyquist"),
        ({"bands": {"thin": [8.2, 8.8]}}, "no frequency in this band"),
        ({"segments": 30}, "20 segments of 'go', where at least 30"),
        ({"windows": {"late": [0.5, 2]}}, "outside the epochs"),
        ({"nodes": ["A", "E"]}, "no channel 'E'"),
        ({"nodes": ["A"]}, "at least two channels"),
        ({"multitaper": 0.2}, "Choose a bandwidth"),
    ],
)
def test_what_cannot_be_measured_is_refused(channels, keys, said):
    channels.analysis |= keys
    assert said in channels.problem()


def test_few_segments_cycles_and_dimensions_are_warned_of(channels):
    channels.analysis |= {"bands": {"delta": [1, 4]}, "segments": 12}
    channels.dataset["rois"] = {f"r{at}": {"channels": ["ABC"[at % 3]]} for at in range(6)}
    said = channels.snakemake("--", "check").stdout
    assert_mentions(
        said,
        "Fewer than 20 segments",
        "cycles of the lower edge of 'delta'",
        "6 nodes, but the data has a rank of 3",
    )


@pytest.mark.real_data
def test_closed_eyes_give_the_values_of_mne_connectivity(lab):
    lab.study = yaml.safe_load((ROOT / "config/examples/physionet-eyes-spectral.yaml").read_text())
    lab.study |= {"output": "results", "analyses": {"a": lab.study["analyses"]["alpha"]}}
    lab.study["datasets"]["rest"]["recordings"] = "recordings.tsv"
    for file in sorted(REAL_DATA.glob("physionet-eyes/*.edf")):
        ending = ROOT / "config/examples/physionet-eyes-ending.tsv"
        condition = "open" if file.stem[-1] == "1" else "closed"
        lab.add(file.stem[:4], None, file, condition=condition, events=ending)
    lab.run()
    means = (
        lab.arrays("connectivity.nc")
        .connectivity.mean("subject")
        .isel(source=0, target=1)
        .squeeze()
    )
    t = lab.table("edges.tsv").set_index("measure").t
    assert means.sel(measure="wpli").values == pytest.approx([0.245, 0.104], abs=0.001)
    assert means.sel(measure="coherence").values == pytest.approx([0.69, 0.66], abs=0.006)
    assert t[["wpli", "coherence"]].tolist() == pytest.approx([5.3, 0.9], abs=0.06)
    # mne-connectivity finds components anew in each condition and band, and ours are common.
    assert means.sel(measure="mim").values == pytest.approx([0.386, 0.27], abs=0.03)


@pytest.mark.parametrize("method", ["dSPM", "eLORETA"])
def test_the_other_inverses_are_mnes(lab, method):
    lab.study = {
        "datasets": {"d": {"simulate": {"scenario": "cortical_rhythm", "subjects": 1, "trials": 2}}}
    }
    lab.study["datasets"]["d"]["sources"] = {"method": method.lower(), "spacing": "ico3"}
    lab.run()
    folder = lab.folder / "results/datasets/d/sub-01"
    (operator,) = load_rows(next(folder.rglob("*operators*.nc")), np.arange(30_000)).values()
    trial = mne.read_epochs(next(folder.rglob("simulated.fif")))[0].set_eeg_reference(
        projection=True
    )
    inverse = mne.minimum_norm.read_inverse_operator(next(folder.rglob("*-inv.fif")))
    theirs = mne.minimum_norm.apply_inverse(trial.average(), inverse, 1 / 9, method).data
    assert_allclose(operator.kernel @ trial.get_data()[0], theirs, atol=1e-3 * theirs.std())
    assert method in lab.report()
