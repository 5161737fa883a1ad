import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kneed import KneeLocator
from numpy.testing import assert_allclose
from scipy.signal import resample_poly

from benchmarks.references import mdpc as reference
from chronnect.mdpc.compute.blocks import choose_blocks, shortfall
from chronnect.mdpc.compute.kmeans import kmeans_up_to
from chronnect.mdpc.compute.patterns import select_patterns
from chronnect.mdpc.compute.selection import elbow, select_features
from chronnect.mdpc.settings import Grid
from chronnect.prepare.sampling import sampling_matrix


def test_the_default_grid_is_the_papers():
    assert_allclose(Grid().times(), np.linspace(-0.1, 0.475, 24), atol=1e-12)


def test_sampling_equals_polyphase_resampling(rng):
    signal, times = rng.normal(size=2001), np.arange(2001) / 1000
    expected = resample_poly(signal, 1, 25, padtype="reflect")
    assert_allclose(signal @ sampling_matrix(times, times[::25], 0.025), expected, atol=1e-9)


@pytest.mark.parametrize(("frequency", "gain"), [(5, 1), (35, 0)])
def test_sampling_between_samples_keeps_slow_waves_and_does_not_alias(frequency, gain):
    times, grid = np.arange(512) / 256, np.arange(0.5, 1.5, 0.025)
    sampled = np.sin(2 * np.pi * frequency * times) @ sampling_matrix(times, grid, 0.025)
    assert_allclose(sampled, gain * np.sin(2 * np.pi * frequency * grid), atol=0.003)


def test_selection_keeps_the_strongest_feature_of_each_planted_cluster(rng):
    pattern = np.repeat(rng.normal(size=(80, 6)), 20, axis=1) + 0.1 * rng.normal(size=(80, 120))
    strongest = np.arange(6) * 20 + rng.integers(20, size=6)
    pattern[:, strongest] *= 1.15
    assert select_features(pattern, 0, 19).tolist() == strongest.tolist()
    assert reference.selection(pattern)[0].tolist() == strongest.tolist()


def test_kmeans_is_as_tight_as_scikit_learns(rng):
    pattern = rng.normal(size=(60, 8)) @ rng.normal(size=(8, 150)) + rng.normal(size=(60, 150))
    labels, inertias = kmeans_up_to(pattern.T, 19, 0)
    assert np.mean(inertias[1:] / reference.selection(pattern)[1]) < 1.02
    members = [pattern[:, labels[9] == cluster] for cluster in range(10)]
    spread = sum(one.var(axis=1).sum() * one.shape[1] for one in members)
    assert inertias[9] == pytest.approx(spread, rel=1e-3)


@given(st.integers(0, 9999), st.floats(0.3, 3))
def test_the_elbow_is_kneeds(seed, power):
    drops = np.random.default_rng(seed).uniform(0.3, 1, 18) / np.arange(1, 19) ** power
    curve = drops[::-1].cumsum()[::-1]
    assert elbow(curve) == KneeLocator(range(18), curve, 1, "convex", "decreasing").knee


def test_up_to_15_features_are_kept_whole_and_scaled_as_one(rng):
    activity = rng.normal(5, [[2], [7], *[[1]] * 14], size=(30, 16, 1))
    small = activity[:, :15, 0]
    expected = (small - small.mean()) / small.std()
    assert_allclose(select_patterns(activity[:, :15], 0).values[0], expected, atol=1e-12)
    assert select_patterns(activity, 0).values.shape[2] < 16


def test_identical_features_are_selected_once(rng):
    activity = np.repeat(rng.normal(size=(30, 2, 1)), 20, axis=1)
    assert (select_patterns(activity, 0).features[0] // 20).tolist() == [0, 1]


@given(st.integers(10, 200), st.integers(10, 200), st.randoms())
def test_matched_blocks_are_equal_distinct_and_span_the_recording(a, b, random):
    run = random.sample("a" * a + "b" * b, a + b)
    for condition, trials in choose_blocks([run], "ab", "matched", None):
        own = [index for index, name in enumerate(run) if name == condition]
        assert len(set(trials)) == min(a, b)
        assert set(trials) <= set(own)
        assert (trials[0], trials[-1]) == (own[0], own[-1])


def test_blocks_by_run_and_by_a_fixed_number():
    runs = ["a" * 12, "b" * 20, "a" * 15]

    def sizes(*rule):
        return [(name, len(trials)) for name, trials in choose_blocks(runs, "ab", *rule)]

    assert sizes("run", None) == [("a", 12), ("a", 15), ("b", 20)]
    assert sizes("none", None) == [("a", 27), ("b", 20)]
    assert sizes("matched", 11) == [("a", 11), ("b", 11)]
    assert "20 trials of 'b'" in shortfall(choose_blocks(runs, "ab", "matched", 25), 25)
