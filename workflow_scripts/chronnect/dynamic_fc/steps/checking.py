"""Gather the evidence on every significant result of an analysis."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from chronnect.dynamic_fc.compute.components import ComponentRow, Group
from chronnect.dynamic_fc.compute.edges import EdgeRow
from chronnect.dynamic_fc.compute.envelopes import edges_of
from chronnect.dynamic_fc.compute.evidence import Evidence, Remainder, of_scores
from chronnect.dynamic_fc.compute.similarity import ComparisonRow, ConditionRow, comparison_size
from chronnect.dynamic_fc.plan.jobs import FindingsJob
from chronnect.dynamic_fc.steps.details import Gathered, GroupDetails, NodeDetails, QuietWindows
from chronnect.dynamic_fc.steps.gathering import edges_by_run, power_by_run
from chronnect.dynamic_fc.steps.results import ResultFiles, Tables, load_tables
from chronnect.dynamic_fc.steps.similarity import measure_similarity
from chronnect.dynamic_fc.steps.tables import group_of
from chronnect.dynamic_fc.steps.tracking import (
    GroupTestRow,
    SubjectTestRow,
    Trajectories,
    track_modes,
)
from chronnect.prepare.cautions import recording_cautions
from chronnect.prepare.storage import open_prepared
from chronnect.results.arrays import load_stored
from chronnect.results.findings import Caution
from chronnect.stats.effects import Estimate, mean_estimate


class EvidenceFiles(ResultFiles, frozen=True):
    """The inputs of the rule `dynamic_fc_findings`. Without checks, `quiet` is empty."""

    subjects: Sequence[str]
    quiet: Sequence[str]
    epochs: Sequence[str]


class ModeEvidence(NamedTuple):
    """A condition-specific mode, of whole runs or of the windows' means."""

    row: ComponentRow
    loadings: np.ndarray
    evidence: Evidence


class Weighed(NamedTuple):
    """An analysis's significant results, each with its evidence."""

    tables: Tables
    subjects: int
    modes: list[ModeEvidence]
    edges: list[tuple[EdgeRow, Evidence]]
    trajectories: list[tuple[GroupTestRow | SubjectTestRow, Evidence]]
    similarity: list[tuple[ComparisonRow, Evidence]]
    share_kept: float
    """How much of the average run is quiet."""
    decibels: dict[str, np.ndarray]
    """By node: each subject's power in the first condition over that in the second."""
    cautions: list[Caution]


class _Quiet(NamedTuple):
    edges: dict[str, np.ndarray]
    """(observations, edges) of whole runs, and of the windows' means."""
    windows: QuietWindows
    share_kept: float


def weigh_evidence(files: EvidenceFiles, job: FindingsJob) -> Weighed:
    """Measure each significant result, and test it again without the moments of high power."""
    tables, gathered = load_tables(files), load_stored(files.gathered, GroupDetails)
    group = group_of(gathered, job.tables)
    quiet = _load_quiet(files.quiet, group.nodes) if job.checks else None
    runs = {name: job.runs[name] for name in group.design.names}
    recordings, contrast = map(open_prepared, files.epochs), job.tables.contrast
    return Weighed(
        tables,
        subjects=len(group.design.names),
        modes=[
            *_modes(group, gathered, "whole", tables.components, quiet),
            *_modes(group, gathered, "window_mean", tables.components_windows, quiet),
        ],
        edges=_edges(group, gathered, tables.edges, quiet),
        trajectories=list(_trajectories(group, gathered, tables, files, job, quiet)),
        similarity=list(_similarity(group, tables, files, job, quiet)),
        share_kept=quiet.share_kept if quiet else 1,
        decibels=_decibels(group, files.subjects) if contrast else {},
        cautions=recording_cautions(recordings, runs, contrast)
        if contrast and files.epochs
        else [],
    )


def _load_quiet(files: Sequence[str], nodes: np.ndarray) -> _Quiet:
    everyone = [load_stored(file, NodeDetails) for file in files]
    usable = [subject for subject in everyone if not subject.details.exclusion_reason]
    return _Quiet(
        {kind: edges_by_run(usable, kind, nodes) for kind in ("whole", "window_mean")},
        {subject.details.subject: subject["is_quiet"] > 0 for subject in usable},
        float(np.concatenate([subject["share_kept"] for subject in usable]).mean()),
    )


def _modes(
    group: Group, gathered: Gathered, kind: str, rows: Sequence[ComponentRow], quiet: _Quiet | None
) -> Iterator[ModeEvidence]:
    if not (specific := [row for row in rows if row.condition_specific]):
        return
    observations = edges_of(gathered[kind])
    is_known = np.isfinite(observations[:, 0])
    modes = group.design.only(is_known).modes(observations[is_known])
    loadings = modes.loadings[[row.component - 1 for row in specific]]
    found = of_scores(
        group, observations @ loadings.T, quiet.edges[kind] @ loadings.T if quiet else None
    )
    yield from map(ModeEvidence, specific, loadings, found)


def _edges(
    group: Group, gathered: Gathered, rows: Sequence[EdgeRow], quiet: _Quiet | None
) -> list[tuple[EdgeRow, Evidence]]:
    if not (kept := [index for index, row in enumerate(rows) if row.significant]):
        return []
    again = quiet.edges["whole"][:, kept] if quiet else None
    found = of_scores(group, edges_of(gathered["whole"])[:, kept], again)
    return [(rows[index], evidence) for index, evidence in zip(kept, found, strict=True)]


def _trajectories(
    group: Group,
    gathered: Gathered,
    tables: Tables,
    files: EvidenceFiles,
    job: FindingsJob,
    quiet: _Quiet | None,
) -> Iterator[tuple[GroupTestRow | SubjectTestRow, Evidence]]:
    if not any(row.significant for row in tables.trajectory_group + tables.trajectory_tests):
        return
    again = Trajectories()
    if quiet:
        whole, test = edges_of(gathered["whole"]), job.tables.trajectories
        modes = group.design.modes(whole)
        again = track_modes(
            group, files.subjects, whole, modes, tables.components, test, quiet.windows
        )
    for overall, repeat in zip_longest(tables.trajectory_group, again.group):
        if overall.significant:
            size = _excess_distance(tables.trajectory_tests)
            share = _excess_distance(again.subjects).value / size.value if repeat else np.nan
            tests = tables.trajectory_tests
            distances = {
                "between conditions": {own.subject: _root(own.between_conditions) for own in tests},
                "within conditions": {own.subject: _root(own.between_runs) for own in tests},
            }
            yield overall, Evidence(size, Remainder(share, repeat.p) if repeat else None, distances)
    for row, own in zip_longest(tables.trajectory_tests, again.subjects):
        if row.significant:
            left = Remainder(_root(own.distance / row.distance), own.p) if own else None
            yield row, Evidence(Estimate(_root(row.distance)), left)


def _excess_distance(tests: Sequence[SubjectTestRow]) -> Estimate:
    squares = mean_estimate(np.array([row.between_conditions - row.between_runs for row in tests]))
    return Estimate(*map(_root, squares))


def _root(square: float) -> float:
    """Distances are squared. Their roots are in the units of the scores, like other sizes."""
    return float(np.sign(square) * np.sqrt(abs(square)))


def _similarity(
    group: Group, tables: Tables, files: EvidenceFiles, job: FindingsJob, quiet: _Quiet | None
) -> Iterator[tuple[ComparisonRow, Evidence]]:
    rows = [row for row in (*tables.similarity_conditions, *tables.similarity) if row.significant]
    if not rows:
        return
    measure = partial(measure_similarity, files.subjects, group.nodes, job.similarity.contrast)
    found = measure()
    tests = measure(quiet.windows).tests(job.similarity) if quiet else ([], [])
    again = {_about(row): row for row in (*tests[0], *tests[1])}
    for row in rows:
        comparison, condition = _about(row)
        index = found.conditions.index(condition) if condition else None
        left = Remainder(np.nan, np.nan)
        if own := again.get(_about(row)):
            # Artefacts make several comparisons significant, and each would have a chance to pass.
            left = Remainder(own.difference / row.difference, own.p_corrected)
        size = comparison_size(found.similarity, comparison, index)
        yield row, Evidence(size, left if quiet else None)


def _about(row: ComparisonRow) -> tuple[str, str | None]:
    return row.comparison, row.condition if isinstance(row, ConditionRow) else None


def _decibels(group: Group, files: Sequence[str]) -> dict[str, np.ndarray]:
    differences = group.design.differences(power_by_run(files, group.nodes))
    return dict(zip(group.nodes, differences.T, strict=True))
