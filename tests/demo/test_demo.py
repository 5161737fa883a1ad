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


def findings(analysis):
    return table("../findings.tsv").query(f"analysis == '{analysis}'")


def test_the_one_way_link_is_robust_and_every_link_without_a_lag_is_not():
    links = findings("scenes")
    robust = links.query("verdict == 'robust'")[["measure", "source", "target", "sign"]]
    assert robust.values.tolist() == [[measure, "OPA", "PPA", 1] for measure in ("plv", "dtf")]
    others = links.query("verdict != 'robust'")
    assert ["plv", "MPA", "HIP"] in others[["measure", "source", "target"]].values.tolist()
    assert set(others.verdict) == {"ambiguous"}
    assert others.statement.str.contains("cannot be told from a change without a lag").all()
    assert len(links) == sum(
        table(f"scenes/{name}.tsv").significant.sum() for name in ("links", "links_decreases")
    )


def test_the_mode_of_speech_lies_on_the_left():
    (mode,) = table("speech/components.tsv").query("condition_specific").component
    edges = table("speech/loadings.tsv").query(f"component == {mode}").nlargest(10, "loading")
    assert {*edges.node_a, *edges.node_b} == {"F7", "F3", "T7", "C3", "P7"}


def test_the_cortex_follows_the_thalamus():
    found = findings("wrist")
    assert found[["measure", "source", "target", "verdict"]].values.tolist() == [
        [measure, "thalamus", "cortex", "robust"] for measure in ("cc", "gcmi")
    ]
    assert found.lag.tolist() == pytest.approx([0.005] * 2, abs=0.001)


@pytest.mark.parametrize("name", ["intervals", "intervals_evoked"])
def test_the_task_recruits_in_its_interval(name):
    assert findings("recall")[["measure", "verdict"]].values.tolist() == [["recruitment", "robust"]]
    found = table(f"recall/{name}.tsv").query("kind == 'recruitment'")
    assert found.onset.tolist() == pytest.approx([0.35] * 3, abs=0.025)
    assert found.offset.tolist() == pytest.approx([0.55] * 3, abs=0.025)


def test_the_parietal_pattern_leads_and_the_findings_of_speech_are_robust():
    robust = table("../findings.tsv").query("verdict == 'robust'")
    leads = robust.query("measure == 'lead'")
    assert set(zip(leads.source, leads.target, leads.effect, strict=True)) == {
        ("parietal", "frontal", effect) for effect in ("coupled", "coupled - control")
    }
    assert ((leads.lag_low < 0.15) & (leads.lag_high > 0.15)).all()
    assert {"linear", "mode", "edge", "similarity"} <= set(robust.measure)


def test_parietal_alpha_leads_frontal_alpha():
    (lead,) = findings("alpha").query("measure == 'trgc' and verdict == 'robust'").itertuples()
    assert (lead.source, lead.target, lead.sign) == ("parietal", "frontal", 1)
    assert "in the band alpha" in lead.statement
