"""One subject's responses and interactions in each condition."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from msgspec import Struct

from chronnect.prepare.regions import Subject
from chronnect.prepare.sampling import on_times
from chronnect.prepare.storage import common_times
from chronnect.results.writing import save_json
from chronnect.stats.evoked import kinds_of
from chronnect.stats.matching import matched_trials
from chronnect.virtual_sensors.compute.conditions import Interaction, interaction, peak_latency
from chronnect.virtual_sensors.compute.inference import Mapper
from chronnect.virtual_sensors.compute.parameters import SensorDesign, SensorType, odd_samples
from chronnect.virtual_sensors.compute.sensors import Built, build_sensor
from chronnect.virtual_sensors.plan.jobs import ConditionsJob
from chronnect.virtual_sensors.steps.trial_groups import TrialGroup, find_groups

_LEAST_TRIALS = 10


class Response(Struct, frozen=True):
    """A reliable sensor, in each condition."""

    latency: list[float]
    amplitude: list[float]


class SubjectConditions(Struct, frozen=True):
    """What is missing is `None`: a sensor that is not reliable, and the pairs that have it."""

    pooled: list[str]
    conditions: list[str]
    """Those with enough trials. With none to compare, there is one, whose name is empty."""
    trials: int
    """Of each, once they are cut to the fewest."""
    sensors: list[tuple[str, SensorType, Response | None]]
    """Each with its name and its type of channel."""
    pairs: list[tuple[str, str, Interaction | None]]


def save_conditions(path: str | Path, subject: Subject, job: ConditionsJob) -> None:
    """All undisturbed trials are used, from all recordings, since conditions may lie in several."""
    groups = find_groups(subject.recordings, job.pooled, job.grouping)
    pooled = [group.recording.conditions[at] for group in groups for at in group.trials]
    events = [group.recording.events[at] for group in groups for at in group.trials]
    labels = np.array(pooled if job.compared else [""] * len(pooled), object)
    names = [name for name in job.compared or [""] if np.sum(labels == name) >= _LEAST_TRIALS]
    trials, times, built = matched_trials(labels, names), np.empty(0), dict[str, Built]()
    if names:
        times = common_times(subject.recordings)
        times = times[(times >= job.period[0] - 1e-9) & (times <= job.period[1] + 1e-9)]
        each = {name: _built(subject, groups, times, sensor) for name, sensor in job.sensors}
        built = {name: own for name, own in each.items() if own and own.is_reliable}
    sensors = [
        (
            name,
            sensor.channels,
            _response(built[name], trials, times, sensor) if name in built else None,
        )
        for name, sensor in job.sensors
    ]
    kinds = kinds_of(pooled, events)
    pairs = [
        (
            *pair,
            _interaction(built, pair, kinds, trials, times, job)
            if set(pair) <= set(built)
            else None,
        )
        for pair in job.pairs
    ]
    count = len(trials[0]) if names else 0
    save_json(path, SubjectConditions(sorted(set(pooled)), names, count, sensors, pairs))


def _built(
    subject: Subject, groups: Sequence[TrialGroup], times: np.ndarray, sensor: SensorDesign
) -> Built | None:
    channels = [name for name, kind in subject.channels.items() if kind == sensor.channels]

    def batches() -> Iterator[np.ndarray]:
        for recording, trials in groups:
            own = [str(recording.find(name)) for name in channels]
            first = int(np.abs(recording.times - times[0]).argmin())
            is_on_times = np.allclose(recording.times[first : first + 2], times[:2], atol=1e-9)
            for batch in recording.some_trials(own, trials):
                cut = batch[..., first : first + len(times)]
                yield cut if is_on_times else on_times(batch, recording.times, times)

    return build_sensor(batches, times, sensor) if len(channels) > 1 else None


def _response(
    built: Built, trials: Sequence[list[int]], times: np.ndarray, sensor: SensorDesign
) -> Response:
    return Response(
        [peak_latency(built.output[own], times, sensor.period, built.sample) for own in trials],
        [float(built.output[own, built.sample].mean()) for own in trials],
    )


def _interaction(
    built: dict[str, Built],
    pair: tuple[str, str],
    kinds: np.ndarray,
    trials: Sequence[list[int]],
    times: np.ndarray,
    job: ConditionsJob,
) -> Interaction:
    sfreq, settings = 1 / (times[1] - times[0]), job.interaction
    mapper = Mapper(times, odd_samples(settings.window, sfreq), round(settings.max_delay * sfreq))
    signals = built[pair[0]].output, built[pair[1]].output
    return interaction(mapper, signals, kinds, trials, settings.permutations, settings.seed)
