"""The further files that a recording is stored in, found without a reader for its format."""

import glob
import os
import re
from pathlib import Path

from chronnect.study.files import require_content
from chronnect.study.formats import format_of
from chronnect.study.problems import InputError

_WHOLES = {
    **dict.fromkeys([".eeg", ".vmrk"], "its .vhdr"),
    **dict.fromkeys([".meg4", ".res4"], "its .ds"),
    **dict.fromkeys([".dap", ".rs3", ".cef", ".dpa"], "its .dat or .cdt"),
    ".fdt": "its .set",
    ".dat": "its .lay or .vhdr",
    ".ncs": "its folder",
    ".head": "its .data",
}
# What a format's reader takes from beside a file, where it is there: by the end of its name.
_BESIDE = {
    "ANT Neuro": (".evt",),
    "Artemis 123": (".txt",),
    "Curry": (".dap", ".rs3", ".cef", ".ceo", ".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo"),
    "Nicolet": (".head",),
    "Nihon Kohden": (".21E", ".PNT", ".LOG"),
}
_FIF_TAIL_BYTES = 2_000_000  # The name of the next part is followed only by a directory of tags.


def companions(file: Path) -> list[Path]:
    """The files that reading `file` also reads. Those that it cannot do without need not exist."""
    name = format_of(file) or ""
    beside = [file.with_suffix(ending) for ending in _BESIDE.get(name, ())]
    if name == "BTi" and not file.is_dir():
        beside = [file.with_name("config"), file.with_name("hs_file")]
    if name == "FIL OPM":
        stem = file.name.removesuffix("meg.bin")
        endings = "meg.json", "channels.tsv", "positions.tsv", "coordsystem.json"
        beside = [file.with_name(stem + ending) for ending in endings]
    return _needed(file) + [path for path in beside if path.exists()]


def _needed(file: Path) -> list[Path]:
    match file.suffix.lower():
        case ".vhdr" | ".ahdr" | ".lay":
            return _named_in_header(file)
        case ".set":
            return [path for path in [file.with_suffix(".fdt")] if os.path.lexists(path)]
        case ".fif":
            return _later_parts(file)
    return []


def require_whole(file: Path) -> None:
    """Refuse a recording of which some file is missing, empty or only a stand-in."""
    require_content(file)
    if not format_of(file) and (whole := _WHOLES.get(file.suffix.lower())):
        raise InputError(f"{file} is only a part of a recording. List {whole} instead.")
    for companion in _needed(file):
        try:
            require_content(companion)
        except InputError as error:
            raise InputError(f"{file} needs a companion, but {error}") from None


def _named_in_header(file: Path) -> list[Path]:
    content = file.read_bytes()
    text = content.decode("utf-8" if b"Codepage=UTF-8" in content else "cp1252", "replace")
    names = re.findall(r"^\s*(?:DataFile|MarkerFile|File)\s*=\s*(\S.*?)\s*$", text, re.MULTILINE)
    # Persyst writes the whole path, as it was on the computer that recorded.
    named = [file.parent / name.replace("$b", file.stem).rpartition("\\")[2] for name in names]
    # Renaming the three files leaves the old names in the header, and MNE then looks beside it.
    beside = [file.with_suffix(path.suffix) for path in named]
    return [b if b.exists() and not a.exists() else a for a, b in zip(named, beside, strict=True)]


def _later_parts(file: Path) -> list[Path]:
    """A split FIF file names its next part. `x-1.fif` beside `x.fif` could be another recording."""
    if "_split-" in file.name:
        pattern = re.sub(r"_split-\d+", "_split-*", glob.escape(file.name))
    else:
        pattern = f"{glob.escape(file.stem)}-[0-9]*.fif"
    others, parts = set(file.parent.glob(pattern)) - {file}, [file]
    while later := [
        path for path in others if (len(path.name), path) > (len(parts[-1].name), parts[-1])
    ]:
        tail = _tail(parts[-1])
        if not (named := [path for path in later if path.name.encode() in tail]):
            break
        parts.append(named[0])
    return parts[1:]


def _tail(file: Path) -> bytes:
    if not file.is_file():
        return b""
    with file.open("rb") as content:
        content.seek(max(0, file.stat().st_size - _FIF_TAIL_BYTES))
        return content.read()
