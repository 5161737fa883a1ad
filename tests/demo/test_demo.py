"""What `make demo` left in results/ is what was planted."""

import pandas as pd
import pytest

from lab import ROOT


def table(name):
    return pd.read_csv(ROOT / "results/analyses" / name, sep="\t")


def test_the_parietal_pattern_returns_in_frontal_cortex():
    (found,) = (
        table("patterns/clusters.tsv").query("significant and estimator == 'linear'").itertuples()
    )
    assert (found.roi_x, found.roi_y, found.sign) == ("parietal", "frontal", 1)
    assert 0.05 <= found.peak_time_x <= 0.2 <= found.peak_time_y <= 0.35


def test_the_synchronous_and_the_one_way_link_are_found():
    links = table("scenes/links.tsv").query("significant")
    found = set(zip(links.measure, links.source, links.target, strict=True))
    assert found >= {("plv", "MPA", "HIP"), ("dtf", "OPA", "PPA")}
    assert ("dtf", "PPA", "OPA") not in found


def test_the_mode_of_speech_lies_on_the_left():
    (mode,) = table("speech/components.tsv").query("condition_specific").component
    edges = table("speech/loadings.tsv").query(f"component == {mode}").nlargest(10, "loading")
    assert {*edges.node_a, *edges.node_b} == {"F7", "F3", "T7", "C3", "P7"}


def test_the_cortex_follows_the_thalamus():
    strongest = table("wrist/interactions.tsv").groupby(["trial_group", "measure", "test"]).first()
    assert strongest.peak_delay.tolist() == pytest.approx([0.005] * 12, abs=0.0015)


def test_the_task_recruits_in_its_interval():
    found = table("recall/intervals.tsv").query("kind == 'recruitment'")
    assert found.onset.tolist() == pytest.approx([0.35] * 3, abs=0.025)
    assert found.offset.tolist() == pytest.approx([0.55] * 3, abs=0.025)


def test_the_parietal_pattern_leads_and_the_findings_of_speech_are_robust():
    findings = table("../findings.tsv").query("verdict == 'robust'")
    leads = findings.query("measure == 'lead'")
    assert set(zip(leads.source, leads.target, leads.effect, strict=True)) == {
        ("parietal", "frontal", effect) for effect in ("coupled", "coupled - control")
    }
    assert ((leads.lag_low < 0.15) & (leads.lag_high > 0.15)).all()
    assert {"linear", "mode", "edge", "similarity"} <= set(findings.measure)
