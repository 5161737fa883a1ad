"""Short summaries that change when code or data does, where Snakemake would not notice."""

import ast
import contextlib
import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

_LIBRARY = Path(__file__).parents[1]
# By a hash of a module's text: its fingerprint, and the names that it imports from the library.
_parsed: dict[str, tuple[str, list[str]]] = {}
_recalled: dict[str, tuple[str, list[str]]] = {}


def digest(parts: Iterable[str], length: int = 16) -> str:
    """Hash some texts into `length` hexadecimal digits."""
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:length]


@cache
def code_fingerprint(source: Path) -> str:
    """Summarise a source file and every library module that it imports, however indirectly.

    Comments, docstrings and layout do not count, so a clearer explanation recomputes nothing.
    """
    return digest(sorted(_module(path).fingerprint for path in imported_modules(source)))


def data_fingerprint(paths: Iterable[Path]) -> str:
    """Summarise files by name, size and date, so that a change to an older date counts too."""
    files = sorted(file for path in paths for file in _files_under(path))
    states = ((file.name, file.stat()) for file in files)
    return digest(f"{name} {state.st_size} {state.st_mtime_ns}" for name, state in states)


def size_of(paths: Iterable[Path]) -> int:
    """The bytes in some files and folders."""
    return sum(file.stat().st_size for path in paths for file in _files_under(path))


def imported_modules(source: Path) -> set[Path]:
    """A source file, and every library module that it imports, however indirectly."""
    seen, waiting = set(), [source]
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting.extend(_module(path).imports)
    return seen


def remember_parsing(file: Path) -> None:
    """Save what the modules parsed to, which otherwise costs every run and cluster job a second."""
    with contextlib.suppress(OSError):
        file.write_text(json.dumps({_own_version(): _parsed}))


def recall_parsing(file: Path) -> None:
    """Take up what `remember_parsing` saved. Without it, or with half of it, all is parsed anew."""
    with contextlib.suppress(OSError, ValueError, KeyError):
        _recalled.update(json.loads(file.read_text())[_own_version()])


def _own_version() -> str:
    return digest([Path(__file__).read_text(encoding="utf-8")])


class _Module(NamedTuple):
    fingerprint: str
    imports: list[Path]


@cache
def _module(path: Path) -> _Module:
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        return _Module(digest([text]), [])
    key = digest([text])
    fingerprint, imports = _parsed[key] = _recalled.get(key) or _parse(text)
    files = [file for name in imports if (file := _file_of(name))]
    namesakes = (path.with_suffix(suffix) for suffix in (".html", ".css", ".js", ".bib"))
    return _Module(fingerprint, [*filter(Path.is_file, namesakes), *files])


@cache
def _file_of(name: str) -> Path | None:
    file = os.path.join(_LIBRARY.parent, *name.split(".")) + ".py"
    return Path(file) if os.path.isfile(file) else None


def _parse(text: str) -> tuple[str, list[str]]:
    words: list[str] = []
    imports: list[str] = []
    _walk(ast.parse(text), words, imports)
    return digest(words), imports


def _walk(node: ast.AST, words: list[str], imports: list[str]) -> None:
    """Spell out a syntax tree, and note what it takes from the library.

    Unlike in `ast.dump`, empty fields are left out: each version of Python adds some.
    """
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):  # A docstring.
        return
    if isinstance(node, ast.ImportFrom | ast.Import):
        imports += [name for name in _imported_names(node) if name.startswith("chronnect.")]
    words.append(type(node).__name__)
    for field in node._fields:
        if (value := getattr(node, field, None)) is None or value == []:
            continue
        words.append(field)
        for part in value if isinstance(value, list) else [value]:
            if isinstance(part, ast.AST):
                _walk(part, words, imports)
            else:
                words.append(repr(part))
    words.append(")")


def _imported_names(statement: ast.ImportFrom | ast.Import) -> list[str]:
    names = [alias.name for alias in statement.names]
    if isinstance(statement, ast.Import):
        return names
    return [str(statement.module), *(f"{statement.module}.{name}" for name in names)]


def _files_under(path: Path) -> Iterator[Path]:
    return (file for file in (path.rglob("*") if path.is_dir() else [path]) if file.is_file())
