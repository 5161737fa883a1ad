"""Find a folder's recordings, and tell from their paths whose they are."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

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
_WORD = re.compile(
    r"(?i:sub|subj|subject|ses|run|task)[-_][^\W_]+|[A-Z][0-9]+(?=[A-Z][0-9]+\b)|[^\W_]+"
)


class Row(NamedTuple):
    """A recording, with what else tells it from its subject's others."""

    subject: str
    label: str
    file: Path


def find_recordings(folder: Path) -> list[Row]:
    """Every recording under the folder, without the files that are only parts of one."""
    files = sorted(_walk(folder), key=lambda file: natural_order(str(file)))
    parts = {part for file in files for part in companions(file)}
    files = [file for file in files if file not in parts]
    if not 0 < len(files) <= MAX_RECORDINGS:
        raise InputError(
            f"{folder} holds {len(files) or 'no'} recordings in a format that chronnect reads. "
            "Name the folder that holds them; docs/reading.md lists the formats."
        )
    names = [_ENDING.sub("", file.relative_to(folder).as_posix()) for file in files]
    return [Row(*labels, file) for labels, file in zip(labels_of(names), files, strict=True)]


def labels_of(names: Sequence[str]) -> list[tuple[str, str]]:
    """Each path's subject, and the rest of what varies between the paths.

    The subject is the word that is marked as one, or else the numbered word that varies most.
    """
    words = [list(dict.fromkeys(_WORD.findall(name))) for name in names]
    if len({len(own) for own in words}) > 1 or not words[0]:  # They follow no one pattern.
        subjects = [
            next((word for word in own if _is_subject(word)), own[0] if "/" in name else name)
            for own, name in zip(words, names, strict=True)
        ]
        return [(_bare(subject), "") for subject in subjects]
    columns = list(zip(*words, strict=True))
    varying = [at for at, column in enumerate(columns) if len(set(column)) > 1]
    subject = max(range(len(columns)), key=lambda at: _as_subjects(columns[at]))
    rest = [
        at for at in varying if at != subject and _differs_within(columns[subject], columns[at])
    ]
    return [(_bare(own[subject]), "_".join(_bare(own[at]) for at in rest)) for own in words]


def bids_entities(root: Path) -> Counter[tuple[str, str]]:
    """How many recordings of each type of data and task a BIDS folder has."""
    found = (
        (file.parent.name, match[1] if (match := re.search(r"_task-([^_]+)", file.name)) else "")
        for pattern in ("sub-*/*/sub-*", "sub-*/ses-*/*/sub-*")
        for file in root.glob(pattern)
        if file.parent.name in ("eeg", "meg", "ieeg")
        and "emptyroom" not in file.name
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


def _as_subjects(words: Sequence[str]) -> tuple[bool, bool, bool, int]:
    """How well the words at one place in the paths would name the subjects."""
    are_runs = all(re.fullmatch(r"(?i)(run|ses|session|block|r)[-_]?\d+", word) for word in words)
    are_numbered = any(map(str.isdigit, words[0]))
    return all(map(_is_subject, words)), not are_runs, are_numbered, len(set(words))


def _is_subject(word: str) -> bool:
    return bool(re.match(r"(?i)sub(j|ject)?([-_]|\d)", word))


def _bare(word: str) -> str:
    return re.sub(r"^(sub|task)-", "", word)


def _differs_within(subjects: Sequence[str], words: Sequence[str]) -> bool:
    return len(set(zip(subjects, words, strict=True))) > len(set(subjects))
