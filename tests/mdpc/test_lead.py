from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from benchmarks.references import lead as reference
from chronnect.mdpc import lead
from chronnect.mdpc.compute.lead import asymmetry_map, block_shares, differences, lead_map
from chronnect.mdpc.compute.lead_features import lead_features, lead_maps, segment_series, series_of


def plain_loop(x, y):
    """The lead and the asymmetry, one cell and one pair of trials at a time."""
    x, y = reference.features(x), reference.features(y)
    trials, _, times = x.shape
    maps = np.full((2, times - 1, times - 1), np.nan)
    for start, lag in product(range(times), range(1, times)):
        if start + lag < times:
            near = [s for s in (start - 1, start, start + 1) if s >= 0 and s + lag < times]
            f = [
                np.mean([np.outer(x[n, :, s], y[n, :, s + lag]) for s in near], 0)
                for n in range(trials)
            ]
            b = [
                np.mean([np.outer(x[n, :, s + lag], y[n, :, s]) for s in near], 0)
                for n in range(trials)
            ]
            maps[:, start, lag - 1] = np.mean(
                [
                    (np.vdot(f[n], f[m]) - np.vdot(b[n], b[m]), np.vdot(f[n] - b[n], f[m] - b[m]))
                    for n, m in product(range(trials), repeat=2)
                    if abs(n - m) > 1
                ],
                axis=0,
            )
    return maps


def whitened(*regions):
    return (reference.features(region).transpose(2, 0, 1) for region in regions)


@given(st.integers(10, 13), st.integers(1, 3), st.integers(1, 4), st.integers(2, 6))
def test_the_maps_are_those_of_a_plain_loop(trials, in_x, in_y, times):
    rng = np.random.default_rng([trials, in_x, in_y, times])
    x, y = (rng.normal(size=(trials, features, times)) for features in (in_x, in_y))
    expected, asymmetry = plain_loop(x, y)
    assert_allclose(lead(x, y), expected, atol=1e-12)
    assert_allclose(reference.lead(x, y), expected, atol=1e-12)
    assert_allclose(asymmetry_map(*whitened(x, y)), asymmetry, atol=1e-12)


def test_it_is_positive_at_the_lag_by_which_x_leads_and_turns_round(rng):
    x = rng.normal(size=(200, 3, 12))
    y = np.roll(x, 3, axis=2) + rng.normal(size=x.shape)
    found = lead(x, y)
    assert np.nanargmax(found[:8], axis=1).tolist() == [2] * 8
    assert_allclose(lead(y, x), -found, atol=1e-12)
    assert np.array_equal(np.isnan(found), np.add.outer(range(11), range(11)) > 10)


def test_units_evoked_responses_and_a_linear_drift_hardly_change_it(rng):
    x, y = rng.normal(size=(2, 100, 3, 8))
    evoked = 100 * rng.normal(size=(3, 8))
    assert_allclose(lead(1e-13 * (x + evoked), 1e-5 * y[:, ::-1]), lead(x, y), atol=1e-9)
    drift = np.linspace(-5, 5, 100)[:, None, None]
    change = lead(x + drift, y + drift) - lead(x, y)
    assert np.nanstd(change) < 0.1 * np.nanstd(lead(x, y))


def test_its_mean_does_not_depend_on_the_number_of_trials(rng):
    def mean(trials, studies):
        x = rng.normal(size=(studies, trials, 1, 2))
        y = 0.8 * np.roll(x, 1, axis=3) * [0, 1] + rng.normal(size=x.shape) * [1, 0.6]
        # Of unit variance already. Whitening by the same few values would shrink the estimate.
        x, y = (map(differences, region.transpose(0, 3, 1, 2)) for region in (x, y))
        return np.mean([lead_map(*pair).item() for pair in zip(x, y, strict=True)])

    assert mean(20, 1500) == pytest.approx(0.8**2, rel=0.1)
    assert mean(400, 60) == pytest.approx(0.8**2, rel=0.05)


def test_the_blocks_shares_add_up_to_about_the_lead_and_turn_round(rng):
    x = rng.normal(size=(800, 2, 6))
    y = np.roll(x, 2, axis=2) + rng.normal(size=x.shape)
    shares = block_shares(*whitened(x, y))
    assert_allclose(shares.mean(axis=0), lead(x, y), atol=0.03)
    assert_allclose(block_shares(*whitened(y, x)), -shares, atol=1e-12)


def test_trials_are_subtracted_only_within_a_condition_and_an_event():
    events = ["x", "y"] * 4 + ["rare", "rarer", "x"]
    assert series_of(["a"] * 10 + ["b"], events) == [
        ("a", [0, 2, 4, 6]),
        ("a", [1, 3, 5, 7]),
        ("a", [8, 9]),
        ("b", [10]),
    ]


def test_segments_that_overlap_or_touch_are_not_subtracted():
    onsets = np.array([0, 0.5, 1, 1.5, 2, 3, 3.5, 4])
    assert segment_series("a", onsets, 0.5, 0.99) == [("a", [0, 4, 7]), ("a", [2, 5])]


def test_a_condition_of_single_trials_has_no_lead(rng):
    region = lead_features(rng.normal(size=(2, 3, 4)), [("a", [0]), ("a", [1])], 8)
    assert np.isnan(lead_maps(region, region).lead["a"]).all()


def test_the_workflows_map_is_the_functions_and_a_flat_region_leads_nothing(rng):
    x, y = rng.normal(size=(2, 30, 4, 6))
    series = series_of("a" * 30, "e" * 30)
    first, second, flat = (lead_features(region, series, 8) for region in (x, y, 0 * y))
    assert_allclose(lead_maps(first, second).lead["a"], lead(x, y), atol=1e-12)
    assert np.isnan(lead_maps(first, second, 2).lead["a"][:, 2:]).all()
    assert np.nanmax(np.abs(lead_maps(first, flat).lead["a"])) == 0


@pytest.mark.parametrize("shape", [(9, 2, 5), (20, 5)])
def test_too_few_trials_and_a_wrong_shape_are_refused(shape):
    with pytest.raises(ValueError, match="trials"):
        lead(np.ones(shape), np.ones(shape))
