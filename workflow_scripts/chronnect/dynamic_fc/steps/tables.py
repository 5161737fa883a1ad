"""The group's modes and the subjects' trajectories, as tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from msgspec.structs import asdict

from chronnect.dynamic_fc.compute.components import (
    ComponentRow,
    Group,
    LoadingRow,
    ReplicationRow,
    ScoreRow,
    WindowComponentRow,
    count_above_noise,
    replication,
)
from chronnect.dynamic_fc.compute.edges import EdgeRow, edge_tests
from chronnect.dynamic_fc.compute.envelopes import edges_of
from chronnect.dynamic_fc.compute.modes import Design, Modes, most_like
from chronnect.dynamic_fc.plan.jobs import TablesJob
from chronnect.dynamic_fc.steps.details import Gathered, GroupDetails
from chronnect.dynamic_fc.steps.tracking import (
    GroupTestRow,
    SubjectTestRow,
    TrajectoryRow,
    track_modes,
)
from chronnect.results.arrays import load_arrays, load_stored
from chronnect.results.tables import save_table

_LEAST_LISTED = 10


class GroupInputs(NamedTuple):
    """The inputs of the rule `dynamic_fc_tables`."""

    gathered: str
    subjects: Sequence[str]
    floors: Sequence[str]


class TableFiles(NamedTuple):
    """Its outputs."""

    components: str
    components_windows: str
    edges: str
    loadings: str
    scores: str
    replication: str
    trajectories: str
    trajectory_tests: str
    trajectory_group: str


def group_of(gathered: Gathered, job: TablesJob) -> Group:
    """Everyone's runs, as `save_gathered` wrote them, and how to test them."""
    design = Design(gathered["subject"], gathered["condition"], gathered["run"], job.contrast)
    return Group(design, gathered["node_a"], job.permutations, job.alpha, job.seed)


def save_tables(files: TableFiles, inputs: GroupInputs, job: TablesJob) -> None:
    """Write every table. One that cannot be filled keeps its header."""
    gathered = load_stored(inputs.gathered, GroupDetails)
    group = group_of(gathered, job)
    design = group.design
    floors = np.concatenate([load_arrays(file)["share"] for file in inputs.floors])
    whole = edges_of(gathered["whole"])
    modes = design.modes(whole)
    components = group.components(modes, floors[:, 0])
    leading = count_above_noise(components)
    save_table(files.components, ComponentRow, components)
    save_table(files.edges, EdgeRow, edge_tests(group, whole))
    save_table(files.loadings, LoadingRow, group.loadings(modes, max(leading, _LEAST_LISTED)))
    save_table(files.scores, ScoreRow, group.scores(modes, max(leading, _LEAST_LISTED)))
    again = replication(design, whole, modes.loadings[:leading])
    save_table(files.replication, ReplicationRow, again)
    of_windows = _of_windows(group, edges_of(gathered["window_mean"]), floors, modes, leading)
    save_table(files.components_windows, WindowComponentRow, of_windows)
    tracked = track_modes(group, inputs.subjects, whole, modes, components, job.trajectories)
    save_table(files.trajectories, TrajectoryRow, tracked.windows)
    save_table(files.trajectory_tests, SubjectTestRow, tracked.subjects)
    save_table(files.trajectory_group, GroupTestRow, tracked.group)


def _of_windows(
    group: Group, means: np.ndarray, floors: np.ndarray, whole: Modes, leading: int
) -> list[WindowComponentRow]:
    """The modes of the windows' means, each with its most similar mode of the `whole` runs."""
    if (has_windows := np.isfinite(means[:, 0])).sum() < 2:
        return []
    group = replace(group, design=group.design.only(has_windows))
    modes = group.design.modes(means[has_windows])
    floor = floors[:, 1, : len(modes.shares)] if floors.shape[1] > 1 else None
    rows = group.components(modes, floor, min(leading, len(modes.shares)))
    matches = (most_like(mode, whole.loadings) for mode in modes.loadings)
    return [
        WindowComponentRow(**asdict(row), whole_run_component=best + 1, r=r)
        for row, (best, r) in zip(rows, matches, strict=True)
    ]
