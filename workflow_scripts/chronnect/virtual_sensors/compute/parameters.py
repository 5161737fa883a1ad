"""The choices that the numerics take, without the numerics."""

from typing import Literal

from msgspec import Struct

SensorType = Literal["eeg", "mag", "grad"]


class SensorDesign(Struct, frozen=True):
    """What a virtual sensor is made of."""

    channels: SensorType
    period: tuple[float, float]
    """Where its latency may lie."""
    count: int
    """How many channels of each polarity."""


class Clustering(Struct, frozen=True):
    """How trials are clustered."""

    taper: float
    neighbours: int
    runs: int


def odd_samples(seconds: float, sfreq: float) -> int:
    """The odd number of samples nearest to a length."""
    return 2 * int(seconds * sfreq / 2 + 1e-9) + 1
