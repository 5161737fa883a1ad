"""The recordings of a dataset, and the table that lists them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from chronnect.study.companions import companions, require_whole
from chronnect.study.files import locate, require_content
from chronnect.study.fingerprints import digest
from chronnect.study.names import MAX_NAME_BYTES, collision, natural_order, slug
from chronnect.study.problems import InputError, Problem, listed, nearest
from chronnect.study.tables import Row, read_table

MAX_RECORDINGS = 20_000
_LABELS = ("session", "run", "condition", "group")
SIDECARS = ("events", "channels", "electrodes", "coordsystem", "head_position")
_FILES = (*SIDECARS, "trans", "forward", "inverse")
_COLUMNS = ("subject", "file", *_LABELS, "bads", *_FILES)


@dataclass(frozen=True)
class Recording:
    """One file of one subject. `name` tells it from the subject's others, and is safe in a path."""

    subject: str
    name: str
    file: Path
    session: str | None = None
    run: str | None = None
    condition: str | None = None
    group: str | None = None
    bads: str | None = None
    events: Path | None = None
    channels: Path | None = None
    electrodes: Path | None = None
    coordsystem: Path | None = None
    head_position: Path | None = None
    line_frequency: float | None = None
    trans: Path | None = None
    forward: Path | None = None
    inverse: Path | None = None

    def files(self) -> list[Path]:
        """Every file that preparing it reads."""
        sidecars = (getattr(self, column) for column in SIDECARS)
        return [self.file, *companions(self.file), *filter(None, sidecars)]


@dataclass(frozen=True)
class Listing:
    """The recordings that are sound, in their order, and what is wrong with the rest."""

    recordings: list[Recording]
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unread: frozenset[str] = frozenset()
    """The subjects of the recordings that are not sound."""


def read_recordings(table: Path) -> Listing:
    """Read a recordings table. Its paths are relative to the table itself."""
    rows = read_table(table, required=("subject", "file"))
    if not rows:
        raise InputError(f"{table} lists no recordings. Add one row per file.")
    if len(rows) > MAX_RECORDINGS:
        raise InputError(f"{table}: {len(rows):,} rows are past the limit of {MAX_RECORDINGS:,}.")
    by_file: dict[Path, tuple[Row, Recording]] = {}
    problems, unread = [], set()
    for row in rows:
        try:
            recording = _recording(row)
            first, _ = by_file.setdefault(recording.file.resolve(), (row, recording))
            if first is not row:
                raise InputError(
                    f"{row.place}: {recording.file} is listed twice, in row {first.line} too. "
                    "Delete one of the rows."
                )
        except InputError as error:
            problems.append(Problem(str(error)))
            unread.add(row.cells.get("subject", "").removeprefix("sub-"))
    recordings = in_order(first_parts([recording for _, recording in by_file.values()]))
    problems += [Problem(f"{table}: {text}") for text in disagreements(recordings)]
    return Listing(recordings, problems, _misspelt_columns(table, rows), frozenset(unread))


def first_parts(recordings: list[Recording]) -> list[Recording]:
    """A recording that is split over several files counts once, by its first."""
    later = {part.resolve() for recording in recordings for part in companions(recording.file)}
    return [recording for recording in recordings if recording.file.resolve() not in later]


def recording_name(written: str) -> str:
    """A name for a recording's folder. Its digest tells apart namesakes in different folders."""
    path = Path(written.replace("\\", "/"))
    return f"{slug(path.stem).removeprefix('sub_')[:60]}-{digest([path.as_posix()], 6)}"


def in_order(recordings: list[Recording]) -> list[Recording]:
    """Sort by subject, session, run and file, so that the order of a listing never matters."""

    def key(recording: Recording) -> list[object]:
        parts = recording.subject, recording.session, recording.run, recording.file.as_posix()
        return [natural_order(part or "") for part in parts]

    return sorted(recordings, key=key)


def _recording(row: Row) -> Recording:
    subject = row.require("subject").removeprefix("sub-")
    written = row.require("file")
    if not 0 < len(subject.encode()) <= MAX_NAME_BYTES:
        raise InputError(f"{row.place}: give the subject a label of 1 to {MAX_NAME_BYTES} bytes.")
    # A lab's own column `channels` or `events` may well count them, and then it names no file.
    columns = [column for column in _FILES if not row.cells.get(column, "0").isdecimal()]
    files = {column: _file(row, column) for column in ("file", *columns)}
    labels = {column: row.cells.get(column) for column in (*_LABELS, "bads")}
    return Recording(subject, recording_name(written), **files, **labels)  # type: ignore[arg-type]


def _file(row: Row, column: str) -> Path:
    path = locate(row.cells[column], row.path.parent)
    try:
        (require_whole if column == "file" else require_content)(path)
    except InputError as error:
        raise InputError(f"{row.place}: {error} Paths are relative to the table.") from None
    return path


def disagreements(recordings: list[Recording]) -> Iterator[str]:
    """Subjects whose labels collide, or who are in two groups."""
    groups = defaultdict(set)
    for recording in recordings:
        groups[recording.subject].add(recording.group)
    if problem := collision(groups):
        yield f"the subjects {problem}"
    for subject, named in groups.items():
        if len(distinct := sorted(filter(None, named))) > 1:
            yield f"subject {subject} is in the groups {listed(distinct)}. Give each subject one."


def _misspelt_columns(table: Path, rows: list[Row]) -> list[str]:
    columns = {column for row in rows for column in row.cells}
    unused = [column for column in _COLUMNS if column not in columns]
    return [
        f"{table}: the column '{column}' is ignored. If it means `{meant}`, rename it."
        for column in sorted(columns - set(_COLUMNS))
        if (meant := nearest(column, unused, cutoff=0.8))
    ]
