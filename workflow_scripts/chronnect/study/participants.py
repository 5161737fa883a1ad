"""The subjects table: a row for each subject, with their group, scores and covariates."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from chronnect.study.designs import Column
from chronnect.study.problems import InputError, listed, suggest
from chronnect.study.tables import Row, column_name, is_number, read_table

_KEYS = ("subject", "participant_id")
_MISSING = ("na", "nan", "n/a", "#n/a", "-", "?", ".")
_PERHAPS_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[,.]\d{3}")


@dataclass(frozen=True)
class SubjectsTable:
    """The rows of those subjects who have recordings."""

    path: Path
    rows: dict[str, Row]

    def groups(self, column: str = "group") -> dict[str, str]:
        """The group of each subject who has one."""
        return {name: row.cells[column] for name, row in self._filled(column).items()}

    def column(self, name: str) -> Column:
        """A column of numbers, or of categories if it holds no number."""
        key = column_name(name)
        if not (rows := self._filled(key)):
            known = {cell for row in self.rows.values() for cell in row.cells} - set(_KEYS)
            raise InputError(
                f"{self.path} has no column '{name}' with a value in it. "
                f"{suggest(key, sorted(known))}"
            )
        if _are_numbers([row.cells[key] for row in rows.values()]):
            _refuse_thousands(list(rows.values()), key)
            return Column(name, {label: row.number(key) or 0.0 for label, row in rows.items()})
        _refuse_two_spellings(list(rows.values()), key)
        return Column(name, {label: row.cells[key] for label, row in rows.items()})

    def _filled(self, column: str) -> dict[str, Row]:
        return {
            name: row
            for name, row in self.rows.items()
            if row.cells.get(column, "n/a").lower() not in _MISSING
        }


def read_subjects(path: Path, subjects: Collection[str]) -> SubjectsTable:
    """Read the rows of these `subjects`. Other rows are ignored."""
    rows: dict[str, Row] = {}
    for row in read_table(path, required=[_KEYS]):
        key = next((key for key in _KEYS if key in row.cells), _KEYS[0])
        label = row.require(key).removeprefix("sub-")
        if (first := rows.setdefault(label, row)).cells != row.cells and label in subjects:
            raise InputError(
                f"{row.place}: subject {label} is in row {first.line} too. Keep one row for each."
            )
    for cause in _mislabelled(rows, subjects):
        raise InputError(cause)
    if subjects and not set(rows) & set(subjects):
        raise InputError(
            f"{path} lists {listed(rows, 3) or 'nobody'}, but the recordings are of "
            f"{listed(subjects, 3)}. Label the subjects alike."
        )
    return SubjectsTable(path, {name: rows[name] for name in subjects if name in rows})


def _are_numbers(cells: list[str]) -> bool:
    """Numbers with a unit are meant as numbers. A few labels such as 3T and 7T are categories."""
    is_varied = len(set(cells)) > max(2, len(cells) / 2)
    return any(map(is_number, cells)) or (
        is_varied and all(re.match(r"[-+<>.]?\d", cell) for cell in cells)
    )


def _mislabelled(rows: dict[str, Row], subjects: Collection[str]) -> Iterator[str]:
    """A spreadsheet turns `01` into 1, which would leave that subject out."""

    def plain(label: str) -> str:
        return re.sub(r"(?<!\d)0+(?=\d)|\.0$|^sub[-_]?", "", label.casefold())

    lacking = {plain(name): name for name in subjects if name not in rows}
    for label, row in rows.items():
        if label not in subjects and plain(label) in lacking:
            yield (
                f"{row.place}: the subject is '{label}' here, and '{lacking[plain(label)]}' among "
                "the recordings. Write the label alike in both."
            )


def _refuse_thousands(rows: list[Row], column: str) -> None:
    """Beside 987, the cell `1,234` is not likely to mean 1.234."""
    marked = [row for row in rows if _PERHAPS_THOUSANDS.fullmatch(row.cells[column])]
    others = [row for row in rows if row not in marked and is_number(row.cells[column])]
    if marked and others and all(abs(row.number(column) or 0) >= 100 for row in others):
        text, other = marked[0].cells[column], others[0].cells[column]
        raise InputError(
            f"{marked[0].place}: `{column}` is '{text}', beside values such as {other}. Write it "
            "without a thousands separator, or with four decimals if it is that small."
        )


def _refuse_two_spellings(rows: list[Row], column: str) -> None:
    spellings: dict[str, str] = {}
    for row in rows:
        text = row.cells[column]
        if (other := spellings.setdefault(text.casefold(), text)) != text:
            raise InputError(
                f"{row.place}: `{column}` is '{text}' here, and '{other}' above. Spell them alike."
            )
