import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from benchmarks.references import virtual_sensors as reference
from chronnect.virtual_sensors import delayed_gcmi
from chronnect.virtual_sensors.compute.interaction import delayed_cc
from chronnect.virtual_sensors.compute.kernels import rolled_sums


@given(st.sampled_from([11, 15, 31]), st.integers(0, 12), st.integers(45, 90))
def test_gcmi_is_frites(window, max_delay, samples):
    source, noise = np.random.default_rng(samples).normal(size=(2, 3, samples))
    target = np.roll(source, 2, axis=1) + noise
    found = delayed_gcmi(1e-13 * source, target, window, max_delay)
    np.testing.assert_allclose(
        found, reference.delayed_gcmi(source, target, window, max_delay), atol=1e-5
    )


def test_a_positive_delay_means_that_the_source_leads(rng):
    source, noise = rng.normal(size=(2, 20, 60))
    target = noise - 3 * np.roll(source, 3, axis=1)
    assert np.nanmean(delayed_gcmi(source, target, 15, 5), axis=(0, 1)).argmax() == 5 + 3
    assert delayed_cc(source, target, 15, 5)[4, 30, 8] == pytest.approx(
        np.corrcoef(source[4, 23:38], target[4, 26:41])[0, 1]
    )


def test_ties_share_their_rank(rng):
    source, target = rng.integers(4, size=(2, 1, 15))
    r = np.corrcoef([special.ndtri(stats.rankdata(one) / 16) for one in (source, target)])[0, 1]
    bias = (special.digamma(7) - special.digamma(6.5)) / (2 * np.log(2))
    assert delayed_gcmi(source, target, 15, 0)[0, 7, 0] == pytest.approx(
        -np.log2(1 - r**2) / 2 - bias, abs=1e-6
    )


def test_identical_windows_are_finite_and_largest_and_flat_ones_nan():
    rising = np.arange(15.0)
    nearly = rising[[*range(7), 8, 7, *range(9, 15)]]
    same, close, flat = delayed_gcmi([rising] * 3, [rising, nearly, 0 * rising + 0.1], 15, 0)[
        :, 7, 0
    ]
    assert close < same < 6
    assert np.isnan([flat, delayed_cc([rising], [0 * rising + 0.1], 15, 0)[0, 7, 0]]).all()
    with pytest.raises(ValueError, match="odd"):
        delayed_gcmi([rising], [rising], 14, 0)


def test_rolled_sums_are_numpys(rng):
    maps = rng.random((5, 12), np.float32)
    shifts = rng.integers(12, size=(3, 5))
    expected = [sum(map(np.roll, maps, -row)) for row in shifts]
    np.testing.assert_allclose(rolled_sums(maps, shifts), expected, rtol=1e-6)
