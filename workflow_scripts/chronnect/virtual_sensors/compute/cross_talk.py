"""What is left of two sensors' delayed covariance without its zero-lag part.

Generators that both sensors see at once give cov(x(s), y(t)) = cov(y(s), x(t)), side lobes
included. So the difference of the two can come only from a delay.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chronnect.virtual_sensors.compute.inference import Mapper, p_of


class Asymmetry(NamedTuple):
    """(latencies, delays) each."""

    size: np.ndarray
    """How far the covariance at that delay exceeds its mirror image; 0 where it is the smaller."""
    p: np.ndarray
    """Corrected over the cells after the stimulus, and 1 where the size is 0."""


def asymmetry(
    mapper: Mapper, source: np.ndarray, target: np.ndarray, permutations: int, seed: int
) -> Asymmetry:
    """Test (trials, times) by flipping the sign of each trial's difference."""
    first, second = ((signal / (signal.std() or 1)).astype("f4") for signal in (source, target))
    differences, mirrored = _covariances(mapper, first, second), _covariances(mapper, second, first)
    is_larger = np.abs(differences.mean(axis=0)) > np.abs(mirrored.mean(axis=0))
    differences -= mirrored
    size = np.abs(differences.mean(axis=0)) * is_larger
    differences /= np.sqrt(np.einsum("tld,tld->ld", differences, differences)).clip(1e-20)
    is_after = mapper.latencies > 0
    signs = np.random.default_rng(seed).choice([-1, 1], (permutations, len(first))).astype("f4")
    cells = differences[:, is_after].reshape(len(first), -1)
    batches = np.array_split(signs, 1 + permutations // 250)
    null = np.concatenate([np.abs(some @ cells).max(axis=1) for some in batches])
    return Asymmetry(size, p_of(np.abs(differences.sum(axis=0)) * is_larger, null, is_after))


def _covariances(mapper: Mapper, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """(trials, latencies, delays) of the windows that `Mapper` correlates."""
    first, second = (sliding_window_view(signal, mapper.window, 1) for signal in (source, target))
    own = first[:, mapper.max_delay : first.shape[1] - mapper.max_delay]
    own = own - own.mean(axis=2, keepdims=True)
    others = sliding_window_view(np.ascontiguousarray(second), 2 * mapper.max_delay + 1, 1)
    return (own[:, :, None] @ others)[:, :, 0]
