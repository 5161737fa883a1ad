import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.linear_model import RidgeCV
from sklearn.metrics import explained_variance_score
from sklearn.model_selection import cross_val_predict

from benchmarks.references import mdpc as reference
from chronnect.mdpc import ttm
from chronnect.mdpc.compute.estimate import ttm_of_patterns
from chronnect.mdpc.compute.patterns import select_patterns
from chronnect.simulate.patterns import simulate_patterns

ESTIMATORS = "linear", "nonlinear", "unidimensional"


def regions(rng, trials=40, features=(4, 3), times=(2, 3), noise=0.7):
    causes = rng.normal(size=(trials, 2))
    return [
        np.einsum("nc,cft->nft", causes, rng.normal(size=(2, size, count)))
        + noise * rng.normal(size=(trials, size, count))
        for size, count in zip(features, times, strict=True)
    ]


@given(
    st.integers(0, 999),
    st.integers(10, 120),
    st.tuples(st.integers(1, 15), st.integers(1, 15)),
    st.sampled_from([1e-3, 0.3, 3]),
)
def test_linear_equals_scikit_learn(seed, trials, features, noise):
    x, y = regions(np.random.default_rng(seed), trials, features, (1, 2), noise)
    assert_allclose(ttm(x, y), reference.ttm(reference.ridge, x, y), rtol=0, atol=1e-6)


def test_unidimensional_is_linear_between_means(rng):
    x, y = regions(rng)
    means = [region.mean(axis=1, keepdims=True) for region in (x, y)]
    expected = reference.ttm(reference.ridge, *means)
    assert expected.max() > 0.2
    assert_allclose(ttm(x, y, "unidimensional"), expected, atol=1e-9)


def test_pooled_score_is_one_over_all_predictions(rng):
    def pooled(x, y):
        predicted = cross_val_predict(RidgeCV(reference.ALPHAS), x, y, cv=reference.folds(x))
        return explained_variance_score(y, predicted)

    x, y = regions(rng, trials=14)
    assert_allclose(ttm(x, y, score="pooled"), reference.ttm(pooled, x, y), atol=1e-9)


def test_nonlinear_is_on_average_within_002_of_scikit_learn(rng):
    differences = []
    for relation in "independent", "linear", "sigmoid", "tanh":
        for trials, features in (50, (4, 4)), (100, (5, 3)):
            x, y = simulate_patterns(relation, trials, features, rng, snr=10)
            expected = reference.cell(reference.network_by_hold_out, x, y)
            differences.append(ttm(x[..., None], y[..., None], "nonlinear").item() - expected)
    assert np.abs(differences).mean() < 0.02


def test_only_nonlinear_sees_a_relation_without_correlation(rng):
    x = rng.uniform(-2, 2, (300, 4, 1))
    y = np.repeat(np.abs(x[:, :1]), 4, axis=1) + 0.05 * rng.normal(size=x.shape)
    assert ttm(x, y, "linear") < 0.05
    assert ttm(x, y, "nonlinear") > 0.3  # Of at most 0.5: there is no way back from y to x.


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_independent_regions_explain_nothing(rng, estimator):
    assert ttm(*rng.normal(size=(2, 200, 5, 3)), estimator).mean() < 0.01


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_swapping_regions_transposes(rng, estimator):
    x, y = regions(rng)
    assert_allclose(ttm(x, y, estimator), ttm(y, x, estimator).T, atol=1e-12)


@given(st.sampled_from([1e-15, 1e-6, 1e9]), st.floats(-100, 100), st.permutations(range(4)))
def test_units_offset_and_order_of_features_do_not_matter(unit, offset, order):
    x, y = regions(np.random.default_rng(1))
    assert_allclose(ttm((x[:, order] + offset) * unit, y), ttm(x, y), atol=1e-8)


@pytest.mark.parametrize("estimator", ["linear", "nonlinear"])
def test_a_flat_feature_is_not_perfectly_explained(rng, estimator):
    x, y = regions(rng)
    with_flat = np.concatenate([y, np.zeros_like(y)], axis=1)
    assert_allclose(ttm(x, with_flat, estimator), ttm(x, y, estimator), atol=1e-9)


def test_a_flat_time_is_missing_and_not_zero(rng):
    x, y = regions(rng)
    x[..., 0] = 3
    assert np.isnan(ttm(x, y)).all(axis=1).tolist() == [True, False]


@pytest.mark.parametrize("estimator", ["linear", "nonlinear"])
def test_unwanted_cells_are_missing_and_leave_the_others_alone(rng, estimator):
    x, y = (select_patterns(one, 0).values for one in regions(rng, 20, times=(4, 4)))
    wanted = np.abs(np.subtract.outer(range(4), range(4))) <= 1
    expected = np.where(wanted, ttm_of_patterns(x, y, estimator, 0), np.nan)
    assert_allclose(ttm_of_patterns(x, y, estimator, 0, wanted=wanted), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (np.ones((20, 3)), "trials, features, times"),
        (np.full((20, 3, 2), np.nan), "NaN"),
        (np.ones((19, 3, 2)), "19 trials"),
    ],
)
def test_bad_arrays_are_refused(x, cause):
    with pytest.raises(ValueError, match=cause):
        ttm(x, np.ones((20, 3, 2)))
