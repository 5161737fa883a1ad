"""The rows of an analysis's tables."""

from msgspec import Struct


class _OfSensor(Struct, frozen=True):
    subject: str
    trial_group: int
    sensor: str


class _OfPair(Struct, frozen=True):
    subject: str
    trial_group: int
    source: str
    target: str


class SensorRow(_OfSensor, frozen=True):
    """A row of sensors.tsv."""

    latency: float
    reliable: bool
    n_trials: int
    snr: float
    p_held_out: float
    modularity: float
    modularity_baseline: float
    file: str


class WeightRow(_OfSensor, frozen=True):
    """A row of weights.tsv."""

    channel: str
    weight: float


class TrialRow(_OfSensor, frozen=True):
    """A row of trials.tsv."""

    onset: float
    cluster: int
    selected: bool
    amplitude: float


class InteractionRow(_OfPair, frozen=True):
    """A row of interactions.tsv."""

    measure: str
    test: str
    peak_latency: float
    peak_delay: float
    peak_value: float
    p_corrected: float
    significant: bool
    instantaneous: bool
    cells: int
    n_trials: int
    reliable: bool


class ClusterRow(_OfPair, frozen=True):
    """A row of cluster_interactions.tsv."""

    cluster: int
    n_trials: int
    selected: bool
    latency: float
    delay: float
    cc: float
    gcmi: float
    signed: float
    signed_near_peak: float
