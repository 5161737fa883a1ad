"""The parts that the jobs of all analyses are made of. Each analysis has its own in `plan/jobs`."""

from typing import Generic, Literal, TypeVar

from msgspec import Struct

from chronnect.study.areas import Area
from chronnect.study.designs import Design

OnUnusable = Literal["stop", "skip"]

RunLabels = dict[str, tuple[str | None, str | None]]
"""The session and the run of each of a subject's recordings, by its name."""
MethodSettings = TypeVar("MethodSettings")


class SubjectRecordings(Struct, frozen=True):
    """Whose recordings a job reads."""

    label: str
    recordings: list[str]
    """Snakemake ignores the order of inputs, but it decides the order of trials."""


class NamedArea(Struct, frozen=True):
    """A region of interest."""

    name: str
    area: Area
    label_files: str
    """A fingerprint of the `.label` files that define it."""


class PlainJob(Struct, frozen=True):
    """A job that depends on nothing but its input files."""


class ScreeningJob(Struct, frozen=True):
    """A job over all subjects, which stops for those who turn out to be unusable or skips them."""

    on_unusable: OnUnusable


class EffectsJob(Struct, frozen=True):
    """Test a design's effects, check what is significant, and state it as findings."""

    name: str
    design: Design
    runs: dict[str, RunLabels]
    checks: bool


class SectionJob(Struct, Generic[MethodSettings], frozen=True):
    """Describe an analysis in the report."""

    name: str
    settings: MethodSettings
    design: Design
    rois: list[str] = []
    warnings: list[str] = []
