"""What an analysis's files say about themselves."""

from msgspec import Struct

from chronnect.results.subjects import SubjectDetails
from chronnect.spectral.compute.parameters import Measure


class SpectraDetails(SubjectDetails, frozen=True):
    """The details of a subject's spectra. Someone who is excluded has no conditions."""

    nodes: list[str] = []
    conditions: list[str] = []
    segments: int = 0
    """Of each condition."""
    seconds: list[tuple[str, float]] = []
    """Each window's name and length."""
    rank: int = 0
    has_evoked: bool = False
    """Whether an evoked response is to be subtracted."""
    overlap: bool = False
    sfreq: float = 0
    on_cortex: bool = False
    has_components: bool = False
    """Whether a node has more than one channel or source."""


class MeasureDetails(Struct, frozen=True):
    """The details of a subject's values of one measure, or of their surrogates."""

    measure: Measure
    bands: list[str]
    spectra: SpectraDetails


class GroupDetails(Struct, frozen=True):
    """The details of everyone's matrices."""

    subjects: list[SpectraDetails]
    """Excluded ones too, without their nodes."""
