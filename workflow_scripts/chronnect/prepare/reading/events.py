"""Find a recording's events: in a table, its annotations, a trigger channel or its epochs."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import mne
import numpy as np

from chronnect.prepare.reading.breaks import add_mark
from chronnect.prepare.reading.conditions import NAME_COLUMNS, WHOLE, Event, code_in, select
from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.mne_internals import rate_of_events
from chronnect.prepare.reading.signals import Clock, Declared, Signals
from chronnect.prepare.reading.triggers import read_triggers
from chronnect.study.marks import is_mark, is_only_ever_a_mark
from chronnect.study.preparation import Epochs
from chronnect.study.problems import InputError, listed
from chronnect.study.recordings import Recording
from chronnect.study.tables import Row, column_name, read_table


def find_events(
    signals: Signals, recording: Recording, settings: Epochs, declared: Declared, log: Log
) -> list[Event]:
    """One for each epoch or segment; or those of a table, the annotations or the triggers."""
    if isinstance(signals, mne.BaseEpochs):
        if recording.events:
            log.warn(f"{recording.events.name} is not used: epochs carry their own events.")
        log.events_from = "its epochs"
        # EEGLAB's events have names only. The numbers that MNE gives them mean nothing.
        return list(_of_epochs(signals, has_codes=declared.format != "EEGLAB"))
    wanted = [name for names in settings.conditions.values() for name in names]
    annotated, table = _take_annotations(signals, wanted), recording.events
    tabled = _from_table(signals, table, wanted, declared.clock, log) if table else None
    if settings.length:  # The annotations and the table have still given the bad spans.
        return _segments(signals, settings.length, settings.overlap)
    if tabled is not None:
        log.events_from = "its events table"
        return _masked(tabled, settings.mask)
    events = [] if settings.trigger else _masked(annotated, settings.mask)
    origins = ["its annotations"] * bool(events)
    missing = [name for name in wanted if not select(name, events)]
    # Reading a trigger channel means reading the whole file, so it waits until it is needed.
    if settings.window and (missing or not events):
        triggers = read_triggers(signals, settings, recording.file, log)
        origins += ["its trigger channel"] * bool(triggers)
        # Where both mark an event, they may be a sample apart, and it must not count twice.
        known = {event.code for event in events}
        events += [Event(onset, str(code), code) for onset, code in triggers if code not in known]
    log.events_from = " and ".join(origins)
    return sorted(events, key=lambda event: event.onset)


def _masked(events: list[Event], mask: int | None) -> list[Event]:
    """Annotations and tables are often copies of a trigger channel, its buttons' bits included."""

    def masked(event: Event) -> Event:
        if not mask or not event.code or (code := event.code & mask) == event.code:
            return event
        return event._replace(name=str(code) if code_in(event.name) else event.name, code=code)

    return list(map(masked, events))


def _segments(raw: mne.io.BaseRaw, length: float, overlap: float) -> list[Event]:
    last = (raw.n_times + 0.5) / raw.info["sfreq"] - length
    return [Event(float(onset), WHOLE) for onset in np.arange(0, last, length - overlap)]


def _of_epochs(epochs: mne.BaseEpochs, has_codes: bool) -> Iterator[Event]:
    names, rate = {code: name for name, code in epochs.event_id.items()}, rate_of_events(epochs)
    metadata = [] if epochs.metadata is None else epochs.metadata.to_dict("records")
    has_codes &= not _are_numbers(list(names.values()))
    for index, (sample, _, code) in enumerate(epochs.events.tolist()):
        row = metadata[index] if metadata else {}
        columns = {column_name(str(key)): _as_text(value) for key, value in row.items()}
        name = names.get(code, str(code))
        yield Event(sample / rate, name, code if has_codes else code_in(name), columns)


def _are_numbers(names: Sequence[str]) -> bool:
    """A name that is a number is the code that its user knows. Codes beside it are arbitrary."""
    return any(code_in(name) is not None for name in names)


def _as_text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _take_annotations(raw: mne.io.BaseRaw, wanted: Collection[str]) -> list[Event]:
    """Return the annotations that are events, and leave only the bad spans and the breaks."""
    marks = raw.annotations
    found = list(
        zip(marks.onset - raw.first_time, marks.duration, marks.description.tolist(), strict=True)
    )
    marks.delete(np.arange(len(marks)))
    events = []
    for onset, duration, name in found:
        if is_mark(name, wanted):
            add_mark(raw, onset, duration, name)
        else:
            events.append(Event(float(onset), name, code_in(name)))
    return events


def _from_table(
    raw: mne.io.BaseRaw, table: Path, wanted: Collection[str], clock: Clock | None, log: Log
) -> list[Event]:
    """Read a table's events. Its rows that mark breaks and bad spans become annotations."""
    rows = read_table(table, ["onset"])
    if untimed := [row.line for row in rows if row.number("onset") is None]:
        log.warn(f"{table.name} has no onset in the rows {listed(untimed)}, which are left out.")
        rows = [row for row in rows if row.number("onset") is not None]
    column = next((own for own in NAME_COLUMNS if any(own in row.cells for row in rows)), "value")
    values = [row.cells.get("value") or row.cells.get("code") or "" for row in rows]
    names = [
        row.cells.get(column) or value or "event" for row, value in zip(rows, values, strict=True)
    ]
    events, has_codes = [], not _are_numbers([row.cells.get(column, "") for row in rows])
    for row, onset, name, value in zip(
        rows, _onsets(rows, raw, clock, log), names, values, strict=True
    ):
        if is_mark(name, wanted) or (value not in wanted and is_only_ever_a_mark(value)):
            span = row.number("onset") or 0, row.number("duration") or 0
            span = clock.span_in_file(*span) if clock else (onset or 0, span[1])
            add_mark(raw, *span, name if is_mark(name) else value)
        elif onset is not None:
            cells = {k: v for k, v in row.cells.items() if k not in ("onset", "duration", "sample")}
            events.append(
                Event(onset, name, code_in(value.replace(",", ".") if has_codes else name), cells)
            )
    if 2 * sum(event.onset > raw.times[-1] for event in events) > len(events):
        raise InputError(
            f"{table}: most onsets lie beyond the {raw.times[-1]:.4g} s of the recording. Give "
            "them in seconds from its start, not in ms or samples; or see if it is this "
            "recording's table."
        )
    return sorted(events, key=lambda event: event.onset)


def _onsets(
    rows: Sequence[Row], raw: mne.io.BaseRaw, clock: Clock | None, log: Log
) -> list[float | None]:
    """In the file. Where `sample` disagrees, it wins only over an `onset` that was rounded."""
    stated, sfreq = np.array([row.number("onset") for row in rows], float), raw.info["sfreq"]
    onsets = [clock.to_file(onset) if clock else onset for onset in stated.tolist()]
    cells = (row.cells.get("sample", "").replace(",", ".") for row in rows)
    samples = np.array(
        [cell if cell.replace(".", "", 1).isdecimal() else "nan" for cell in cells], float
    )
    gaps = samples - np.array(onsets, float) * sfreq
    if np.isnan(gaps).all() or any(
        np.nanmax(np.abs(gaps - first)) <= 1.51 for first in (0, raw.first_samp)
    ):
        return onsets
    worst = np.nanmax(np.abs(gaps)) / sfreq
    step = next(
        (own for own in (1, 0.1, 0.01) if np.allclose(stated / own, (stated / own).round())), 0
    )
    is_rounded = not clock and worst <= step + 1.51 / sfreq and np.isfinite(gaps).all()
    log.warn(
        f"In its events table, `onset` and `sample` disagree by up to {worst:.3g} s. "
        + (
            "The onsets are rounded, so the samples were used."
            if is_rounded
            else "The onsets were used; if the samples are right, correct the onsets."
        )
    )
    return (samples / sfreq).tolist() if is_rounded else onsets
