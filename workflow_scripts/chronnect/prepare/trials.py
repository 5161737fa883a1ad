"""Screen and clean a recording, and hand out its trials a few at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import mne
import numpy as np

from chronnect.prepare.cleaning.artefacts import unrest
from chronnect.prepare.cleaning.cleaner import Cleaner
from chronnect.prepare.cleaning.eyes import eye_channels
from chronnect.prepare.cleaning.maxwell import head_positions
from chronnect.prepare.cleaning.screening import (
    DEAD,
    DEAD_SPAN,
    dead_channels,
    is_dead,
    screen_continuous,
)
from chronnect.prepare.reading.formats import Signals, blaming
from chronnect.prepare.reading.labelling import types_of
from chronnect.prepare.reading.opening import Opened
from chronnect.prepare.storage import trial_batches
from chronnect.study.channels import ChannelFinder
from chronnect.study.problems import InputError

_SAMPLES_TO_LEARN_FROM = 12_000_000
_OUTSIDE = "outside the recording"


class Trials(NamedTuple):
    """Cleaned epochs, and the index of each one's event."""

    epochs: mne.BaseEpochs
    events: np.ndarray


def clean_continuous(opened: Opened, seed: int) -> mne.io.BaseRaw:
    """The whole recording, cleaned, with its dead spans annotated."""
    raw, file, maxwell = opened.signals, opened.recording.file, opened.settings.clean.maxwell
    positions = None
    if maxwell and maxwell.movement:
        with blaming(file, "maxwell.movement"):
            positions = head_positions(raw, opened.recording.head_position)
    if not opened.settings.epochs.reject_by_annotation:
        names = raw.annotations.description
        raw.annotations.delete([at for at, name in enumerate(names) if "boundary" not in name])
    with blaming(file):
        raw.pick(_needed_channels(opened)).load_data()
    opened.log.bad |= dict.fromkeys(screen_continuous(raw, _unmarked(opened)), DEAD)
    _require_a_channel(opened)
    opened.log.unrest = unrest(raw, {name: opened.types[name] for name in _unmarked(opened)})
    return Cleaner(opened, seed, positions).clean(raw)


def cut_trials(opened: Opened, raw: mne.io.BaseRaw) -> Iterator[Trials]:
    """Epochs around the wanted events of a cleaned recording."""
    settings = opened.settings.epochs
    indices = np.array(list(opened.conditions), int)
    assert opened.window is not None
    onsets = np.array([opened.events[index].onset for index in indices]) + settings.delay
    samples = raw.first_samp + np.round(onsets * raw.info["sfreq"]).astype(int)
    indices, samples = _one_per_sample(opened, indices, samples)
    size = len(raw.ch_names) * round(np.ptp(opened.window) * raw.info["sfreq"])
    for batch in trial_batches(len(indices), size):
        events = np.array([[sample, 0, 1] for sample in samples[batch]])
        epochs = mne.Epochs(raw, events, None, *opened.window, None, preload=True, proj=False)
        yield _finished(opened, epochs, indices[batch], np.arange(len(events)))


def clean_epoched(opened: Opened, seed: int) -> tuple[Signals, Iterator[Trials]]:
    """A cleaned sample of an epoched file's trials, and then all that are wanted."""
    epochs = opened.signals
    indices = np.array(list(opened.conditions), int)
    size = len(epochs.ch_names) * len(epochs.times)
    channels = _unmarked(opened)
    dead = np.zeros((len(indices), len(channels)), bool)
    for batch in trial_batches(len(indices), size) if channels else []:
        with blaming(opened.recording.file):
            dead[batch] = is_dead(epochs.get_data(channels, item=indices[batch]))
    lost = dead_channels(dead)
    opened.log.bad |= {name: DEAD for name, is_lost in zip(channels, lost, strict=True) if is_lost}
    _require_a_channel(opened)
    usable = indices[~dead[:, ~lost].any(axis=1)]
    opened.log.lost_trials.update([DEAD] * (len(indices) - len(usable)))
    cleaner, needed = Cleaner(opened, seed), _needed_channels(opened)

    def cleaned(chosen: np.ndarray) -> mne.BaseEpochs:
        some = epochs[chosen].load_data().pick(needed)
        data = some.get_data(copy=False)
        data[~np.isfinite(data)] = 0  # Only bad and auxiliary channels still have such samples.
        return cleaner.clean(some)

    # A file without a usable trial still has to show which channels and times it would have had.
    spread = usable[:: 1 + len(usable) * size // _SAMPLES_TO_LEARN_FROM] if len(usable) else [0]
    batches = (usable[batch] for batch in trial_batches(len(usable), size))
    trials = (
        _finished(opened, cleaned(batch), batch, epochs.selection[batch]) for batch in batches
    )
    return _cropped(opened, cleaned(np.array(spread))), trials


def _finished(
    opened: Opened, epochs: mne.BaseEpochs, events: np.ndarray, rows: np.ndarray
) -> Trials:
    """Crop, subtract the baseline and reject. `rows` are the trials' places in MNE's drop log."""
    settings, types = opened.settings.epochs, types_of(epochs)
    if len(epochs):
        _cropped(opened, epochs)
        if settings.baseline:
            start, stop = epochs.times[[0, -1]]
            edges = (
                None if edge is None else np.clip(edge, start, stop) for edge in settings.baseline
            )
            epochs.apply_baseline(tuple(edges))
        if limits := {kind: v for kind, v in settings.reject.items() if kind in types.values()}:
            epochs.reject = epochs.flat = None  # MNE refuses a limit laxer than the file's own.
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


def _one_per_sample(
    opened: Opened, indices: np.ndarray, samples: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Two marks of one moment are one trial, unless they disagree on its condition."""
    _, first, which = np.unique(samples, return_index=True, return_inverse=True)
    for index, twin in zip(indices, indices[first][which], strict=True):
        if opened.conditions[index] != opened.conditions[twin]:
            event, other = opened.events[index], opened.events[twin]
            raise InputError(
                f"{opened.recording.file}: the events '{event.name}' and '{other.name}' both mark "
                f"{event.onset:g} s, for different conditions. Choose under `epochs.conditions`."
            )
    return indices[first], samples[first]


def _unmarked(opened: Opened) -> list[str]:
    return [name for name in opened.wanted_channels() if name not in opened.log.bad]


def _require_a_channel(opened: Opened) -> None:
    if not _unmarked(opened):
        raise NothingWorks


class NothingWorks(Exception):
    """Every channel of a recording is bad. That makes it empty, and does not stop the study."""


def _needed_channels(opened: Opened) -> list[str]:
    """The wanted channels, and those that the cleaning leans on."""
    settings, types = opened.settings, opened.types
    kinds = settings.kept_types() | set(settings.epochs.reject)
    if kinds & {"mag", "grad"}:
        kinds |= {"ref_meg", "mag", "grad"} if settings.clean.maxwell else {"ref_meg"}
    named = ChannelFinder(types).find_all(settings.clean.reference)
    named += eye_channels(types, settings.clean.ica) if settings.clean.ica else []
    return [name for name, kind in types.items() if kind in kinds or name in named]
