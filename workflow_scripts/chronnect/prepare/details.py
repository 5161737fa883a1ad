"""What the file of a prepared recording says about itself."""

from msgspec import Struct

from chronnect.study.headers import Site


class RemovedComponent(Struct, frozen=True):
    """An independent component that was taken out of the data."""

    kind: str
    """The kind of sensor."""
    r: float
    """Its correlation with the eyes or the ECG; or, without an ECG, how it locks to the beats."""
    map: dict[str, float]
    """Its weight at each channel."""

    cause: str = "eyes"


class RecordingDetails(Struct, frozen=True):
    """Where a recording came from, and what preparing it changed or left out."""

    subject: str
    name: str
    file: str
    sfreq: float
    band: tuple[float, float]
    """What its filters pass."""
    continuous: bool
    sites: dict[str, Site]
    bad_spans: list[tuple[float, float, str]]
    """The start, stop and name of each."""
    unrest: list[list[float]]
    """The start, stop and level of each disturbance across the whole array."""
    lost_channels: dict[str, str]
    """Why each was left out."""
    repaired_channels: dict[str, str]
    """Why each had to be rebuilt from the others."""
    lost_trials: dict[str, int]
    """How many were left out, by cause."""
    ranks: dict[str, dict[str, int]]
    """The rank of each kind of sensor after each step that can lower it, in the steps' order."""
    components: list[RemovedComponent]
    changes: list[str]
    warnings: list[str]
    date: str | None = None
    """When it began, if its file says so."""
    segment_step: float | None = None
    """The seconds from one segment to the next, if it was cut without events."""

    account: list[str] = []
    """How it was understood."""
    frame: str | None = None
    """That of its intracranial contacts' positions."""
    amplitudes: dict[str, float] = {}
    """The median channel's standard deviation once cleaned, by type."""
    limits: dict[str, float] = {}
    """The peak-to-peak amplitudes that were learnt for `reject: auto`, by type."""
