import re

import numpy as np
import pytest
import yaml
from markupsafe import escape

from chronnect.simulate import lagged
from lab import REAL_DATA, ROOT, Lab, assert_mentions, noise_raw, simulated_epochs


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("planted"))
    lab.add_simulated(*"1234567", trials=(60, 40))
    # The target comes first, so that the source's time is time_y.
    names = "temporal", "frontal", "occipital"
    lab.dataset["rois"] = {name: {"channels": lagged.REGIONS[name]} for name in names}
    lab.analysis["estimators"] = ["linear", "unidimensional"]
    lab.run()
    return lab


def test_the_coupling_is_found_in_its_pair_at_its_times_and_not_by_the_means(planted):
    (found,) = planted.table("clusters.tsv").query("significant").itertuples()
    assert (found.estimator, found.roi_x, found.roi_y) == ("linear", "temporal", "occipital")
    assert found.sign == 1
    assert (found.first_time_y, found.last_time_y) == pytest.approx(lagged.SOURCE_WINDOW, abs=0.051)
    assert (found.first_time_x, found.last_time_x) == pytest.approx(lagged.TARGET_WINDOW, abs=0.051)
    assert found.peak_time_y < found.peak_time_x


def test_the_estimators_are_compared(planted):
    (found,) = planted.table("clusters_estimators.tsv").query("significant").itertuples()
    assert (found.estimator, found.sign) == ("linear - unidimensional", 1)


def test_ttms_are_labelled(planted):
    stored = planted.arrays("ttm_main.nc")
    ttms = stored.explained_variance
    assert ttms.dims == ("subject", "condition", "estimator", "pair", "time_x", "time_y")
    assert ttms.roi_x.values.tolist() == ["temporal", "temporal", "frontal"]
    assert (stored.format_version, ttms.time_x.units) == (1, "s")
    cell = ttms.sel(estimator="linear", pair=1, time_x=0.3, time_y=0.1).mean("subject")
    assert cell.sel(condition="control") < 0.05 < 0.15 < cell.sel(condition="coupled")


def test_the_lead_runs_from_the_source_and_bears_out_the_ttm(planted):
    findings = planted.findings().query("effect == 'coupled - control'").set_index("measure")
    lead, ttm, estimators = (
        findings.loc[name] for name in ("lead", "linear", "linear - unidimensional")
    )
    assert (lead.source, lead.target, lead.directed, lead.sign) == (
        "occipital",
        "temporal",
        True,
        1,
    )
    assert lead.lag_low < 0.15 < lead.lag_high
    assert ttm.checks == {"leakage": "passed", "within_region": "passed"}
    assert lead.checks == ttm.checks | {"direction": "passed"}
    assert (ttm.source, ttm.directed, ttm.cautions) == ("temporal", False, "amount")
    assert [lead.verdict, ttm.verdict, estimators.verdict] == ["robust", "robust", "unchecked"]
    maps = planted.arrays("lead_main.nc").lead
    assert maps.dims == ("subject", "condition", "pair", "start", "lag")
    assert (maps.sel(condition="coupled", pair=1, start=0.1, lag=0.15) < 0).all()


def test_every_significant_cluster_is_a_finding(planted):
    tables = [planted.table(path.name) for path in planted.path("").glob("clusters*.tsv")]
    assert sum(table.significant.sum() for table in tables) == len(planted.findings())


def test_groups_are_compared_in_their_lead_and_checks_can_be_turned_off(lab):
    lab.analysis |= {"conditions": ["coupled"], "contrast": None, "surrogates": {"count": 0}}
    for subject, group in enumerate("aaaabbbb"):
        lab.add(
            str(subject), simulated_epochs(subject, (80, 1), 0.95 * (group == "b")), group=group
        )
    lab.run()
    assert "could not be significant" not in lab.report()
    lead, ttm = (
        lab.findings().query(f"effect == 'coupled: a - b' and measure == '{name}'").iloc[0]
        for name in ("lead", "linear")
    )
    assert (lead.source, lead.sign, ttm.sign, ttm.verdict) == ("occipital", -1, -1, "robust")
    assert "more in group b than in group a, in 'coupled'" in lead.statement
    lab.analysis["checks"] = False
    assert not [path for path in lab.run() if "sub-" in path]
    assert set(lab.findings().verdict) == {"unchecked"}
    assert lab.table("../../checks.tsv").empty


def test_one_subjects_rest_in_overlapping_segments_has_its_lead_and_no_echo(lab):
    raw = noise_raw(seconds=120, sfreq=40)
    raw[6:12] = raw.get_data()[6:12] + np.roll(raw.get_data()[:6], 4, axis=1)
    lab.add("1", raw, condition="rest")
    lab.dataset["epochs"] = {"length": 1, "overlap": 0.5}
    del lab.analysis["contrast"], lab.analysis["grids"]
    lab.analysis["surrogates"] = {"count": 0}
    lab.run()
    (found,) = lab.findings().itertuples()
    assert (found.source, found.lag, found.n_subjects, found.verdict) == (
        "occipital",
        0.1,
        1,
        "robust",
    )


def test_an_empty_table_keeps_its_header(planted):
    assert planted.table("clusters_groups.tsv").empty
    assert list(planted.table("clusters_groups.tsv")) == list(planted.table("clusters.tsv"))


def test_the_report_states_the_finding_and_needs_no_other_file(planted):
    report = planted.report()
    assert_mentions(report, "not causation", *map(escape, planted.findings().statement))
    assert set(re.findall(r'src="(.{5})', report)) == {"data:"}


def test_without_a_contrast_surrogates_find_the_coupling_whatever_their_batch(lab):
    lab.add_simulated(*"12345")
    del lab.analysis["contrast"]
    lab.analysis |= {"conditions": ["coupled"], "surrogates": {"count": 6, "batch": 6}}
    lab.analysis["grids"]["main"]["max_lag"] = 0.25
    lab.run()
    found = lab.table("clusters_surrogates.tsv")
    assert found.significant[0]
    assert lab.table("clusters.tsv").empty
    ttms = lab.arrays("ttm_main.nc").explained_variance
    assert (ttms.isnull() == (abs(ttms.time_x - ttms.time_y) > 0.251)).all()
    lab.analysis["surrogates"]["batch"] = 4
    assert any("surrogates_linear_5-6" in path for path in lab.run())
    assert lab.table("clusters_surrogates.tsv").equals(found)


def test_odd_names_stay_text_and_unusable_subjects_can_be_skipped(lab):
    lab.add_simulated("010", "NA", "O'Neil é/2")
    lab.add("few", simulated_epochs(trials=(30, 5)))
    regions = lab.dataset["rois"].values()
    lab.dataset["rois"] = dict(zip(["<b>x</b>", "=left $1"], regions, strict=True))
    lab.dataset["on_unusable"] = "skip"
    lab.run()
    ttms = lab.arrays("ttm_main.nc")
    assert ttms.subject.values.tolist() == ["010", "NA", "O'Neil é/2"]
    assert ttms.roi_y.item() == "=left $1"
    assert set(lab.table("clusters.tsv").roi_y) == {"'=left $1"}
    assert_mentions(lab.report(), "&lt;b&gt;x&lt;/b&gt;", "Subject few was left out")
    assert "<b>x" not in lab.report()


@pytest.mark.real_data
def test_the_uci_example_gives_the_known_values(lab):
    example = yaml.safe_load((ROOT / "config/examples/uci-erp.yaml").read_text())
    for file in sorted((REAL_DATA / "uci-erp").glob("*.fif")):
        lab.add(file.name.split("-")[1], None, file)
    lab.dataset["rois"] = example["datasets"]["uci"]["rois"]
    lab.analysis |= example["analyses"]["pictures"] | {"dataset": "d", "estimators": ["linear"]}
    lab.run()
    ttms = lab.arrays("ttm_main.nc").explained_variance
    assert ttms.sizes["subject"] == 16
    assert ttms.notnull().all()
    parietal, frontal, _ = ttms.mean(["subject", "condition", "estimator"]).values
    lag = np.abs(np.subtract.outer(range(24), range(24)))
    means = [parietal[lag == 0], parietal[lag == 1], parietal[lag > 8], frontal[lag == 0]]
    assert [one.mean() for one in means] == pytest.approx([0.35, 0.10, 0.02, 0.02], abs=0.03)
    assert not lab.table("clusters.tsv").significant.any()
    assert_mentions(lab.report(), "Fewer than 30 trials", "flat")


@pytest.mark.real_data
def test_in_the_uci_recordings_occipital_channels_lead_frontal_ones(lab):
    for file in sorted((REAL_DATA / "uci-erp").glob("*.fif")):
        lab.add(file.name.split("-")[1], None, file)
    lab.study = yaml.safe_load((ROOT / "config/examples/uci-erp-lead.yaml").read_text())
    lab.study["datasets"]["uci"]["recordings"], lab.study["output"] = "recordings.tsv", "results"
    lab.study["analyses"] = {"a": lab.study["analyses"]["direction"]}
    lab.run("results/findings.tsv")
    (found,) = lab.findings().query("verdict == 'robust'").itertuples()
    assert (found.source, found.target) == ("occipital", "frontal")
    assert found.lag >= 0.125
