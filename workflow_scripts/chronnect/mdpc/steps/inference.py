"""Each pair's permutation tests over the subjects, and their file."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from msgspec import Struct

from chronnect.mdpc.compute.clusters import Outcome, correct_over_pairs
from chronnect.mdpc.compute.inference import Answer, Question, Stacks, answer_questions, stacked
from chronnect.mdpc.compute.parameters import RoiPair
from chronnect.mdpc.plan.jobs import PairTestJob
from chronnect.mdpc.steps.storage import MapAxes, load_ttms, time_axes
from chronnect.results.arrays import Arrays, Variable, labels, load_stored, save_arrays
from chronnect.stats.clusters import ClusterTest


class PairDetails(Struct, frozen=True):
    """What a file of tests is about."""

    grid: str
    pair: RoiPair


def save_pair_tests(
    path: str, ttms: Sequence[str], surrogates: Sequence[str], job: PairTestJob
) -> None:
    """Run and write one pair's tests. The files are in order of estimator, subject and batch."""
    real, shuffled = (
        stack_estimators(paths, job.estimators, len(job.design.subjects))
        for paths in (ttms, surrogates)
    )
    answers = answer_questions(real, shuffled, job.design)
    save_answers(path, answers, time_axes(job.times), PairDetails(job.grid, job.pair))


def stack_estimators(paths: Sequence[str], estimators: Sequence[str], subjects: int) -> Stacks:
    """Stack files of TTMs that are in order of estimator, subject and batch."""
    if not paths:
        return {}
    files = np.reshape(paths, (len(estimators), subjects, -1))
    return dict(zip(estimators, map(stack_subjects, files), strict=True))


def stack_subjects(files: Iterable[Sequence[str]]) -> dict[str, np.ndarray]:
    """Join each subject's files of TTMs, and stack the subjects, with NaN for what one lacks."""
    subjects = ([load_ttms(file) for file in own] for own in files)
    return stacked(
        [
            {name: np.concatenate([part[name] for part in own]) for name in own[0]}
            for own in subjects
        ]
    )


def save_answers(
    path: str | Path,
    answers: Mapping[Question, Answer],
    map_axes: MapAxes,
    details: PairDetails,
) -> None:
    """Write one pair's tests. Their nulls may differ in length, and are padded with NaN."""
    tests = [answer.clusters for answer in answers.values()]
    nulls = np.full((len(tests), max((len(test.null) for test in tests), default=0)), np.nan)
    for null, test in zip(nulls, tests, strict=True):
        null[: len(test.null)] = test.null
    axes = ("question", *map_axes)
    shape = (len(tests), *(np.size(axis.values) for axis in map_axes.values()))
    variables = {
        "t": Variable(axes, np.reshape([test.t for test in tests], shape), "1"),
        "cluster": Variable(axes, np.reshape([test.labels for test in tests], shape)),
        "heaviest_cluster": Variable(("question", "permutation"), nulls, "1"),
        "n_subjects": Variable(("question",), [answer.subjects for answer in answers.values()]),
    }
    asked = {
        key: labels("question", [getattr(question, key) for question in answers])
        for key in Question._fields
    }
    save_arrays(path, variables, asked | map_axes, details)


def load_outcomes(files: Iterable[str], alpha: float, min_cluster_share: float) -> list[Outcome]:
    """Read the tests of all pairs and grids, and correct them within each grid."""
    answers: dict[str, dict[tuple[str, str], dict[Question, Answer]]] = {}
    times = {}
    for stored in (load_stored(file, PairDetails) for file in files):
        grid, (roi_x, roi_y) = stored.details.grid, stored.details.pair
        times[grid] = (
            stored["time_x"] if "time_x" in stored.arrays else _grid_of_lead(stored.arrays)
        )
        answers.setdefault(grid, {})[roi_x, roi_y] = {
            Question(
                *(stored[key][row] for key in Question._fields if key in stored.arrays)
            ): Answer(
                ClusterTest(stored["t"][row], stored["cluster"][row], null[np.isfinite(null)]),
                int(stored["n_subjects"][row]),
            )
            for row, null in enumerate(stored["heaviest_cluster"])
        }
    return [
        outcome
        for grid, by_pair in answers.items()
        for outcome in correct_over_pairs(by_pair, grid, times[grid], alpha, min_cluster_share)
    ]


def _grid_of_lead(axes: Arrays) -> np.ndarray:
    return np.append(axes["start"][0], np.round(axes["start"][0] + axes["lag"], 9))
