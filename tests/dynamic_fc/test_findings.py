import numpy as np
import pytest
from scipy import stats

from chronnect.dynamic_fc.compute.artefacts import quiet_samples
from chronnect.dynamic_fc.compute.components import Group
from chronnect.dynamic_fc.compute.edges import edge_tests
from chronnect.dynamic_fc.compute.modes import Design
from chronnect.dynamic_fc.compute.runs import Run
from chronnect.dynamic_fc.compute.similarity import (
    comparison_size,
    comparisons_by_condition,
    similarity,
)
from chronnect.study.seeds import seed_for
from validation.dynamic_fc_checks import Study


def test_edges_get_the_paired_t_and_scipys_permutation_p(rng):
    design = Design(np.repeat(list("1234567"), 2), np.tile(["a", "b"], 7), np.ones(14), ["b", "a"])
    values = rng.normal(size=(14, 3)) + np.outer(design.conditions == "a", [3, 0, 0])
    rows = list(edge_tests(Group(design, np.array(list("xyz")), 1000, 0.05, 0), values))
    differences = values[1::2] - values[::2]
    np.testing.assert_allclose([row.t for row in rows], stats.ttest_1samp(differences, 0).statistic)
    largest = stats.permutation_test(
        [np.ones(7)],
        lambda signs: abs(stats.ttest_1samp(signs[:, None] * differences, 0).statistic).max(),
        permutation_type="samples",
        alternative="greater",
    )
    assert (rows[0].node_a, rows[0].node_b, rows[0].p_corrected) == ("x", "y", largest.pvalue)
    assert (rows[0].r_first, rows[0].difference) == pytest.approx(
        (values[1::2, 0].mean(), differences[:, 0].mean())
    )


def test_a_burst_is_left_out_with_its_margins_and_little_else(rng):
    signals = rng.normal(size=(8, 6000))
    signals[:4, 3000:3050] *= 5
    is_quiet = quiet_samples(Run(signals, np.ones(6000, bool), 100))
    assert not is_quiet[2975:3075].any()
    assert is_quiet.mean() > 0.9


@pytest.mark.parametrize("locked", [0, 1])
def test_similarity_is_found_in_its_own_condition_alone(rng, locked):
    windows = rng.normal(size=(20, 8, 4, 20))
    windows[:, :, 2 * locked : 2 * locked + 2] += rng.normal(size=(20, 1, 2, 20))
    found = similarity(windows)
    rows = comparisons_by_condition(found, "ab", list("12345678"), 1000, 0, 0.05)
    assert {(row.condition, row.comparison) for row in rows if row.significant} == {
        ("ab"[locked], "same run - other run"),
        ("ab"[locked], "same run - other condition"),
    }
    size = comparison_size(found, "same run - other run", locked)
    assert 0.4 < size.low < size.value < size.high < 0.6


def test_without_shared_events_no_condition_is_similar_more_often_than_chance(rng):
    def fires():
        # Each subject and run has a pattern of its own, which all its windows share.
        found = similarity(rng.normal(size=(4, 7, 4, 10)) + rng.normal(size=(7, 4, 10)))
        return any(
            row.significant
            for row in comparisons_by_condition(found, "ab", list("1234567"), 1000, 0, 0.05)
        )

    assert sum(fires() for _ in range(200)) <= stats.binom.ppf(0.999, 200, 0.05)


def test_bursts_make_ambiguous_edges_and_a_coupling_beside_them_robust_ones(rng):
    findings = Study(coupling=0.5, bursts=(6, 0)).findings(rng)
    edges = {
        row.source + row.target: row for row in findings if row.measure == "edge" and row.sign > 0
    }
    assert [edges[pair].verdict for pair in ("ab", "ac", "bc")] == ["robust"] * 3
    assert edges["ab"].statement == edges["bc"].statement
    assert edges["fg"].verdict == "ambiguous"
    assert "cannot be told from brief artefacts" in edges["fg"].statement


def test_one_of_several_comparisons_of_similarity_does_not_pass_by_chance():
    # In the quiet windows of this null, one comparison has p = 0.039, and 0.07 once corrected.
    rng = np.random.default_rng(seed_for(0, "null_bursts", 2))
    findings = Study(bursts=(6, 1.5)).findings(rng)
    assert [row.verdict for row in findings if row.measure == "similarity"] == ["ambiguous"] * 4
