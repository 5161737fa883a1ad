"""Tidy tables as TSV. A row is a record, whose fields are the columns."""

import csv
import math
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

import msgspec
import numpy as np
from msgspec import Struct
from msgspec.structs import astuple, fields

from chronnect.results.writing import replacing

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Row = TypeVar("Row", bound=Struct)


def save_table(path: str | Path, kind: type[Row], rows: Iterable[Row]) -> None:
    """Write rows of one `kind`. A table without rows keeps its header."""
    with replacing(path) as draft, open(draft, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(column.encode_name for column in fields(kind))
        writer.writerows(map(_cell, astuple(row)) for row in rows)


def load_table(path: str | Path, kind: type[Row], only: str | None = None) -> list[Row]:
    """Read what `save_table` wrote, or `only` the rows in which that column is true."""
    types = {column.encode_name: column.type for column in fields(kind)}
    with open(path, encoding="utf-8", newline="") as file:
        rows = [
            {column: _value(cell, types.get(column)) for column, cell in row.items()}
            for row in csv.DictReader(file, delimiter="\t")
            if only is None or row[only] == "True"
        ]
    return [msgspec.convert(row, kind, strict=False) for row in rows]


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    if value is None or math.isnan(value):
        return "n/a"
    return f"{value:.10g}" if isinstance(value, float | np.floating) else str(value)


def _value(cell: str, column_type: object) -> str | float | None:
    if cell == "n/a" and column_type is not str:
        return math.nan if column_type is float else None
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(_FORMULA_STARTS) else cell
