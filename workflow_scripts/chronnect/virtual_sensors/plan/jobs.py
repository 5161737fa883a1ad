"""What each job of a `virtual_sensors` analysis sees of the study."""

from typing import Literal

from msgspec import Struct

from chronnect.study.jobs import OnUnusable, SubjectRecordings
from chronnect.virtual_sensors.compute.parameters import Clustering, SensorDesign


class Grouping(Struct, frozen=True):
    """How a recording is cut into trial groups at its disturbances, and which groups are kept."""

    threshold: float | None
    margin: float
    count: int
    least_trials: int


class SensorJob(Struct, frozen=True):
    """Build one sensor in each of a subject's trial groups."""

    subject: SubjectRecordings
    name: str
    sensor: SensorDesign
    conditions: list[str]
    period: tuple[float, float]
    grouping: Grouping


class ClustersJob(Struct, frozen=True):
    """Cluster the trials as one sensor sees them."""

    clustering: Clustering
    seed: int


class InteractionJob(Struct, frozen=True):
    """Map and test one pair."""

    window: float
    max_delay: float
    trials: Literal["all", "cluster"]
    permutations: int
    seed: int


class PeaksJob(Struct, frozen=True):
    """Find the one cell that stands for each map of a pair, and test it for cross-talk."""

    interaction: InteractionJob
    alpha: float
    checks: bool


class TablesJob(Struct, frozen=True):
    """List everyone's sensors and interactions."""

    alpha: float
    on_unusable: OnUnusable


class FindingsJob(Struct, frozen=True):
    """Check each significant coupling, and state it as a finding."""

    name: str
    alpha: float
    checks: bool
    seed: int


class ConditionsJob(Struct, frozen=True):
    """Measure each of a subject's conditions, through sensors that are built on all together."""

    subject: SubjectRecordings
    sensors: list[tuple[str, SensorDesign]]
    pairs: list[tuple[str, str]]
    pooled: list[str]
    compared: list[str]
    """With none, the pooled trials are one condition."""
    period: tuple[float, float]
    grouping: Grouping
    interaction: InteractionJob
