"""The artefact of an electrical stimulus, and disturbances across the whole array."""

from collections.abc import Mapping, Sequence

import mne
import numpy as np

from chronnect.prepare.cleaning.excerpts import sensor_kinds
from chronnect.prepare.reading.signals import Signals

_FADE_SHARE = 0.1
_BIN_SECONDS, _SAMPLES_PER_BIN = 0.25, 64
LEAST_UNREST = 2


def replace_stimulus(
    signals: Signals, onsets: Sequence[float], window: tuple[float, float]
) -> None:
    """Replace each window by the stretch before it, with logistic cross-fades just outside it."""
    sfreq = signals.info["sfreq"]
    first, last = (round(edge * sfreq) for edge in window)
    fade = max(1, round(_FADE_SHARE * (last - first)))
    first, size = first - fade, last - first + 1 + 2 * fade
    weights = 1 / (
        1 + np.exp(-20 * (np.minimum(np.arange(size), np.arange(size)[::-1]) / fade - 0.5))
    )
    zeros = [-signals.times[0]] if isinstance(signals, mne.BaseEpochs) else onsets
    starts = np.array(
        [
            start
            for zero in zeros
            if size <= (start := round(zero * sfreq) + first) <= len(signals.times) - size
        ],
        int,
    )
    inside = starts[:, None] + np.arange(size)

    def replaced(signal: np.ndarray) -> np.ndarray:
        signal[inside] += weights * (signal[inside - size] - signal[inside])
        return signal

    signals.apply_function(replaced, picks="all")


def unrest(raw: mne.io.BaseRaw, types: Mapping[str, str]) -> list[list[float]]:
    """The start, the stop and the level of each moment at which a whole array is unusually large.

    The level is how many times its usual range three quarters of the channels exceed. That range
    leaves out the outer fifth of the samples, and with them any stimulus artefact.
    """
    size = max(2, round(_BIN_SECONDS * raw.info["sfreq"]))
    if not (bins := raw.n_times // size):
        return []

    def relative_range(name: str) -> np.ndarray:
        samples = np.sort(
            raw.get_data([name])[0, : bins * size].reshape(bins, size)[
                :, :: max(1, size // _SAMPLES_PER_BIN)
            ]
        )
        ranges = samples[:, -1 - samples.shape[1] // 10] - samples[:, samples.shape[1] // 10]
        return ranges / (np.median(ranges) or np.inf)

    levels = np.max(
        [
            np.quantile([relative_range(name) for name in names], 0.25, axis=0)
            for names in sensor_kinds(types).values()
        ],
        axis=0,
    )
    seconds = size / raw.info["sfreq"]
    return [
        [at * seconds, (at + 1) * seconds, round(levels[at], 2)]
        for at in np.flatnonzero(levels > LEAST_UNREST)
    ]
