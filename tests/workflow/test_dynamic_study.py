import mne
import nibabel
import numpy as np
import pytest
import yaml

from chronnect.dynamic_fc.steps.nodes import load_runs
from chronnect.simulate import envelopes
from chronnect.study.recordings import Recording
from chronnect.study.settings import Simulation
from lab import REAL_DATA, ROOT, assert_mentions, noise_raw


@pytest.fixture
def lab(lab):
    del lab.dataset["rois"]
    lab.analysis.clear()
    lab.analysis |= {
        "method": "dynamic_fc",
        "dataset": "d",
        "band": [1, 30],
        "surrogates": {"count": 20},
    }
    return lab


def test_the_planted_mode_and_the_shared_events_are_found(lab, rng):
    for subject in "123456":
        for name, (run, condition) in Simulation(scenario="envelope_modes").runs().items():
            raw = envelopes.simulate(
                Simulation(), Recording(subject, name, None, condition=condition), rng
            )
            raw.annotations.append(20.2, 0.5, "BAD" if subject == "1" else "fine")
            lab.add(
                subject,
                raw.crop(0, 50) if subject == "2" else raw,
                run=run,
                condition=condition,
                bads="Oz" * (subject == "3"),
            )
    lab.analysis |= {"contrast": ["speech", "reversed"], "surrogates": {"count": 20, "batch": 10}}
    lab.run()
    (found,) = lab.table("components.tsv").query("condition_specific").itertuples()
    loadings = lab.table("loadings.tsv").query(f"component == {found.component}")
    planted = envelopes.CHANNELS[:5]
    assert (
        np.corrcoef(
            loadings.loading, loadings.node_a.isin(planted) & loadings.node_b.isin(planted)
        )[0, 1]
        > 0.8
    )
    assert lab.table("similarity.tsv").set_index("comparison").significant["same run - other run"]
    findings = lab.findings().query("verdict == 'robust'")
    edges = findings.query("measure == 'edge' and sign == 1")
    assert {*edges.source, *edges.target} == set(planted)
    assert findings.query("measure == 'mode'").sign.tolist() == [1]
    # The shared events are brief and strong, which the check of artefacts may hold against them.
    assert {"speech", "reversed"} <= set(lab.findings().query("measure == 'similarity'").effect)
    assert lab.table("trajectory_group.tsv").significant.item()
    assert lab.table("trajectories.tsv").query("subject == '1'").score.isna().sum() == 4 * 5
    assert lab.table("components_windows.tsv").r[0] > 0.9
    assert_mentions(
        lab.report(),
        "stronger in &#39;speech&#39;",
        "Butterworth filter of order 4",
        "Not every subject has the nodes Oz",
    )


@pytest.mark.real_data
def test_closed_eyes_have_stronger_and_weaker_edges_in_either_order_of_the_contrast(lab):
    example = yaml.safe_load((ROOT / "config/examples/physionet-eyes.yaml").read_text())
    for file in sorted((REAL_DATA / "physionet-eyes").glob("*.edf")):
        run = file.stem[-1]
        lab.add(file.stem[:4], None, file, run=run, condition="open" if run == "1" else "closed")
    lab.dataset |= example["datasets"]["runs"] | {"recordings": "recordings.tsv"}
    for contrast, word, values in (
        (["closed", "open"], "weaker", "0.14 against 0.36"),
        (["open", "closed"], "stronger", "0.36 against 0.14"),
    ):
        lab.analysis |= {"band": [8, 13], "contrast": contrast}
        lab.run("results/findings.tsv")
        (mode,) = lab.findings().query("measure == 'mode'").itertuples()
        (clause,) = (part for part in mode.statement.split(", and ") if "Fp1 with Fp2" in part)
        assert_mentions(clause, f"{word} in '{contrast[0]}'", f"Fp1 with Fp2 (r = {values})")
        assert mode.cautions == "power, order"
        assert "'open' was recorded before 'closed' in 14 of 14" in mode.statement


def test_the_floor_does_not_depend_on_the_batches(lab):
    for seed in 1, 2, 3:
        lab.add("1", noise_raw(["Cz", "Pz", "Oz", "Fz"], 12, seed=seed))
    lab.analysis["surrogates"] |= {"windows": True}
    lab.run("results/analyses/a/components.tsv")
    tables = [lab.table(name) for name in ("components.tsv", "components_windows.tsv")]
    lab.analysis["surrogates"]["batch"] = 15
    assert any("16-20" in path for path in lab.run())
    assert tables[0].equals(lab.table("components.tsv"))
    assert (
        tables[1].noise_floor.tolist() == lab.table("components_windows.tsv").noise_floor.tolist()
    )
    assert_mentions(lab.report(), "no group test was possible")


@pytest.mark.parametrize(
    ("dataset", "analysis", "parts"),
    [
        (
            {"clean": {"reference": "average"}},
            {},
            ["rank of 17 for 18 nodes", "`leakage: pairwise`"],
        ),
        ({}, {"band": [9, 10]}, ["10 independent samples", "`window` above 9 s"]),
        ({}, {"band": [9, 100]}, ["Nyquist"]),
        ({}, {"window": 60}, ["shorter than a `window`"]),
        ({"epochs": {"window": [0, 1]}}, {}, ["needs continuous recordings"]),
    ],
)
def test_a_mistake(lab, dataset, analysis, parts):
    lab.add("1", noise_raw())
    lab.dataset |= dataset
    lab.analysis |= analysis
    assert_mentions(lab.problem(), *parts)


def test_a_rank_lost_before_the_file_was_saved_is_refused(lab):
    lab.add("1", noise_raw().set_eeg_reference())
    assert_mentions(lab.failure(), "rank of 17 for 18 nodes", "`leakage: pairwise`")


@pytest.mark.real_data
def test_eyes_closed_against_open_on_channels_and_on_the_cortex(lab):
    for subject in "S001", "S003":
        for run, condition in (1, "open"), (2, "closed"):
            lab.add(
                subject,
                None,
                REAL_DATA / f"physionet-motor/{subject}R0{run}.edf",
                condition=condition,
            )
    lab.dataset["clean"] = {"montage": "colin27_1005"}
    sources = {"atlas": str(REAL_DATA / "atlases/lh.aparc.annot"), "spacing": "ico4"}
    lab.study["datasets"]["cortex"] = lab.dataset | {"sources": sources}
    lab.analysis["contrast"] = ["closed", "open"]
    lab.study["analyses"]["channels"] = dict(lab.analysis)
    lab.analysis["dataset"] = "cortex"
    assert_mentions(
        lab.problem(), "rank of 63 for 68 nodes", "`leakage: pairwise`", "at most 63 regions"
    )
    lab.analysis["leakage"] = "pairwise"
    lab.run()
    assert lab.table("loadings.tsv").query("component == 1").loading.notna().sum() == 68 * 67 / 2
    assert lab.table("../channels/components.tsv").explained_variance.sum() == pytest.approx(1)
    assert_mentions(lab.report(), "p cannot fall below 0.5", "one run per condition")
    assert_centre_is_mnes(lab)


def assert_centre_is_mnes(lab):
    folder = lab.folder / "results"
    inverse = mne.minimum_norm.read_inverse_operator(
        next(folder.glob("datasets/cortex/sub-S001/models/*-inv.fif"))
    )
    raw = mne.io.read_raw_edf(lab.rows[0]["file"], preload=True)
    raw.rename_channels(
        dict(zip(raw.ch_names, inverse["info"].ch_names, strict=True))
    ).set_eeg_reference(projection=True)
    names = lab.arrays("sub-S001/nodes.nc").node.values.tolist()
    index, _, known = nibabel.freesurfer.read_annot(REAL_DATA / "atlases/lh.aparc.annot")
    label = mne.Label(
        np.flatnonzero(index[:10242] == known.index(b"cuneus")), hemi="lh", subject="builtin"
    )
    centre = label.center_of_mass(restrict_vertices=inverse["src"], subjects_dir=folder / "anatomy")
    raw.filter(1, 30, method="iir")
    expected = mne.minimum_norm.apply_inverse_raw(
        raw, inverse, 1 / 9, "MNE", mne.Label([centre], hemi="lh")
    ).data[0]
    found = next(load_runs(lab.path("sub-S001/nodes.nc"))).signals[names.index("cuneus-lh")]
    assert np.corrcoef(found[500:-500], expected[500:-500])[0, 1] > 0.9999
