"""One mode, followed through every subject's windows, as rows."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from statsmodels.stats.multitest import multipletests

from chronnect.dynamic_fc.compute import trajectories
from chronnect.dynamic_fc.compute.components import ComponentRow, Group, count_above_noise
from chronnect.dynamic_fc.compute.modes import Modes, most_like
from chronnect.dynamic_fc.plan.jobs import TrajectoryTest
from chronnect.dynamic_fc.steps.details import NodeDetails, QuietWindows, RunDetails, SubjectFile
from chronnect.dynamic_fc.steps.gathering import shared_edges
from chronnect.results.arrays import load_stored
from chronnect.stats.means import finite_mean
from chronnect.study.seeds import seed_for


class TrajectoryRow(Struct, frozen=True):
    """A row of trajectories.tsv."""

    subject: str
    condition: str
    run: int
    time: float
    score: float


class SubjectTestRow(Struct, frozen=True):
    """A row of trajectory_tests.tsv."""

    subject: str
    component: int
    r: float
    distance: float
    p: float
    p_corrected: float
    significant: bool
    smallest_p: float
    between_conditions: float
    between_runs: float


class GroupTestRow(Struct, frozen=True):
    """The row of trajectory_group.tsv."""

    mode: int
    n_subjects: int
    between_conditions: float
    between_runs: float
    p: float
    significant: bool


class Trajectories(NamedTuple):
    """The three tables, which are empty if no mode was followed."""

    windows: Sequence[TrajectoryRow] = ()
    subjects: Sequence[SubjectTestRow] = ()
    group: Sequence[GroupTestRow] = ()


class _Course(NamedTuple):
    """A subject's own version of the mode, and its scores in each run's windows."""

    subject: str
    component: int
    r: float
    runs: list[np.ndarray]
    """Those of the contrast's conditions."""
    labels: list[RunDetails]
    is_first: np.ndarray
    """Which runs are of the contrast's first condition."""

    @property
    def medians(self) -> np.ndarray:
        return np.array([np.nan if np.isnan(run).all() else np.nanmedian(run) for run in self.runs])


def track_modes(
    group: Group,
    files: Sequence[str],
    observations: np.ndarray,
    modes: Modes,
    components: Sequence[ComponentRow],
    test: TrajectoryTest,
    quiet: QuietWindows | None = None,
) -> Trajectories:
    """The trajectories of the chosen mode, or else of the most condition-specific.

    Given the `quiet` windows, the others are left out.
    """
    design = group.design
    specific = {row.component: row.t for row in components if row.condition_specific}
    number = test.mode or max(specific, key=specific.__getitem__, default=0)
    if not (design.contrast and 0 < number <= len(components) and len(design.names) > 1):
        return Trajectories()
    # Of two condition-specific modes, different subjects could otherwise follow different ones.
    fixed = modes.loadings[number - 1] if test.mode or len(specific) > 1 else None
    leading = count_above_noise(components)
    courses, windows = [], list[TrajectoryRow]()
    for file in files:
        stored = load_stored(file, NodeDetails, ["node", "loading", "score", "time", "n_windows"])
        if (subject := stored.details.subject) in design.names and len(stored["loading"]):
            mode = trajectories.mode_without(subject, observations, design, leading, fixed)
            if quiet:
                stored["score"][~quiet[subject]] = np.nan
            courses.append(_course(group, stored, mode))
            windows.extend(_window_rows(stored, courses[-1]))
    if not courses:
        return Trajectories()
    subjects = _holm([_within_subject(course, test, group.seed) for course in courses], group.alpha)
    return Trajectories(windows, subjects, [_over_subjects(group, number, courses, subjects)])


def _course(group: Group, stored: SubjectFile, mode: np.ndarray) -> _Course:
    best, r = most_like(mode, stored["loading"][:, shared_edges(stored["node"], group.nodes)])
    runs = [
        np.sign(r) * scores[:n, best]
        for scores, n in zip(stored["score"], stored["n_windows"], strict=True)
    ]
    kept = [run.condition in group.design.contrast for run in stored.details.runs]
    labels = list(compress(stored.details.runs, kept))
    is_first = np.array([run.condition == group.design.contrast[0] for run in labels])
    return _Course(
        stored.details.subject, best + 1, abs(r), list(compress(runs, kept)), labels, is_first
    )


def _window_rows(stored: SubjectFile, course: _Course) -> Iterator[TrajectoryRow]:
    for run, scores in zip(course.labels, course.runs, strict=True):
        for time, score in zip(stored["time"], scores, strict=False):
            yield TrajectoryRow(course.subject, run.condition, run.number, time, score)


def _holm(tests: Sequence[SubjectTestRow], alpha: float) -> list[SubjectTestRow]:
    corrected = multipletests(np.nan_to_num([row.p for row in tests], nan=1), method="holm")[1]
    return [
        replace(row, p_corrected=p, significant=bool(p <= alpha)) if np.isfinite(row.p) else row
        for row, p in zip(tests, corrected, strict=True)
    ]


def _over_subjects(
    group: Group, mode: int, courses: Sequence[_Course], tests: Sequence[SubjectTestRow]
) -> GroupTestRow:
    medians = {course.subject: (course.medians, course.is_first) for course in courses}
    p = trajectories.distance_test(medians, group.permutations, group.seed)
    between, within = finite_mean([(row.between_conditions, row.between_runs) for row in tests])
    return GroupTestRow(mode, len(tests), between, within, p, p <= group.alpha)


def _within_subject(course: _Course, test: TrajectoryTest, seed: int) -> SubjectTestRow:
    size = trajectories.block_size(test.shuffle, test.windows.length, test.windows.step)
    blocks = course.runs, course.is_first.tolist(), size, test.shuffles
    distance, p = trajectories.shuffle_test(*blocks, seed_for(seed, course.subject))
    (between,), (within,) = trajectories.run_distances(course.medians, course.is_first[None])
    return SubjectTestRow(
        subject=course.subject,
        component=course.component,
        r=course.r,
        distance=distance,
        p=p,
        p_corrected=np.nan,
        significant=False,
        smallest_p=trajectories.smallest_p(*blocks),
        between_conditions=between,
        between_runs=within,
    )
