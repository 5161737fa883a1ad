"""One subject's trials, on one scale and at one rate."""

from collections import Counter
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from chronnect.prepare.regions import Subject
from chronnect.prepare.storage import common_times
from chronnect.results.arrays import Variable, labels, save_arrays
from chronnect.tmcn.compute.parameters import shortfall
from chronnect.tmcn.plan.jobs import TrialsJob
from chronnect.tmcn.steps.details import TrialDetails


def exclusion_reason(subject: Subject, control: list[str], task: str) -> str | None:
    """Why a subject cannot be analysed, if so."""
    counts = Counter(name for recording in subject.recordings for name in recording.conditions)
    few_channels = "fewer than three working channels" if len(subject.channels) < 3 else None
    return shortfall(counts, control, task) or few_channels


def save_trials(path: str | Path, subject: Subject, job: TrialsJob) -> None:
    """Write the trials from the stimulus on, resampled, with every type of sensor on one scale."""
    wanted = [*job.control, job.task]
    conditions = [
        name for recording in subject.recordings for name in recording.conditions if name in wanted
    ]
    reason = exclusion_reason(subject, job.control, job.task)
    details = TrialDetails(job.subject.label, subject.label, reason, job.control, job.task)
    if reason:
        save_arrays(path, {}, {}, details)
        return
    sfreq = min(job.rate, *(recording.details.sfreq for recording in subject.recordings))
    times = np.arange(int(common_times(subject.recordings)[-1] * sfreq + 1e-6) + 1) / sfreq
    data = subject.trials(list(subject.channels), wanted, times)
    types = np.array(list(subject.channels.values()))
    scales = _scales(data, types)
    data /= scales[:, None]
    sites = subject.recordings[0].details.sites
    coordinates = {
        "time": Variable(("time",), times, "s"),
        "condition": labels("trial", conditions),
        "channel": labels("channel", list(subject.channels)),
        "channel_type": labels("channel", types),
        "scale": Variable(("channel",), scales, "V, T or T/m"),
        "position": Variable(
            ("channel", "axis"),
            [sites[name]["position"] or [np.nan] * 3 for name in subject.channels],
            "mm",
        ),
    }
    save_arrays(
        path,
        {"data": Variable(("time", "trial", "channel"), data.transpose(2, 0, 1), "1")},
        coordinates,
        replace(details, sfreq=sfreq),
    )


def _scales(data: np.ndarray, types: np.ndarray) -> np.ndarray:
    """For each channel, the root mean square of all channels of its type."""
    powers = np.array([np.square(channel, dtype=float).mean() for channel in data.swapaxes(0, 1)])
    return np.sqrt([powers[types == kind].mean() for kind in types]).astype(np.float32)
