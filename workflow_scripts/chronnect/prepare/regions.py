"""A region's signals, across all of a subject's prepared recordings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from chronnect.prepare.sampling import on_times
from chronnect.prepare.sources.cortex import Cortex
from chronnect.prepare.sources.operators import Operator, load_rows
from chronnect.prepare.storage import Prepared, open_prepared
from chronnect.study.areas import Area
from chronnect.study.channels import ChannelFinder
from chronnect.study.problems import listed


@dataclass(frozen=True)
class Region:
    """The features that every recording has, with their types, and the channels that some lack."""

    features: dict[str, str]
    missing: list[str] = field(default_factory=list)
    operators: dict[str, Operator] = field(default_factory=dict)
    """For a region of cortex, its own rows of each recording's inverse."""

    def batches(
        self, recording: Prepared, along_time: np.ndarray | None = None
    ) -> Iterator[np.ndarray]:
        """(trials, features, times) of one recording, a few trials at a time.

        A (times, new times) matrix is applied to the sensors, where there are fewest signals.
        """
        operator = self.operators.get(recording.name)
        channels = (
            list(operator.channels)
            if operator
            else [str(recording.find(name)) for name in self.features]
        )
        for batch in recording.batches(channels):
            if along_time is not None:
                batch = (batch.reshape(-1, batch.shape[2]) @ along_time).reshape(
                    *batch.shape[:2], -1
                )
            yield operator.kernel @ batch if operator else batch

    def mean_weights(self, recording: Prepared) -> tuple[list[str], np.ndarray]:
        """The channels, and their weights in the region's mean: on cortex, MNE's `mean_flip`."""
        if operator := self.operators.get(recording.name):
            return list(operator.channels), flips(operator.normals) @ operator.kernel / len(
                self.features
            )
        channels = [str(recording.find(name)) for name in self.features]
        return channels, np.full(len(channels), 1 / len(channels))


def flips(normals: np.ndarray) -> np.ndarray:
    """The sign that turns each source towards the region's main orientation."""
    along = normals @ np.linalg.svd(normals, full_matrices=False)[2][0]
    return np.sign(along if along.mean() >= 0 else -along)


@dataclass(frozen=True)
class Subject:
    """A subject's recordings, and the files of their sources if a job needs them."""

    all_recordings: list[Prepared]
    source_files: Sequence[str] = ()
    """The operators, then the cortex."""

    @classmethod
    def open(cls, epochs: Sequence[str], sources: Sequence[str] = ()) -> "Subject":
        """Open what the rules name `epochs` and `sources`."""
        return cls([open_prepared(path) for path in epochs], sources)

    @cached_property
    def recordings(self) -> list[Prepared]:
        """The recordings that have trials."""
        return [recording for recording in self.all_recordings if recording.conditions]

    @cached_property
    def cortex(self) -> Cortex:
        """The anatomy, with its atlas."""
        return Cortex.load(self.source_files[1])

    @cached_property
    def channels(self) -> dict[str, str]:
        """The type of each channel that works in all recordings."""
        first = self.recordings[0].channels if self.recordings else {}
        return {
            n: kind
            for n, kind in first.items()
            if all(recording.find(n) for recording in self.recordings)
        }

    @property
    def label(self) -> str:
        """The subject's label with their files, as a message names them."""
        files = (recording.details.file for recording in self.all_recordings)
        return f"{self.all_recordings[0].details.subject} ({listed(files)})"

    def trials(
        self, channels: Sequence[str], conditions: Sequence[str], times: np.ndarray
    ) -> np.ndarray:
        """(trials, channels, times) of some conditions, or else all, through all recordings."""
        parts = [np.empty((0, len(channels), len(times)), np.float32)]
        for recording in self.recordings:
            own = iter(recording.conditions)
            for batch in recording.batches([str(recording.find(name)) for name in channels]):
                wanted = [name in conditions or not conditions for name in islice(own, len(batch))]
                parts.append(on_times(batch[wanted], recording.times, times).astype(np.float32))
        return np.concatenate(parts)

    def labels(self, conditions: Sequence[str]) -> tuple[list[str], list[str]]:
        """The condition and the event of each of those trials."""
        wanted = [
            (condition, event)
            for recording in self.recordings
            for condition, event in zip(recording.conditions, recording.events, strict=True)
            if condition in conditions or not conditions
        ]
        return [condition for condition, _ in wanted], [event for _, event in wanted]

    def region(self, roi: Area) -> Region:
        """The channels or the sources that lie in a region of interest."""
        if not self.recordings:
            return Region({}, list(roi.channels))
        if roi.is_on_cortex(has_sources=bool(self.source_files)):
            operators = load_rows(self.source_files[0], self.cortex.vertices(roi))
            vertices = next(iter(operators.values())).vertices
            return Region(dict.fromkeys(map(str, vertices), "source"), [], operators)
        first = self.recordings[0]
        names = roi.channels or roi.members(ChannelFinder(first.channels), first.details.sites)
        shared = [
            name for name in names if all(recording.find(name) for recording in self.recordings)
        ]
        channels = [str(first.find(name)) for name in shared]
        return Region(
            {name: first.channels[name] for name in channels}, [n for n in names if n not in shared]
        )
