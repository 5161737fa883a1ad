"""Which events make each condition."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple
from unicodedata import normalize

from chronnect.study.problems import listed
from chronnect.study.recordings import Recording
from chronnect.study.tables import column_name

NAME_COLUMNS = ("trial_type", "event_type", "event", "condition", "type", "description", "label")
WHOLE = "recording"  # The condition of a continuous recording that was given none.
_MAX_VALUES_LISTED = 10

Conditions = Mapping[str, Sequence[str]]


class Event(NamedTuple):
    """Something that happened, `onset` seconds after the recording's first sample."""

    onset: float
    name: str
    code: int | None = None
    columns: Mapping[str, str] = {}


def select(wanted: str, events: Sequence[Event]) -> list[int]:
    """The events of a name, a tag between slashes or `column=value`; or else those of a code."""
    return _by_name(wanted, events) or _by_code(wanted, events)


def _by_name(wanted: str, events: Sequence[Event]) -> list[int]:
    names = _with_the_tags(wanted, {event.name for event in events})
    column, _, value = (part.strip(" ='\"") for part in wanted.partition("="))
    columns, value = ([column_name(column)], value) if value else (list(NAME_COLUMNS), wanted)
    return [
        index
        for index, event in enumerate(events)
        if event.name in names
        or any(_whole(event.columns.get(own, "")) == _whole(value) for own in columns)
    ]


def _with_the_tags(wanted: str, names: set[str]) -> set[str]:
    """Tags count in any order, as in MNE, unless it alone tells `A/B` from `B/A`."""
    tags = _tags(wanted)
    if wanted in names:
        return {name for name in names if name == wanted or tags < _tags(name)}
    return {name for name in names if tags <= _tags(name)}


def _whole(cell: str) -> str:
    """One missing cell makes pandas write a column's 1 as 1.0."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", cell)


def _by_code(wanted: str, events: Sequence[Event]) -> list[int]:
    if not wanted.isdecimal():
        return [at for at, event in enumerate(events) if event.columns.get("value") == wanted]
    return [index for index, event in enumerate(events) if event.code == int(wanted)]


def taken_as_codes(conditions: Conditions, events: Sequence[Event]) -> frozenset[str]:
    """The wanted numbers that match only the code of an event with quite another name."""
    return frozenset(
        name
        for names in conditions.values()
        for name in names
        if name.isdecimal() and not _by_name(name, events)
        if any(code_in(events[index].name) is None for index in _by_code(name, events))
    )


def code_in(name: str) -> int | None:
    """12 is the code of `12`, and of BrainVision's `Stimulus/S 12`."""
    match = re.fullmatch(r"(?:(?:Stimulus/)?S\s*)?(\d+)(?:\.0)?", name)
    return int(match[1]) if match else None


def assign_conditions(
    events: Sequence[Event], conditions: Conditions, recording: Recording
) -> dict[int, list[str]]:
    """The conditions of each event that some condition wants, by its index, in order."""
    if not conditions:
        return {index: [recording.condition or event.name] for index, event in enumerate(events)}
    if recording.condition and recording.condition in conditions:
        conditions = {recording.condition: conditions[recording.condition]}
    assigned: dict[int, dict[str, None]] = {}
    for label, names in conditions.items():
        for index in (index for name in names for index in select(name, events)):
            assigned.setdefault(index, {})[recording.condition or label] = None
    return {index: list(assigned[index]) for index in sorted(assigned)}


def one_per_sample(
    assigned: Mapping[int, list[str]], events: Sequence[Event], sfreq: float, delay: float
) -> dict[int, list[str]]:
    """Two marks of one moment are one trial, of the conditions of both."""
    firsts, merged = dict[int, int](), dict[int, list[str]]()
    for index, conditions in assigned.items():
        first = firsts.setdefault(round((events[index].onset + delay) * sfreq), index)
        merged[first] = list(dict.fromkeys(merged.get(first, []) + conditions))
    return merged


def near_misses(conditions: Conditions, events: Sequence[Event]) -> Iterator[str]:
    """A warning for each unwanted event whose name is a wanted one but for case or punctuation."""
    wanted = {name: select(name, events) for names in conditions.values() for name in names}
    taken = {index for indices in wanted.values() for index in indices}
    unused = [event for index, event in enumerate(events) if index not in taken]
    for name in wanted:
        column, _, value = name.rpartition("=")
        key, spelling = column_name(column.strip(" =")), _bare(value)
        others = sorted({event.columns.get(key, event.name) for event in unused})
        if alike := [own for own in others if spelling in map(_bare, [own, *own.split("/")])]:
            yield (
                f"The events {listed(map(repr, alike))} differ from '{name}' only in case or "
                "punctuation, and are not used. If they mean the same, add them to its condition."
            )


def tally(events: Sequence[Event]) -> Counter[str]:
    """How often each event occurs, by name and by the values of columns that have only a few."""
    cells = Counter(cell for event in events for cell in event.columns.items())
    values = Counter(column for column, _ in cells)
    values["value"] = 0  # It may hold the only telling names, however many.
    few = {f"{c}={v}": count for (c, v), count in cells.items() if values[c] <= _MAX_VALUES_LISTED}
    names = Counter(event.name for event in events)
    return names + Counter(
        {cell: n for cell, n in few.items() if cell.partition("=")[2] not in names}
    )


def _tags(name: str) -> Counter[str]:
    return Counter("".join(tag.split()) for tag in name.split("/"))


def _bare(name: str) -> str:
    """Without case and punctuation, but for a number's sign and point."""
    return re.sub(r"(?!^-\d|(?<=\d)\.\d)[\W_]", "", normalize("NFKC", name).casefold())
