"""The settings of a `tmcn` analysis."""

from typing import Annotated

from pydantic import Field

from chronnect.study.design_settings import BetweenSubjects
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
)

Length = Annotated[Seconds, Field(ge=0.02)]


class Sensitivity(Settings):
    """How the first interval depends on the window and the threshold."""

    windows: Several[Length] = Field([0.2, 0.3, 0.6, 0.9, 1.8], min_length=1, max_length=50)
    """The windows' lengths. Those longer than the epoch are skipped."""
    thresholds: Several[Probability] = Field(
        [0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9], min_length=1, max_length=50
    )
    """The shares of power."""


class Beamformer(Settings):
    """Where the task's power differs from the control's. The dataset needs `sources`."""

    bands: ByName[Band] = Field(
        {"alpha": (8, 12), "beta": (15, 30), "gamma": (30, 54)}, min_length=1
    )
    """The bands."""
    regularisation: Probability = 0.05
    """The share of the mean power that is added to the covariance."""


class Tmcn(BetweenSubjects):
    """When a task recruits a network that its control does not."""

    control: Several[Name] = Field(min_length=1)
    """The conditions whose networks are taken as known."""
    task: Name
    """The condition that may recruit another."""
    window: Length = 0.3
    """The length of the windows that each have a control subspace."""
    threshold: Probability = 0.85
    """The share of the control's evoked power that the subspace holds."""
    components: Annotated[Whole, Field(ge=1)] | None = None
    """Or its number of components, whatever they hold."""
    repeats: Whole = Field(100, ge=1, le=10_000)
    """How many random splits of the control's trials."""
    rate: Number = Field(200, ge=40, le=2000)
    """Data that is sampled faster is resampled to this."""
    alpha: Probability = 0.01
    """The level that single trials' fit must hold for 50 ms. It must also reach a tenth of it."""
    sensitivity: Switch[Sensitivity] = None
    """Vary the window and the threshold: `true`, or the keys below."""
    beamformer: Switch[Beamformer] = None
    """Also map the contrast of band power: `true`, or the keys below."""
