"""Find a recording's events, and decide which condition each belongs to."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np

from chronnect.prepare.reading.formats import Signals
from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.triggers import read_triggers
from chronnect.study.preparation import Epochs
from chronnect.study.problems import InputError, listed
from chronnect.study.recordings import Recording
from chronnect.study.tables import Row, column_name, read_table

_NAME_COLUMNS = ("trial_type", "event_type", "event", "condition", "type", "description", "label")
_BAD = re.compile(r"BAD|(?i:bad)(?![a-z])")  # `badge` is an event.
_BREAK = re.compile(r"EDGE|boundary$|New Segment/?$")
_MAX_VALUES_LISTED = 10


WHOLE = "recording"  # The condition of a continuous recording that was given none.


class Event(NamedTuple):
    """Something that happened, `onset` seconds after the recording's first sample."""

    onset: float
    name: str
    code: int | None = None
    columns: Mapping[str, str] = {}


def find_events(signals: Signals, recording: Recording, settings: Epochs, log: Log) -> list[Event]:
    """One for each epoch or segment; or those of a table, the annotations or the triggers."""
    if isinstance(signals, mne.BaseEpochs):
        if recording.events:
            log.warn(f"{recording.events.name} is not used: epochs carry their own events.")
        # EEGLAB's events have names only. The numbers that MNE gives them mean nothing.
        return list(_of_epochs(signals, has_codes=recording.file.suffix.lower() != ".set"))
    annotated = _take_annotations(signals)
    tabled = _from_table(signals, recording.events, log) if recording.events else None
    if settings.length:  # The annotations and the table have still given the bad spans.
        return _segments(signals, settings.length, settings.overlap)
    if tabled is not None:
        return tabled
    events = [] if settings.trigger else annotated
    wanted = [name for names in settings.conditions.values() for name in names]
    missing = [name for name in wanted if not select(name, events)]
    # Reading a trigger channel means reading the whole file, so it waits until it is needed.
    if settings.window and (missing or not events):
        triggers = read_triggers(signals, settings.trigger, recording.file)
        # Where both mark an event, they may be a sample apart, and it must not count twice.
        known = {event.code for event in events}
        events += [Event(onset, str(code), code) for onset, code in triggers if code not in known]
    return sorted(events, key=lambda event: event.onset)


def select(wanted: str, events: Sequence[Event]) -> list[int]:
    """The events meant by a name, a code, a tag between slashes, or `column=value`."""
    tags = _tags(wanted)
    code = int(wanted) if wanted.isdecimal() else None
    column, _, value = (part.strip(" ='\"") for part in wanted.partition("="))
    cells = (
        [(column_name(column), value)]
        if value
        else [(heading, wanted) for heading in _NAME_COLUMNS]
    )
    return [
        index
        for index, event in enumerate(events)
        if tags <= _tags(event.name)
        or (code is not None and event.code == code)
        or any(cell in event.columns.items() for cell in cells)
    ]


def assign_conditions(
    events: Sequence[Event], conditions: Mapping[str, Sequence[str]], recording: Recording
) -> dict[int, str]:
    """The condition of each event that some condition wants, by its index, in order."""
    if not conditions:
        return {index: recording.condition or event.name for index, event in enumerate(events)}
    if recording.condition and recording.condition in conditions:
        conditions = {recording.condition: conditions[recording.condition]}
    assigned: dict[int, str] = {}
    for label, names in conditions.items():
        condition = recording.condition or label
        for index in (index for name in names for index in select(name, events)):
            if assigned.setdefault(index, condition) != condition:
                raise InputError(
                    f"{recording.file}: the event '{events[index].name}' is in the conditions "
                    f"'{assigned[index]}' and '{condition}'. Give each event one condition under "
                    "`epochs.conditions`, or each file one in the column `condition`."
                )
    return dict(sorted(assigned.items()))


def tally(events: Sequence[Event]) -> Counter[str]:
    """How often each event occurs, by name and by the values of columns that have only a few."""
    cells = Counter(cell for event in events for cell in event.columns.items())
    values = Counter(column for column, _ in cells)
    few = {f"{c}={v}": count for (c, v), count in cells.items() if values[c] <= _MAX_VALUES_LISTED}
    names = Counter(event.name for event in events)
    return names + Counter(
        {cell: n for cell, n in few.items() if cell.partition("=")[2] not in names}
    )


def _segments(raw: mne.io.BaseRaw, length: float, overlap: float) -> list[Event]:
    last = (raw.n_times + 0.5) / raw.info["sfreq"] - length
    return [Event(float(onset), WHOLE) for onset in np.arange(0, last, length - overlap)]


def _tags(name: str) -> set[str]:
    return {"".join(tag.split()) for tag in name.split("/")}


def _of_epochs(epochs: mne.BaseEpochs, has_codes: bool) -> Iterator[Event]:
    names = {code: name for name, code in epochs.event_id.items()}
    metadata = [] if epochs.metadata is None else epochs.metadata.to_dict("records")
    for index, (sample, _, code) in enumerate(epochs.events.tolist()):
        row = metadata[index] if metadata else {}
        columns = {column_name(str(key)): _as_text(value) for key, value in row.items()}
        name = names.get(code, str(code))
        # A name that is a number is the code that its user knows, whatever MNE has numbered it.
        known = code if has_codes and _code_in(name) is None else _code_in(name)
        yield Event(sample / epochs.info["sfreq"], name, known, columns)


def _as_text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _take_annotations(raw: mne.io.BaseRaw) -> list[Event]:
    """Return the annotations that are events, and leave only the bad spans and the breaks."""
    names = raw.annotations.description.tolist()
    onsets = raw.annotations.onset.tolist()
    raw.annotations.delete([index for index, name in enumerate(names) if not _BAD.match(name)])
    events = []
    for name, onset in zip(names, onsets, strict=True):
        if not _BAD.match(name) and not _BREAK.match(name):
            events.append(Event(onset - raw.first_time, name, _code_in(name)))
        elif _BREAK.match(name) and onset - raw.first_time > 1 / raw.info["sfreq"]:
            # These are MNE's own marks of a join, which no trial or filter then crosses.
            raw.annotations.append([onset] * 2, [0, 0], ["BAD boundary", "EDGE boundary"])
    return events


def _code_in(name: str) -> int | None:
    """12 is the code of `12`, and of BrainVision's `Stimulus/S 12`."""
    match = re.fullmatch(r"(?:(?:Stimulus/)?S\s*)?(\d+)(?:\.0)?", name)
    return int(match[1]) if match else None


def _from_table(raw: mne.io.BaseRaw, table: Path, log: Log) -> list[Event]:
    """Read a table's events. Its rows that mark bad spans become annotations."""
    rows = read_table(table, ["onset"])
    if untimed := [row.line for row in rows if row.number("onset") is None]:
        log.warn(f"{table.name} has no onset in the rows {listed(untimed)}, which are left out.")
        rows = [row for row in rows if row.number("onset") is not None]
    column = next(
        (heading for heading in _NAME_COLUMNS if any(heading in row.cells for row in rows)), "value"
    )
    events = []
    for row in rows:
        event = _event_of(row, column)
        if _BAD.match(event.name):
            duration = row.number("duration") or 0
            raw.annotations.append(event.onset + raw.first_time, duration, event.name)
        else:
            events.append(event)
    if 2 * sum(event.onset > raw.times[-1] for event in events) > len(events):
        raise InputError(
            f"{table}: most onsets lie beyond the {raw.times[-1]:.4g} s of the recording. Give "
            "them in seconds from its start, not in ms or samples; or see if the recording is "
            "truncated."
        )
    return sorted(events, key=lambda event: event.onset)


def _event_of(row: Row, name_column: str) -> Event:
    value = row.cells.get("value") or row.cells.get("code") or ""
    name = row.cells.get(name_column) or value or "event"
    untimed = {k: v for k, v in row.cells.items() if k not in ("onset", "duration", "sample")}
    return Event(row.number("onset") or 0, name, _code_in(value.replace(",", ".") or name), untimed)
