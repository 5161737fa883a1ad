"""Find channels and trials without a signal, which would otherwise pass for perfect coupling."""

from collections.abc import Sequence

import mne
import numpy as np

from chronnect.stats.runs import runs_of

# A channel that fails in more than this share of trials is dropped; otherwise those trials are.
MAX_DEAD_SHARE = 0.1
DEAD = "flat or not finite"
DEAD_SPAN = "BAD_dead"

_FLAT_SECONDS, _FLAT_SAMPLES = 0.2, 16  # Living signals can repeat a value, but not for this long.
_BIN_SECONDS = 0.1


def is_dead(data: np.ndarray) -> np.ndarray:
    """Whether each signal along the last axis is constant, or has NaN or infinite samples."""
    lowest, highest = data.min(axis=-1), data.max(axis=-1)
    return np.asarray(~(np.isfinite(lowest) & np.isfinite(highest) & (lowest < highest)))


def dead_channels(dead: np.ndarray) -> np.ndarray:
    """Which channels to drop, given which of (trials, channels) are dead."""
    if not len(dead):
        return np.zeros(dead.shape[1], bool)
    # A trial in which most working channels fail says nothing about any one of them.
    working = ~dead.all(axis=0)
    telling = dead[dead[:, working].sum(axis=1) <= working.sum() / 2]
    return np.asarray(~working | (telling.sum(axis=0) > MAX_DEAD_SHARE * len(telling)))


def screen_continuous(raw: mne.io.BaseRaw, channels: Sequence[str]) -> list[str]:
    """Return the dead ones of `channels`, and annotate where any of the others is dead.

    Dead samples of every channel are bridged by a line, since a filter or a reference would
    otherwise spread a NaN, or the step to a flat stretch, to the healthy ones.
    """
    sfreq = raw.info["sfreq"]
    shortest = max(_FLAT_SAMPLES, _FLAT_SECONDS * sfreq)
    size = max(1, int(_BIN_SECONDS * sfreq))
    starts, bins = np.arange(0, raw.n_times, size), {}

    def bridged(signal: np.ndarray, ch_name: str) -> np.ndarray:
        dead = _dead_samples(signal, min(shortest, len(signal)))
        bins[ch_name] = np.logical_or.reduceat(dead, starts)
        if dead.any():
            alive = np.flatnonzero(~dead)
            signal[dead] = (
                np.interp(np.flatnonzero(dead), alive, signal[alive]) if alive.size else 0
            )
        return signal

    raw.apply_function(bridged, picks="all")
    dead = np.array([bins[name] for name in channels], bool).reshape(-1, len(starts)).T
    lost = dead_channels(dead)
    for first, last in runs_of(dead[:, ~lost].sum(axis=1) > 0):
        seconds = np.array([first, last - first]) * size / sfreq
        raw.annotations.append(raw.first_time + seconds[0], seconds[1], DEAD_SPAN)
    return [name for name, is_lost in zip(channels, lost, strict=True) if is_lost]


def _dead_samples(signal: np.ndarray, shortest: float) -> np.ndarray:
    dead = ~np.isfinite(signal)
    repeats = runs_of(signal[1:] == signal[:-1])
    for first, last in repeats[repeats[:, 1] - repeats[:, 0] + 1 >= shortest]:
        dead[first : last + 1] = True
    return dead
