"""The choices that the numerics take, without the numerics."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

Estimator = Literal["linear", "nonlinear", "unidimensional"]
Score = Literal["folds", "pooled"]
BlockRule = Literal["matched", "run", "none"]
Neighbours = Literal["lag", "sides"]
RoiPair = tuple[str, str]
Ranges = Sequence[tuple[str, tuple[float, float]]]
"""Named bands or windows, from low to high."""


class Design(Struct, frozen=True):
    """Who was measured, what is compared, and how."""

    subjects: Sequence[str]
    contrast: Sequence[str] | None
    groups: Sequence[Sequence[str]] = ()
    """The members of the two groups, if any are compared."""
    permutations: int = 5000
    cluster_alpha: float = 0.05
    seed: int = 0
    neighbours: Neighbours = "lag"


LEAD_COMPONENTS = 8
