import shutil

import mne
import numpy as np
import pytest
import yaml
from scipy import signal

from chronnect.prepare.regions import Subject
from chronnect.prepare.sources import template
from chronnect.prepare.sources.atlases import map_cortex
from chronnect.simulate import cortical, lagged
from chronnect.study.problems import InputError
from chronnect.study.regions import Roi
from chronnect.study.settings import Simulation
from lab import REAL_DATA, ROOT, Lab, assert_mentions, noise_raw

pytestmark = pytest.mark.long

COARSE = {"spacing": "ico3", "mesh": 3}
REGIONS = {
    "source": "-".join(cortical.SOURCE),
    "other": "midfront_lower_outer-lh",
    "target": "-".join(cortical.TARGET),
}


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("sources"))
    epochs = cortical.simulate(
        Simulation(sensors=["eeg", "meg"], trials=60), None, np.random.default_rng(0)
    )
    lab.add("1", epochs[:60].decimate(2, verbose="error"))
    lab.add("1", epochs[60:].decimate(2, verbose="error"))
    lab.dataset |= {
        "sources": COARSE,
        "rois": {name: {"labels": label} for name, label in REGIONS.items()},
    }
    lab.analysis["coherence"] = {"bands": {"alpha": [8, 13]}}
    lab.run()
    return lab


def subject_of(lab):
    folder = lab.folder / "results/datasets/d"
    sources = [*folder.glob("sub-*/operators.nc"), *folder.glob("heads/*/cortex.nc")]
    return Subject.open(sorted(folder.glob("sub-*/*/epochs.nc")), sources)


def signals_of(lab, label):
    subject = subject_of(lab)
    return np.concatenate(
        list(subject.region(Roi(labels=label).area).batches(subject.recordings[0]))
    )


def test_a_coupling_between_patches_is_found_from_eeg_and_meg(planted):
    ttms = planted.arrays("ttm_main.nc").explained_variance.squeeze()
    contrast = ttms.sel(condition="coupled") - ttms.sel(condition="control")
    peak = contrast[contrast.argmax(...)]
    assert (peak.roi_x, peak.roi_y) == ("source", "target")
    assert lagged.SOURCE_WINDOW[0] <= peak.time_x <= lagged.SOURCE_WINDOW[1]
    assert lagged.TARGET_WINDOW[0] <= peak.time_y <= lagged.TARGET_WINDOW[1]


def test_a_regions_signals_equal_mnes_and_one_inverse_serves_both_runs(planted):
    (file,) = planted.folder.glob("results/datasets/d/sub-1/models/*-inv.fif")
    labels = mne.read_labels_from_annot(
        "builtin", "geometric", subjects_dir=planted.folder / "results/anatomy"
    )
    (label,) = [one for one in labels if one.name == REGIONS["target"]]
    epochs = mne.read_epochs(planted.folder / "0-epo.fif").set_eeg_reference(projection=True)
    inverse = mne.minimum_norm.read_inverse_operator(file)
    estimates = mne.minimum_norm.apply_inverse_epochs(epochs, inverse, 1 / 9, "MNE", label)
    expected = np.array([one.data for one in estimates])
    np.testing.assert_allclose(
        signals_of(planted, label.name), expected, atol=1e-4 * expected.std()
    )
    subject = subject_of(planted)
    channels, weights = subject.region(Roi(labels=label.name).area).mean_weights(
        subject.recordings[0]
    )
    whole = mne.minimum_norm.apply_inverse_epochs(epochs[:1], inverse, 1 / 9, "MNE")
    (mean,) = mne.extract_label_time_course(whole, label, inverse["src"], "mean_flip")
    np.testing.assert_allclose(
        weights @ epochs.get_data(channels)[0], mean[0], atol=1e-3 * mean.std()
    )


def test_leakage_is_that_of_mnes_resolution_matrix(planted):
    models = planted.folder / "results/datasets/d/sub-1/models"
    inverse = mne.minimum_norm.read_inverse_operator(next(models.glob("*-inv.fif")))
    forward = mne.read_forward_solution(next(models.glob("*-fwd.fif")))
    forward = mne.convert_forward_solution(forward, surf_ori=True, force_fixed=True)
    resolution = np.abs(
        mne.minimum_norm.make_inverse_resolution_matrix(forward, inverse, "MNE", 1 / 9)
    )
    vertices = np.concatenate([side["vertno"] + 10242 * n for n, side in enumerate(inverse["src"])])
    into, out_of = (
        np.isin(vertices, subject_of(planted).cortex.vertices(Roi(labels=REGIONS[one]).area))
        for one in ("other", "source")
    )
    expected = resolution[into][:, out_of].mean() / resolution[into][:, into].mean()
    table = planted.table("leakage.tsv").set_index(["source", "target"])
    assert table.leakage["source", "other"] == pytest.approx(expected, rel=1e-3)


def test_the_report_shows_the_model_and_its_limits(planted):
    assert_mentions(
        planted.report(), "an approximation", "fitted to the scalp", "Leakage", "Coherence, for"
    )
    assert len(planted.table("coherence.tsv")) == 2 * 3


@pytest.mark.parametrize("kind", ["forward", "inverse"])
def test_ready_files_give_the_same_signals_without_a_head_model(planted, lab, kind):
    (file,) = planted.folder.glob(
        f"results/datasets/d/sub-1/models/*-{'fwd' if kind == 'forward' else 'inv'}.fif"
    )
    for row in planted.rows:
        lab.add("1", None, planted.folder / row["file"], **{kind: file})
    shutil.copytree(planted.folder / "results/anatomy/builtin", lab.folder / "freesurfer/sub-1")
    lab.dataset |= {"sources": {"anatomy": "freesurfer", "atlas": "geometric"}, "rois": {}}
    del lab.study["analyses"]
    assert not [path for path in lab.run() if "bem" in path]
    expected = signals_of(planted, REGIONS["source"])
    np.testing.assert_allclose(
        signals_of(lab, REGIONS["source"]), expected, atol=0.01 * expected.std()
    )


def test_labels_are_carried_to_a_subject_split_and_read_from_files(planted, tmp_path, rng):
    builtin = planted.folder / "results/anatomy/builtin"
    order = rng.permutation(template.VERTICES)
    (tmp_path / "surf").mkdir()
    for file in (builtin / "surf").iterdir():
        vertices, triangles = mne.read_surface(file)
        mne.write_surface(
            tmp_path / "surf" / file.name, vertices[order], order.argsort()[triangles]
        )
    cortex = map_cortex(tmp_path, sorted((builtin / "label").iterdir()))
    label = mne.read_labels_from_annot("builtin", "geometric", "lh", subjects_dir=builtin.parent)[3]
    label.save(tmp_path / "mine-lh.label")
    middle = label.split(3, subjects_dir=builtin.parent)[1]
    for written, expected in (
        (label.name, label),
        (str(tmp_path / "mine-lh.label"), label),
        (f"{label.name} 2/3", middle),
    ):
        assert (
            sorted(order[cortex.vertices(Roi(labels=written).area)]) == expected.vertices.tolist()
        )


@pytest.mark.parametrize(
    ("settings", "parts"),
    [
        ({"clean": {}}, ["no positions", "`clean.montage`"]),
        (
            {"rois": {"x": {"labels": "back_uper_outer-lh"}}},
            ["rois.x.labels", "nearest are: back_upper_outer-lh"],
        ),
        ({"rois": {"x": {"labels": "back_upper_outer-lh 4/3"}}}, ["1/3 to 3/3"]),
        ({"sources": {"anatomy": "mri"}}, ["mri/sub-1 does not exist", "`anatomy: builtin`"]),
        ({"sources": {"atlas": "aparc"}}, ["only the atlas `geometric`", "anatomy: fsaverage"]),
        ({"sources": None, "rois": {"x": {"labels": "a-lh"}}}, ["Give the dataset `sources`"]),
    ],
)
def test_a_mistake_in_the_sources(bare_lab, settings, parts):
    bare_lab.add("1", noise_raw(seconds=10))
    bare_lab.dataset |= {"sources": True, "clean": {"montage": "colin27_1005"}} | settings
    assert_mentions(bare_lab.problem(), *parts)


@pytest.mark.real_data
def test_compensated_ctf_runs_with_differing_projectors_get_one_sound_inverse(lab, rng):
    info = mne.io.read_raw_ctf(REAL_DATA / "formats/somMDYO-18av.ds").pick(["meg", "ref_meg"]).info
    for run in 1, 2:
        epochs = mne.EpochsArray(1e-13 * rng.normal(size=(12, info["nchan"], 200)), info, tmin=-0.1)
        epochs.add_proj(mne.compute_proj_epochs(epochs, n_mag=2))
        epochs.info["dev_head_t"]["trans"][0, 3] += run / 1000
        lab.add("1", epochs)
    lab.dataset |= {"sources": COARSE, "channels": "meg", "rois": {}}
    del lab.study["analyses"]
    lab.run()
    first, second = subject_of(lab).region(Roi(labels=REGIONS["source"]).area).operators.values()
    assert np.corrcoef(first.kernel.ravel(), second.kernel.ravel())[0, 1] > 0.95
    assert first.kernel.std() == pytest.approx(second.kernel.std(), rel=0.1)


def test_a_failed_download_names_the_ways_out(monkeypatch, tmp_path):
    def offline(_):
        raise OSError("no network")

    monkeypatch.setattr(mne.datasets, "fetch_fsaverage", offline)
    with pytest.raises(InputError, match=r"no network.*path of a copy.*anatomy: builtin"):
        template.fetch_fsaverage(tmp_path / "fsaverage")


@pytest.mark.real_data
def test_the_papers_regions_are_in_the_atlas(bare_lab):
    example = yaml.safe_load((ROOT / "config/examples/semantic-network.yaml").read_text())
    bare_lab.add("1", noise_raw(seconds=10).set_montage("colin27_1005"))
    bare_lab.dataset["rois"] = example["datasets"]["words"]["rois"]
    bare_lab.dataset["sources"] = {"atlas": str(REAL_DATA / "atlases/lh.hcp-mmp-b.annot")}
    assert bare_lab.problems() == []


@pytest.mark.real_data
def test_closing_the_eyes_raises_alpha_most_in_posterior_cortex(lab):
    for run, condition in (1, "open"), (2, "closed"):
        lab.add(
            "S001",
            None,
            REAL_DATA / f"physionet-motor/S001R0{run}.edf",
            run=run,
            condition=condition,
        )
    sources = COARSE | {"atlas": str(REAL_DATA / "atlases/lh.aparc.annot")}
    lab.dataset |= {"clean": {"montage": "colin27_1005"}, "sources": sources, "rois": {}}
    del lab.study["analyses"]
    lab.run()
    subject, ratios = subject_of(lab), {}
    for label in subject.cortex.labels():
        region = subject.region(Roi(labels=label).area)
        if region.features:
            spectra = [
                signal.welch(next(region.batches(one)), 160, nperseg=160)[1]
                for one in subject.recordings
            ]
            ratios[label] = spectra[1][..., 8:13].sum() / spectra[0][..., 8:13].sum()
    print(sorted(ratios.items(), key=lambda item: -item[1])[:6], min(ratios.values()))
    assert len(subject.cortex.labels()) == 68
    for label in sorted(ratios, key=ratios.get)[-5:]:
        assert (
            subject.cortex.joined("mni")[subject.cortex.vertices(Roi(labels=label).area), 1].mean()
            < -50
        )
        assert ratios[label] > 8


def test_fetching_fsaverage_leaves_the_users_mne_configuration_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("_MNE_FAKE_HOME_DIR", str(home := tmp_path / "home"))
    monkeypatch.delenv("SUBJECTS_DIR", raising=False)
    home.mkdir()
    monkeypatch.setattr(mne.datasets._fsaverage.base, "_manifest_check_download", lambda **_: None)
    template.fetch_fsaverage(tmp_path / "anatomy" / "fsaverage")
    assert mne.get_config("SUBJECTS_DIR") is None
    mne.datasets.fetch_fsaverage(tmp_path / "anatomy")  # By itself, MNE does change it.
    assert mne.get_config("SUBJECTS_DIR") == str(tmp_path / "anatomy")
    monkeypatch.delenv("SUBJECTS_DIR", raising=False)
