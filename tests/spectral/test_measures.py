"""Each measure against mne-connectivity, and Granger causality against a known model."""

from itertools import combinations
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal

from benchmarks.references import spectral as reference
from chronnect.spectral import connectivity
from chronnect.spectral.compute import granger
from chronnect.spectral.compute.inference import by_network
from chronnect.spectral.compute.measures import by_frequency
from chronnect.spectral.compute.parameters import Measure
from chronnect.spectral.compute.spectra import spectra_of, tapers_of
from chronnect.spectral.compute.subjects import edges_of
from chronnect.stats.designs import Effect
from chronnect.stats.inference import PermutationTest
from chronnect.study.designs import Design

MEASURES, BANDS = get_args(Measure), [(4, 8), (8, 13), (20, 45)]
PAIRS = list(combinations(range(3), 2))


def coupled(rng, components=2, samples=100):
    """The second node follows the first, and all leak into one another."""
    data = signal.lfilter([1], [1, -0.7], rng.normal(size=(30, 3, components, samples + 50)))
    data[:, 1] += 0.8 * np.roll(data[:, 0], 2, axis=-1)
    return (data + 0.3 * data.mean(axis=(1, 2), keepdims=True))[..., 50:]


@pytest.mark.parametrize(("components", "samples"), [(1, 100), (3, 101)])
@pytest.mark.parametrize("measure", MEASURES)
def test_each_measure_is_mne_connectivitys(rng, measure, components, samples):
    epochs = coupled(rng, components, samples)
    ours = connectivity(epochs if components > 1 else epochs[:, :, 0], 100, measure, BANDS)
    assert_allclose(
        edges_of(ours), reference.connectivity(epochs, 100, measure, BANDS, PAIRS), atol=1e-6
    )
    assert_allclose(ours, ours.mT * (-1 if measure == "trgc" else 1))


@pytest.mark.parametrize("measure", MEASURES)
def test_so_is_each_under_multitapers(rng, measure):
    epochs = coupled(rng, 1)
    ours = by_frequency(spectra_of(epochs, tapers_of(100, 100, 5), 51), measure, np.arange(8, 14))
    theirs = reference.connectivity(epochs, 100, measure, [(8, 13)], PAIRS, bandwidth=5)
    assert_allclose(edges_of(ours).mean(axis=0), theirs[0], atol=1e-6)


def test_granger_causality_is_that_of_a_known_model(rng):
    """y(t) = 0.3 y(t - 1) + 0.8 x(t - 1) + noise, where x(t) = 0.5 x(t - 1) + noise."""
    angles = np.linspace(0.1, 3, 20)
    analytic = np.log(1 + 0.8**2 / np.abs(1 - 0.5 * np.exp(-1j * angles)) ** 2)
    noise = rng.normal(size=(2, 600, 500))
    x = signal.lfilter([1], [1, -0.5], noise[0])
    y = signal.lfilter([1], [1, -0.3], noise[1] + 0.8 * np.roll(x, 1, axis=1))
    spectra = spectra_of(np.stack([x, y], axis=1)[:, :, None, 100:], tapers_of(400, 100, None), 201)
    model, _ = granger.whittle(granger.autocovariance(spectra)[:, None])
    assert_allclose(
        granger.causality(*model, angles, slice(1), slice(1, 2))[:, 0], analytic, atol=0.08
    )
    assert granger.causality(*model, angles, slice(1, 2), slice(1)).max() < 0.002
    exact = np.array([[[[0.5, 0], [0.8, 0.3]]]]), np.eye(2)[None]
    assert_allclose(granger.causality(*exact, angles, slice(1), slice(1, 2))[:, 0], analytic)


def test_at_a_high_rate_grangers_lags_still_span_a_long_delay(rng):
    x, y = rng.normal(size=(2, 40, 2100))
    epochs = np.stack([y + np.roll(x, 80, axis=1), x], axis=1)[..., 100:]
    assert connectivity(epochs, 1000, "trgc", [(8, 30)])[0, 1, 0] > 0.5


@given(st.sampled_from(MEASURES), st.integers(0, 99), st.sampled_from([1e-14, 1e6]))
def test_units_and_a_repeated_component_change_nothing(measure, seed, unit):
    epochs = coupled(np.random.default_rng(seed))
    other = unit * np.concatenate([epochs, epochs.mean(axis=2, keepdims=True)], axis=2)
    assert_allclose(
        connectivity(other, 100, measure, BANDS),
        connectivity(epochs, 100, measure, BANDS),
        atol=1e-6,
    )


@pytest.mark.parametrize("measure", MEASURES)
def test_a_flat_node_is_missing_and_harms_no_other(rng, measure):
    epochs = coupled(rng)
    epochs[:, 2] = 0
    found = connectivity(epochs, 100, measure, BANDS)
    assert np.isnan(found[:, 2]).all()
    assert_allclose(found[:, :2, :2], connectivity(epochs[:, :2], 100, measure, BANDS))


@pytest.mark.parametrize(
    ("measure", "band", "said"),
    [
        ("pli", (8, 13), "no measure"),
        ("mim", (8, 51), "Nyquist"),
        ("mim", (8.2, 8.8), "no frequency"),
    ],
)
def test_bad_arguments_are_named(rng, measure, band, said):
    with pytest.raises(ValueError, match=said):
        connectivity(coupled(rng), 100, measure, [band])


def test_the_network_statistic_is_mnes_cluster_test_over_edges_that_share_a_node(rng):
    import mne
    from scipy import sparse

    edges = list(combinations(range(7), 2))
    values = rng.normal(size=(9, 21)) + [1.2 * (max(edge) < 4) for edge in edges]
    touch = sparse.coo_array([[bool(set(a) & set(b)) for a in edges] for b in edges])
    _, clusters, p, _ = mne.stats.permutation_cluster_1samp_test(
        values, n_permutations=5000, adjacency=touch
    )
    test = PermutationTest.of(Effect("a", {"a": 1}), {"a": values}, Design(list("123456789")))
    expected = np.ones(21)
    for (cells,), own in zip(clusters, p, strict=True):
        expected[cells] = own
    assert_allclose(by_network(test, 7, 0.05, by_sign=True).p_corrected, expected)
    assert expected.min() < 0.05
