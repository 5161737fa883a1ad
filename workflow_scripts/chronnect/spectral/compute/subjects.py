"""One subject's values of one measure in one window. Edges run through the upper triangle."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from chronnect.spectral.compute.matching import Load, lagged, matched
from chronnect.spectral.compute.measures import by_frequency
from chronnect.spectral.compute.parameters import Measure
from chronnect.spectral.compute.spectra import Dependence, repaired
from chronnect.study.progress import tracked
from chronnect.study.seeds import seed_for


class Values(NamedTuple):
    """Each is (conditions, frequencies or bands, edges)."""

    by_frequency: np.ndarray
    by_band: np.ndarray
    matched: np.ndarray
    """By band. It is NaN if it is not wanted."""
    lagged: np.ndarray
    """Likewise: how much of the band's own cross-spectrum has a lag."""


def values_of(
    load: Load,
    conditions: Sequence[str],
    measure: Measure,
    bands: Sequence[np.ndarray],
    shown: np.ndarray,
    is_checked: bool,
) -> Values:
    """The `bands` are lists of bins, which lie among those that are `shown`."""

    def in_bands(values: np.ndarray, bins: np.ndarray) -> list[np.ndarray]:
        return [values[np.isin(bins, own)].mean(axis=0) for own in bands]

    each = [edges_of(by_frequency(load(name), measure, shown)) for name in conditions]
    by_band, wanted = (
        np.array([in_bands(own, shown) for own in each]),
        np.unique(np.concatenate(bands)),
    )
    again, with_lag = np.full((2, *by_band.shape), np.nan)
    if is_checked and len(conditions) > 1:
        again[:] = [
            in_bands(edges_of(own), wanted) for own in matched(load, conditions, measure, wanted)
        ]
    if is_checked and measure == "trgc":
        with_lag[:] = [in_bands(edges_of(own), wanted) for own in lagged(load, conditions, wanted)]
    checks = np.where(np.isnan(by_band), np.nan, [again, with_lag])
    return Values(np.array(each, np.float32), by_band, *checks)


def surrogates_of(
    spectra: np.ndarray,
    dependence: Dependence,
    measure: Measure,
    bands: Sequence[np.ndarray],
    seed: int,
    numbers: Sequence[int],
) -> Iterator[np.ndarray]:
    """Each surrogate's (bands, edges). A node's segments are re-paired alike in all bands."""
    for number in tracked(numbers, "surrogates"):
        shuffled = (
            repaired(spectra[own], dependence, np.random.default_rng(seed_for(seed, number)))
            for own in bands
        )
        yield np.array(
            [
                edges_of(by_frequency(own, measure, np.arange(len(own)))).mean(axis=0)
                for own in shuffled
            ]
        )


def edges_of(matrices: np.ndarray) -> np.ndarray:
    """(..., edges) of (..., source, target)."""
    return matrices[..., *np.triu_indices(matrices.shape[-1], 1)]


def matrices_of(edges: np.ndarray, nodes: int, measure: str) -> np.ndarray:
    """The reverse. Below the diagonal, `trgc` has the opposite sign."""
    matrices = np.full((*edges.shape[:-1], nodes, nodes), np.nan, edges.dtype)
    sources, targets = np.triu_indices(nodes, 1)
    matrices[..., sources, targets] = edges
    matrices[..., targets, sources] = -edges if measure == "trgc" else edges
    return matrices
