"""Typed records, and the plain form in which they pass through Snakemake and through files.

mypy checks a record where it is built and where it is read. `from_plain` checks it in between.
"""

import json
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np

Record = TypeVar("Record")


def to_plain(record: object) -> dict[str, Any]:
    """A record as the built-in types that JSON holds."""
    return msgspec.to_builtins(record, enc_hook=_encode)


def to_parameter(record: object, code: object) -> dict[str, Any]:
    """Built-in types with sorted keys: the only form in which Snakemake sees every change."""
    return json.loads(json.dumps(to_plain(record) | {"code": code}, sort_keys=True))


def from_plain(plain: object, kind: type[Record]) -> Record:
    """Rebuild a record. A missing key or a wrong type raises `msgspec.ValidationError`."""
    return msgspec.convert(plain, kind, dec_hook=_decode)


# Settings models are known by their methods, since small jobs cannot afford to import pydantic.
def _encode(value: Any) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return str(value) if isinstance(value, Path | str) else value.model_dump()


def _decode(kind: Any, plain: Any) -> object:
    if hasattr(kind, "model_validate"):
        return kind.model_validate(plain)
    return Path(plain) if kind is Path else plain
