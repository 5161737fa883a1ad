"""What an analysis's files say about themselves."""

from collections.abc import Mapping

import numpy as np
from msgspec import Struct

from chronnect.results.arrays import Stored
from chronnect.results.subjects import SubjectDetails


class RunDetails(Struct, frozen=True):
    """One of a subject's runs."""

    condition: str
    number: int
    """Which of its condition's runs it is."""
    sfreq: float
    band: tuple[float, float]
    power: dict[str, float] = {}
    """Each node's variance in the band, in the squared units of its sensors or sources."""


class NodeDetails(SubjectDetails, frozen=True):
    """The details of a subject's nodes, and of their connectivity."""

    runs: list[RunDetails]
    positions: dict[str, list[float] | None]
    on_cortex: bool


class GroupDetails(Struct, frozen=True):
    """The details of everyone's matrices."""

    skipped: dict[str, str]
    """Why each excluded subject was."""
    unshared: list[str]
    """The nodes that some subjects lack."""
    bands: list[tuple[float, float]]
    positions: list[list[float] | None]
    on_cortex: bool


SubjectFile = Stored[NodeDetails]
Gathered = Stored[GroupDetails]


QuietWindows = Mapping[str, np.ndarray]
"""By subject, which of the (runs, windows) hold no moment of high power."""
