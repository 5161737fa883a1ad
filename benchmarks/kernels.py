"""Each hand-written kernel beside the plain numpy or SciPy that could take its place.

A kernel stays while it is at least 1.5 times as fast. `mdpc` times its k-means and its network.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special, stats

from benchmarks.measuring import Comparison, timed
from benchmarks.references import ieeg_network
from chronnect.dynamic_fc.compute.leakage import orthogonaliser
from chronnect.ieeg_network import plv
from chronnect.ieeg_network.compute.measures import octaves
from chronnect.simulate.envelopes import plant_run
from chronnect.virtual_sensors.compute.interaction import delayed_gcmi
from chronnect.virtual_sensors.compute.kernels import rolled_sums

_WORTH_KEEPING = 1.5
_Work = Callable[[], np.ndarray]


def measure() -> Iterator[Comparison]:
    """At the sizes of the analyses' own benchmarks."""
    rng = np.random.default_rng(0)
    epochs = rng.standard_normal((200, 12, 512), np.float32)
    bands = [edges for _, edges in octaves(512)]
    yield _compare(
        "phase locking",
        lambda: plv(epochs, 512, bands),
        lambda: ieeg_network.plv(epochs, 512, bands),
        0.02,
    )
    source, target = rng.normal(size=(2, 239, 361))
    yield _compare(
        "delayed GCMI",
        lambda: delayed_gcmi(source, target, 15, 24)[:, 31:-31],
        lambda: _delayed_gcmi(source, target, 15, 24),
        1e-4,
    )
    maps = rng.standard_normal((239, 299 * 49), np.float32)
    shifts = 49 * rng.integers(299, size=(10, 239))
    yield _compare(
        "rolled maps", lambda: rolled_sums(maps, shifts), lambda: _rolled_sums(maps, shifts), 1e-3
    )
    windows = np.split(plant_run(68, 100, (0.8, 0.5, 1), 0, rng), 20, axis=1)
    grams = [np.cov(window) for window in windows]
    yield _compare(
        "symmetric orthogonalisation",
        lambda: np.array([orthogonaliser(gram) for gram in grams]),
        lambda: np.array([_orthogonaliser(gram) for gram in grams]),
        1e-4,
    )


def _compare(name: str, ours: _Work, plain: _Work, tolerance: float) -> Comparison:
    (seconds, found), (slow, expected) = timed(ours, 5), timed(plain)
    difference = np.abs(found - expected).max()
    return Comparison(name, seconds, slow, _WORTH_KEEPING, difference, tolerance)


def _delayed_gcmi(source: np.ndarray, target: np.ndarray, window: int, reach: int) -> np.ndarray:
    scores = special.ndtri(np.arange(1, window + 1) / (window + 1))
    first, second = (
        stats.zscore(scores)[sliding_window_view(signal, window, axis=1).argsort().argsort()]
        for signal in (source, target)
    )
    delayed = sliding_window_view(second, 2 * reach + 1, axis=1)
    r = (first[:, reach:-reach, None] @ delayed)[:, :, 0] / window
    bias = special.digamma((window - 1) / 2) - special.digamma((window - 2) / 2)
    return -(np.log(1 - r**2) + bias) / (2 * np.log(2))


def _rolled_sums(maps: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    sums = np.zeros((len(shifts), maps.shape[1]), np.float32)
    for total, own in zip(sums, shifts, strict=True):
        for trial, shift in zip(maps, own, strict=True):
            total[: len(trial) - shift] += trial[shift:]
            total[len(trial) - shift :] += trial[:shift]
    return sums


def _orthogonaliser(gram: np.ndarray) -> np.ndarray:
    """Colclough's iteration with a new eigendecomposition at every step."""
    lengths, last_error = np.ones(len(gram)), np.inf
    for _ in range(50):
        used = lengths
        powers, axes = np.linalg.eigh(gram * np.outer(used, used))
        lengths = axes**2 @ np.sqrt(powers) / used
        error = gram.trace() - lengths @ lengths
        if (last_error - error) / error < 1e-6:
            break
        last_error = error
    return axes / np.sqrt(powers) @ axes.T * used
