"""One subject's intervals, and each window's sensitivity."""

from pathlib import Path

import numpy as np
from msgspec.structs import asdict

from chronnect.results.arrays import Stored, Variable, labels, load_stored, save_arrays
from chronnect.results.writing import save_json
from chronnect.tmcn.compute.fit import Trials
from chronnect.tmcn.compute.records import CellRow
from chronnect.tmcn.compute.repeats import (
    analyse,
    leading_maps,
    sensitivity_cells,
    window_subspaces,
)
from chronnect.tmcn.plan.jobs import IntervalsJob, SensitivityJob
from chronnect.tmcn.steps.details import Cells, FitDetails, TrialDetails

_MAPS = 3


def trials_of(stored: Stored[TrialDetails]) -> Trials:
    """What `save_trials` wrote."""
    *controls, task = (
        np.flatnonzero(stored["condition"] == name)
        for name in (*stored.details.control, stored.details.task)
    )
    return Trials(stored["data"], stored.details.sfreq, controls, task)


def save_outcome(path: str | Path, trials_file: str, job: IntervalsJob) -> None:
    """Write the intervals, with the curves and the maps that the report shows."""
    stored = load_stored(trials_file, TrialDetails)
    if stored.details.exclusion_reason:
        save_arrays(path, {}, {}, stored.details)
        return
    trials = trials_of(stored)
    outcome = analyse(trials, job.window, job.threshold, job.repeats)
    groups = [np.concatenate(list(trials.controls)), trials.task]
    variables = {
        "fit": Variable(("role", "time"), outcome.fit, "1"),
        "standard_error": Variable(("role", "time"), outcome.error, "1"),
        "share_in_interval": Variable(("time",), outcome.share, "1"),
        "evoked": Variable(
            ("role", "time", "channel"),
            trials.averages(slice(None), groups) * stored["scale"],
            "V, T or T/m",
        ),
        "map": Variable(("role", "component", "channel"), leading_maps(trials, _MAPS), "1"),
    }
    coordinates = {
        "role": labels("role", ["control", "task"]),
        "time": Variable(("time",), stored["time"], "s"),
        "position": Variable(("channel", "axis"), stored["position"], "mm"),
    } | {name: labels("channel", stored[name]) for name in ("channel", "channel_type")}
    details = FitDetails(
        **asdict(stored.details),
        intervals=outcome.intervals,
        repeats=outcome.firsts,
        windows=list(window_subspaces(trials, job.window, job.threshold)),
        trials=[len(group) for group in groups],
    )
    save_arrays(path, variables, coordinates, details)


def save_sensitivity(path: str | Path, trials_file: str, job: SensitivityJob) -> None:
    """Write one window's rows, or none if it is longer than the epoch."""
    stored, rows = load_stored(trials_file, TrialDetails), []
    details = stored.details
    if not details.exclusion_reason and job.window * details.sfreq <= len(stored["time"]) + 1:
        cells = sensitivity_cells(trials_of(stored), job.window, job.thresholds, job.repeats)
        rows = [CellRow(details.subject, **asdict(cell)) for cell in cells]
    save_json(path, Cells(rows))
