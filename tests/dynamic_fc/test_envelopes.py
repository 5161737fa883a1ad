import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.references import dynamic_fc as reference
from chronnect.dynamic_fc import envelope_fc
from chronnect.dynamic_fc.compute.envelopes import edges_of, window_edges
from chronnect.simulate.envelopes import band_noise, with_leakage


@given(
    st.integers(2, 40),
    st.integers(200, 900),
    st.floats(0, 2),
    st.floats(0, 1.5),
    st.sampled_from(["symmetric", "pairwise", "none"]),
)
def test_it_is_mne_connectivitys(nodes, samples, mixing, spread, leakage):
    rng = np.random.default_rng(samples)
    signals = (np.eye(nodes) + mixing * rng.normal(size=(nodes, nodes))) @ rng.laplace(
        size=(nodes, samples)
    )
    signals = 1e-12 * (3 + signals * 10 ** rng.uniform(0, spread, (nodes, 1)))
    np.testing.assert_allclose(
        edges_of(envelope_fc(signals, leakage)),
        edges_of(reference.envelope_fc(signals, leakage)),
        atol=1e-4,
    )


@pytest.mark.parametrize("gain", [30, 100])
def test_it_is_mne_connectivitys_beside_a_loud_node(rng, gain):
    for _ in range(10):
        signals = (np.eye(19) + 0.3 * rng.random((19, 19))) @ rng.laplace(size=(19, 300))
        signals[0] *= gain
        ours, theirs = envelope_fc(signals), reference.envelope_fc(signals, "symmetric")
        np.testing.assert_allclose(edges_of(ours), edges_of(theirs), atol=1e-5)


def test_leakage_alone_is_large_until_it_is_corrected(rng):
    signals = with_leakage(band_noise((20, 23040), (1, 30), rng))
    assert np.diagonal(envelope_fc(signals, "none"), 1).min() > 0.5
    for leakage in "symmetric", "pairwise":
        assert np.abs(edges_of(envelope_fc(signals, leakage))).max() < 0.05


def test_a_rank_that_float32_hides_is_refused(rng):
    signals = rng.normal(size=(10, 1000))
    with pytest.raises(ValueError, match="10 signals of rank 9"):
        envelope_fc((signals - signals.mean(axis=0)).astype(np.float32))


def test_a_window_that_touches_a_bad_sample_is_nan_and_keeps_its_place(rng):
    signals = rng.normal(size=(3, 1000))
    is_good = np.arange(1000) != 450
    windows = np.array(list(window_edges(signals, is_good, 100, 2, 1, "symmetric")))
    assert np.flatnonzero(np.isnan(windows[:, 0])).tolist() == [3, 4]
    np.testing.assert_allclose(windows[8], edges_of(envelope_fc(signals[:, 800:])))
