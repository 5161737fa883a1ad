"""The one reader of users' tables, however a spreadsheet or an editor saved them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chronnect.study.files import require_content
from chronnect.study.problems import InputError, listed

MAX_ROWS = 200_000
MAX_BYTES = 50_000_000
_MAX_ROWS_ABOVE_HEADER = 20
_MISSING = ("", "n/a")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)

_Cells = list[list[str]]


@dataclass(frozen=True)
class Row:
    """A row's cells by column, as text. Missing cells are absent."""

    path: Path
    line: int
    cells: dict[str, str]

    @property
    def place(self) -> str:
        """The file and the row, as a message begins."""
        return f"{self.path}, row {self.line}"

    def require(self, column: str) -> str:
        """The cell of a column that may not be left empty."""
        if column not in self.cells:
            raise InputError(f"{self.place}: `{column}` is empty. Fill it in, or delete the row.")
        return self.cells[column]

    def number(self, column: str) -> float | None:
        """A cell as a number, written with a decimal point or comma; None if it is missing."""
        if (text := self.cells.get(column, "nan")).lower() in ("nan", "na"):
            return None
        if not is_number(text):
            raise InputError(
                f"{self.place}: `{column}` is '{text}'. Write a number without a unit or a "
                "thousands separator, or n/a."
            )
        return float(_plain(text))


def is_number(text: str) -> bool:
    """Whether a cell holds a finite number, and nothing else."""
    return bool(_NUMBER.fullmatch(_plain(text))) and math.isfinite(float(_plain(text)))


def _plain(number: str) -> str:
    return number.replace(",", ".").replace("\u2212", "-")


def read_table(path: Path, required: Sequence[str | tuple[str, ...]]) -> list[Row]:
    """Read the rows under the first line that names the `required` columns, or one of a tuple."""
    require_content(path)
    choices = [(names,) if isinstance(names, str) else names for names in required]
    if path.is_dir() or path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: a table is one file of at most {MAX_BYTES // 10**6} MB.")
    first_rows = []
    for cells in _readings(path):
        for index, line in enumerate(cells[:_MAX_ROWS_ABOVE_HEADER]):
            header = [column_name(cell) for cell in line]
            if all(set(names) & set(header) for names in choices):
                return _rows(path, header, cells[index + 1 :], first_line=index + 2)
        first_rows.extend(cells[:3])
    widest = max([[], *first_rows], key=len)
    found = listed(cell for cell in widest if cell)
    wanted = listed(" or ".join(names) for names in choices)
    raise InputError(
        f"{path}: no row names the columns {wanted}; found: {found or 'nothing'}. "
        "Add them to the header, separated by tabs, commas or semicolons."
    )


def column_name(cell: str) -> str:
    """`Trial Type ` is `trial_type`."""
    return re.sub(r"\s+", "_", _cleaned(cell).lower())


def _rows(path: Path, header: list[str], lines: _Cells, first_line: int) -> list[Row]:
    if len(lines) > MAX_ROWS:
        raise InputError(f"{path}: {len(lines):,} rows are past the limit of {MAX_ROWS:,}.")
    if repeated := {name for name in header if name and header.count(name) > 1}:
        raise InputError(f"{path}: two columns are named {listed(repeated)}. Rename or delete one.")
    width = max(index for index, name in enumerate(header) if name) + 1
    rows = []
    for number, line in enumerate(lines, first_line):
        values = [_cleaned(cell) for cell in line]
        pairs = zip(header, values, strict=False)
        row = Row(path, number, {name: v for name, v in pairs if name and v not in _MISSING})
        if any(values[width:]):
            raise InputError(
                f"{row.place}: there are more cells than the header has columns. "
                "Name every column, and put quotes around a cell that holds the separator."
            )
        if row.cells:
            rows.append(row)
    return rows


def _cleaned(cell: str) -> str:
    text = unicodedata.normalize("NFC", cell.replace("\xa0", " ")).strip().strip("\ufeff\u200b")
    # Two ways in which spreadsheets, and our own tables, keep a cell from being a formula.
    return re.sub(r"^'(?=[=+@-])|^=\"(.*)\"$", lambda match: match[1] or "", text)


def _readings(path: Path) -> Iterator[_Cells]:
    """The file's cells under each way of reading it: every sheet, or every separator."""
    content = path.read_bytes()
    if content.startswith(b"PK\x03\x04"):
        yield from _sheets(path, content)
        return
    text = re.sub(r"\r*\n|\r", "\n", _decoded(path, content))
    for separator in "\t;,":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            cells = list(reader)
        except csv.Error as error:
            raise InputError(f"{path}, row {reader.line_num}: {error}. Mend that row.") from None
        yield cells if _quotes_are_closed(cells, separator) else _unquoted(text, separator)


def _quotes_are_closed(cells: _Cells, separator: str) -> bool:
    """A stray quote would swallow the rows after it into one cell."""
    columns = max(map(len, cells), default=0)
    swallowed = (line for row in cells for cell in row for line in cell.split("\n")[1:])
    return not any(line.count(separator) >= max(columns - 1, 1) for line in swallowed)


def _unquoted(text: str, separator: str) -> _Cells:
    return [line.split(separator) for line in text.split("\n")]


def _decoded(path: Path, content: bytes) -> str:
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        encodings = ["utf-32", "utf-16"]
    elif content[:200].count(0) > len(content[:200]) // 4:
        encodings = [
            "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
        ]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            if "\0" not in (text := content.decode(encoding)):
                return text
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path}: this is not a table that can be read. Save it as CSV or as .xlsx.")


def _sheets(path: Path, content: bytes) -> list[_Cells]:
    import openpyxl  # Slow to import, and most studies have no need of it.

    try:
        book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    except Exception as error:
        raise InputError(f"{path}: not a readable .xlsx file ({error}). Save it as CSV.") from None
    return [[[_as_shown(cell) for cell in row] for row in sheet.rows] for sheet in book.worksheets]


def _as_shown(cell: Any) -> str:
    """A spreadsheet stores the subject that it shows as `007` as 7, with the format `000`."""
    if isinstance(cell.value, int) and re.fullmatch("0+", cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    return "" if cell.value is None else str(cell.value)
