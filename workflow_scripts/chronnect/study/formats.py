"""Which format a recording is in, by its name and, where formats share a suffix, by its content."""

import re
from pathlib import Path

SUFFIXES = {
    ".fif": "FIF",
    ".fif.gz": "FIF",
    ".vhdr": "BrainVision",
    ".ahdr": "BrainVision",
    ".edf": "EDF",
    ".bdf": "BDF",
    ".gdf": "GDF",
    ".set": "EEGLAB",
    ".mat": "FieldTrip",
    ".ds": "CTF",
    ".con": "KIT",
    ".sqd": "KIT",
    ".bin": "FIL OPM",
    ".cnt": "Neuroscan",
    ".cdt": "Curry",
    ".dat": "Curry",
    ".eeg": "Nihon Kohden",
    ".mff": "EGI MFF",
    ".raw": "EGI",
    ".nxe": "eXimia",
    ".nedf": "Neuroelectrics",
    ".data": "Nicolet",
    ".lay": "Persyst",
    ".mefd": "MEF",
} | {f".ns{number}": "Blackrock" for number in range(1, 7)}

_BTI_DATA = re.compile(r"[ce],rf.*")
_NIHON_KOHDEN = (b"EEG-", b"QI-", b"DAE-")


def format_of(file: Path) -> str | None:
    """None if it is of no format that is read, or is only a part of a recording."""
    suffix = ".fif.gz" if file.name.lower().endswith(".fif.gz") else file.suffix.lower()
    if suffix not in SUFFIXES or bti_data(file):
        return "BTi" if bti_data(file) else "Neuralynx" if any(file.glob("*.ncs")) else None
    match suffix:
        case ".cnt" if _start(file).startswith((b"RIFF", b"RF64")):
            return "ANT Neuro"
        case ".dat" if _start(file).startswith((b"BCI2000V", b"HeaderLen=")):
            return "BCI2000"
        case ".dat" if file.with_suffix(".lay").exists() or file.with_suffix(".vhdr").exists():
            return None
        case ".eeg" if not _start(file).startswith(_NIHON_KOHDEN):
            return None
        case ".bin" if file.with_suffix(".txt").exists():
            return "Artemis 123"
    return SUFFIXES[suffix]


def bti_data(path: Path) -> list[Path]:
    """The data files of a 4D/BTi scanner that a path is, or holds."""
    files = sorted(path.iterdir()) if path.is_dir() and (path / "config").exists() else [path]
    return [file for file in files if _BTI_DATA.fullmatch(file.name)]


def _start(file: Path) -> bytes:
    if not file.is_file():
        return b""
    with file.open("rb") as content:
        return content.read(16)
