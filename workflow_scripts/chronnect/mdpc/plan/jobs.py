"""What each job of an `mdpc` analysis sees of the study."""

from msgspec import Struct

from chronnect.mdpc.compute.parameters import BlockRule, Design, Estimator, Ranges, RoiPair, Score
from chronnect.study.jobs import NamedArea, RunLabels, SubjectRecordings


class BlocksJob(Struct, frozen=True):
    """Choose one subject's trials."""

    subject: SubjectRecordings
    conditions: list[str]
    rule: BlockRule
    trials: int | None


class PatternsJob(Struct, frozen=True):
    """Turn one subject's region into patterns on one grid."""

    subject: SubjectRecordings
    region: NamedArea
    times: list[float]
    step: float
    keep_whole: int
    max_clusters: int
    seed: int


class TtmJob(Struct, frozen=True):
    """Compute one subject's TTMs of one pair of regions."""

    estimator: Estimator
    score: Score
    times: list[float]
    max_lag: float | None
    seed: int


class SurrogatesJob(Struct, frozen=True):
    """Compute a batch of those TTMs from re-paired trials."""

    ttm: TtmJob
    numbers: list[int]
    region_seeds: list[int]


class PairTestJob(Struct, frozen=True):
    """Test one pair over the subjects."""

    design: Design
    estimators: list[Estimator]
    grid: str
    times: list[float]
    pair: RoiPair


class GatherJob(Struct, frozen=True):
    """Gather everyone's TTMs on one grid."""

    subjects: list[str]
    conditions: list[str]
    estimators: list[Estimator]
    pairs: list[RoiPair]
    times: list[float]


class LeadFeaturesJob(Struct, frozen=True):
    """Turn one subject's region into the lead map's features on one grid."""

    subject: SubjectRecordings
    region: NamedArea
    times: list[float]
    step: float
    components: int


class LeadJob(Struct, frozen=True):
    """Compute one subject's lead maps of one pair, up to so many steps of lag."""

    times: list[float]
    most_lags: int | None


class LeadTestJob(Struct, frozen=True):
    """Test one pair's lead maps."""

    design: Design
    grid: str
    pair: RoiPair
    lead: LeadJob


class LeadGatherJob(Struct, frozen=True):
    """Gather everyone's lead maps on one grid."""

    subjects: list[str]
    conditions: list[str]
    pairs: list[RoiPair]
    times: list[float]


class FindingsJob(Struct, frozen=True):
    """Check each significant cluster, and state it as a finding."""

    name: str
    design: Design
    grids: list[str]
    rois: list[str]
    estimators: list[Estimator]
    runs: dict[str, RunLabels]
    checks: bool


class TablesJob(Struct, frozen=True):
    """Correct the tests over pairs, and list the clusters."""

    alpha: float
    min_cluster_share: float
    windows: dict[str, tuple[float, float]]


class LeakageJob(Struct, frozen=True):
    """Measure the leakage between the regions of cortex."""

    subjects: list[SubjectRecordings]
    regions: list[NamedArea]


class CoherenceJob(Struct, frozen=True):
    """Compute one subject's coherence between the regions."""

    subject: SubjectRecordings
    regions: list[NamedArea]
    windows: Ranges
    bands: Ranges


class CoherenceTestJob(Struct, frozen=True):
    """Test the contrast of coherence over the subjects."""

    subjects: list[str]
    contrast: list[str]
    pairs: list[RoiPair]
    windows: Ranges
    bands: Ranges
    permutations: int
    alpha: float
    seed: int
