"""Find a folder's recordings."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from chronnect.drafting.labels import labels_of
from chronnect.study.companions import companions
from chronnect.study.formats import format_of
from chronnect.study.names import natural_order
from chronnect.study.problems import InputError
from chronnect.study.recordings import MAX_RECORDINGS

# MNE's other files, which hold no recording.
_NOT_RECORDINGS = re.compile(
    r"[-_](ave|cov|fwd|inv|trans|ica|proj|eve|src|bem|sol|head|fiducials|info|annot)\.fif(\.gz)?$"
)
_ENDING = re.compile(r"([-_.](raw|epo|eeg|meg|ieeg))*(\.\w+)(\.gz)?$", re.IGNORECASE)
_EMPTY_ROOM = re.compile(r"(?i)empty[-_ ]?room|task-noise")


class Row(NamedTuple):
    """A recording, with what else tells it from its subject's others."""

    subject: str
    label: str
    group: str
    file: Path


def find_recordings(folder: Path) -> list[Row]:
    """Every recording under the folder, without the files that are only parts of one."""
    files = sorted(_walk(folder), key=lambda file: natural_order(str(file)))
    parts = {part for file in files for part in companions(file)}
    files = [file for file in files if file not in parts and not _EMPTY_ROOM.search(file.name)]
    if not 0 < len(files) <= MAX_RECORDINGS:
        raise InputError(
            f"{folder} holds {len(files) or 'no'} recordings in a format that chronnect reads. "
            "Name the folder that holds them; docs/reading.md lists the formats."
        )
    names = [_ENDING.sub("", file.relative_to(folder).as_posix()) for file in files]
    return [Row(*labels, file) for labels, file in zip(labels_of(names), files, strict=True)]


def bids_entities(root: Path) -> Counter[tuple[str, str]]:
    """How many recordings of each type of data and task a BIDS folder has."""
    found = (
        (file.parent.name, match[1] if (match := re.search(r"_task-([^_]+)", file.name)) else "")
        for pattern in ("sub-*/*/sub-*", "sub-*/ses-*/*/sub-*")
        for file in root.glob(pattern)
        if file.parent.name in ("eeg", "meg", "ieeg")
        and not _EMPTY_ROOM.search(file.name)
        and format_of(file)
    )
    return Counter(found)


def _walk(folder: Path) -> Iterator[Path]:
    for entry in os.scandir(folder):
        path = Path(entry.path)
        if entry.name.startswith(".") or _NOT_RECORDINGS.search(entry.name):
            continue
        if format_of(path):
            yield path
        elif entry.is_dir() and not (path / "provenance.json").exists():
            yield from (
                _walk(path)
                if not entry.is_symlink() or path.resolve() not in path.absolute().parents
                else []
            )
