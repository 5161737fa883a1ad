"""What each job of a `tmcn` analysis sees of the study."""

from msgspec import Struct

from chronnect.study.jobs import RunLabels, SubjectRecordings
from chronnect.tmcn.compute.parameters import Repeats


class TrialsJob(Struct, frozen=True):
    """Scale and resample one subject's trials."""

    subject: SubjectRecordings
    control: list[str]
    task: str
    rate: float


class IntervalsJob(Struct, frozen=True):
    """Find one subject's intervals."""

    window: float
    threshold: float
    """A share of the power; or, from 1 on, a number of components."""
    repeats: Repeats


class EvokedJob(Struct, frozen=True):
    """Test one subject's averages."""

    seed: int


class SensitivityJob(Struct, frozen=True):
    """Find one subject's first interval for one window and every threshold."""

    window: float
    thresholds: list[float]
    repeats: Repeats


class BeamformerJob(Struct, frozen=True):
    """Map one subject's contrast of power."""

    subject: SubjectRecordings
    control: list[str]
    task: str
    bands: list[tuple[str, tuple[float, float]]]
    regularisation: float


class PowerMapsJob(Struct, frozen=True):
    """Test the contrast of power over the subjects."""

    subjects: list[str]
    bands: list[str]
    seed: int


class FindingsJob(Struct, frozen=True):
    """Count the subjects whose response differs, and state that as a finding."""

    name: str
    control: list[str]
    task: str
    runs: dict[str, RunLabels]
    checks: bool
