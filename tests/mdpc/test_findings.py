"""Each sentence, with its effect planted both ways round; and small versions of the nulls."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from chronnect.mdpc.settings import Grid
from validation.mdpc_checks import EXPERIMENTS, Study
from validation.mdpc_checks_scenes import Mixtures, Reversing

CAUSAL = re.compile(r"interact|lead|driv", re.IGNORECASE)


@dataclass(frozen=True)
class Turned(Mixtures):
    """The same signals, with the regions' or the conditions' names exchanged."""

    regions: bool = False
    conditions: bool = False

    def subjects(self, conditions, rng):
        for subject in super().subjects(conditions, rng):
            signals = list(subject.regions.values())[:: -1 if self.regions else 1]
            labels = subject.conditions[:: -1 if self.conditions else 1]
            yield subject._replace(
                regions=dict(zip("xy", signals, strict=True)), conditions=labels, events=labels
            )


def first(findings, measure, effect):
    return next(row for row in findings if (row.measure, row.effect) == (measure, effect))


@pytest.mark.parametrize("regions", [False, True])
@pytest.mark.parametrize("conditions", [False, True])
def test_the_sentences_follow_what_was_planted(rng, regions, conditions):
    scene = Turned(coupling=0.7, leakage=0.3, regions=regions, conditions=conditions)
    findings = Study(scene, has_contrast=True).findings(rng)
    source, target = "yx" if regions else "xy"
    higher, lower = ("second", "first") if conditions else ("first", "second")
    contrast, own = first(findings, "lead", "first - second"), first(findings, "lead", higher)
    for row in contrast, own:
        assert (row.source, row.target, row.directed, row.verdict) == (
            source,
            target,
            True,
            "robust",
        )
        assert row.lag_low < row.lag == 0.1 < row.lag_high
    assert (own.sign, contrast.sign) == (1, -1 if conditions else 1)
    assert 0 < own.low < own.value < own.high
    assert np.sign([contrast.low, contrast.high]).tolist() == [contrast.sign] * 2
    more = f"more in '{higher}' than in '{lower}'"
    assert own.statement.startswith(f"{source} leads {target} by 100 ms, in '{higher}' (")
    assert contrast.statement.startswith(f"{source} leads {target} by 100 ms, {more} (")
    ttm = first(findings, "linear", "first - second")
    assert (ttm.source, ttm.directed, ttm.sign, ttm.verdict) == (
        "x",
        False,
        contrast.sign,
        "robust",
    )
    assert ttm.statement.startswith(f"x and y interact {more}")
    larger, smaller = re.search(r"variance (\S+) against (\S+),", ttm.statement).groups()
    assert float(larger) > float(smaller)


def test_leakage_alone_is_ambiguous_and_says_why(rng):
    findings = Study(Mixtures(leakage=0.5)).findings(rng)
    row = first(findings, "linear", "first")
    assert row.verdict == "ambiguous"
    assert "cannot be told from leakage" in row.statement
    assert not CAUSAL.search(row.statement)


def test_too_few_subjects_for_a_lead_leave_a_ttm_unchecked(rng):
    (row, *_) = Study(Mixtures(coupling=0.8, count=4)).findings(rng)
    assert (row.measure, row.verdict) == ("linear", "unchecked")
    assert "was not checked against leakage" in row.statement


def test_a_common_input_fails_the_third_region_and_a_direct_link_beside_it_does_not(rng):
    scene = Mixtures(driver=0.8, is_driver_recorded=True)
    findings = Study(scene, with_ttms=False).findings(rng)
    verdicts = {(row.source, row.target): row for row in reversed(findings)}
    assert verdicts["z", "x"].verdict == "robust"
    assert verdicts["z", "y"].lag == 0.125
    assert "cannot be told from an input to y from z" in verdicts["x", "y"].statement
    assert not CAUSAL.search(verdicts["x", "y"].statement)
    assert Study(replace(scene, coupling=0.7), with_ttms=False).run(rng)["robust from x to y"]


def test_a_coupling_within_a_region_that_leaks_is_mostly_caught(rng):
    studies = [EXPERIMENTS["uncured_within_region_one_mixing"].study(rng) for _ in range(20)]
    found, robust = (
        sum(one[f"lead: {key}"] for one in studies) for key in ("significant", "robust")
    )
    assert 2 * robust < found


@pytest.mark.parametrize(
    "name", ["leakage", "unequal_noise", "pooled_events", "drift", "one_subject"]
)
def test_a_null_seldom_gives_a_robust_lead(rng, name):
    study = replace(EXPERIMENTS[f"null_{name}"].study.__self__, with_ttms=False)
    found = sum(study.run(rng)["lead: robust"] for _ in range(20))
    assert found <= stats.binom.ppf(0.999, 20, 0.05)


@pytest.mark.parametrize(
    "scene", [Reversing(-0.4, 0.05, leakage=0.5), Reversing(0.7, 0.05, rhythm=8)], ids=str
)
def test_a_lead_that_leakage_or_a_rhythm_turns_round_is_ambiguous(scene, rng):
    findings = [row for _ in range(4) for row in Study(scene, with_ttms=False).findings(rng)]
    wrong = [row for row in findings if row.source == "y"]
    assert {row.verdict for row in wrong} == {"ambiguous"}
    assert all("a coupling the other way round" in row.statement for row in wrong)


def test_a_lag_beyond_the_grid_has_no_upper_end(rng):
    study = Study(Reversing(coupling=0.9), grid=Grid(start=0, stop=0.075), with_ttms=False)
    (row, *_) = study.findings(rng)
    assert (row.source, pd.isna(row.lag_high)) == ("x", True)
    assert " ms or more" in row.statement
