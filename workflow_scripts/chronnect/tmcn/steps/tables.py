"""Every subject's intervals, and the tables of the optional steps."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import asdict

from chronnect.results.arrays import Variable, labels, load_arrays, load_details, save_arrays
from chronnect.results.subjects import stop_for_excluded
from chronnect.results.tables import save_table
from chronnect.results.writing import load_json
from chronnect.stats.means import finite_mean
from chronnect.stats.permutations import max_t_test, sign_flips
from chronnect.study.jobs import OnUnusable
from chronnect.tmcn.compute.records import (
    AnovaRow,
    CellRow,
    EvokedRow,
    IntervalRow,
    RepeatRow,
    ScheffeRow,
    WindowRow,
)
from chronnect.tmcn.plan.jobs import PowerMapsJob
from chronnect.tmcn.steps.details import Cells, EvokedDetails, FitDetails

_PERMUTATIONS = 2000


class TableFiles(NamedTuple):
    """The outputs of the rule `tmcn_tables`."""

    intervals: str
    evoked_intervals: str
    repeats: str
    windows: str


class AnovaFiles(NamedTuple):
    """The outputs of the rule `tmcn_anova`."""

    sensitivity: str
    anova: str
    scheffe: str


def save_tables(
    tables: TableFiles, files: Sequence[str], evoked_files: Sequence[str], on_unusable: OnUnusable
) -> None:
    """Stop for unusable subjects, and list the others' intervals, repeats and windows."""
    fits = [load_details(path, FitDetails) for path in files]
    stop_for_excluded(fits, on_unusable)
    intervals = (IntervalRow(fit.subject, **asdict(row)) for fit in fits for row in fit.intervals)
    repeats = (RepeatRow(fit.subject, **asdict(row)) for fit in fits for row in fit.repeats)
    windows = (WindowRow(fit.subject, **asdict(row)) for fit in fits for row in fit.windows)
    save_table(tables.intervals, IntervalRow, intervals)
    evoked = (load_details(path, EvokedDetails) for path in evoked_files)
    rows = (
        EvokedRow(subject=own.subject, **asdict(row)) for own in evoked for row in own.intervals
    )
    save_table(tables.evoked_intervals, EvokedRow, rows)
    save_table(tables.repeats, RepeatRow, repeats)
    save_table(tables.windows, WindowRow, windows)


def save_anova(tables: AnovaFiles, files: Sequence[str]) -> None:
    """List every cell of the sensitivity analysis, and test its factors."""
    # statsmodels is slow to import, and the other tables need none of it.
    from chronnect.tmcn.compute.anova import anova

    cells = [row for path in files for row in load_json(path, Cells).rows]
    # Lengths that leave the epoch in one piece are the same analysis, which counts once.
    distinct = {
        (row.subject, row.threshold, row.n_windows > 1 and row.window): row for row in cells
    }
    tests, comparisons = anova(list(distinct.values()))
    save_table(tables.sensitivity, CellRow, cells)
    save_table(tables.anova, AnovaRow, tests)
    save_table(tables.scheffe, ScheffeRow, comparisons)


def save_power_maps(path: str | Path, files: Sequence[str], job: PowerMapsJob) -> None:
    """Everyone's contrast of power, and its t, corrected over bands and places by the largest."""
    stored = [load_arrays(file) for file in files]
    contrasts = np.array([subject["contrast"] for subject in stored])
    signs = sign_flips(job.subjects, _PERMUTATIONS, job.seed)
    t, p, corrected = (
        values.reshape(contrasts.shape[1:])
        for values in max_t_test(contrasts.reshape(len(files), -1), signs)
    )
    maps = {"mean": finite_mean(contrasts), "t": t, "p": p, "p_corrected": corrected}
    variables = {
        name: Variable(("band", "place"), values, "dB" if name == "mean" else "1")
        for name, values in maps.items()
    }
    coordinates = {
        "subject": labels("subject", job.subjects),
        "band": labels("band", job.bands),
        "position": Variable(("place", "axis"), stored[0]["position"], "mm"),
    }
    save_arrays(
        path,
        variables | {"contrast": Variable(("subject", "band", "place"), contrasts, "dB")},
        coordinates,
    )
