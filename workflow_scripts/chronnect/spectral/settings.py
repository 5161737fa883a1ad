"""The settings of a `spectral` analysis."""

from typing import Annotated

from pydantic import Field

from chronnect.spectral.compute.parameters import LEAST_SEGMENTS, Correction, Measure
from chronnect.study.design_settings import WithinSubjects
from chronnect.study.fields import (
    Band,
    ByName,
    Name,
    Positive,
    Probability,
    Settings,
    Several,
    Whole,
    Window,
)

MAX_NODES = 400
_SURROGATES_WITHOUT_CONTRAST = 20


class Surrogates(Settings):
    """Re-paired segments, against which the undirected measures are tested."""

    count: Annotated[Whole, Field(ge=0, le=2000)] | None = None
    """How many for each subject. Without it: 20 if no conditions are compared, and otherwise
    none."""
    batch: Whole = Field(20, ge=1)
    """How many in one job. The results do not depend on it."""


class Spectral(WithinSubjects):
    """Coherence, phase and Granger measures between nodes."""

    conditions: Several[Name] = []
    """The conditions to analyse. Without it, those that the design names, or else all."""
    rois: Several[Name] = []
    """The dataset's regions to use. Without it, all; and if it has none, every label, or else every
    channel."""
    nodes: Several[Name] = []
    """Channels to use as the nodes instead."""
    measures: Several[Measure] = Field(["wpli", "mim", "trgc"], min_length=1)
    """What is measured between the nodes."""
    bands: ByName[Band] = Field(
        {"theta": (4, 8), "alpha": (8, 13), "beta": (13, 30)}, min_length=1, max_length=50
    )
    """The bands, each with both its edges."""
    windows: ByName[Window] = Field({}, max_length=50)
    """The parts of a trial that each have a spectrum. Without it, the whole trial or segment."""
    multitaper: Positive | None = None
    """The bandwidth of Slepian tapers, in Hz. Without it, one Hann taper."""
    subtract_evoked: bool = True
    """Subtract the average response of each condition and event. Segments of rest have none."""
    segments: Annotated[Whole, Field(ge=LEAST_SEGMENTS)] | None = None
    """The one number of segments or trials for every subject. Without it, each subject's conditions
    are cut to their fewest."""
    surrogates: Surrogates = Surrogates()
    """The test against re-paired segments."""
    correction: Correction = "maximum"
    """Correct over edges, bands and windows by the largest statistic, or the heaviest network."""
    network_alpha: Probability = 0.01
    """The uncorrected level at which an edge joins a network."""
    permutations: Whole = Field(5000, ge=20, le=1_000_000)
    """How many relabellings a test makes, the observed one included."""
    alpha: Probability = 0.05
    """An edge is significant if its corrected p is at most this."""

    def surrogate_count(self) -> int:
        """How many surrogates each subject has."""
        default = 0 if any(self.named_conditions().values()) else _SURROGATES_WITHOUT_CONTRAST
        return default if self.surrogates.count is None else self.surrogates.count
