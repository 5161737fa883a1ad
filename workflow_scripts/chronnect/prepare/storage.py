"""The file of a prepared recording. Neither writing nor reading it holds all trials in memory."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from chronnect.prepare.details import RecordingDetails
from chronnect.prepare.summary import Summary
from chronnect.results.arrays import (
    Variable,
    add_variables,
    creating,
    labels,
    load_stored,
    set_details,
)
from chronnect.study.channels import ChannelFinder

_SAMPLES_AT_ONCE, _SAMPLES_TO_LEARN_FROM = 4_000_000, 12_000_000
_TRIALS_PER_CHUNK = 8
_LONGEST_TRIAL_SECONDS = 60


def trial_batches(trials: int, samples_per_trial: int) -> list[slice]:
    """Runs of trials that are small enough to work on at once."""
    size = max(1, _SAMPLES_AT_ONCE // max(1, samples_per_trial))
    return [slice(start, min(start + size, trials)) for start in range(0, trials, size)]


def spread_trials(trials: np.ndarray, samples_per_trial: int) -> np.ndarray:
    """As many trials, from all over, as there is room to learn from."""
    return trials[:: 1 + len(trials) * samples_per_trial // _SAMPLES_TO_LEARN_FROM]


class Batch(NamedTuple):
    """(trials, channels, times), with each trial's condition, event and time in the recording."""

    data: np.ndarray
    conditions: Sequence[str]
    events: Sequence[str]
    onsets: Sequence[float]


def save_prepared(
    path: str | Path,
    batches: Iterable[Batch],
    channels: Mapping[str, str],
    times: np.ndarray,
    sfreq: float,
    details: Callable[[], RecordingDetails],
) -> None:
    """Write the batches, then the `details`, which are complete only once all are made."""
    summary = Summary(len(channels), times, sfreq)
    is_long = times[-1] - times[0] > _LONGEST_TRIAL_SECONDS
    conditions: list[str] = []
    events: list[str] = []
    onsets: list[float] = []
    with creating(path) as file:
        file.dimensions = {"trial": None, "channel": len(channels) or None, "time": len(times)}
        # Readers want a few channels of all trials.
        chunks = (1 if is_long else _TRIALS_PER_CHUNK, 1, len(times))
        data = file.create_variable("data", ("trial", "channel", "time"), "f4", chunks=chunks)
        data.attrs["units"] = "V, T or T/m, by channel_type"
        for batch in batches:
            start = len(conditions)
            conditions.extend(batch.conditions)
            events.extend(batch.events)
            onsets.extend(batch.onsets)
            file.resize_dimension("trial", len(conditions))
            data[start : len(conditions)] = batch.data.astype(np.float32)
            summary.add_spectrum(batch.data)
            if not is_long:
                summary.add_trials(batch.data, batch.conditions)
        variables, coordinates = summary.variables()
        coordinates |= {
            "time": Variable(("time",), times, "s"),
            "channel": labels("channel", list(channels)),
            "channel_type": labels("channel", list(channels.values())),
            "condition": labels("trial", conditions),
            "event": labels("trial", events),
            "onset": Variable(("trial",), np.array(onsets), "s"),
        }
        add_variables(file, variables, coordinates)
        set_details(file, details())


@dataclass(frozen=True)
class Prepared:
    """A prepared recording, whose samples stay on disk until they are asked for."""

    path: Path
    times: np.ndarray
    channels: dict[str, str]
    conditions: list[str]
    events: list[str]
    """The name of each trial's event. A file of 0.1.0 has only its condition."""
    onsets: np.ndarray
    details: RecordingDetails

    @property
    def name(self) -> str:
        """The recording's name among its subject's."""
        return self.details.name

    def find(self, name: str) -> str | None:
        """The working channel that a user means by `name`."""
        channel = self._finder.find(name)
        return channel if channel in self.channels else None

    @cached_property
    def _finder(self) -> ChannelFinder:
        # Lost channels take part in the match, or one of them could be mistaken for its namesake.
        return ChannelFinder(dict.fromkeys(self.details.lost_channels, "lost") | self.channels)

    def batches(self, channels: Sequence[str]) -> Iterator[np.ndarray]:
        """Some channels of all trials, as (trials, channels, times), a few trials at a time."""
        return self.some_trials(channels, np.arange(len(self.conditions)))

    def some_trials(self, channels: Sequence[str], trials: np.ndarray) -> Iterator[np.ndarray]:
        """As `batches`, for the trials of these numbers, which must be in order."""
        rows = [list(self.channels).index(name) for name in channels]
        with h5py.File(self.path) as file:
            data = file["data"]
            for batch in trial_batches(len(self.conditions), len(channels) * len(self.times)):
                if len(wanted := trials[(trials >= batch.start) & (trials < batch.stop)]):
                    yield np.stack([data[batch, row] for row in rows], axis=1)[wanted - batch.start]

    def stretches(self, channels: Sequence[str]) -> Iterator[np.ndarray]:
        """Some channels of a continuous recording, as (channels, times), a little at a time."""
        rows = [list(self.channels).index(name) for name in channels]
        with h5py.File(self.path) as file:
            for times in trial_batches(len(self.times), len(rows)):
                yield np.stack([file["data"][0, row, times] for row in rows])


def open_prepared(path: str | Path) -> Prepared:
    """Read everything but the samples."""
    stored = load_stored(
        path,
        RecordingDetails,
        only=["time", "channel", "channel_type", "condition", "event", "onset"],
    )
    channels = dict(zip(stored["channel"], stored["channel_type"], strict=True))
    return Prepared(
        Path(path),
        stored["time"],
        channels,
        list(stored["condition"]),
        list(stored.arrays.get("event", stored["condition"])),
        stored["onset"],
        stored.details,
    )


def common_times(recordings: Sequence[Prepared]) -> np.ndarray:
    """The times of the recording with the lowest rate, as far as every recording has them."""
    slowest = min(recordings, key=lambda recording: recording.details.sfreq)
    slack = 0.501 / slowest.details.sfreq
    first = max(recording.times[0] for recording in recordings)
    last = min(recording.times[-1] for recording in recordings)
    return slowest.times[(slowest.times > first - slack) & (slowest.times < last + slack)]
