"""Small, seeded versions of `make validate`."""

import numpy as np
import pytest
from scipy import stats

from chronnect.mdpc import ttm
from chronnect.mdpc.compute.pairs import block_patterns
from chronnect.simulate.patterns import simulate_patterns
from validation.mdpc import Study, unlike_runs

SMALL = {"estimators": ["linear"], "regions": 2, "step": 0.08, "subjects": 8}


@pytest.mark.parametrize(
    "study", [Study(**SMALL), Study(trials=(90, 30), **SMALL), Study(surrogates=4, **SMALL)]
)
def test_null_studies_seldom_fire(rng, study):
    studies = [study.fires(rng) for _ in range(25)]
    for test in studies[0]:
        assert sum(one[test] for one in studies) <= stats.binom.ppf(0.999, 25, 0.05), test


def mean_score(rng, estimator, relation, trials, snr, features=(5, 5)):
    pairs = (simulate_patterns(relation, trials, features, rng, snr) for _ in range(5))
    return np.mean([ttm(x[..., None], y[..., None], estimator) for x, y in pairs])


@pytest.mark.parametrize("estimator", ["linear", "nonlinear"])
def test_linear_patterns_are_found_as_in_the_paper(rng, estimator):
    assert mean_score(rng, estimator, "linear", 100, 30) > 0.8
    assert mean_score(rng, estimator, "linear", 100, -15) < 0.02


def test_the_network_is_ahead_on_nonlinear_patterns_with_many_trials():
    linear, nonlinear = (
        mean_score(np.random.default_rng(0), name, "tanh", 300, 30)
        for name in ("linear", "nonlinear")
    )
    assert nonlinear > linear + 0.03


def test_unlike_runs_make_no_contrast_of_folds(rng):
    assert sum(unlike_runs("folds", True, rng)["contrast"] for _ in range(20)) <= 4


def test_runs_of_one_trial_keep_their_patterns(rng):
    activity, blocks = rng.normal(size=(12, 3, 2)), [("a", np.arange(12))]
    (own,), (plain,) = (
        block_patterns(activity, blocks, 0, run_of=runs) for runs in (np.arange(12), None)
    )
    np.testing.assert_array_equal(own.selected.values, plain.selected.values)


def test_unlike_runs_make_a_pooled_contrast_only_if_they_are_not_centred(rng):
    assert all(unlike_runs("pooled", False, rng)["contrast"] for _ in range(3))
    assert sum(unlike_runs("pooled", True, rng)["contrast"] for _ in range(10)) <= 3
