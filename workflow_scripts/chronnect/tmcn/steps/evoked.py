"""One subject's evoked test, as a file."""

from pathlib import Path

import numpy as np
from msgspec.structs import asdict

from chronnect.results.arrays import Variable, labels, load_stored, save_arrays
from chronnect.tmcn.compute.evoked import Draws, evoked_test
from chronnect.tmcn.plan.jobs import EvokedJob
from chronnect.tmcn.steps.details import EvokedDetails, TrialDetails
from chronnect.tmcn.steps.intervals import trials_of


def save_evoked(path: str | Path, trials_file: str, job: EvokedJob) -> None:
    """Write the intervals, with the curve and the maps that the report shows."""
    stored = load_stored(trials_file, TrialDetails)
    if stored.details.exclusion_reason:
        save_arrays(path, {}, {}, stored.details)
        return
    trials = trials_of(stored)
    outcome = evoked_test(trials, Draws(), job.seed)
    variables = {
        "distance": Variable(("time",), outcome.distance, "1"),
        "threshold": Variable(("time",), outcome.threshold, "1"),
        "outside": Variable(
            ("interval", "channel"), outcome.outside * stored["scale"], "V, T or T/m"
        ),
    }
    coordinates = {
        "time": Variable(("time",), stored["time"], "s"),
        "position": Variable(("channel", "axis"), stored["position"], "mm"),
    } | {name: labels("channel", stored[name]) for name in ("channel", "channel_type")}
    *controls, task = (
        trials.data[:, own].var(axis=1, ddof=1).mean() for own in (*trials.controls, trials.task)
    )
    decibels = 10 * np.log10(max(task, 1e-20) / max(np.mean(controls), 1e-20))
    details = EvokedDetails(
        **asdict(stored.details), intervals=outcome.intervals, decibels=decibels
    )
    save_arrays(path, variables, coordinates, details)
