"""The choices that the numerics take, without the numerics."""

from typing import Literal

from msgspec import Struct

MIN_TRIALS = 10

Measure = Literal["plv", "dtf", "pdc"]
SurrogateKind = Literal["epoch", "baseline"]
Link = tuple[str, str]


class VarModel(Struct, frozen=True):
    """A vector autoregressive model in sliding windows, whose lengths are in seconds."""

    is_filtered: bool
    """Whether each band has a model of its own."""
    order: int
    window: float
    step: float
