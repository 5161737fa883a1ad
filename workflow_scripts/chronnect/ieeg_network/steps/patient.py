"""A patient's channels in the regions, scaled and differenced."""

from itertools import compress
from pathlib import Path

import numpy as np

from chronnect.ieeg_network.compute.coverage import assign_regions, uncovered_by
from chronnect.ieeg_network.compute.parameters import MIN_TRIALS
from chronnect.ieeg_network.compute.signals import responds, stationary
from chronnect.ieeg_network.plan.jobs import PatientJob
from chronnect.ieeg_network.steps.details import PatientDetails
from chronnect.prepare.regions import Subject
from chronnect.prepare.storage import common_times
from chronnect.results.arrays import Variable, labels, save_arrays
from chronnect.stats.evoked import kinds_of, without_evoked
from chronnect.stats.surrogates import stop_band
from chronnect.study.channels import ChannelFinder
from chronnect.study.problems import trial_shortfall


def save_patient(path: str | Path, subject: Subject, job: PatientJob) -> None:
    """Write the signals to analyse. Or say why there are none."""
    rois = {region.name: region.area for region in job.regions}
    first = (subject.recordings or subject.all_recordings)[0]
    sites = {name: first.details.sites[name] for name in subject.channels}
    regions = assign_regions(rois, ChannelFinder(subject.channels), sites)
    times = common_times(subject.recordings or [first])
    epochs = np.empty((0, 0, len(times)))
    if regions:
        epochs = subject.trials(list(regions), job.conditions, times)
    is_needed = not subject.recordings or not uncovered_by(regions, job.min_regions)
    reason = _too_few_trials(subject, job.conditions, len(epochs)) if is_needed else None
    if len(epochs) >= MIN_TRIALS and not reason and job.responsive:
        is_kept = responds(epochs, times, job.periods, job.responsive.band, job.responsive.alpha)
        epochs, regions = epochs[:, is_kept], dict(compress(regions.items(), is_kept))
    kind = "responsive channel" if job.responsive else "channel"
    uncovered = None if reason else uncovered_by(regions, job.min_regions, kind)
    conditions, events = ([], []) if reason or uncovered else subject.labels(job.conditions)
    if reason or uncovered:
        signals, times, regions = np.empty((0, 0, len(times) - 1)), times[1:], {}
    else:
        epochs = without_evoked(epochs, np.array(conditions)) if job.subtract_evoked else epochs
        signals, times = stationary(epochs, times, job.periods)
    details = PatientDetails(
        subject=job.subject.label,
        label=subject.label,
        exclusion_reason=reason,
        uncovered=uncovered,
        sites={name: sites[name] for name in regions},
        sfreq=round(1 / (times[1] - times[0]), 6),
        is_oversampled=bool(signals.size and stop_band(signals).min() < 1),
        conditions=sorted(set(conditions)),
    )
    coordinates = {
        "channel": labels("channel", list(regions)),
        "region": labels("channel", list(regions.values())),
        "time": Variable(("time",), times, "s"),
        "condition": labels("trial", conditions),
        "kind": Variable(("trial",), kinds_of(conditions, events)),
    }
    variables = {"signals": Variable(("trial", "channel", "time"), signals, "1")}
    save_arrays(path, variables, coordinates, details)


def _too_few_trials(subject: Subject, conditions: list[str], trials: int) -> str | None:
    return trial_shortfall(
        {name for recording in subject.recordings for name in recording.conditions},
        conditions,
        trials,
        MIN_TRIALS,
    )
