"""One subject's sensor in each trial group, as a file."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from chronnect.prepare.regions import Subject
from chronnect.results.arrays import Variable, labels, save_arrays
from chronnect.stats.evoked import kinds_of
from chronnect.study.problems import trial_shortfall
from chronnect.virtual_sensors.compute.parameters import SensorDesign
from chronnect.virtual_sensors.compute.sensors import build_sensor
from chronnect.virtual_sensors.plan.jobs import SensorJob
from chronnect.virtual_sensors.steps.storage import (
    SensorAccount,
    SensorDetails,
    numbered,
)
from chronnect.virtual_sensors.steps.trial_groups import TrialGroup, find_groups, largest


def save_sensor(path: str | Path, subject: Subject, job: SensorJob) -> None:
    """Build one sensor in each of the largest trial groups."""
    found = find_groups(subject.recordings, job.conditions, job.grouping)
    groups = largest(found, job.grouping.count, job.grouping.least_trials)
    reason = _too_few_channels(groups, job.sensor.channels) or _too_few_trials(subject, found, job)
    variables, accounts = dict[str, Variable](), []
    for number, group in enumerate([] if reason else groups, 1):
        own, account = _in_group(group, job.sensor, job.period)
        variables |= numbered(own, number)
        accounts.append(account)
    details = SensorDetails(
        subject=job.subject.label,
        label=subject.label,
        exclusion_reason=reason,
        sensor=job.name,
        kind=job.sensor.channels,
        stretches=len(found),
        groups=accounts,
    )
    save_arrays(path, variables, {}, details)


def _too_few_channels(groups: Sequence[TrialGroup], kind: str) -> str | None:
    if any(list(group.recording.channels.values()).count(kind) < 2 for group in groups):
        return f"fewer than two working channels of the type {kind}"
    return None


def _too_few_trials(subject: Subject, groups: Sequence[TrialGroup], job: SensorJob) -> str | None:
    present = {name for recording in subject.recordings for name in recording.conditions}
    most = max((len(group.trials) for group in groups), default=0)
    reason = trial_shortfall(present, job.conditions, most, job.grouping.least_trials)
    return reason and reason.replace(
        ", where", " in the largest stretch without a disturbance, where"
    )


def _in_group(
    group: TrialGroup, sensor: SensorDesign, period: tuple[float, float]
) -> tuple[dict[str, Variable], SensorAccount]:
    recording = group.recording
    channels = [name for name, kind in recording.channels.items() if kind == sensor.channels]
    inside = (recording.times >= period[0] - 1e-9) & (recording.times <= period[1] + 1e-9)
    times = recording.times[inside]

    def batches() -> Iterator[np.ndarray]:
        return (batch[..., inside] for batch in recording.some_trials(channels, group.trials))

    built = build_sensor(batches, times, sensor)
    positions = [recording.details.sites[name]["position"] or [np.nan] * 3 for name in channels]
    conditions, events = (
        [names[trial] for trial in group.trials]
        for names in (recording.conditions, recording.events)
    )
    variables = {
        "time": Variable(("time",), times, "s"),
        "channel": labels("channel", channels),
        "position": Variable(("channel", "axis"), positions, "mm"),
        "weight": Variable(("channel",), built.weights, "1"),
        "average": Variable(("channel", "time"), built.average.astype(np.float32), "V, T or T/m"),
        "output": Variable(("trial", "time"), built.output, "V, T or T/m"),
        "onset": Variable(("trial",), recording.onsets[group.trials], "s"),
        "kind": Variable(("trial",), kinds_of(conditions, events)),
    }
    return variables, SensorAccount(
        latency=times[built.sample],
        sample=built.sample,
        reliable=built.is_reliable,
        snr=built.snr,
        p_held_out=built.p_held_out,
        n_trials=len(group.trials),
        file=recording.details.file,
        sfreq=recording.details.sfreq,
        conditions=sorted(set(conditions)),
    )
