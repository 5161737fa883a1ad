"""The settings of a study and of its datasets. Each analysis has its own beside its code."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from chronnect.study.fields import ByName, Name, Number, Settings, Several, Switch, Text, Whole
from chronnect.study.jobs import OnUnusable
from chronnect.study.preparation import Event, Preparation
from chronnect.study.regions import Roi
from chronnect.study.sources import Sources

MAX_ROIS = 500


def _without_prefix(label: str) -> str:
    return re.sub(r"^(sub|ses|task|run)-", "", label)


def _as_root(value: object) -> object:
    return {"root": value} if isinstance(value, str) else value


Label = Annotated[Name, AfterValidator(_without_prefix)]


class Bids(Settings):
    """Recordings in a BIDS folder."""

    root: Text
    """The folder that holds the subjects, or MNE-BIDS-Pipeline's folder of derivatives."""
    task: Several[Label] = []
    """The tasks. Without it, the only one."""
    subjects: Several[Label] = []
    """The subjects. Without it, all."""
    exclude: Several[Label] = []
    """Subjects to leave out."""
    sessions: Several[Label] = []
    """The sessions. Without it, all."""
    runs: Several[Event] = []
    """The runs. Without it, all."""
    datatype: Literal["eeg", "meg", "ieeg"] | None = None
    """The kind of recording, if there are several."""
    acquisition: Name | None = None
    """The `acq` label. Without it, all."""
    processing: Name | None = None
    """The `proc` label, if there are several. `none` chooses the files without one."""
    description: Name | None = None
    """The `desc` label of derivatives, if there are several."""
    space: Name | None = None
    """The space of the electrodes' positions, if there are several."""
    group: Name | None = None
    """The column of participants.tsv that holds the groups. Without it, `group` if it is there."""


class Simulation(Settings):
    """Recordings with a known answer, made by the workflow."""

    scenario: Literal[
        "lagged_patterns",
        "cortical_patterns",
        "cortical_rhythm",
        "intracranial_network",
        "envelope_modes",
        "median_nerve",
        "recruitment",
        "working_memory",
    ] = "lagged_patterns"
    """What is planted. docs/simulations.md describes each."""
    sensors: Several[Literal["eeg", "meg"]] = Field(["eeg"], min_length=1)
    """What records it, if it is planted in a head."""
    subjects: Whole = Field(10, ge=1, le=1000)
    """How many subjects."""
    trials: Whole = Field(40, ge=1, le=5000)
    """How many trials of each condition."""
    coupling: Number = Field(0.9, ge=0, le=1)
    """How strong the planted effect is. With 0 there is none."""
    shared_jitter: bool = False
    """In `median_nerve`, the two responses are early or late together."""
    opposite: Number = Field(0, ge=0, le=1)
    """In `median_nerve`, the share of trials whose deep response has the opposite sign."""
    attention: Number = Field(0.3, ge=0, le=1)
    """In `working_memory`, the task's level of attention."""
    head: Literal["sphere", "realistic"] = "sphere"
    """In `working_memory`, the conductor."""
    noise: Number = Field(0.1, ge=0)
    """In `working_memory`, the sensors' noise as a share of the signal's RMS."""
    seconds: Number = Field(60, ge=10, le=3600)
    """The length of each run, in a scenario without trials."""

    def runs(self) -> dict[str, tuple[str | None, str | None]]:
        """The run and the condition of each of a subject's recordings, by its name."""
        if self.scenario == "envelope_modes":
            return {f"{name}-{run}": (run, name) for run in "12" for name in ("reversed", "speech")}
        return {"simulated": (None, None)}


class Dataset(Preparation):
    """Recordings that are prepared alike."""

    recordings: Text | None = None
    """The table with one row per file."""
    bids: Annotated[Bids | None, BeforeValidator(_as_root)] = None
    """Take the recordings from a BIDS folder instead."""
    simulate: Simulation | None = None
    """Simulate the recordings instead."""
    subjects: Text | None = None
    """The table with one row per subject: their `group`, scores and covariates. Without it, a BIDS
    folder's participants.tsv."""
    sources: Switch[Sources] = None
    """Estimate the cortex's activity, so that regions can be atlas labels: `true`, or the keys
    below."""
    on_unusable: OnUnusable = "stop"
    """What to do about a subject who lacks a condition, enough trials or a region."""
    rois: ByName[Roi] = Field({}, max_length=MAX_ROIS)
    """The regions, in the order that results will have."""

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if sum(origin is not None for origin in (self.recordings, self.bids, self.simulate)) != 1:
            raise ValueError("Give exactly one of `recordings` (a table), `bids` and `simulate`.")
        return self

    @property
    def preparation(self) -> Preparation:
        """The settings that preparing a recording depends on, without the others."""
        return Preparation.model_construct(
            channels=self.channels, clean=self.clean, epochs=self.epochs
        )

    def is_condition(self, task: str) -> bool:
        """Whether a BIDS task is a condition: one of several, and named as one if any is."""
        is_named = task in self.epochs.conditions or not self.epochs.conditions
        return self.bids is not None and len(self.bids.task) > 1 and is_named


class Analysis(Settings):
    """What every analysis has."""

    method: Text
    """The kind of analysis."""
    dataset: Name
    """The name of the dataset to analyse."""
    checks: bool = True
    """Check each significant result against its ordinary causes. With `false`, all are
    `unchecked`."""


class Outline(Settings):
    """The top level of a study file."""

    output: Text = "results"
    """The folder for everything that is written, relative to the working directory."""
    seed: Whole = 1
    """Every random choice follows from this and from the names of what is computed."""
    datasets: ByName[object] = Field(min_length=1)
    """The datasets, by name."""
    analyses: ByName[object] = {}
    """The analyses, by name."""

    @field_validator("output")
    @classmethod
    def _is_a_plain_path(cls, output: str) -> str:
        if set(output) & set("{}<>"):
            raise ValueError("Snakemake gives { } < > a meaning. Choose a folder without them.")
        return output
