"""What each job of an `ieeg_network` analysis sees of the study."""

from msgspec import Struct

from chronnect.ieeg_network.compute.parameters import Measure, Periods, SurrogateKind, VarModel
from chronnect.study.jobs import EffectsJob, NamedArea, OnUnusable, SubjectRecordings


class ResponseTest(Struct, frozen=True):
    """The test that keeps only channels whose power in a band rises."""

    band: tuple[float, float]
    alpha: float


class PatientJob(Struct, frozen=True):
    """Choose, scale and difference one patient's channels."""

    subject: SubjectRecordings
    regions: list[NamedArea]
    conditions: list[str]
    responsive: ResponseTest | None
    min_regions: int
    subtract_evoked: bool
    periods: Periods


class MeasureJob(Struct, frozen=True):
    """Measure a batch of one patient's pool, whose member 0 is the data."""

    measure: Measure
    bands: list[tuple[str, tuple[float, float]]]
    model: VarModel
    periods: Periods
    kind: SurrogateKind
    numbers: list[int]
    seed: int


class PoolJob(Struct, frozen=True):
    """Make one patient's binary maps, and sum them by link."""

    measure: Measure
    rois: list[str]
    members: int
    percentile: float
    shared_contacts: bool


class LaggedJob(Struct, frozen=True):
    """Test one patient's imaginary cross-spectra for a change."""

    periods: Periods
    bands: list[tuple[float, float]]
    shared_contacts: bool
    seed: int


class LinksJob(Struct, frozen=True):
    """Test the links over the patients."""

    name: str
    measures: list[Measure]
    rois: list[str]
    draws: int
    alpha: float
    on_unusable: OnUnusable
    seed: int


class FindingsJob(Struct, frozen=True):
    """Check each significant link, and state it as a finding."""

    links: LinksJob
    periods: Periods
    checks: bool


class ContrastJob(Struct, frozen=True):
    """Measure one patient's conditions, and again with their trials' labels permuted."""

    conditions: list[str]
    weights: list[float]
    """All 0 in an omnibus test."""
    measures: list[Measure]
    bands: list[tuple[float, float]]
    model: VarModel
    periods: Periods
    rois: list[str]
    shared_contacts: bool
    permutations: int
    seed: int


class LinkEffectsJob(Struct, frozen=True):
    """Test the design in the links."""

    effects: EffectsJob
    measures: list[Measure]
    rois: list[str]
