"""The lagged part of a coupling, with the conditions matched in their noise.

Noise, leakage and a shared reference add to the real cross-spectrum alone, and every measure is
divided by that. So here all conditions share one real part, and keep their own imaginary parts.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from chronnect.spectral.compute import granger
from chronnect.spectral.compute.measures import angles_of, imaginary_products, summed_by_node
from chronnect.spectral.compute.parameters import Measure
from chronnect.spectral.compute.spectra import own_covariances, whitening

Load = Callable[[str], np.ndarray]
"""Gives a condition's spectra, which are held one at a time."""

_BLOCKS = 6


def matched(
    load: Load, conditions: Sequence[str], measure: Measure, bins: np.ndarray
) -> Iterator[np.ndarray]:
    """Each condition's (bins, source, target)."""
    return (_matched_trgc if measure == "trgc" else lagged)(load, conditions, bins)


def lagged(load: Load, conditions: Sequence[str], bins: np.ndarray) -> Iterator[np.ndarray]:
    """Each condition's (bins, source, target), which is zero on average without a lag."""
    own = [list(map(own_covariances, load(name)[bins])) for name in conditions]
    common = whitening(np.mean(own, axis=0))
    for name in conditions:
        yield np.array(list(map(_lagged_strength, load(name)[bins], common)))


def _lagged_strength(spectrum: np.ndarray, whitened_by: np.ndarray) -> np.ndarray:
    """MIM from products of different blocks of segments, to which noise adds nothing."""
    sums, squares = np.zeros((2, spectrum[0, 0].size, spectrum[0, 0].size))
    for block in np.array_split(spectrum, _BLOCKS):
        sums += (products := imaginary_products(block, whitened_by))
        squares += products**2
    return summed_by_node(sums**2 - squares, spectrum.shape[2]) / (_BLOCKS * (_BLOCKS - 1))


def _matched_trgc(load: Load, conditions: Sequence[str], bins: np.ndarray) -> Iterator[np.ndarray]:
    """Each condition gets the others' real cross-spectra as noise: their symmetric covariance."""
    common = granger.autocovariance(load(conditions[0]))
    for name in conditions[1:]:
        common += granger.autocovariance(load(name))
    for name in conditions:
        own = granger.autocovariance(spectra := load(name))
        for lag, shared in zip(own, common, strict=True):
            lag[:] = shared + shared.T + lag - lag.T
        yield granger.trgc(own, spectra.shape[3], angles_of(spectra, bins))
