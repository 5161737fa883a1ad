"""Regions whose channels mix a few sources, with the nuisances that real recordings have."""

from dataclasses import dataclass

import numpy as np

SFREQ = 80.0
TIMES = np.arange(-24, 55) / SFREQ
CHANNELS, SOURCES = 6, 4
_MEMORY_SECONDS, _RHYTHM_HZ = 0.1, 10
_LONGEST_LAG_SAMPLES = 24


def sources(trials: int, rng: np.random.Generator, count: int = SOURCES) -> np.ndarray:
    """(trials, sources, times) of unit variance, from 0.3 s before `TIMES` so that they can lag.

    In turn, each is an AR(1) process that forgets within 100 ms, or a 10 Hz rhythm that does.
    """
    turns = np.arange(count) % 2 * 2j * np.pi * _RHYTHM_HZ
    poles = np.exp((turns - 1 / _MEMORY_SECONDS) / SFREQ).astype(np.complex64)
    shape = _LONGEST_LAG_SAMPLES + len(TIMES), trials, 2 * count
    states = rng.standard_normal(shape, np.float32).view(np.complex64)
    states[1:] *= np.sqrt(1 - np.abs(poles) ** 2)
    for time in range(1, len(states)):
        states[time] += poles * states[time - 1]
    return states.real.transpose(1, 2, 0).copy()


def follow(target: np.ndarray, source: np.ndarray, lag: float, correlation: float) -> None:
    """Make (..., times) `target` signals correlate with `source` signals `lag` seconds earlier."""
    samples = round(lag * SFREQ)
    later = target[..., samples:]
    later[...] = np.sqrt(1 - correlation**2) * later + correlation * source[..., : later.shape[-1]]


def in_epoch(signals: np.ndarray) -> np.ndarray:
    """The part of the sources that lies in `TIMES`."""
    return signals[..., -len(TIMES) :]


@dataclass(frozen=True)
class Head:
    """How the sources of some regions reach those regions' channels."""

    mixing: np.ndarray
    """(regions, channels, regions, sources)."""

    @classmethod
    def at_random(cls, regions: int, leakage: float, rng: np.random.Generator) -> "Head":
        """A region's own sources give a channel unit variance. Others come `leakage` as strong."""
        scales = np.where(np.eye(regions), 1, leakage)[:, None, :, None] / np.sqrt(SOURCES)
        return cls(scales * rng.normal(size=(regions, CHANNELS, regions, SOURCES)))

    def record(self, activity: np.ndarray, noise: float, rng: np.random.Generator) -> np.ndarray:
        """(regions, trials, channels, TIMES) of (regions, trials, sources, times), with noise."""
        mixed = np.tensordot(self.mixing, in_epoch(activity), ((2, 3), (0, 2))).swapaxes(1, 2)
        return mixed + noise * rng.standard_normal(mixed.shape, np.float32)
