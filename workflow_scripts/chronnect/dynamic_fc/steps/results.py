"""An analysis's tables, read back for its findings and its section of the report."""

from typing import NamedTuple

from msgspec import Struct

from chronnect.dynamic_fc.compute.components import (
    ComponentRow,
    LoadingRow,
    ReplicationRow,
    ScoreRow,
    WindowComponentRow,
)
from chronnect.dynamic_fc.compute.edges import EdgeRow
from chronnect.dynamic_fc.compute.similarity import ComparisonRow, ConditionRow
from chronnect.dynamic_fc.steps.tracking import GroupTestRow, SubjectTestRow, TrajectoryRow
from chronnect.results.tables import load_table


class ResultFiles(Struct, frozen=True):
    """The outputs of the group's steps."""

    components: str
    components_windows: str
    edges: str
    loadings: str
    scores: str
    replication: str
    trajectories: str
    trajectory_tests: str
    trajectory_group: str
    tests: str
    condition_tests: str
    courses: str
    gathered: str


class Tables(NamedTuple):
    """An analysis's tables."""

    components: list[ComponentRow]
    components_windows: list[WindowComponentRow]
    edges: list[EdgeRow]
    loadings: list[LoadingRow]
    scores: list[ScoreRow]
    replication: list[ReplicationRow]
    trajectories: list[TrajectoryRow]
    trajectory_tests: list[SubjectTestRow]
    trajectory_group: list[GroupTestRow]
    similarity: list[ComparisonRow]
    similarity_conditions: list[ConditionRow]


def load_tables(files: ResultFiles) -> Tables:
    """Read them."""
    return Tables(
        load_table(files.components, ComponentRow),
        load_table(files.components_windows, WindowComponentRow),
        load_table(files.edges, EdgeRow),
        load_table(files.loadings, LoadingRow),
        load_table(files.scores, ScoreRow),
        load_table(files.replication, ReplicationRow),
        load_table(files.trajectories, TrajectoryRow),
        load_table(files.trajectory_tests, SubjectTestRow),
        load_table(files.trajectory_group, GroupTestRow),
        load_table(files.tests, ComparisonRow),
        load_table(files.condition_tests, ConditionRow),
    )
