"""Write files so that a half-written one is never taken for a result."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from chronnect.study.records import Record, from_plain, to_plain

FORMAT_VERSION = 1


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` once the block has succeeded."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".draft-{path.name}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def save_text(path: str | Path, text: str) -> None:
    """Write UTF-8 text."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def save_json(path: str | Path, record: object, indent: int | None = None) -> None:
    """Write a record as JSON, with its format version."""
    content = {"format_version": FORMAT_VERSION, **to_plain(record)}
    save_text(path, json.dumps(content, ensure_ascii=False, indent=indent))


def load_json(path: str | Path, kind: type[Record]) -> Record:
    """Read what `save_json` was given."""
    content = json.loads(Path(path).read_text(encoding="utf-8"))
    del content["format_version"]
    return from_plain(content, kind)
