"""What each job of a `dynamic_fc` analysis sees of the study."""

from msgspec import Struct

from chronnect.dynamic_fc.compute.parameters import Leakage, NodeSignal, Shuffle, Windows
from chronnect.study.jobs import EffectsJob, NamedArea, RunLabels, SubjectRecordings


class NodesJob(Struct, frozen=True):
    """Turn one subject's runs into the nodes' signals."""

    subject: SubjectRecordings
    regions: list[NamedArea]
    """With none, the labels or the channels are the nodes."""
    contrast: list[str]
    numbers: dict[str, int]
    """Which of its condition's runs each recording is."""
    signal: NodeSignal
    band: tuple[float, float] | None
    leakage: Leakage
    window: float


class ConnectivityJob(Struct, frozen=True):
    """Compute one subject's connectivity and own modes."""

    leakage: Leakage
    windows: Windows


class SurrogatesJob(Struct, frozen=True):
    """Compute the connectivity of a batch of one subject's surrogates, in `windows` too if any."""

    leakage: Leakage
    windows: Windows | None
    numbers: list[int]
    seed: int


class TrajectoryTest(Struct, frozen=True):
    """Which mode to follow through the windows, and how to test each subject's course."""

    mode: int | None
    windows: Windows
    shuffle: Shuffle
    shuffles: int


class TablesJob(Struct, frozen=True):
    """Find and test the modes, and follow one through the windows."""

    contrast: list[str]
    trajectories: TrajectoryTest
    permutations: int
    alpha: float
    seed: int


class SimilarityJob(Struct, frozen=True):
    """Set each subject's windows against the others'."""

    contrast: list[str]
    permutations: int
    alpha: float
    seed: int


class FindingsJob(Struct, frozen=True):
    """Check each significant result, which runs its test again, and state it as a finding."""

    name: str
    tables: TablesJob
    similarity: SimilarityJob
    leakage: Leakage
    runs: dict[str, RunLabels]
    checks: bool


class EnvelopeEffectsJob(Struct, frozen=True):
    """Test the design in the edges and in the modes' scores."""

    effects: EffectsJob
    leakage: Leakage
