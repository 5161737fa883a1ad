"""What each job that prepares a dataset sees of the study.

A `fingerprint` stands for files that Snakemake cannot follow. Its change makes the job run again.
"""

from pathlib import Path

from msgspec import Struct

from chronnect.study.jobs import NamedArea
from chronnect.study.preparation import Preparation
from chronnect.study.recordings import Recording
from chronnect.study.settings import Simulation
from chronnect.study.sources import Sources


class SimulationJob(Struct, frozen=True):
    """Simulate one recording."""

    simulation: Simulation
    recording: Recording
    seed: int


class PreparationJob(Struct, frozen=True):
    """Clean or prepare one recording."""

    recording: Recording
    preparation: Preparation
    seed: int
    fingerprint: str


class CortexJob(Struct, frozen=True):
    """Put the atlas on one anatomy."""

    anatomy: Path
    atlas: list[Path]
    fingerprint: str


class HeadJob(Struct, frozen=True):
    """Lay sources on one anatomy, and solve a boundary-element model of each number of `layers`."""

    anatomy: Path
    spacing: str
    conductivity: tuple[float, float, float]
    mesh: int
    layers: list[int]
    fingerprint: str


class RunModels(Struct, frozen=True):
    """A recording's session, and the parts of its source model that were made beforehand."""

    name: str
    session: str | None
    trans: Path | None
    forward: Path | None
    inverse: Path | None


class InverseJob(Struct, frozen=True):
    """Compute one subject's inverse operators."""

    anatomy: Path
    runs: list[RunModels]
    sources: Sources
    fingerprint: str


class DatasetSectionJob(Struct, frozen=True):
    """Describe a dataset in the report."""

    name: str
    preparation: Preparation
    sources: Sources | None
    named_channels: list[str]
    warnings: list[str]
    has_regions_in_mni: bool
    rois: list[NamedArea] = []
    groups: dict[str, str] = {}


class PlacesJob(Struct, frozen=True):
    """Find where a dataset's regions, labels and channels lie."""

    regions: list[NamedArea]


class OverviewJob(Struct, frozen=True):
    """Draw who leads whom."""

    analyses: list[tuple[str, list[str]]]
    """Each one's name, with its dataset's regions."""


class ReportJob(Struct, frozen=True):
    """Join the sections into the report."""

    seed: int
    simulations: dict[str, Simulation]
    """By the name of each analysis of simulated data."""
    datasets: dict[str, str]
    """The dataset of each analysis."""
