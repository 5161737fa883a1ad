"""What a dataset or an analysis has to say in the report. All text is plain, never HTML."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from chronnect.results.writing import save_json
from chronnect.study.records import Record


@dataclass(frozen=True)
class Picture:
    """A figure, by its path from the section's file, how to read it, and its size in pixels."""

    file: str
    caption: str
    width: int
    height: int
    measures: Sequence[str] = ()
    """Those whose findings it is the map of."""
    regions: Sequence[str] = ()
    """The only pair that it shows, if it shows one."""

    def showing(self, measures: Iterable[str], regions: Iterable[str] = ()) -> "Picture":
        """The same picture, as the map of some findings."""
        return replace(self, measures=list(measures), regions=list(regions))


@dataclass(frozen=True)
class Table:
    """A table of text."""

    caption: str
    columns: list[str]
    rows: list[list[str]]
    marked: list[tuple[int, int]] = field(default_factory=list)
    """The row and the column of each cell that is an outlier."""


Columns = Mapping[str, Callable[[Record], str]]
"""Each column's heading, with the way to write a row's cell."""


def table_of(
    caption: str,
    rows: Sequence[Record],
    columns: Columns[Record],
    most: int = 50,
) -> Table:
    """A table of the first rows."""
    cut = f" (the first {most} of {len(rows)})" if len(rows) > most else ""
    cells = [[write(row) for write in columns.values()] for row in rows[:most]]
    return Table(caption + cut, list(columns), cells)


def number(value: float | None, style: str = "g") -> str:
    """A cell with a number in a format such as `.2f`, which may be missing."""
    return "n/a" if value is None or math.isnan(value) else format(value, style)


def yes_or_no(value: bool) -> str:
    """A cell with a boolean."""
    return "yes" if value else "no"


@dataclass(frozen=True)
class Part:
    """What stands under one heading. A `folded` part opens on a click."""

    heading: str
    paragraphs: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    folded: bool = False


@dataclass(frozen=True)
class Section:
    """`findings` and `cautions` are sentences for the top of the report; `parts` are the rest.

    An analysis whose results are in findings.tsv has in `findings` only what it did not find.
    """

    title: str
    subtitle: str
    findings: list[str]
    cautions: list[str]
    parts: list[Part]

    def with_effects(self, other: "Section") -> "Section":
        """Add the section about its design: methods to its own, and other parts before them."""
        added = {part.heading: part for part in other.parts}
        parts = [
            replace(part, paragraphs=part.paragraphs + added.pop(part.heading).paragraphs)
            if part.heading in added
            else part
            for part in self.parts
        ]
        return replace(
            self,
            findings=self.findings + other.findings,
            cautions=list(dict.fromkeys(self.cautions + other.cautions)),
            parts=[*parts[:-1], *added.values(), *parts[-1:]],
        )

    def save(self, path: str | Path) -> None:
        """Write the section for the report to take up."""
        save_json(path, self)
