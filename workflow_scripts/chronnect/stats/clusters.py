"""The cluster permutation test (Maris and Oostenveld, 2007) on two-dimensional maps.

With cells that touch along their sides, it gives the clusters and p-values of MNE's.
MNE's own functions return no null distribution for a map without clusters, and a correction over
several maps needs the null of every one.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

# Which cells touch, and only within one map of a stack.
SIDES = np.zeros((3, 3, 3), bool)
SIDES[1] = ndimage.generate_binary_structure(2, 1)
SIDES_AND_DIAGONAL = SIDES.copy()
SIDES_AND_DIAGONAL[1] |= np.eye(3, dtype=bool)


class ClusterTest(NamedTuple):
    """The observed t map, its clusters numbered from 1, and each relabelling's heaviest cluster."""

    t: np.ndarray
    labels: np.ndarray
    null: np.ndarray


def t_threshold(alpha: float, degrees_of_freedom: np.ndarray) -> np.ndarray:
    """The t above which a cell joins a cluster, in a one-sided test."""
    return np.asarray(special.stdtrit(np.maximum(degrees_of_freedom, 1), 1 - alpha))


def cluster_test(
    batches: Iterable[np.ndarray],
    threshold: np.ndarray,
    signs: tuple[int, ...],
    touching: np.ndarray = SIDES,
) -> ClusterTest:
    """Weigh clusters by their summed t, in batches of maps that begin with the observed one."""
    observed, heaviest = None, []
    for maps in batches:
        if observed is None:
            observed = maps[0].copy()
        heaviest.append(_heaviest(maps, _label(maps, threshold, signs, touching)))
    assert observed is not None
    return ClusterTest(
        observed, _label(observed[None], threshold, signs, touching)[0], np.concatenate(heaviest)
    )


def p_value(weight: float, null: np.ndarray) -> float:
    """The share of relabellings, the observed one included, with a cluster at least as heavy."""
    return float(np.mean(null >= abs(weight) * (1 - 1e-9)))  # A tie must survive rounding.


def _label(
    maps: np.ndarray, threshold: np.ndarray, signs: tuple[int, ...], touching: np.ndarray
) -> np.ndarray:
    labels, taken = np.zeros(maps.shape, np.int32), 0
    for sign in signs:
        beyond = sign * maps > threshold
        numbers, count = ndimage.label(beyond, touching)
        labels[beyond] = numbers[beyond] + taken
        taken += count
    return labels


def _heaviest(maps: np.ndarray, labels: np.ndarray) -> np.ndarray:
    cells = np.flatnonzero(labels)
    cluster_of_cell = labels.ravel()[cells]
    weights = np.abs(np.bincount(cluster_of_cell, maps.ravel()[cells]))
    heaviest = np.zeros(len(maps))
    np.maximum.at(heaviest, cells // maps[0].size, weights[cluster_of_cell])
    return heaviest
