"""Everything that an analysis has computed, loaded for its figures and its text."""

from typing import NamedTuple

from chronnect.dynamic_fc.compute.components import (
    ComponentRow,
    LoadingRow,
    ReplicationRow,
    ScoreRow,
    WindowComponentRow,
)
from chronnect.dynamic_fc.compute.similarity import ComparisonRow
from chronnect.dynamic_fc.steps.tracking import (
    GroupTestRow,
    SubjectTestRow,
    TrajectoryRow,
)
from chronnect.results.tables import load_table


class ResultFiles(NamedTuple):
    """The inputs of the rule `dynamic_fc_section`."""

    components: str
    components_windows: str
    loadings: str
    scores: str
    replication: str
    trajectories: str
    trajectory_tests: str
    trajectory_group: str
    tests: str
    courses: str
    gathered: str


class Tables(NamedTuple):
    """An analysis's tables."""

    components: list[ComponentRow]
    components_windows: list[WindowComponentRow]
    loadings: list[LoadingRow]
    scores: list[ScoreRow]
    replication: list[ReplicationRow]
    trajectories: list[TrajectoryRow]
    trajectory_tests: list[SubjectTestRow]
    trajectory_group: list[GroupTestRow]
    similarity: list[ComparisonRow]


def load_tables(files: ResultFiles) -> Tables:
    """Read them."""
    return Tables(
        load_table(files.components, ComponentRow),
        load_table(files.components_windows, WindowComponentRow),
        load_table(files.loadings, LoadingRow),
        load_table(files.scores, ScoreRow),
        load_table(files.replication, ReplicationRow),
        load_table(files.trajectories, TrajectoryRow),
        load_table(files.trajectory_tests, SubjectTestRow),
        load_table(files.trajectory_group, GroupTestRow),
        load_table(files.tests, ComparisonRow),
    )
