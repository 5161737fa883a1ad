"""The settings that preparing a recording depends on, and no others."""

from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    WrapValidator,
    model_validator,
)

from chronnect.study.fields import (
    ByName,
    Name,
    Number,
    Positive,
    Seconds,
    Settings,
    Several,
    Switch,
    Text,
    Whole,
    Window,
)
from chronnect.study.marks import is_mark

BRAIN_TYPES = ("eeg", "mag", "grad", "seeg", "ecog", "dbs")

ChannelType = Literal["eeg", "meg", "mag", "grad", "seeg", "ecog", "dbs"]
OtherType = Literal["eeg", "seeg", "ecog", "dbs", "eog", "ecg", "emg", "misc", "stim"]
RejectedType = Literal["eeg", "mag", "grad", "seeg", "ecog", "dbs", "eog"]

STIMULI = "stimuli"
"""The one condition of a recording that is only being cleaned."""
# Cleaning depends on whether there is a limit for a type, or a window, and not on their values.
_ANY_LIMIT, _ANY_WINDOW = 1e-6, (0, 1)
_UNITS = {"mag": ("tesla", "4000 fT, write 4.0e-12"), "grad": ("T/m", "4000 fT/cm, write 4.0e-10")}


def _event(value: object) -> object:
    return str(value) if type(value) is int else value


def _rising(edges: tuple[float | None, float | None]) -> tuple[float | None, float | None]:
    if edges[0] is not None and edges[1] is not None and edges[0] >= edges[1]:
        raise ValueError("The first must be below the second. Swap the two.")
    return edges


def _in_si_units(limits: dict[str, float]) -> dict[str, float]:
    for kind, limit in limits.items():
        if limit > (1e-6 if kind in _UNITS else 0.1):
            unit, example = _UNITS.get(kind, ("volts", "150 µV, write 150.0e-6"))
            raise ValueError(f"{kind}: {limit:g} rejects nothing, being in {unit}. For {example}.")
    return limits


Event = Annotated[Name, BeforeValidator(_event)]
Edge = Annotated[Number, Field(ge=0)] | None

Limits = Annotated[dict[RejectedType, Positive], AfterValidator(_in_si_units)]


def _limits_or_auto(value: object, _: object) -> object:
    """A mistake in the limits is named as such, and not also as a failure to be `auto`."""
    if isinstance(value, str) and value != "auto":
        raise ValueError("Write `auto`, or limits by type, as in {eeg: 150.0e-6}.")
    return value if value == "auto" else TypeAdapter(Limits).validate_python(value)


class Maxwell(Settings):
    """Signal-space separation of MEG."""

    window: Positive | None = 10
    """The length of the temporal extension's buffers. `null` turns the extension off."""
    correlation: Number = Field(0.98, gt=0, le=1)
    """The correlation between inside and outside above which that extension removes a signal."""
    origin: tuple[Number, Number, Number] | None = None
    """The centre of the expansion, in the head's frame. Without it, that of the digitised scalp."""
    movement: bool = False
    """Compensate head movement, from the `head_position` column or else the recorded coils."""
    destination: tuple[Number, Number, Number] | None = None
    """The head position to move all recordings to. Without it, each one's first."""
    calibration: Text | None = None
    """The scanner's fine-calibration file."""
    cross_talk: Text | None = None
    """The scanner's cross-talk file."""


class Ica(Settings):
    """Removal of the independent components that follow the eyes, and the heart."""

    components: Whole = Field(30, ge=2, le=500)
    """How many to estimate, if the rank allows."""
    eyes: Several[Name] = []
    """The channels that show the eyes. Without it, the EOG channels, or else Fp1, Fp2 and Fpz."""
    threshold: Number = Field(0.7, gt=0, lt=1)
    """A component goes if it correlates this much with one of them, between 1 and 10 Hz."""
    heart: bool = False
    """Also remove components that follow the heartbeat, as the ECG or else the MEG shows it."""


class StimulusArtefact(Settings):
    """The artefact of an electrical stimulus."""

    window: Window = (-0.005, 0.0083)
    """The part around each event that is replaced by the part just before it."""


class Clean(Settings):
    """The steps of cleaning, in the order in which they are done."""

    types: dict[Name, OtherType] = {}
    """The types of channels that the files get wrong, by name."""
    scale: Positive | None = None
    """A factor for the electrodes of files whose unit is wrong: 1.0e-6 if µV are read as volts."""
    montage: Text | None = None
    """Scalp positions: the name of one of MNE's montages, or a file."""
    bads: Several[Name] = []
    """Channels that are bad in every recording."""
    stimulus_artefact: Switch[StimulusArtefact] = None
    """Replace the artefact of an electrical stimulus: `true`, or the keys below."""
    noisy: Annotated[Number, Field(gt=1)] | None = None
    """A channel is bad if its local outlier factor is above this. 2 is a cautious start."""
    maxwell: Switch[Maxwell] = None
    """Maxwell filtering of MEG: `true`, or the keys below."""
    interpolate: bool = False
    """Interpolate bad EEG and MEG channels instead of dropping them."""
    notch: Annotated[Number, Field(ge=10)] | Literal["line"] | None = None
    """The mains frequency, which goes with its harmonics. `line` takes it from the files."""
    bandpass: Annotated[tuple[Edge, Edge], AfterValidator(_rising)] | None = None
    """The edges of a zero-phase FIR filter. Either may be `null`."""
    add_reference: Several[Name] = []
    """The online reference, to be restored by `reference` where a file lacks it or has it flat."""
    reference: Several[Name] = []
    """`average`, `bipolar`, or the channels whose mean is the reference."""
    bipolar_gap: Whole = Field(1, ge=0)
    """How many bad or missing contacts a bipolar channel may span."""
    ica: Switch[Ica] = None
    """Remove ocular components by ICA: `true`, or the keys below."""
    resample: Annotated[Number, Field(ge=1, le=50_000)] | None = None
    """The new sampling rate."""

    def is_costly(self) -> bool:
        """Whether it takes long enough for the cleaned recording to be worth its room on disk."""
        filters = self.maxwell, self.notch, self.bandpass, self.resample
        return any((*filters, self.noisy, self.ica))


class Epochs(Settings):
    """Which trials to take."""

    window: Window | None = None
    """The start and end around each event. Without it or a `length`, a continuous recording stays
    whole."""
    length: Annotated[Seconds, Field(ge=0.1)] | None = None
    """Or cut a continuous recording into segments of this length, under its file's `condition`."""
    overlap: Seconds = Field(0, ge=0)
    """How many seconds each of those segments shares with the next."""
    conditions: ByName[Annotated[Several[Event], Field(min_length=1)]] = {}
    """Each condition's events, by name, code or `column=value`. Without it, one for each name."""
    trigger: Name | None = None
    """The trigger channel. Without it, MNE's choice, if the annotations lack an event."""
    mask: Annotated[Whole, Field(ge=1, lt=2**31)] | None = None
    """The bits of the trigger channel that count, as their sum: 255 keeps the lowest eight."""
    delay: Seconds = 0
    """How long after its event a stimulus came."""
    baseline: Annotated[tuple[Seconds | None, Seconds | None], AfterValidator(_rising)] | None = (
        None
    )
    """The period whose mean is subtracted. `null` is the epoch's own start or end."""
    reject: Annotated[Limits | Literal["auto"], WrapValidator(_limits_or_auto)] = {}
    """The largest peak-to-peak amplitude of a trial by type of channel, in V, T or T/m; or `auto`,
    to learn them from each recording."""
    reject_by_annotation: bool = True
    """Leave out what overlaps an annotation or event whose name begins with `BAD`."""

    def fixed_limits(self) -> dict[str, float]:
        """The limits of `reject` that are given as numbers."""
        return {} if isinstance(self.reject, str) else dict(self.reject.items())

    @model_validator(mode="after")
    def _has_events_or_segments(self) -> Self:
        if self.length is None:
            if self.overlap:
                raise ValueError(
                    "`overlap` is that of segments. Give their `length`, or remove it."
                )
            return self
        for key in "window", "conditions", "trigger", "mask", "delay":
            if getattr(self, key):
                raise ValueError(
                    f"`length` cuts segments without events, and `{key}` is about events. Remove "
                    "one of the two; a segment's condition is its file's `condition`."
                )
        if self.overlap > 0.9 * self.length + 1e-9:
            raise ValueError(
                f"An `overlap` of {self.overlap:g} s is over 90% of the `length` of "
                f"{self.length:g} s. Lower it; it is in seconds."
            )
        return self


class Preparation(Settings):
    """How a recording is prepared."""

    channels: Several[ChannelType] = []
    """The types of channel to keep. Without it, all that record the brain."""
    clean: Clean = Clean()
    """The cleaning. Without it, nothing is done."""
    epochs: Epochs = Epochs()
    """Which trials to take."""

    def kept_types(self) -> set[str]:
        """The types of channel to keep, as MNE names them."""
        both = {"mag", "grad"} if "meg" in self.channels else set()
        return {*self.channels, *both} - {"meg"} or set(BRAIN_TYPES)

    def types_of_artefacts(self) -> list[str]:
        """The types of channel by which some step finds artefacts."""
        ica = self.clean.ica
        needs_eyes = bool(ica) or "eog" in self.epochs.fixed_limits()
        return ["eog"] * needs_eyes + ["ecg"] * bool(ica and ica.heart)

    def named_channels(self) -> list[str]:
        """The channels that some step is told to use."""
        eyes = self.clean.ica.eyes if self.clean.ica else []
        return [*self.clean.types, *self.clean.reference, *eyes, self.epochs.trigger or ""]

    def for_cleaning(self, condition: str | None) -> "Preparation":
        """Without what only the trials depend on, for a file of that `condition` or of none."""
        epochs = self.epochs
        other_types = set(epochs.fixed_limits()) - self.kept_types() - {"eog"}
        kept: dict[str, object] = {
            "trigger": epochs.trigger,
            "reject_by_annotation": epochs.reject_by_annotation,
            "reject": dict.fromkeys(other_types, _ANY_LIMIT),
        }
        # An event that a condition wants is no bad span, even if it is called `bad`.
        names = {name for own in epochs.conditions.values() for name in own if is_mark(name)}
        conditions = {"not marks": sorted(names)}
        if self.clean.stimulus_artefact:  # It is replaced at each event that is wanted.
            own = [condition] if condition in epochs.conditions else list(epochs.conditions)
            stimuli = {name for label in own for name in epochs.conditions[label or ""]}
            others = {name for named in epochs.conditions.values() for name in named} - stimuli
            conditions = {STIMULI: sorted(stimuli), "others": sorted(others)}
            kept |= epochs.model_dump(include={"mask", "delay", "length", "overlap"})
            kept["window"] = epochs.window and _ANY_WINDOW
        kept["conditions"] = {label: own for label, own in conditions.items() if own}
        return self.model_copy(update={"epochs": Epochs.model_validate(kept)})
