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


class Periods(Struct, frozen=True):
    """The times that are compared, in seconds. Without them, all before the stimulus and after."""

    baseline: tuple[float, float] | None = None
    response: tuple[float, float] | None = None
