"""Keep a step or a gross artefact from being smeared into the signals around it."""

from collections.abc import Sequence

import mne
import numpy as np

from chronnect.prepare.reading.breaks import bad_spans, break_samples, stop_filters_at

_GROSS_TIMES_USUAL, _PIECES = 20, 30


def shield_from_gross_spans(raw: mne.io.BaseRaw, channels: Sequence[str]) -> None:
    """Filters stop at bad spans that dwarf the signal.

    They run through the others, such as blinks, since every stop is an edge that distorts.
    """
    sfreq = raw.info["sfreq"]
    if not (spans := [(start, stop) for start, stop, _ in bad_spans(raw) if stop > start]):
        return

    def ranges(start: float, stop: float) -> np.ndarray:
        first, last = np.clip(
            [int(start * sfreq) - 1, int(stop * sfreq) + 2], [0, 1], [raw.n_times - 1, raw.n_times]
        )
        return np.ptp(raw.get_data(list(channels), start=first, stop=last), axis=1)

    starts = np.linspace(0, max(0, raw.times[-1] - 1), _PIECES)
    usual = np.median([ranges(start, start + 1) for start in starts], axis=0)
    for start, stop in spans:
        if (ranges(start, stop) > _GROSS_TIMES_USUAL * usual)[usual > 0].any():
            stop_filters_at(raw, start, stop - start)


def resample_between_breaks(raw: mne.io.BaseRaw, sfreq: float) -> mne.io.BaseRaw:
    """MNE resamples across a join, whose step would ring. So each step is taken out meanwhile."""
    before = np.array(break_samples(raw), int)
    after = np.ceil(before * sfreq / raw.info["sfreq"] - 1e-6).astype(int)
    steps: dict[str, np.ndarray] = {}

    def stairs(name: str, places: np.ndarray, length: int) -> np.ndarray:
        return np.bincount(places, steps[name], length + 1)[:length].cumsum()

    def levelled(signal: np.ndarray, ch_name: str) -> np.ndarray:
        steps[ch_name] = signal[before] - signal[before - 1]
        return signal - stairs(ch_name, before, len(signal))

    def restored(signal: np.ndarray, ch_name: str) -> np.ndarray:
        return signal + stairs(ch_name, after, len(signal))

    if not len(before):
        return raw.resample(sfreq)
    return (
        raw.apply_function(levelled, picks="all")
        .resample(sfreq)
        .apply_function(restored, picks="all")
    )
