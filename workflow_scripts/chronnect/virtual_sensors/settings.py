"""The settings of a `virtual_sensors` analysis."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from chronnect.study.design_settings import WithinSubjects
from chronnect.study.fields import (
    ByName,
    Name,
    Number,
    Probability,
    Seconds,
    Settings,
    Several,
    Whole,
    Window,
)
from chronnect.virtual_sensors.compute.parameters import Clustering, SensorDesign, SensorType

MIN_WINDOW_SAMPLES = 7
MAX_CELLS = 250_000

Brief = Annotated[Seconds, Field(gt=0)]


class Sensor(Settings):
    """A spatial filter for one generator."""

    channels: SensorType
    """The type of channel that it is made of. CTF's axial gradiometers are `mag`."""
    window: Window | None = None
    """Where its latency is sought."""
    latency: Seconds | None = None
    """Or the latency itself."""
    count: Whole = Field(5, ge=1)
    """How many channels of each polarity."""

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if (self.window is None) == (self.latency is None):
            raise ValueError("Give exactly one of `window` and `latency`.")
        return self

    def period(self) -> tuple[float, float]:
        """Where its latency may lie."""
        return self.window or (self.latency or 0, self.latency or 0)

    def parameters(self) -> SensorDesign:
        """The sensor, as the numerics take it."""
        return SensorDesign(self.channels, self.period(), self.count)


class TrialGroups(Settings):
    """Stretches of a recording with one position of the head."""

    count: Whole = Field(3, ge=1, le=20)
    """How many of the largest are analysed."""
    threshold: Annotated[Number, Field(ge=2)] | None = 3
    """A disturbance is where most channels exceed this many times their usual range. With `null`,
    only annotations count."""
    margin: Seconds = Field(1, ge=0)
    """How much is left out on each side of one."""


class Clusters(Settings):
    """Clusters of trials with a like response."""

    taper: Brief = 0.01
    """The standard deviation of the Gaussian around the latency."""
    neighbours: Whole = Field(10, ge=2, le=200)
    """How many of its strongest links each trial keeps."""
    runs: Whole = Field(300, ge=1, le=10_000)
    """How many runs of Louvain's method make the consensus."""

    def least_trials(self) -> int:
        """With fewer, there is no room for two clusters of neighbours."""
        return 2 * (self.neighbours + 1)

    def parameters(self) -> Clustering:
        """The clustering, as the numerics take it."""
        return Clustering(self.taper, self.neighbours, self.runs)


class VirtualSensors(WithinSubjects):
    """Single-trial responses and their delayed interaction."""

    sensors: ByName[Sensor] = Field(min_length=1, max_length=20)
    """The sensors, by name."""
    pairs: Several[tuple[Name, Name]] = []
    """Each [source, target] whose interaction is mapped."""
    conditions: Several[Name] = []
    """The conditions whose trials are pooled. Without it, all."""
    period: Window = (-0.1, 0.2)
    """The part of the epochs that is analysed, as far as they have it."""
    trial_groups: TrialGroups = TrialGroups()
    """Stretches of a recording with one position of the head."""
    clusters: Clusters = Clusters()
    """Clusters of trials with a like response."""
    window: Brief = 0.012
    """The length of the interaction's windows."""
    max_delay: Brief = 0.02
    """The largest delay."""
    trials: Literal["all", "cluster"] = "all"
    """Test all of a group's trials; or, as published, the cluster that responds most, which is
    circular."""
    permutations: Whole = Field(1000, ge=20, le=100_000)
    """How many rolls, or relabellings of a test over subjects, make a null, the data included."""
    alpha: Probability = 0.05
    """A region of a map is significant if its corrected p is at most this."""
