"""The file of a cleaned recording, from which any trials can be cut without cleaning it again.

It keeps every bit of the samples, so that the trials are those that cleaning anew would give.
"""

from collections.abc import Iterator
from pathlib import Path

import h5py
import mne
import numpy as np
from msgspec import Struct

from chronnect.prepare.cleaning.recording import Cleaned, CleanEpochs, clean
from chronnect.prepare.cleaning.screening import MAX_DEAD_SHARE
from chronnect.prepare.details import RemovedComponent
from chronnect.prepare.reading.opening import Opened, open_recording
from chronnect.prepare.reading.signals import Signals, types_of
from chronnect.prepare.storage import spread_trials, trial_batches
from chronnect.results.arrays import (
    Stored,
    Variable,
    add_variables,
    creating,
    labels,
    load_stored,
    set_details,
)
from chronnect.results.writing import replacing
from chronnect.study.headers import Site
from chronnect.study.preparation import Preparation
from chronnect.study.recordings import Recording

_COORDINATES = "trial", "channel", "channel_type", "time"
_Piece = tuple[tuple[int | slice, slice, slice], np.ndarray]


class CleaningDetails(Struct, frozen=True):
    """The clock and the marks of the cleaned signals, and what cleaning added to the `Log`."""

    is_empty: bool
    unread: list[str]
    sfreq: float
    first_sample: int
    marks: list[tuple[float, float, str]]
    sites: dict[str, Site]
    online_reference: str | None
    bad: dict[str, str]
    repaired: list[str]
    ranks: dict[str, dict[str, int]]
    components: list[RemovedComponent]
    unrest: list[list[float]]
    warnings: list[str]


def clean_recording(
    recording: Recording, settings: Preparation, seed: int, path: str | Path, info_path: str | Path
) -> None:
    """Clean a recording, with all the trials that an epoched one has, and write it."""
    with mne.use_log_level("error"):
        opened = open_recording(recording, settings)
        on_reading = len(opened.log.warnings)
        cleaned = clean(opened, seed, np.arange(len(opened.events)))
        signals, trials, pieces = _contents(opened, cleaned)
        coordinates = {
            "trial": Variable(("trial",), trials),
            "channel": labels("channel", signals.ch_names),
            "channel_type": labels("channel", list(types_of(signals).values())),
            "time": Variable(("time",), signals.times, "s"),
        }
        with creating(path) as file:
            add_variables(file, {}, coordinates)
            data = file.create_variable("data", ("trial", "channel", "time"), "f8")
            data.attrs["units"] = "V, T or T/m, by channel_type"
            for place, samples in pieces:
                data[place] = samples
            set_details(file, _details(opened, signals, cleaned is None, on_reading))
        with replacing(info_path) as draft:
            signals.info.save(draft, overwrite=True)


def _contents(opened: Opened, cleaned: Cleaned) -> tuple[Signals, np.ndarray, Iterator[_Piece]]:
    """Signals that show the channels and the times; the trials' numbers; and the samples."""
    every = slice(None)
    if cleaned is None:
        return opened.signals, np.array([], int), iter(())
    if isinstance(cleaned, CleanEpochs):
        usable, size = cleaned.usable, opened.samples_per_epoch
        pieces = (
            ((batch, every, every), cleaned.read(usable[batch]).get_data(copy=False))
            for batch in trial_batches(len(usable), size)
        )
        return cleaned.read(spread_trials(usable, size)), usable, pieces
    rows = trial_batches(len(cleaned.ch_names), cleaned.n_times)
    return cleaned, np.array([0]), (((0, own, every), cleaned.get_data(own)) for own in rows)


def _details(opened: Opened, signals: Signals, is_empty: bool, on_reading: int) -> CleaningDetails:
    log, is_continuous = opened.log, isinstance(signals, mne.io.BaseRaw)
    marks = signals.annotations if is_continuous else []
    return CleaningDetails(
        is_empty=is_empty,
        unread=list(opened.declared.left_out),
        sfreq=signals.info["sfreq"],
        first_sample=signals.first_samp if is_continuous else 0,
        marks=[(mark["onset"], mark["duration"], mark["description"]) for mark in marks],
        sites=opened.sites,
        online_reference=log.online_reference,
        bad=log.bad,
        repaired=log.repaired,
        ranks=log.ranks,
        components=log.components,
        unrest=log.unrest,
        warnings=log.warnings[on_reading:],
    )


def serves(path: str | Path, opened: Opened) -> bool:
    """Whether these trials can be cut from it, which in two rare cases they cannot.

    A limit for the EOG can have a faster channel read, which changes the rate of all. And a channel
    that is dead in few of a file's trials can be dead in many of those that are wanted.
    """
    stored = load_stored(path, CleaningDetails, only=_COORDINATES)
    if stored.details.unread != list(opened.declared.left_out):
        return False
    if isinstance(opened.signals, mne.io.BaseRaw) or len(opened.conditions) == len(opened.events):
        return True
    lost = np.setdiff1d(opened.wanted_events, stored["trial"])
    return len(lost) <= MAX_DEAD_SHARE * len(opened.wanted_events)


def load_cleaned(path: str | Path, opened: Opened) -> Cleaned:
    """What `clean` would return, and what it would add to the recording's log."""
    stored = load_stored(path, CleaningDetails, only=_COORDINATES)
    details, log = stored.details, opened.log
    opened.sites.update(details.sites)
    log.online_reference, log.bad = details.online_reference, details.bad
    log.repaired, log.ranks = details.repaired, details.ranks
    log.components, log.unrest = details.components, details.unrest
    log.warnings += details.warnings
    if details.is_empty:
        return None
    info = mne.create_info(list(stored["channel"]), details.sfreq, list(stored["channel_type"]))
    if isinstance(opened.signals, mne.BaseEpochs):
        return CleanEpochs(stored["trial"], lambda chosen: _epochs(path, stored, info, chosen))
    with h5py.File(path) as file:
        raw = mne.io.RawArray(file["data"][0], info, details.first_sample)
    if details.marks:
        raw.annotations.append(*map(list, zip(*details.marks, strict=True)))
    return raw


def _epochs(
    path: str | Path, stored: Stored[CleaningDetails], info: mne.Info, chosen: np.ndarray
) -> mne.BaseEpochs:
    times = stored["time"]
    data = np.zeros((max(1, len(chosen)), info["nchan"], len(times)))
    with h5py.File(path) as file:
        for trial, row in zip(data, np.searchsorted(stored["trial"], chosen), strict=False):
            trial[:] = file["data"][row]
    epochs = mne.EpochsArray(data, info, tmin=times[0])
    if np.array_equal(epochs.times, times):
        return epochs
    # Resampled epochs keep their first time, which need not be a whole number of samples.
    return mne.EpochsArray(data, info).shift_time(times[0])
