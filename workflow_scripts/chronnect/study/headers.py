"""What can be known of recordings without reading their samples."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

from chronnect.study.channels import ChannelFinder
from chronnect.study.problems import in_words, listed
from chronnect.study.recordings import Recording


class Site(TypedDict):
    """Where a channel records."""

    position: list[float] | None
    """In mm."""
    contacts: list[str]
    """Its own name, or those of the two contacts of a bipolar channel."""
    columns: dict[str, list[str]]
    """What the electrodes table says of those contacts."""


@dataclass(frozen=True)
class Header:
    """One recording, as it will be once prepared and if no trial is lost."""

    recording: Recording
    sfreq: float
    window: tuple[float, float] | None
    """The first and last time of a trial. A recording that stays continuous has none."""
    duration: float
    band: tuple[float, float]
    """What its filters pass."""
    rank: int
    """The most that it can have."""
    channels: dict[str, str]
    """The type of each channel that the dataset keeps, bad ones included."""
    bad: dict[str, str]
    """Why each of those that will be dropped is bad."""
    sites: dict[str, Site]
    events: Counter[str]
    """How often each event occurs, by the names that select it."""
    trials: Counter[str]
    """How many trials each condition has."""
    matched: frozenset[str]
    """The events and channels that the dataset's settings name, and that this recording has."""
    notes: list[str]
    """What was renamed, retyped or doubted in reading it."""
    account: list[str]
    """How it was understood."""
    frame: str | None
    """That of its intracranial contacts' positions, if it has any."""
    as_codes: frozenset[str]
    """The wanted numbers that are no event's name here, but the code of one with another name."""
    shared: Mapping[frozenset[str], float]
    """Each two conditions that share trials, with the time of the first."""

    @cached_property
    def finder(self) -> ChannelFinder:
        """Finds its channels by the names that users write."""
        return ChannelFinder(self.channels)

    def outside(self, what: str, start: float, stop: float) -> str | None:
        """The cause and the cure, if a period is not within the epochs."""
        assert self.window is not None
        (first, last), slack = self.window, 0.501 / self.sfreq
        if first - slack <= start and stop <= last + slack:
            return None
        return (
            f"{what} runs from {start:g} to {stop:g} s, outside the epochs of "
            f"{self.recording.file}, which run from {first:.4g} to {last:.4g} s. Set it within "
            "them; times are in seconds."
        )

    def above_nyquist(self, band: str, high: float) -> str | None:
        """The cause and the cure, if a band reaches too high for the sampling rate."""
        if high < self.sfreq / 2:
            return None
        return (
            f"The band '{band}' reaches {high:g} Hz, which is not below {self.sfreq / 2:g} Hz, the "
            f"Nyquist frequency of {self.recording.file}. Lower the band, or remove it."
        )


@dataclass(frozen=True)
class Survey:
    """The headers of a dataset."""

    headers: list[Header]
    unread: frozenset[str] = frozenset()
    """The subjects with a recording that could not be read, and so is not counted here."""

    def by_subject(self) -> dict[str, list[Header]]:
        """Each subject's headers."""
        subjects: dict[str, list[Header]] = {}
        for header in self.headers:
            subjects.setdefault(header.recording.subject, []).append(header)
        return subjects

    def conditions(self) -> list[str]:
        """Every condition that some recording has."""
        return sorted({condition for header in self.headers for condition in header.trials})


def said_once(files: Sequence[str], sentences: Iterable[Iterable[str]]) -> Iterator[str]:
    """Say each of the recordings' sentences once, after the files that it is about."""
    about: dict[str, list[str]] = {}
    for file, own in zip(files, sentences, strict=True):
        for sentence in own:
            about.setdefault(sentence, []).append(file)
    for sentence, names in about.items():
        which = "Every recording" if len(names) == len(files) > 1 else listed(names, 4)
        yield f"{which}: {sentence}"


def outside_mni(frames: Iterable[str | None]) -> list[str]:
    """A warning, for regions that go by MNI coordinates, if some contacts are in another frame."""
    others = sorted({frame for frame in frames if frame and not frame.endswith("MNI")})
    return [
        f"Regions go by MNI coordinates, but some contacts' positions are in the frame of "
        f"{in_words(others)}, from which they cannot be converted. Give electrodes tables in MNI "
        "space, or choose the regions by `channels` or `electrodes`."
    ] * bool(others)
