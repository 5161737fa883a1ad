"""Each pair's permutation tests over the subjects, and their file."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from msgspec import Struct

from chronnect.mdpc.compute.clusters import Outcome, correct_over_pairs
from chronnect.mdpc.compute.inference import Answer, Question, Stacks, answer_questions
from chronnect.mdpc.compute.parameters import RoiPair
from chronnect.mdpc.plan.jobs import PairTestJob
from chronnect.mdpc.steps.storage import load_ttms, time_axes
from chronnect.results.arrays import Variable, labels, load_stored, save_arrays
from chronnect.stats.clusters import ClusterTest


class PairDetails(Struct, frozen=True):
    """What a file of tests is about."""

    grid: str
    pair: RoiPair


def save_pair_tests(
    path: str, ttms: Sequence[str], surrogates: Sequence[str], job: PairTestJob
) -> None:
    """Run and write one pair's tests. The files are in order of estimator, subject and batch."""
    answers = answer_questions(_stacks(ttms, job), _stacks(surrogates, job), job.design)
    save_answers(path, answers, job.times, PairDetails(job.grid, job.pair))


def _stacks(paths: Sequence[str], job: PairTestJob) -> Stacks:
    if not paths:
        return {}
    files = np.reshape(paths, (len(job.estimators), len(job.design.subjects), -1))
    return dict(zip(job.estimators, map(stack_subjects, files), strict=True))


def stack_subjects(files: Iterable[Sequence[str]]) -> dict[str, np.ndarray]:
    """Join each subject's files of TTMs, and stack the subjects, with NaN for what one lacks."""
    subjects = [[load_ttms(file) for file in own] for own in files]
    stacks: dict[str, np.ndarray] = {}
    for row, parts in enumerate(subjects):
        for condition in parts[0]:
            values = np.concatenate([part[condition] for part in parts])
            if condition not in stacks:
                stacks[condition] = np.full((len(subjects), *values.shape), np.nan)
            stacks[condition][row] = values
    return stacks


def save_answers(
    path: str | Path,
    answers: Mapping[Question, Answer],
    times: Sequence[float],
    details: PairDetails,
) -> None:
    """Write one pair's tests. Their nulls may differ in length, and are padded with NaN."""
    tests = [answer.clusters for answer in answers.values()]
    nulls = np.full((len(tests), max((len(test.null) for test in tests), default=0)), np.nan)
    for null, test in zip(nulls, tests, strict=True):
        null[: len(test.null)] = test.null
    axes = ("question", "time_x", "time_y")
    shape = (len(tests), len(times), len(times))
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
    save_arrays(path, variables, asked | time_axes(times), details)


def load_outcomes(files: Iterable[str], alpha: float, min_cluster_share: float) -> list[Outcome]:
    """Read the tests of all pairs and grids, and correct them within each grid."""
    answers: dict[str, dict[tuple[str, str], dict[Question, Answer]]] = {}
    times = {}
    for stored in (load_stored(file, PairDetails) for file in files):
        grid, (roi_x, roi_y) = stored.details.grid, stored.details.pair
        times[grid] = stored["time_x"]
        answers.setdefault(grid, {})[roi_x, roi_y] = {
            Question(*(stored[key][row] for key in Question._fields)): Answer(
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
