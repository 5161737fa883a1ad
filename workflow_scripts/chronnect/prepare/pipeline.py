"""Prepare one recording."""

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

import mne
import numpy as np

from chronnect.prepare.cleaning.plausibility import judge
from chronnect.prepare.cleaning.recording import Cleaned, CleanEpochs, clean
from chronnect.prepare.cleaning.screening import is_dead
from chronnect.prepare.cleaning.storage import load_cleaned, serves
from chronnect.prepare.details import RecordingDetails
from chronnect.prepare.reading.breaks import bad_spans
from chronnect.prepare.reading.conditions import WHOLE
from chronnect.prepare.reading.opening import Opened, open_recording
from chronnect.prepare.reading.signals import Signals, types_of
from chronnect.prepare.storage import Batch, save_prepared
from chronnect.prepare.trials import Trials, cut_trials, pick_trials
from chronnect.results.writing import replacing
from chronnect.study.preparation import Preparation
from chronnect.study.recordings import Recording


def prepare_recording(
    recording: Recording,
    settings: Preparation,
    seed: int,
    path: str | Path,
    info_path: str | Path,
    stored: Sequence[str | Path] = (),
) -> None:
    """Write the usable trials and channels with what was left out, and MNE's account of them.

    It is cleaned here, unless the two files of `clean_recording` are `stored` and serve.
    """
    with mne.use_log_level("error"):
        opened = open_recording(recording, settings)
        if is_stored := bool(stored) and serves(stored[0], opened):
            cleaned = load_cleaned(stored[0], opened)
        else:
            cleaned = clean(opened, seed, opened.wanted_events)
        signals = _save_trials(opened, cleaned, seed, path)
        with replacing(info_path) as draft:
            if is_stored:
                shutil.copyfile(stored[1], draft)
            else:
                signals.info.save(draft, overwrite=True)


def _save_trials(opened: Opened, cleaned: Cleaned, seed: int, path: str | Path) -> Signals:
    """Returns the signals that they were cut from, or a sample of them."""
    signals, trials = opened.signals, iter(list[Trials]())
    if isinstance(cleaned, CleanEpochs):
        signals, trials = pick_trials(opened, cleaned, seed)
    elif cleaned is not None:
        signals, trials = cleaned, cut_trials(opened, cleaned, seed)
    channels = {} if cleaned is None else _living_channels(opened, signals)
    batches = (
        _whole(opened, signals, channels)
        if opened.stays_whole
        else _batches(opened, trials, channels)
    )
    save_prepared(
        path,
        batches if channels else [],
        channels,
        _times(opened, signals),
        signals.info["sfreq"],
        lambda: _details(opened, signals, channels),
    )
    return signals


def _living_channels(opened: Opened, cleaned: Signals) -> dict[str, str]:
    """A reference channel is left flat, and so is the difference of two bridged contacts."""
    kept = opened.settings.kept_types()
    channels = {name: kind for name, kind in types_of(cleaned).items() if kind in kept}
    if opened.settings.clean.reference:
        flat = [name for name in channels if is_dead(cleaned.get_data([name])).all()]
        opened.log.bad |= dict.fromkeys(flat, "flat once re-referenced")
        return {name: kind for name, kind in channels.items() if name not in flat}
    return channels


def _times(opened: Opened, cleaned: Signals) -> np.ndarray:
    window, sfreq = opened.window, cleaned.info["sfreq"]
    if window is None or isinstance(cleaned, mne.BaseEpochs):
        return cleaned.times
    return np.arange(round(window[0] * sfreq), round(window[1] * sfreq) + 1) / sfreq


def _batches(opened: Opened, trials: Iterator[Trials], channels: dict[str, str]) -> Iterator[Batch]:
    """A trial of two conditions is written twice."""
    for epochs, indices in trials:
        if len(indices):
            rows = [row for row, index in enumerate(indices) for _ in opened.conditions[index]]
            conditions = [name for index in indices for name in opened.conditions[index]]
            events = [opened.events[index] for index in indices[rows]]
            names, onsets = [event.name for event in events], [event.onset for event in events]
            yield Batch(epochs.get_data(list(channels))[rows], conditions, names, onsets)


def _whole(opened: Opened, raw: Signals, channels: dict[str, str]) -> Iterator[Batch]:
    condition = [opened.recording.condition or WHOLE]
    yield Batch(raw.get_data(list(channels))[None], condition, condition, [0.0])


def _details(opened: Opened, cleaned: Signals, channels: dict[str, str]) -> RecordingDetails:
    log, kept, epochs = opened.log, opened.settings.kept_types(), opened.settings.epochs
    bad = {
        name: reason
        for name, reason in log.bad.items()
        if opened.types.get(name, min(kept)) in kept
    }
    amplitudes = judge(cleaned, channels, log)
    return RecordingDetails(
        subject=opened.recording.subject,
        name=opened.recording.name,
        file=str(opened.recording.file),
        sfreq=cleaned.info["sfreq"],
        band=opened.band(),
        continuous=opened.stays_whole,
        sites={name: opened.sites[name] for name in channels},
        bad_spans=bad_spans(cleaned) if isinstance(cleaned, mne.io.BaseRaw) else [],
        unrest=log.unrest,
        lost_channels={
            name: reason
            for name, reason in bad.items()
            if name not in channels and name not in log.repaired
        },
        repaired_channels={name: bad[name] for name in log.repaired if name in bad},
        lost_trials=log.lost_trials,
        ranks=log.ranks,
        components=log.components,
        changes=list(log.changes()),
        warnings=log.warnings,
        date=date.isoformat() if (date := opened.signals.info["meas_date"]) else None,
        segment_step=epochs.length and epochs.length - epochs.overlap,
        account=opened.account(),
        frame=opened.placed.frame,
        amplitudes=amplitudes,
        limits=log.limits,
    )
