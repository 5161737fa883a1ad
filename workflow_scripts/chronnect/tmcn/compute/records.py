"""What is found in one subject. A table's row adds the subject, which then comes first."""

from typing import Literal

from msgspec import Struct


class Interval(Struct, frozen=True, kw_only=True):
    """Times that most repeats agree on. `low` and `high` span 95% of the repeats."""

    onset: float
    offset: float
    divergence: float
    kind: Literal["recruitment", "modulation"]
    onset_low: float
    onset_high: float
    offset_low: float
    offset_high: float
    share_of_repeats: float
    share_recruitment: float


class EvokedInterval(Interval, frozen=True, kw_only=True):
    """A cluster of the evoked test. Its repeats are bootstrap samples, and splits for its kind."""

    p_corrected: float


class FirstInterval(Struct, frozen=True, kw_only=True):
    """The first interval of one repeat."""

    repeat: int
    onset: float
    offset: float
    length: float
    divergence: float


class WindowSubspaces(Struct, frozen=True, kw_only=True):
    """The two conditions' subspaces in one window, and the angles between them in degrees."""

    start: float
    stop: float
    components_control: int
    components_task: int
    smallest_angle: float
    largest_angle: float


class Cell(Struct, frozen=True, kw_only=True):
    """The first interval's mean measures at one window and threshold; NaN if most have none."""

    window: float
    threshold: float
    share_of_repeats: float
    onset: float
    offset: float
    length: float
    divergence: float
    n_windows: int


class IntervalRow(Interval, frozen=True):
    """A row of intervals.tsv."""

    subject: str


class EvokedRow(EvokedInterval, frozen=True):
    """A row of intervals_evoked.tsv."""

    subject: str


class RepeatRow(FirstInterval, frozen=True):
    """A row of repeats.tsv."""

    subject: str


class WindowRow(WindowSubspaces, frozen=True):
    """A row of windows.tsv."""

    subject: str


class CellRow(Cell, frozen=True):
    """A row of sensitivity.tsv."""

    subject: str


class AnovaRow(Struct, frozen=True):
    """A row of anova.tsv."""

    measure: str
    factor: str
    df: int
    df_residual: int
    F: float
    p: float
    n_cells: int
    n_subjects: int


class ScheffeRow(Struct, frozen=True):
    """A row of scheffe.tsv."""

    measure: str
    factor: str
    level_a: float
    level_b: float
    difference: float
    p_corrected: float
