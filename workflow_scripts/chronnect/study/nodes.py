"""The nodes of a network: the dataset's regions, chosen channels, or all that the dataset has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from chronnect.study.areas import Area
from chronnect.study.datasets import DatasetPlan
from chronnect.study.headers import Survey
from chronnect.study.jobs import NamedArea
from chronnect.study.problems import Key, Problem, unknown

_NUMBERS = {2: "two", 3: "three"}


@dataclass(frozen=True)
class Nodes:
    """With neither regions nor channels, they are the atlas's labels, or else every channel."""

    dataset: DatasetPlan
    rois: Sequence[str]
    channels: Sequence[str]

    @property
    def names(self) -> list[str]:
        """Those that the study names."""
        return list(self.channels or self.rois)

    @property
    def are_on_cortex(self) -> bool:
        """Whether any is."""
        if not self.names:
            return self.dataset.settings.sources is not None
        return not self.channels and any(map(self.dataset.is_on_cortex, self.rois))

    def areas(self) -> list[NamedArea]:
        """As a job sees them."""
        channels = [NamedArea(name, Area(channels=[name]), "") for name in self.channels]
        return channels or [self.dataset.region(name) for name in self.rois]

    def problems(self, analysis: Key, chooses_rois: bool, least: int) -> Iterator[Problem]:
        """Too few, or two kinds at once."""
        if self.channels and chooses_rois:
            yield Problem("This replaces `rois`. Remove one of the two.", (*analysis, "nodes"))
        if 0 < len(self.names) < least:
            setting, noun = ("nodes", "channels") if self.channels else ("rois", "regions")
            message = (
                f"The analysis '{analysis[-1]}' needs at least {_NUMBERS[least]} {noun}, or none."
            )
            yield Problem(
                message,
                (*(analysis if self.channels or chooses_rois else self.dataset.key), setting),
            )

    def unknown_channels(self, survey: Survey, analysis: Key) -> Iterator[Problem]:
        """Those that no recording has, and two names for one."""
        known, meant = (
            [name for header in survey.headers for name in header.channels],
            dict[str, str](),
        )
        for name in self.channels:
            found = next(
                filter(None, (header.finder.find(name) for header in survey.headers)), None
            )
            if found is None:
                yield Problem(unknown("channel", name, known), (*analysis, "nodes"))
            elif meant.setdefault(found, name) != name:
                message = f"'{meant[found]}' and '{name}' are one channel. List it once."
                yield Problem(message, (*analysis, "nodes"))
