"""Find the files that users name, and say why one cannot be read."""

import json
import os
import unicodedata
from pathlib import Path

from chronnect.study.problems import InputError, nearest

_POINTERS = {
    b"version https://git-lfs": "a Git LFS pointer, not the data. Run `git lfs pull`",
    b"/annex/objects/": "a git-annex pointer, not the data. Run `datalad get` or `git annex get`",
}


def locate(written: str, folder: Path = Path()) -> Path:
    """The path meant by `written`, even if it was typed on Windows or its accents on a Mac."""
    spellings = [written, written.replace("\\", "/")]
    spellings += [unicodedata.normalize("NFD", spelling) for spelling in spellings]
    paths = [folder / os.path.expanduser(spelling) for spelling in spellings]
    return next((path for path in paths if os.path.lexists(path)), paths[1])


def require_content(path: Path) -> None:
    """Refuse a file that is missing, empty or only a stand-in for the real one."""
    if path.is_symlink() and not path.exists():
        if "annex/objects" in os.readlink(path):
            raise InputError(f"{path} is {_POINTERS[b'/annex/objects/']}.")
        raise InputError(f"{path} is a link to a file that does not exist. Restore that file.")
    if not os.path.exists(path):
        neighbours = os.listdir(path.parent) if os.path.isdir(path.parent) else []
        meant = nearest(path.name, neighbours, cutoff=0.8)
        hint = f" (the nearest name there is '{meant}')" if meant else ""
        raise InputError(f"{path} does not exist{hint}. Correct the path, or restore the file.")
    if not path.is_dir():
        _require_data(path)


def _require_data(path: Path) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(64)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its rights.") from None
    if not start:
        raise InputError(f"{path} is empty. Copy or export it again.")
    for mark, explanation in _POINTERS.items():
        if mark in start:
            raise InputError(f"{path} is {explanation}.")


def read_json(path: Path) -> dict[str, object]:
    """Read a sidecar, in any of the encodings that JSON or Windows allows."""
    require_content(path)
    content = path.read_bytes()
    try:
        try:
            fields = json.loads(content)
        except UnicodeDecodeError:
            fields = json.loads(content.decode("cp1252"))
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON ({error}). Mend it there.") from None
    if not isinstance(fields, dict):
        raise InputError(f"{path} holds no keys with values. Put them between braces.")
    return fields
