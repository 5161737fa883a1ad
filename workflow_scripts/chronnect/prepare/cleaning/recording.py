"""Load, screen and clean a whole recording."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import mne
import numpy as np

from chronnect.prepare.cleaning.artefacts import unrest
from chronnect.prepare.cleaning.cleaner import Cleaner
from chronnect.prepare.cleaning.ica import eye_channels
from chronnect.prepare.cleaning.joins import shield_from_gross_spans
from chronnect.prepare.cleaning.maxwell import head_positions
from chronnect.prepare.cleaning.references import add_absent, online_references
from chronnect.prepare.cleaning.screening import DEAD, dead_channels, is_dead, screen_continuous
from chronnect.prepare.reading.breaks import forget_bad_spans
from chronnect.prepare.reading.opening import Opened
from chronnect.prepare.reading.signals import Signals, blaming
from chronnect.prepare.reading.units import rescale
from chronnect.prepare.storage import spread_trials, trial_batches
from chronnect.study.channels import ChannelFinder

_TRIALS_TO_SEE_ZEROS = 5


class CleanEpochs(NamedTuple):
    """An epoched file, which is cleaned or read a few trials at a time."""

    usable: np.ndarray
    """The numbers of the trials in which no channel is dead."""
    read: Callable[[np.ndarray], mne.BaseEpochs]
    """Some of those. Given none, it shows the channels and times on a trial that does not count."""


Cleaned: TypeAlias = mne.io.BaseRaw | CleanEpochs | None
"""None if every channel is bad. That makes a recording empty, and does not stop the study."""


def clean(opened: Opened, seed: int, trials: np.ndarray) -> Cleaned:
    """A continuous recording as a whole, or these `trials` of an epoched one."""
    if isinstance(opened.signals, mne.BaseEpochs):
        return _clean_epoched(opened, seed, trials)
    return _clean_continuous(opened, seed)


def _clean_continuous(opened: Opened, seed: int) -> mne.io.BaseRaw | None:
    """Its dead spans are annotated."""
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
    if not _unmarked(opened):
        return None
    living = {name: opened.types[name] for name in _unmarked(opened) if name in screened}
    opened.log.unrest = unrest(raw, living)
    shield_from_gross_spans(raw, _unmarked(opened))
    return Cleaner(opened, seed, positions).clean(raw)


def _clean_epoched(opened: Opened, seed: int, trials: np.ndarray) -> CleanEpochs | None:
    """The cleaning learns from the first trials that are read."""
    usable, cleaner = _screen_epoched(opened, trials), Cleaner(opened, seed)

    def read(chosen: np.ndarray) -> mne.BaseEpochs:
        some = _load(opened, opened.signals[chosen if len(chosen) else [0]])
        data = some.get_data(copy=False)
        data[~np.isfinite(data)] = 0  # Only bad and auxiliary channels still have such samples.
        return cleaner.clean(some)

    return CleanEpochs(usable, read) if _unmarked(opened) else None


def _screen_epoched(opened: Opened, trials: np.ndarray) -> np.ndarray:
    """Note the dead channels, and return the trials in which the others all live."""
    epochs, size = opened.signals, opened.samples_per_epoch
    some = spread_trials(trials, size) if len(trials) else np.array([0])
    with blaming(opened.recording.file):
        sample = _load(opened, epochs[some[:_TRIALS_TO_SEE_ZEROS]])
    channels = _to_screen(opened, lambda name: sample.get_data([name]))
    dead = np.zeros((len(trials), len(channels)), bool)
    for batch in trial_batches(len(trials), size) if channels else []:
        with blaming(opened.recording.file):
            dead[batch] = is_dead(epochs.get_data(channels, item=trials[batch]))
    lost = dead_channels(dead)
    opened.log.bad |= {name: DEAD for name, is_lost in zip(channels, lost, strict=True) if is_lost}
    return trials[~dead[:, ~lost].any(axis=1)]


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


def _unmarked(opened: Opened) -> list[str]:
    return [name for name in opened.wanted_channels() if name not in opened.log.bad]


def _needed_channels(opened: Opened) -> list[str]:
    """The wanted channels, and those that the cleaning leans on."""
    settings, types = opened.settings, opened.types
    kinds = settings.kept_types() | {
        *settings.epochs.fixed_limits(),
        *settings.types_of_artefacts(),
    }
    if settings.clean.is_costly():  # Once stored, it must serve any `reject` that is set later.
        kinds.add("eog")
    if kinds & {"mag", "grad"}:
        kinds |= {"ref_meg", "mag", "grad"} if settings.clean.maxwell else {"ref_meg"}
    named = ChannelFinder(types).find_all(settings.clean.reference)
    named += eye_channels(types, settings.clean.ica) if settings.clean.ica else []
    return [name for name, kind in types.items() if kind in kinds or name in named]
