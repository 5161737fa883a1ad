"""The evoked test and its findings, at the signal-to-noise ratio of real EEG."""

from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from chronnect.simulate.responses import NEW_LATENCY, Change, plant_responses
from chronnect.stats.prevalence import binomial_p, prevalence
from chronnect.tmcn.compute.evoked import Draws, distances, evoked_test
from chronnect.tmcn.compute.fit import Trials
from chronnect.tmcn.compute.parameters import Repeats
from chronnect.tmcn.compute.repeats import analyse
from validation.tmcn_checks import Study, conclusions


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.integers(0, 99), st.sampled_from([3, 20]))
def test_a_distance_is_that_of_a_loop_over_different_trials(seed, channels):
    rng = np.random.default_rng(seed)
    data = np.float32(rng.normal(size=(1, 9, channels)))
    task, control = [0, 0, 1, 3], [4, 5, 5, 5, 8]

    def mean(pairs):
        centred = data[0] - data[0].mean(axis=0)
        return np.mean([centred[n] @ centred[m] for n, m in pairs if n != m]) / channels

    within = mean(permutations(task, 2)) + mean(permutations(control, 2))
    found, _ = distances(data, *(np.bincount(own, minlength=9)[None] for own in (task, control)))
    assert found.item() == pytest.approx(within - 2 * mean(product(task, control)), abs=1e-5)


def test_the_simulation_has_the_ratio_that_it_is_given(rng):
    data = plant_responses(rng.normal(size=(20, 34)), 500, 0.1, Change(), rng)
    assert np.square(data.mean(axis=0)).mean() / data.var(axis=0).mean() == pytest.approx(
        0.1, rel=0.05
    )


def test_a_new_source_is_found_at_its_time_and_with_its_map(rng):
    gain = rng.normal(size=(30, 34))
    data = np.concatenate([plant_responses(gain, 60, 0.1, Change(new=new), rng) for new in (0, 1)])
    trials = Trials(data.transpose(2, 0, 1).copy(), 200, [np.arange(60)], np.arange(60, 120))
    outcome = evoked_test(trials, Draws(), 0)
    (found,) = outcome.intervals
    assert (found.kind, found.p_corrected) == ("recruitment", 0.001)
    assert found.onset_low <= found.onset <= found.onset_high < NEW_LATENCY < found.offset_low
    assert np.corrcoef(outcome.outside[0], gain[:, 3])[0, 1] > 0.85


def test_without_a_difference_few_subjects_have_an_interval(rng):
    study = Study(Change(noise=1.3), task_trials=12)
    assert sum(bool(study.intervals(rng)) for _ in range(60)) <= stats.binom.ppf(0.999, 60, 0.05)


def test_later_sources_are_not_new_in_single_trials_either(rng):
    study = Study(Change(delay=0.05), ratio=0.65)
    found = [
        analyse(study.trials(rng), 0.3, 0.85, Repeats(5, 0.01, 0)).intervals for _ in range(10)
    ]
    assert sum(map(bool, found)) > 5
    assert sum(any(row.kind == "recruitment" for row in own) for own in found) <= 3


@pytest.mark.parametrize(
    ("change", "verdict", "words"),
    [
        (Change(new=1), "robust", "it recruits a source that the control lacks in 6 of them"),
        (Change(gain=0), "ambiguous", "cannot be told from a change in the strength or timing"),
        (Change(gain=2), "ambiguous", "cannot be told from a change in the strength or timing"),
    ],
)
def test_the_finding_counts_subjects(change, verdict, words, rng):
    (row,) = conclusions([*(Study(change).intervals(rng) for _ in range(6)), [], []])
    assert (row.verdict, row.effect, row.n_subjects) == (verdict, "task - control", 8)
    assert row.value == pytest.approx((6 / 8 - 0.05) / 0.95)
    assert words in row.statement
    assert "in 6 of 8 subjects" in row.statement


def test_one_subject_speaks_for_themselves_but_not_for_ten(rng):
    intervals = Study(Change(new=1)).intervals(rng)
    assert [row.verdict for row in conclusions([intervals])] == ["robust"]
    assert not conclusions([intervals, *[[]] * 9])


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(1, 60), st.floats(0, 1))
def test_prevalence_has_the_narrowest_interval_of_its_posterior(subjects, share):
    count = round(share * subjects)
    grid = np.linspace(0, 1, 20_001)
    density = stats.binom.pmf(count, subjects, 0.05 + 0.95 * grid)
    order = np.argsort(-density)
    inside = grid[order[density[order].cumsum() <= 0.95 * density.sum()]]
    assert prevalence(count, subjects, 0.05) == pytest.approx(
        (grid[order[0]], inside.min(), inside.max()), abs=2e-3
    )
    assert binomial_p(count, subjects, 0.05) == pytest.approx(
        stats.binom.sf(count - 1, subjects, 0.05)
    )
