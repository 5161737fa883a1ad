"""Hand out a cleaned recording's trials, a few at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import mne
import numpy as np

from chronnect.prepare.cleaning.recording import CleanEpochs
from chronnect.prepare.cleaning.rejection import learn_limits
from chronnect.prepare.cleaning.screening import DEAD, DEAD_SPAN
from chronnect.prepare.reading.opening import Opened
from chronnect.prepare.reading.signals import blaming, types_of
from chronnect.prepare.storage import spread_trials, trial_batches

_OUTSIDE = "outside the recording"


class Trials(NamedTuple):
    """Cleaned epochs, and the index of each one's event."""

    epochs: mne.BaseEpochs
    events: np.ndarray


def cut_trials(opened: Opened, raw: mne.io.BaseRaw, seed: int) -> Iterator[Trials]:
    """Epochs around the wanted events of a cleaned recording."""
    window, sfreq = opened.window, raw.info["sfreq"]
    assert window is not None
    indices = opened.wanted_events

    def cut(chosen: np.ndarray) -> mne.BaseEpochs:
        onsets = (opened.events[index].onset + opened.settings.epochs.delay for index in chosen)
        events = np.array([[raw.first_samp + round(onset * sfreq), 0, 1] for onset in onsets])
        return mne.Epochs(raw, events, None, *window, None, preload=True, proj=False)

    size = len(raw.ch_names) * round(np.ptp(window) * sfreq)
    if opened.settings.epochs.reject == "auto" and len(indices):
        _learn_limits(opened, cut(spread_trials(indices, size)), seed)
    for batch in trial_batches(len(indices), size):
        yield _finished(opened, cut(indices[batch]), indices[batch], np.arange(len(indices[batch])))


def pick_trials(
    opened: Opened, cleaned: CleanEpochs, seed: int
) -> tuple[mne.BaseEpochs, Iterator[Trials]]:
    """A sample of an epoched file's wanted trials, and then all of them."""
    usable, size = np.intersect1d(opened.wanted_events, cleaned.usable), opened.samples_per_epoch
    opened.log.lost_trials.update([DEAD] * (len(opened.wanted_events) - len(usable)))
    sample = _cropped(opened, cleaned.read(spread_trials(usable, size)))
    if opened.settings.epochs.reject == "auto" and len(usable):
        _learn_limits(opened, sample.copy(), seed)

    def trials() -> Iterator[Trials]:
        for batch in trial_batches(len(usable), size):
            epochs = cleaned.read(usable[batch])
            yield _finished(opened, epochs, usable[batch], epochs.selection.copy())

    return sample, trials()


def _learn_limits(opened: Opened, epochs: mne.BaseEpochs, seed: int) -> None:
    with blaming(opened.recording.file, "reject"):
        some = _without_baseline(opened, epochs) if len(epochs) else epochs
        learn_limits(some, opened.settings.kept_types(), seed, opened.log)


def _without_baseline(opened: Opened, epochs: mne.BaseEpochs) -> mne.BaseEpochs:
    if baseline := opened.settings.epochs.baseline:
        start, stop = epochs.times[[0, -1]]
        epochs.apply_baseline(
            tuple(None if edge is None else np.clip(edge, start, stop) for edge in baseline)
        )
    return epochs


def _finished(
    opened: Opened, epochs: mne.BaseEpochs, events: np.ndarray, rows: np.ndarray
) -> Trials:
    """Crop, subtract the baseline and reject. `rows` are the trials' places in MNE's drop log."""
    settings, types = opened.settings.epochs, types_of(epochs)
    if len(epochs):
        _without_baseline(opened, _cropped(opened, epochs))
        given = settings.fixed_limits() or opened.log.limits
        if limits := {kind: limit for kind, limit in given.items() if kind in types.values()}:
            epochs.reject = epochs.flat = None  # MNE refuses a limit laxer than the file's own.
            epochs.reject_tmin = epochs.reject_tmax = None  # Ours holds for the whole trial.
            epochs.drop_bad(limits)
    causes = [epochs.drop_log[row] for row in rows]
    opened.log.lost_trials.update(_reason(cause[0], types) for cause in causes if cause)
    return Trials(epochs, events[[not cause for cause in causes]])


def _cropped(opened: Opened, epochs: mne.BaseEpochs) -> mne.BaseEpochs:
    window = opened.settings.epochs.window
    return epochs.crop(*np.clip(window, epochs.tmin, epochs.tmax)) if window else epochs


def _reason(cause: str, types: dict[str, str]) -> str:
    if cause in types:
        return f"{types[cause]} amplitude"
    return {DEAD_SPAN: DEAD, "TOO_SHORT": _OUTSIDE, "NO_DATA": _OUTSIDE}.get(cause, cause)
