"""The settings of an `mdpc` analysis."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from chronnect.mdpc.compute.folds import MIN_TRIALS
from chronnect.mdpc.compute.parameters import (
    LEAD_COMPONENTS,
    BlockRule,
    Estimator,
    Neighbours,
    Score,
)
from chronnect.mdpc.compute.patterns import KEEP_WHOLE, MAX_CLUSTERS
from chronnect.study.design_settings import Groups, WithinSubjects
from chronnect.study.fields import (
    Band,
    ByName,
    Name,
    Number,
    Probability,
    Seconds,
    Settings,
    Several,
    Switch,
    Whole,
    Window,
)

MAX_GRID_TIMES = 400
SURROGATES_WITHOUT_CONTRAST = 20


class Grid(Settings):
    """The times at which patterns are compared."""

    start: Seconds = -0.1
    """The first time."""
    stop: Seconds = 0.475
    """The last time."""
    step: Seconds = Field(0.025, gt=0)
    """The spacing. The data is low-passed at half its inverse."""
    max_lag: Annotated[Seconds, Field(ge=0)] | None = None
    """Cells whose two times lie further apart are not computed."""

    @model_validator(mode="after")
    def _has_a_sensible_size(self) -> Self:
        if self.stop < self.start:
            raise ValueError(f"It stops at {self.stop:g} s, before its start. Swap the two.")
        span = self.stop - self.start
        for key, value, most in ("step", self.step, span), ("max_lag", self.max_lag, span + 1):
            if value and 0 < most < value - 1e-9:
                raise ValueError(
                    f"Its `{key}` of {value:g} s is longer than the grid, and times are in "
                    f"seconds. For {value:g} ms, write {value / 1000:g}."
                )
        if self._count() > MAX_GRID_TIMES:
            raise ValueError(
                f"It has {self._count():,} times, past the limit of {MAX_GRID_TIMES}. "
                "Raise its `step`."
            )
        return self

    def _count(self) -> int:
        return int((self.stop - self.start) / self.step + 1e-6) + 1

    def times(self) -> np.ndarray:
        """The times, rounded so that they can be selected by the numbers that one would type."""
        return np.round(self.start + self.step * np.arange(self._count()), 9) + 0.0


class Selection(Settings):
    """How the features of a large region are selected by k-means."""

    keep_whole: Whole = Field(KEEP_WHOLE, ge=0, le=100)
    """A region with this many features or fewer keeps them all. The paper has 0."""
    max_clusters: Whole = Field(MAX_CLUSTERS, ge=2, le=100)
    """The largest number of k-means clusters that is tried."""


class Surrogates(Settings):
    """TTMs of re-paired trials, against which the real ones are tested."""

    count: Annotated[Whole, Field(ge=0, le=2000)] | None = None
    """How many for each subject. Without it: 20 if no conditions are compared, and otherwise
    none."""
    batch: Whole = Field(10, ge=1)
    """How many in one job. The results do not depend on it."""


class Lead(Settings):
    """The lead map, which tells which of two regions comes first."""

    components: Whole = Field(LEAD_COMPONENTS, ge=1, le=50)
    """A region with more channels or sources is reduced to this many principal components."""


class Coherence(Settings):
    """Coherence between the regions' means, for comparison."""

    bands: ByName[Band] = Field(
        {"theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 45)}, min_length=1
    )
    """The bands. Each is measured in each of the analysis's `windows`."""


class Mdpc(WithinSubjects):
    """Time-lagged pattern connectivity."""

    conditions: Several[Name] = []
    """The conditions to analyse. Without it, those that the design names, or else all."""
    groups: Groups | Literal[False] | None = None
    """Values of the `group` column to compare, or `false`. Without it, the only two."""
    rois: Several[Name] = []
    """The dataset's regions to use. Without it, all."""
    estimators: Several[Estimator] = Field(["linear"], min_length=1)
    """How one pattern is predicted from another."""
    grids: ByName[Grid] = Field({"main": Grid()}, min_length=1)
    """The grids of times, by name. In segments, the default runs from 0 to 0.575 s or their end."""
    blocks: BlockRule = "matched"
    """Cut a subject's conditions to equal trials; average over runs; or use conditions whole."""
    trials: Annotated[Whole, Field(ge=MIN_TRIALS)] | None = None
    """With `matched` blocks, the one number of trials for every subject."""
    score: Score = "folds"
    """Average the folds' explained variance, or take one over all predictions (few trials)."""
    selection: Selection = Selection()
    """How the features of a large region are selected by k-means."""

    lead: Lead = Lead()
    """The lead map, which tells which of two regions comes first."""
    surrogates: Surrogates = Surrogates()
    """The test against re-paired trials."""
    permutations: Whole = Field(5000, ge=20, le=1_000_000)
    """How many relabellings a test makes, the observed one included."""
    cluster_alpha: Probability = 0.05
    """The uncorrected level at which a cell joins a cluster."""

    neighbours: Neighbours = "lag"
    """A TTM's cell joins those at its sides and the two of equal lag; or, as in the paper and in
    MNE, those at its sides alone."""
    min_cluster_share: Number = Field(0.02, ge=0, lt=1)
    """The paper's table and figures take clusters of more than this share of the cells, rounded
    up. A significant cluster is a finding whatever its size."""
    alpha: Probability = 0.05
    """A cluster is significant if its corrected p is at most this."""
    windows: ByName[Window] = {"early": (0.0, 0.25), "late": (0.25, 0.5)}
    """The periods for which a network is drawn."""

    coherence: Switch[Coherence] = None
    """Also test the contrast of coherence: `true`, or the keys below."""

    def surrogate_count(self) -> int:
        """How many surrogates each subject has."""
        default = 0 if any(self.named_conditions().values()) else SURROGATES_WITHOUT_CONTRAST
        return default if self.surrogates.count is None else self.surrogates.count
