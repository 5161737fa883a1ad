"""Each subject's similarity to the others in time, read a few windows at a time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import h5py
import numpy as np

from chronnect.dynamic_fc.compute.similarity import KINDS, ComparisonRow, comparisons, similarity
from chronnect.dynamic_fc.plan.jobs import SimilarityJob
from chronnect.dynamic_fc.steps.details import NodeDetails, SubjectFile
from chronnect.dynamic_fc.steps.gathering import shared_edges, shared_nodes
from chronnect.results.arrays import Variable, labels, load_stored, save_arrays
from chronnect.results.tables import save_table


class SimilarityFiles(NamedTuple):
    """The outputs of the rule `dynamic_fc_similarity`."""

    tests: str
    courses: str


_VALUES_AT_ONCE = 20_000_000


def save_similarity(
    outputs: SimilarityFiles, files: Sequence[str], gathered: str, job: SimilarityJob
) -> None:
    """Write each subject's similarity to the others in time, and the tests of it."""
    headers = {
        file: load_stored(file, NodeDetails, only=["node", "n_windows", "time"]) for file in files
    }
    usable = {
        file: subject for file, subject in headers.items() if not subject.details.exclusion_reason
    }
    subjects = [subject.details.subject for subject in usable.values()]
    conditions = (
        job.contrast
        or sorted({run.condition for subject in usable.values() for run in subject.details.runs})
    )[:2]
    count = min(
        (
            length
            for subject in usable.values()
            for run, length in zip(subject.details.runs, subject["n_windows"], strict=True)
            if run.number <= 2 and run.condition in conditions
        ),
        default=1,
    )
    found = similarity(_windows(usable, shared_nodes(gathered), conditions, count))
    rows = comparisons(found, subjects, job.permutations, job.seed, job.alpha)
    save_table(outputs.tests, ComparisonRow, rows)
    courses = found.courses.reshape(len(subjects), 2, 2, len(KINDS), count)[:, : len(conditions)]
    coordinates = {
        "subject": labels("subject", subjects),
        "condition": labels("condition", conditions),
        "run": Variable(("run",), [1, 2]),
        "kind": labels("kind", list(KINDS)),
        "time": Variable(
            ("time",),
            max(usable.values(), key=lambda subject: len(subject["time"]))["time"][:count],
            "s",
        ),
    }
    save_arrays(
        outputs.courses, {"similarity": Variable(tuple(coordinates), courses, "1")}, coordinates
    )


def _windows(
    subjects: Mapping[str, SubjectFile], nodes: np.ndarray, conditions: list[str], count: int
) -> Iterator[np.ndarray]:
    """(subjects, 4 runs, edges) of each window. Only a few windows are held at once."""
    kept = {file: shared_edges(subject["node"], nodes) for file, subject in subjects.items()}
    shape = len(subjects), 4, len(nodes) * (len(nodes) - 1) // 2
    size = max(1, min(count // 4, _VALUES_AT_ONCE // int(np.prod(shape))))
    for start in range(0, count, size):
        some = np.full((min(size, count - start), *shape), np.nan, np.float32)
        for row, (file, subject) in enumerate(subjects.items()):
            with h5py.File(file) as stored:
                for index, run in enumerate(subject.details.runs):
                    if run.number <= 2 and run.condition in conditions:
                        place = 2 * conditions.index(run.condition) + run.number - 1
                        some[:, row, place] = stored["windows"][index, start : start + len(some)][
                            :, kept[file]
                        ]
        yield from some
