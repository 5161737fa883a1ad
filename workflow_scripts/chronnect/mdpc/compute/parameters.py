"""The choices that the numerics take, without the numerics."""

from collections.abc import Sequence
from typing import Literal

from chronnect.study import designs

Estimator = Literal["linear", "nonlinear", "unidimensional"]
Score = Literal["folds", "pooled"]
BlockRule = Literal["matched", "run", "none"]
Neighbours = Literal["lag", "sides"]
RoiPair = tuple[str, str]
Ranges = Sequence[tuple[str, tuple[float, float]]]
"""Named bands or windows, from low to high."""


class Design(designs.Design, frozen=True):
    """A design, with the way in which its clusters are formed."""

    cluster_alpha: float = 0.05
    neighbours: Neighbours = "lag"


LEAD_COMPONENTS = 8
