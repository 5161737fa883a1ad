"""A safety net: cleaned signals that no brain gives, whatever the cause."""

from collections.abc import Iterator, Mapping

import mne
import numpy as np

from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.signals import Signals
from chronnect.study.problems import listed

# The least and the most standard deviation, in V, T or T/m. They are wide, to catch wrong units.
_USUAL = {"eeg": (5e-8, 2e-3), "mag": (1e-15, 1e-9), "grad": (1e-14, 1e-8)}
_INTRACRANIAL = 1e-7, 1e-2
_UNITS = {"mag": "T", "grad": "T/m"}
_NEARLY_ONE, _PIECES = 0.95, 20


def judge(signals: Signals, types: Mapping[str, str], log: Log) -> dict[str, float]:
    """Warn of amplitudes and correlations, and return each type's median amplitude."""
    amplitudes = {}
    for kind in sorted(set(types.values())):
        names = [name for name in types if types[name] == kind]
        pieces = np.array(list(_pieces(signals, names)))
        spreads = np.median(pieces.std(axis=2), axis=0)
        if spreads.any():
            amplitudes[kind] = float(np.median(spreads[spreads > 0]))
            for warning in (
                *_of_size(kind, dict(zip(names, spreads, strict=True))),
                *_of_likeness(kind, pieces[:, spreads > 0]),
            ):
                log.warn(warning)
    return amplitudes


def _pieces(signals: Signals, names: list[str]) -> Iterator[np.ndarray]:
    """Seconds or trials from all over, each without its linear trend."""
    size = min(len(signals.times), max(16, round(signals.info["sfreq"])))
    line = np.linalg.qr(np.vander(np.arange(size), 2))[0]
    is_cut = isinstance(signals, mne.BaseEpochs)
    last = len(signals) - 1 if is_cut else signals.n_times - size
    for at in np.unique(np.linspace(0, last, _PIECES).astype(int)):
        piece = (
            signals.get_data(names, item=[at])[0, :, :size]
            if is_cut
            else signals.get_data(names, start=at, stop=at + size)
        )
        yield piece - piece @ line @ line.T


def _of_size(kind: str, spreads: Mapping[str, float]) -> Iterator[str]:
    least, most = _USUAL.get(kind, _INTRACRANIAL)
    large = [name for name, size in spreads.items() if size > most]
    small = [name for name, size in spreads.items() if 0 < size < least]
    if 2 * len(small) <= len(spreads):  # A reference's neighbours are small, but not this small.
        small = [name for name in small if spreads[name] < least / 100]
    for names, word in (large, "larger"), (small, "smaller"):
        if names:
            size = 10 ** np.round(np.log10(np.median([spreads[name] for name in names])))
            cure = (
                "Check the file's calibration"
                if kind in _UNITS
                else "If the file's unit is wrong, set `clean.scale`"
            )
            yield (
                f"The amplitude of {listed(names, 6)} is about {size:.0e} {_UNITS.get(kind, 'V')}, "
                f"which is far {word} than any brain's. {cure}; if they record something else, say "
                "so under `clean.types`."
            )


def _of_likeness(kind: str, pieces: np.ndarray) -> Iterator[str]:
    if pieces.shape[1] >= 3:
        scaled = pieces / np.linalg.norm(pieces, axis=2, keepdims=True).clip(1e-300)
        correlations = np.abs(np.median(scaled @ scaled.swapaxes(1, 2), axis=0))
        if np.quantile(correlations[np.triu_indices(len(correlations), 1)], 0.25) > _NEARLY_ONE:
            yield (
                f"Nearly all {kind} channels correlate at over {_NEARLY_ONE}, so one signal "
                "dominates them: a noisy or unfiltered reference, mains noise or bridged "
                "electrodes. Every measure of coupling will show it. Check `reference` and `notch`."
            )
