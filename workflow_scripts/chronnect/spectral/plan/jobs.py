"""What each job of a `spectral` analysis sees of the study."""

from msgspec import Struct

from chronnect.spectral.compute.parameters import Correction, Measure, Ranges
from chronnect.study.jobs import EffectsJob, NamedArea, OnUnusable, SubjectRecordings


class SpectraJob(Struct, frozen=True):
    """Turn one subject's segments into the nodes' spectra."""

    subject: SubjectRecordings
    regions: list[NamedArea]
    """With none, the labels or the channels are the nodes."""
    conditions: list[str]
    segments: int | None
    windows: Ranges
    highest: float
    """The frequency that the spectra must reach."""
    multitaper: float | None
    subtract_evoked: bool


class MeasureJob(Struct, frozen=True):
    """Compute one measure in one subject."""

    measure: Measure
    bands: Ranges
    checks: bool


class SurrogatesJob(Struct, frozen=True):
    """Compute it in a batch of re-paired segments."""

    measure: Measure
    bands: Ranges
    numbers: list[int]
    seed: int


class GatherJob(Struct, frozen=True):
    """Gather everyone's matrices."""

    measures: list[Measure]
    conditions: list[str]
    on_unusable: OnUnusable


class TestsJob(Struct, frozen=True):
    """Test every effect, check what is significant, and state it as findings."""

    effects: EffectsJob
    measures: list[Measure]
    surrogates: int
    correction: Correction
    network_alpha: float
