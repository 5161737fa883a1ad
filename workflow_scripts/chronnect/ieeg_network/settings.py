"""The settings of an `ieeg_network` analysis."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from chronnect.ieeg_network.compute.parameters import Measure, Periods, SurrogateKind, VarModel
from chronnect.study.design_settings import WithinSubjects
from chronnect.study.fields import (
    Band,
    ByName,
    Name,
    Probability,
    Seconds,
    Settings,
    Several,
    Switch,
    Whole,
    Window,
)


class Surrogates(Settings):
    """Signals with each trial's spectra and coupling, but without their course in time."""

    count: Whole = Field(100, ge=19, le=5000)
    """How many for each patient; and how often a contrast permutes each patient's trials."""
    kind: SurrogateKind = "epoch"
    """Made from the whole epoch; or from its baseline, as published, which gives false links."""
    batch: Whole = Field(25, ge=1)
    """How many in one job. The results do not depend on it."""


class Model(Settings):
    """The autoregressive model behind `dtf` and `pdc`."""

    model: Literal["broadband", "filtered"] = "broadband"
    """One model, read within each band; or, as published, one per filtered band."""
    order: Whole = Field(10, ge=1, le=100)
    """How many past samples predict the next."""
    window: Seconds = Field(0.1, gt=0)
    """The length of the windows."""
    step: Seconds = Field(0.05, gt=0)
    """Their spacing."""

    def parameters(self) -> VarModel:
        """The model, as the numerics take it."""
        return VarModel(self.model == "filtered", self.order, self.window, self.step)


class Responsive(Settings):
    """Keep only the channels whose power rises after the stimulus."""

    band: Band = (50, 150)
    """The band of that power."""
    alpha: Probability = 0.05
    """The false discovery rate."""


class IeegNetwork(WithinSubjects):
    """Group networks from intracranial EEG."""

    conditions: Several[Name] = []
    """The conditions whose trials are pooled. Without it, all."""
    rois: Several[Name] = []
    """The dataset's regions to use. Without it, all."""
    measures: Several[Measure] = Field(["plv", "dtf"], min_length=1)
    """What is measured between channels."""
    bands: ByName[Band] = Field({}, max_length=50)
    """The bands. Without it, the octaves from 1 to 128 Hz that lie below the Nyquist frequency."""
    baseline: Window | None = None
    """The period that links are compared with. Without it, all before the stimulus."""
    response: Window | None = None
    """The period in which a link may change. Without it, all from the stimulus on."""
    responsive: Switch[Responsive] = None
    """Keep only channels that respond, as the paper does: `true`, or the keys below."""
    min_regions: Whole = Field(1, ge=1)
    """Leave out patients with channels in fewer regions. The paper has 2."""
    subtract_evoked: bool = False
    """Subtract each condition's average response from its trials."""
    shared_contacts: bool = True
    """Keep pairs of bipolar channels that share a contact."""
    dtf: Model = Model()
    """The autoregressive model behind `dtf` and `pdc`."""
    surrogates: Surrogates = Surrogates()
    """The surrogates."""
    percentile: Probability = 0.95
    """A value counts if it exceeds this share of the pool of the data and its surrogates."""
    draws: Whole = Field(10_000, ge=100, le=1_000_000)
    """How many draws from the patients' pools, or permutations of patients, make a null."""
    alpha: Probability = 0.05
    """A link is significant if its corrected p is at most this."""
    hypothesis: list[tuple[Name, Name]] = []
    """Expected links, as [source, target], to draw beside those found."""

    @model_validator(mode="after")
    def _has_periods_apart(self) -> Self:
        baseline, response = self.baseline or (-math.inf, 0), self.response or (0, math.inf)
        if max(baseline[0], response[0]) < min(baseline[1], response[1]):
            raise ValueError(
                "`baseline` and `response` overlap. Give both, or keep the one you give to its "
                "own side of the stimulus."
            )
        return self

    def periods(self) -> Periods:
        """The baseline and the response, as the numerics take them."""
        return Periods(self.baseline, self.response)
