"""The connectivity of one run: as a whole, in windows, and in its surrogates."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from chronnect.dynamic_fc.compute.envelopes import edges_of, envelope_fc, window_edges
from chronnect.dynamic_fc.compute.modes import decompose
from chronnect.dynamic_fc.compute.parameters import Leakage, Windows
from chronnect.stats.surrogates import PhaseShuffler
from chronnect.study.progress import tracked
from chronnect.study.seeds import seed_for


class Run(NamedTuple):
    """(nodes, times), and which of the times are good."""

    signals: np.ndarray
    is_good: np.ndarray
    sfreq: float


def node_power(run: Run) -> np.ndarray:
    """Each node's variance over the good samples."""
    return np.array([signal[run.is_good].var(dtype=float) for signal in run.signals])


OWN_MODES = 20


def connectivity(run: Run, leakage: Leakage, windows: Windows) -> tuple[np.ndarray, np.ndarray]:
    """The edges of a run's good samples, and (windows, edges)."""
    whole = edges_of(envelope_fc(run.signals[:, run.is_good], leakage))
    each = window_edges(*run, windows.length, windows.step, leakage)
    return whole, np.array([edges.astype(np.float32) for edges in each])


def mean_of(windows: np.ndarray) -> np.ndarray:
    """The mean of the windows that are good; NaN if none is."""
    good = windows[np.isfinite(windows[:, 0])]
    return good.mean(axis=0, dtype=float) if len(good) else windows[0]


def own_modes(windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(modes, edges) and (runs, windows, modes) scores, of (runs, windows, edges)."""
    is_good = np.isfinite(windows[..., 0])
    modes = decompose(windows[is_good], OWN_MODES)
    scores = np.full((*is_good.shape, len(modes.shares)), np.nan)
    scores[is_good] = modes.scores
    return modes.loadings, scores


def surrogate_edges(
    run: Run, seed: int, numbers: Sequence[int], leakage: Leakage, windows: Windows | None = None
) -> Iterator[np.ndarray]:
    """Each surrogate's (kinds, edges): of the whole run, and of the mean of any `windows`."""
    shuffler = PhaseShuffler(run.signals[:, run.is_good])
    for number in tracked(numbers, "surrogates of a run"):
        signals = shuffler.apart(np.random.default_rng(seed_for(seed, number)))
        if windows:
            surrogate = Run(signals, np.ones(signals.shape[1], bool), run.sfreq)
            whole, each = connectivity(surrogate, leakage, windows)
            yield np.array([whole, mean_of(each)])
        else:
            yield edges_of(envelope_fc(signals, leakage))[None]
