"""The settings of a `dynamic_fc` analysis."""

from typing import Annotated

from pydantic import Field

from chronnect.dynamic_fc.compute.parameters import Leakage, NodeSignal, Shuffle
from chronnect.study.design_settings import WithinSubjects
from chronnect.study.fields import Band, Name, Number, Probability, Settings, Several, Two, Whole

MAX_NODES = 400


class Surrogates(Settings):
    """Signals with each node's spectrum and no coupling, which give the noise floor."""

    count: Whole = Field(1000, ge=19, le=20_000)
    """How many for each run."""
    batch: Whole = Field(250, ge=1)
    """How many in one job. The results do not depend on it."""
    windows: bool = False
    """Also give the modes of the windows' means a floor, which costs some ten times as much."""


class Trajectories(Settings):
    """The course of a mode through each subject's windows."""

    mode: Annotated[Whole, Field(ge=1)] | None = None
    """The mode to follow. Without it, the condition-specific one, if there is one."""
    shuffle: Shuffle = "blocks"
    """Shuffle blocks of four window lengths; or single windows, as published, which finds false
    differences."""
    shuffles: Whole = Field(1000, ge=20, le=100_000)
    """How many shuffles test each subject."""


class DynamicFc(WithinSubjects):
    """Dynamic envelope connectivity."""

    contrast: Two | None = None
    """Two conditions, from the recordings' `condition`. Without it, the modes are of all runs and
    are not tested, and the similarity takes the first two conditions by name."""
    rois: Several[Name] = []
    """The dataset's regions to use. Without it, all; and if it has none, every label, or else every
    channel."""
    nodes: Several[Name] = []
    """Channels to use as the nodes instead."""
    signal: NodeSignal = "centre"
    """A region of cortex's signal: the source at its centre of mass, or one of MNE's summaries."""
    band: Band | None = None
    """The band whose envelopes are taken. Without it, that of the dataset's cleaning. The paper has
    [1, 30]."""
    leakage: Leakage = "symmetric"
    """The correction for leakage. `symmetric` needs a rank of at least the number of nodes."""
    window: Number = Field(5, gt=0, le=300)
    """The length of the windows."""
    step: Number = Field(1, ge=0.05, le=300)
    """Their spacing."""
    surrogates: Surrogates = Surrogates()
    """The noise floor."""
    trajectories: Trajectories = Trajectories()
    """The course of a mode through each subject's windows."""
    permutations: Whole = Field(10_000, ge=20, le=1_000_000)
    """How many relabellings a test over subjects makes."""
    alpha: Probability = 0.05
    """The level of the tests, and of the noise floor."""
