"""Screen and clean a recording, and hand out its trials a few at a time."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import mne
import numpy as np

from chronnect.prepare.cleaning.artefacts import unrest
from chronnect.prepare.cleaning.cleaner import Cleaner
from chronnect.prepare.cleaning.ica import eye_channels
from chronnect.prepare.cleaning.joins import shield_from_gross_spans
from chronnect.prepare.cleaning.maxwell import head_positions
from chronnect.prepare.cleaning.references import add_absent, online_references
from chronnect.prepare.cleaning.rejection import learn_limits
from chronnect.prepare.cleaning.screening import (
    DEAD,
    DEAD_SPAN,
    dead_channels,
    is_dead,
    screen_continuous,
)
from chronnect.prepare.reading.breaks import forget_bad_spans
from chronnect.prepare.reading.opening import Opened
from chronnect.prepare.reading.signals import Signals, blaming, types_of
from chronnect.prepare.reading.units import rescale
from chronnect.prepare.storage import trial_batches
from chronnect.study.channels import ChannelFinder

_SAMPLES_TO_LEARN_FROM, _TRIALS_TO_SEE_ZEROS = 12_000_000, 5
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
        forget_bad_spans(raw)
    with blaming(file):
        _load(opened, raw)
    screened = _to_screen(opened, lambda name: raw.get_data([name]))
    opened.log.bad |= dict.fromkeys(screen_continuous(raw, screened), DEAD)
    _require_a_channel(opened)
    living = {name: opened.types[name] for name in _unmarked(opened) if name in screened}
    opened.log.unrest = unrest(raw, living)
    shield_from_gross_spans(raw, _unmarked(opened))
    return Cleaner(opened, seed, positions).clean(raw)


def cut_trials(opened: Opened, raw: mne.io.BaseRaw, seed: int) -> Iterator[Trials]:
    """Epochs around the wanted events of a cleaned recording."""
    window, sfreq = opened.window, raw.info["sfreq"]
    assert window is not None
    indices = np.array(list(opened.conditions), int)

    def cut(chosen: np.ndarray) -> mne.BaseEpochs:
        onsets = (opened.events[index].onset + opened.settings.epochs.delay for index in chosen)
        events = np.array([[raw.first_samp + round(onset * sfreq), 0, 1] for onset in onsets])
        return mne.Epochs(raw, events, None, *window, None, preload=True, proj=False)

    size = len(raw.ch_names) * round(np.ptp(window) * sfreq)
    if opened.settings.epochs.reject == "auto" and len(indices):
        _learn_limits(opened, cut(_spread(indices, size)), seed)
    for batch in trial_batches(len(indices), size):
        yield _finished(opened, cut(indices[batch]), indices[batch], np.arange(len(indices[batch])))


def clean_epoched(opened: Opened, seed: int) -> tuple[Signals, Iterator[Trials]]:
    """A cleaned sample of an epoched file's trials, and then all that are wanted."""
    epochs = opened.signals
    indices = np.array(list(opened.conditions), int)
    size = len(epochs.ch_names) * len(epochs.times)
    some = _spread(indices, size) if len(indices) else np.array([0])
    with blaming(opened.recording.file):
        sample = _load(opened, epochs[some[:_TRIALS_TO_SEE_ZEROS]])
    channels = _to_screen(opened, lambda name: sample.get_data([name]))
    dead = np.zeros((len(indices), len(channels)), bool)
    for batch in trial_batches(len(indices), size) if channels else []:
        with blaming(opened.recording.file):
            dead[batch] = is_dead(epochs.get_data(channels, item=indices[batch]))
    lost = dead_channels(dead)
    opened.log.bad |= {name: DEAD for name, is_lost in zip(channels, lost, strict=True) if is_lost}
    _require_a_channel(opened)
    usable = indices[~dead[:, ~lost].any(axis=1)]
    opened.log.lost_trials.update([DEAD] * (len(indices) - len(usable)))
    cleaner = Cleaner(opened, seed)

    def cleaned(chosen: np.ndarray) -> mne.BaseEpochs:
        some = _load(opened, epochs[chosen])
        data = some.get_data(copy=False)
        data[~np.isfinite(data)] = 0  # Only bad and auxiliary channels still have such samples.
        return cleaner.clean(some)

    # A file without a usable trial still has to show which channels and times it would have had.
    learnt = _cropped(opened, cleaned(_spread(usable, size) if len(usable) else np.array([0])))
    if opened.settings.epochs.reject == "auto" and len(usable):
        _learn_limits(opened, learnt.copy(), seed)
    batches = (usable[batch] for batch in trial_batches(len(usable), size))
    trials = (
        _finished(opened, cleaned(batch), batch, epochs.selection[batch]) for batch in batches
    )
    return learnt, trials


def _load(opened: Opened, signals: Signals) -> Signals:
    """The needed channels, in volts, with any online reference that the file lacks."""
    needed = [name for name in _needed_channels(opened) if name not in opened.absent]
    if isinstance(signals, mne.BaseEpochs):
        signals.load_data().pick(needed)
    else:
        signals.pick(needed).load_data()
    rescale(signals, opened.scales)
    add_absent(opened, signals)
    return signals


def _to_screen(opened: Opened, samples_of: Callable[[str], np.ndarray]) -> list[str]:
    """The unmarked channels and those of the reference, except any that is rightly flat."""
    reference = ChannelFinder(opened.types).find_all(opened.settings.clean.reference)
    channels = list(dict.fromkeys(_unmarked(opened) + reference))
    flat = *opened.absent, *online_references(opened, channels, samples_of)
    return [name for name in channels if name not in flat and name not in opened.log.bad]


def _spread(indices: np.ndarray, size: int) -> np.ndarray:
    """As many trials, from all over, as there is room to learn from."""
    return indices[:: 1 + len(indices) * size // _SAMPLES_TO_LEARN_FROM]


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
    kinds = settings.kept_types() | set(settings.epochs.fixed_limits())
    kinds |= {"ecg"} if settings.clean.ica and settings.clean.ica.heart else set()
    if kinds & {"mag", "grad"}:
        kinds |= {"ref_meg", "mag", "grad"} if settings.clean.maxwell else {"ref_meg"}
    named = ChannelFinder(types).find_all(settings.clean.reference)
    named += eye_channels(types, settings.clean.ica) if settings.clean.ica else []
    return [name for name, kind in types.items() if kind in kinds or name in named]
