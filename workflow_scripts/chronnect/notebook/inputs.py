"""MNE's objects as files and a recordings table, each rewritten only if it has changed."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import joblib
import mne

from chronnect.results.writing import save_text
from chronnect.study.names import collision, slug
from chronnect.study.problems import InputError

Recording: TypeAlias = mne.io.BaseRaw | mne.BaseEpochs | str | Path
Runs: TypeAlias = Recording | Sequence[Recording]
Recordings: TypeAlias = Runs | Mapping[str, Runs]


def save_recordings(subjects: Mapping[str, Recordings], folder: Path) -> Path:
    """Write the table into the folder, with a file for each object, and return the table."""
    if not isinstance(subjects, Mapping) or not subjects:
        raise InputError(
            'Give the recordings by subject, as in {"01": epochs_01, "02": epochs_02}.'
        )
    for names in subjects, *(own for own in subjects.values() if isinstance(own, Mapping)):
        if problem := collision(map(str, names)):
            raise InputError(problem)
    if empty := [name for name, own in subjects.items() if _lacks_something(own)]:
        raise InputError(
            f"Subject {empty[0]} has an empty list or dict. Add recordings, or remove it."
        )
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(["subject", "condition", "run", "file"])
    for subject, recordings in subjects.items():
        for condition, run, recording in _listed(recordings):
            stem = Path(slug(str(subject)), slug(condition), f"run-{run or 1}")
            writer.writerow([subject, condition, run, _file_of(recording, folder, stem)])
    save_text(table := folder / "recordings.tsv", text.getvalue())
    return table


def _lacks_something(recordings: Recordings) -> bool:
    parts = [recordings, *(recordings.values() if isinstance(recordings, Mapping) else [])]
    return any(isinstance(own, Mapping | list | tuple) and not own for own in parts)


def _listed(recordings: Recordings) -> Iterator[tuple[str, str, Recording]]:
    """Each recording, with its condition and its run if it has them."""
    for condition, own in (
        recordings.items() if isinstance(recordings, Mapping) else [("", recordings)]
    ):
        if isinstance(own, list | tuple):
            yield from ((str(condition), str(run), one) for run, one in enumerate(own, 1))
        else:
            yield str(condition), "", own


def _file_of(recording: Recording, folder: Path, stem: Path) -> Path:
    """As the table names it."""
    if isinstance(recording, str | Path):
        return Path(recording).expanduser().absolute()
    if not isinstance(recording, mne.io.BaseRaw | mne.BaseEpochs):
        raise InputError(
            f"Subject {stem.parts[0]} has a {type(recording).__name__}. Give mne.Epochs, "
            "mne.io.Raw or a path; or a list of runs, or a dict by condition, of those."
        )
    name = Path(f"{stem}-{'epo' if isinstance(recording, mne.BaseEpochs) else 'raw'}.fif")
    file, mark = folder / name, (folder / name).with_suffix(".hash")
    with mne.use_log_level("error"):
        content = _content_of(recording)
        if not (file.exists() and mark.exists() and mark.read_text() == content):
            file.parent.mkdir(parents=True, exist_ok=True)
            mark.unlink(missing_ok=True)
            # Its samples may still be read from the very file that is to be replaced.
            recording = recording if recording.preload else recording.copy().load_data()
            recording.save(file, fmt="double", overwrite=True)
            save_text(mark, content)
    return name


def _content_of(recording: mne.io.BaseRaw | mne.BaseEpochs) -> str:
    """A hash of all that an analysis can see of it."""
    samples = joblib.hash(recording.get_data())
    header = {
        key: value for key, value in recording.info.items() if key not in ("file_id", "meas_id")
    }
    marks = [sorted(own.items()) for own in recording.annotations or []]
    if isinstance(recording, mne.BaseEpochs):
        table = None if recording.metadata is None else recording.metadata.to_csv()
        events = recording.events, sorted(recording.event_id.items()), table, recording.baseline
    else:
        events = recording.first_samp
    return joblib.hash([samples, header, marks, events, recording.times[0]])
