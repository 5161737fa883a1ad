"""Three brief responses at random places, as weak against their background as in real EEG."""

from dataclasses import dataclass

import numpy as np

from chronnect.simulate.lagged import red_noise

SFREQ = 200.0
TIMES = np.arange(120) / SFREQ
REAL_RATIO = 0.1
"""Evoked power over that of a single trial's noise."""
NEW_LATENCY = 0.3

_LATENCIES, _DEVIATION = np.array([0.1, 0.25, 0.4]), 0.03
_BACKGROUND, _SENSOR_NOISE = 30, 0.3


@dataclass(frozen=True)
class Change:
    """How a condition differs from the control."""

    gain: float | tuple[float, float, float] = 1
    delay: float = 0
    noise: float = 1
    new: float = 0
    """The size of a fourth source, as a share of the others'."""


def draw_sources(dipoles: int, rng: np.random.Generator) -> np.ndarray:
    """The numbers of the three responding dipoles, a fourth, and those of the background."""
    return rng.choice(dipoles, 4 + _BACKGROUND, replace=False)


def plant_responses(
    gain: np.ndarray, trials: int, ratio: float, change: Change, rng: np.random.Generator
) -> np.ndarray:
    """(trials, channels, TIMES) through the drawn sources' lead field, with noise of unit power.

    Every source is scaled to show alike at the sensors. The `ratio` is that of the control.
    """
    patterns = (gain / np.sqrt(np.square(gain).mean(axis=0))).astype(np.float32)
    scale = np.sqrt(ratio / np.square(patterns[:, :3] @ _waves(_LATENCIES)).mean())
    sizes = np.append(np.broadcast_to(change.gain, 3), change.new)
    evoked = (
        scale * patterns[:, :4] * sizes @ _waves(np.append(_LATENCIES + change.delay, NEW_LATENCY))
    )
    sources = red_noise((trials, _BACKGROUND), TIMES, rng).astype(np.float32)
    noise = patterns[:, 4:] * np.float32(np.sqrt((1 - _SENSOR_NOISE**2) / _BACKGROUND)) @ sources
    noise += _SENSOR_NOISE * rng.standard_normal(noise.shape, np.float32)
    return evoked.astype(np.float32) + change.noise * noise


def _waves(latencies: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * ((TIMES - latencies[:, None]) / _DEVIATION) ** 2)
