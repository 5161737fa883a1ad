import numpy as np
import pytest
from sklearn.decomposition import PCA

from chronnect.dynamic_fc.compute import trajectories
from chronnect.dynamic_fc.compute.modes import above_noise, decompose, noise_floor
from chronnect.dynamic_fc.compute.similarity import comparisons, similarity
from chronnect.dynamic_fc.steps.gathering import shared_edges


@pytest.mark.parametrize("shape", [(8, 30), (30, 8)])
def test_modes_are_scikit_learns(rng, shape):
    observations = rng.normal(size=shape)
    modes = decompose(observations, 5)
    expected = PCA(5).fit(observations)
    np.testing.assert_allclose(modes.loadings, expected.components_, atol=1e-9)
    np.testing.assert_allclose(modes.scores, expected.transform(observations), atol=1e-9)
    np.testing.assert_allclose(modes.shares, expected.explained_variance_ratio_)


def test_only_leading_modes_are_above_noise():
    assert above_noise(np.array([0.5, 0.2, 0.19]), np.array([0.4, 0.3, 0.1])) == 1


def test_edges_are_aligned_by_name():
    assert shared_edges(np.array(list("dabc")), np.array(list("abd"))).tolist() == [3, 0, 1]


def test_similarity_is_the_correlation_with_the_others_mean(rng):
    windows = rng.normal(size=(5, 7, 4, 20)) + rng.normal(size=(5, 1, 4, 20))
    windows[2, 3, 1] = np.nan
    found = similarity(windows)
    others = np.nanmean(windows[2, 1:, 1], axis=0)
    assert found.courses[0, 0, 1, 2] == pytest.approx(np.corrcoef(windows[2, 0, 0], others)[0, 1])
    assert np.isnan(found.courses[3, 1, :, 2]).all()
    assert [row.significant for row in comparisons(found, "1234567", 1000, 0, 0.05)] == [
        True,
        True,
        False,
    ]


def test_blocks_hold_the_level_on_smooth_trajectories_and_single_windows_do_not(rng):
    def p(size, shift=0):
        runs = [
            np.convolve(rng.normal(size=180), np.ones(5), "valid") + shift * (run < 2)
            for run in range(4)
        ]
        return trajectories.shuffle_test(runs, [True, True, False, False], size, 99, 0)[1]

    assert sum(p(20) <= 0.05 for _ in range(100)) <= 11 < sum(p(1) <= 0.05 for _ in range(100))
    assert p(20, shift=3) == 0.01


@pytest.mark.parametrize(("count", "rate"), [(10, 0), (19, 0.05), (30, 1 / 31), (99, 0.05)])
def test_the_floor_is_exceeded_no_more_often_than_alpha(rng, count, rate):
    data, *surrogates = rng.random((1 + count, 20_000))
    assert np.mean(data > noise_floor(np.array(surrogates), 0.05)) == pytest.approx(rate, abs=0.005)
