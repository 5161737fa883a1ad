"""Each subject's similarity to the others in time, read a few windows at a time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import h5py
import numpy as np

from chronnect.dynamic_fc.compute.similarity import (
    KINDS,
    ComparisonRow,
    ConditionRow,
    Similarity,
    comparisons,
    comparisons_by_condition,
    similarity,
)
from chronnect.dynamic_fc.plan.jobs import SimilarityJob
from chronnect.dynamic_fc.steps.details import NodeDetails, QuietWindows, SubjectFile
from chronnect.dynamic_fc.steps.gathering import shared_edges, shared_nodes
from chronnect.results.arrays import Variable, labels, load_stored, save_arrays
from chronnect.results.tables import save_table


class SimilarityFiles(NamedTuple):
    """The outputs of the rule `dynamic_fc_similarity`."""

    tests: str
    condition_tests: str
    courses: str


_VALUES_AT_ONCE = 20_000_000


class Measured(NamedTuple):
    """The similarity, with its subjects, conditions and times."""

    similarity: Similarity
    subjects: list[str]
    conditions: list[str]
    times: np.ndarray

    def tests(self, job: SimilarityJob) -> tuple[list[ComparisonRow], list[ConditionRow]]:
        """The comparisons over both conditions, and in each."""
        how = self.subjects, job.permutations, job.seed, job.alpha
        each = comparisons_by_condition(self.similarity, self.conditions, *how)
        return list(comparisons(self.similarity, *how)), list(each)


def save_similarity(
    outputs: SimilarityFiles, files: Sequence[str], gathered: str, job: SimilarityJob
) -> None:
    """Write each subject's similarity to the others in time, and the tests of it."""
    found = measure_similarity(files, shared_nodes(gathered), job.contrast)
    pooled, by_condition = found.tests(job)
    save_table(outputs.tests, ComparisonRow, pooled)
    save_table(outputs.condition_tests, ConditionRow, by_condition)
    courses = found.similarity.courses.reshape(len(found.subjects), 2, 2, len(KINDS), -1)
    coordinates = {
        "subject": labels("subject", found.subjects),
        "condition": labels("condition", found.conditions),
        "run": Variable(("run",), [1, 2]),
        "kind": labels("kind", list(KINDS)),
        "time": Variable(("time",), found.times, "s"),
    }
    variable = Variable(tuple(coordinates), courses[:, : len(found.conditions)], "1")
    save_arrays(outputs.courses, {"similarity": variable}, coordinates)


def measure_similarity(
    files: Sequence[str], nodes: np.ndarray, contrast: list[str], quiet: QuietWindows | None = None
) -> Measured:
    """In two conditions' first two runs, cut to the shortest; in the `quiet` windows, if given."""
    headers = {
        file: load_stored(file, NodeDetails, ["node", "n_windows", "time"]) for file in files
    }
    usable = {file: own for file, own in headers.items() if not own.details.exclusion_reason}
    runs = [
        (run, length)
        for subject in usable.values()
        for run, length in zip(subject.details.runs, subject["n_windows"], strict=True)
    ]
    conditions = (contrast or sorted({run.condition for run, _ in runs}))[:2]
    lengths = (length for run, length in runs if run.number <= 2 and run.condition in conditions)
    count = min(lengths, default=1)
    return Measured(
        similarity(_windows(usable, nodes, conditions, count, quiet)),
        [subject.details.subject for subject in usable.values()],
        conditions,
        max((subject["time"] for subject in usable.values()), key=len)[:count],
    )


def _windows(
    subjects: Mapping[str, SubjectFile],
    nodes: np.ndarray,
    conditions: list[str],
    count: int,
    quiet: QuietWindows | None,
) -> Iterator[np.ndarray]:
    """(subjects, 4 runs, edges) of each window. Only a few windows are held at once."""
    kept = {file: shared_edges(subject["node"], nodes) for file, subject in subjects.items()}
    shape = len(subjects), 4, len(nodes) * (len(nodes) - 1) // 2
    size = max(1, min(count // 4, _VALUES_AT_ONCE // int(np.prod(shape))))
    for times in (slice(start, min(start + size, count)) for start in range(0, count, size)):
        some = np.full((times.stop - times.start, *shape), np.nan, np.float32)
        for row, (file, subject) in enumerate(subjects.items()):
            with h5py.File(file) as stored:
                for index, run in enumerate(subject.details.runs):
                    if run.number <= 2 and run.condition in conditions:
                        place = 2 * conditions.index(run.condition) + run.number - 1
                        some[:, row, place] = stored["windows"][index, times][:, kept[file]]
                        if quiet:
                            some[~quiet[subject.details.subject][index, times], row, place] = np.nan
        yield from some
