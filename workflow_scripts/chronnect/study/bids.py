"""List a BIDS dataset's recordings, each with the sidecars that it inherits.

Every cluster job lists them again, so this reads names of files and little else. mne-bids is not
used to read: it puts lock files beside the sidecars, and a user's data is never written to.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from chronnect.study.companions import require_whole
from chronnect.study.files import locate, read_json
from chronnect.study.formats import bti_data
from chronnect.study.problems import InputError, Problem, listed, suggest
from chronnect.study.recordings import (
    MAX_RECORDINGS,
    Listing,
    Recording,
    disagreements,
    first_parts,
    in_order,
    recording_name,
)
from chronnect.study.settings import Bids
from chronnect.study.tables import column_name, read_table

_DATATYPES = ("eeg", "meg", "ieeg")
_RECORDINGS = (
    ".fif",
    ".vhdr",
    ".edf",
    ".bdf",
    ".set",
    ".ds",
    ".con",
    ".sqd",
    ".bin",
    ".mefd",
    ".nwb",
)
_NOT_OF_A_TASK = ("crosstalk", "calibration")

# Files that differ in one of these are not runs of one study. Each has the key that chooses.
_ONE_OF = {"datatype": "datatype", "task": "task", "proc": "processing", "desc": "description"}


@dataclass(frozen=True)
class _File:
    """A file, and what its name says."""

    path: Path
    entities: dict[str, str]
    suffix: str


_Lister = Callable[[Path], list[_File]]


def list_bids(settings: Bids, is_condition: Callable[[str], bool]) -> Listing:
    """The chosen recordings. A task that `is_condition` is the condition of all its trials."""
    root = locate(settings.root)
    if not root.is_dir():
        raise InputError(f"The BIDS folder {root} does not exist. Correct `root`.")
    files_in = cache(_files_in)
    files = _chosen(list(_recordings_under(root, files_in)), settings, root)
    groups = _groups(root, settings)
    recordings, problems, unread = [], [], set()
    for file in files:
        subject, task = file.entities["sub"], file.entities.get("task")
        try:
            require_whole(file.path)
            recordings.append(
                Recording(
                    subject,
                    recording_name(file.path.name),
                    file.path,
                    file.entities.get("ses"),
                    file.entities.get("run"),
                    task if task and is_condition(task) else None,
                    groups.get(subject),
                    **_sidecars(file, root, files_in, settings.space),  # type: ignore[arg-type]
                )
            )
        except InputError as error:
            problems.append(Problem(str(error)))
            unread.add(subject)
    problems += [Problem(f"{root}: {text}") for text in disagreements(recordings)]
    absent = sorted(set(groups) - {file.entities["sub"] for file in files} - set(settings.exclude))
    warning = f"{root}: the participants {listed(absent)} have no recording of this kind."
    warnings = [warning] if absent and not settings.subjects else []
    return Listing(in_order(first_parts(recordings)), problems, warnings, frozenset(unread))


def _files_in(folder: Path) -> list[_File]:
    files = []
    for name in sorted(os.listdir(folder)):
        *pairs, suffix = name.partition(".")[0].split("_")
        if not name.startswith(".") and all("-" in pair for pair in pairs):
            files.append(_File(folder / name, dict(pair.split("-", 1) for pair in pairs), suffix))
    return files


def _recordings_under(root: Path, files_in: _Lister) -> Iterator[_File]:
    for parent in [*root.glob("sub-*"), *root.glob("sub-*/ses-*")]:
        for folder in filter(Path.is_dir, (parent / datatype for datatype in _DATATYPES)):
            for file in files_in(folder):
                if (
                    (file.path.suffix.lower() in _RECORDINGS or bti_data(file.path))
                    and file.entities.get("sub", "emptyroom") != "emptyroom"
                    and file.entities.get("acq") not in _NOT_OF_A_TASK
                ):
                    yield file


def _chosen(files: list[_File], settings: Bids, root: Path) -> list[_File]:
    # A pipeline's derivatives hold every stage. The last is marked `proc-clean`.
    cleaned = [
        file for file in files if (file.suffix, file.entities.get("proc")) == ("epo", "clean")
    ]
    files = [file for file in files if file.suffix in _DATATYPES] or cleaned
    if not files:
        raise InputError(
            f"{root} holds no EEG, MEG or iEEG recording under sub-*, and no *_proc-clean_epo.fif. "
            "Set `root` to the folder that holds the subjects' folders."
        )
    _narrowed(files, "sub", settings.exclude, root)  # Only to refuse a misspelt label.
    files = [file for file in files if file.entities["sub"] not in settings.exclude]
    wanted: dict[str, Sequence[str]] = {
        "datatype": [settings.datatype] if settings.datatype else [],
        "task": settings.task,
        "sub": settings.subjects,
        "ses": settings.sessions,
        "run": settings.runs,
        "acq": [settings.acquisition] if settings.acquisition else [],
        "proc": [settings.processing] if settings.processing else [],
        "desc": [settings.description] if settings.description else [],
    }
    for entity, labels in wanted.items():
        files = _narrowed(files, entity, labels, root)
    for entity, key in _ONE_OF.items():
        present = sorted({_label(file, entity) for file in files})
        if len(present) > 1 and not wanted[entity]:
            raise InputError(
                f"{root} holds several of `{entity}`: {listed(present)}. Choose with `{key}`."
            )
    if not 0 < len(files) <= MAX_RECORDINGS:
        raise InputError(f"{root}: choose from 1 to {MAX_RECORDINGS:,} recordings.")
    return files


def _label(file: _File, entity: str) -> str:
    return file.path.parent.name if entity == "datatype" else file.entities.get(entity, "none")


def _narrowed(files: list[_File], entity: str, labels: Iterable[str], root: Path) -> list[_File]:
    def key(label: str) -> str:
        return label.lstrip("0") if entity == "run" else label  # A run is a number.

    present = sorted({_label(file, entity) for file in files})
    for label in labels:
        if key(label) not in map(key, present):
            raise InputError(f"{root} has no {entity} '{label}'. {suggest(label, present)}")
    keys = set(map(key, labels))
    return [file for file in files if not keys or key(_label(file, entity)) in keys]


def _groups(root: Path, settings: Bids) -> dict[str, str | None]:
    table = root / "participants.tsv"
    column = column_name(settings.group or "group")
    if not table.exists() and not settings.group:
        return {}
    rows = read_table(table, ["participant_id", *([column] if settings.group else [])])
    return {
        row.require("participant_id").removeprefix("sub-"): row.cells.get(column) for row in rows
    }


def _sidecars(file: _File, root: Path, files_in: _Lister, space: str | None) -> dict[str, object]:
    if file.suffix == "epo":  # Cleaned epochs carry their own events, positions and bad channels.
        return {}
    folders = [folder for folder in file.path.parents if folder.is_relative_to(root)]
    nearby = [other for folder in folders for other in _most_specific_first(files_in(folder))]
    own = file.entities | _space(nearby, space, file)

    def inherited(suffix: str, extension: str) -> list[Path]:
        return [
            other.path
            for other in nearby
            if (other.suffix, other.path.suffix) == (suffix, extension)
            and other.entities.items() <= own.items()
        ]

    described = (
        read_json(sidecar).get("PowerLineFrequency") for sidecar in inherited(file.suffix, ".json")
    )
    found = {
        "events": inherited("events", ".tsv"),
        "channels": inherited("channels", ".tsv"),
        "electrodes": inherited("electrodes", ".tsv"),
        "coordsystem": inherited("coordsystem", ".json"),
        "line_frequency": (hertz for hertz in described if isinstance(hertz, int | float)),
    }
    return {name: next(iter(candidates), None) for name, candidates in found.items()}


def _most_specific_first(files: list[_File]) -> list[_File]:
    return sorted(files, key=lambda file: -len(file.entities))


def _space(nearby: list[_File], wanted: str | None, file: _File) -> dict[str, str]:
    """The space of the electrodes to use: the one named, the only one, or the only template."""
    spaces = sorted({_label(other, "space") for other in nearby if other.suffix == "electrodes"})
    if wanted and wanted not in spaces:
        raise InputError(f"{file.path} has no electrodes in '{wanted}'. {suggest(wanted, spaces)}")
    templates = [name for name in spaces if name.lower().startswith(("mni", "fsaverage"))]
    if len(candidates := [wanted] if wanted else templates or spaces) > 1:
        raise InputError(f"{file.path} has electrodes in {listed(spaces)}. Choose with `space`.")
    return {"space": candidates[0]} if candidates else {}
