"""Everyone's TTMs on one grid, in one file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from chronnect.mdpc.plan.jobs import GatherJob
from chronnect.mdpc.steps.storage import load_ttms, time_axes
from chronnect.results.arrays import Variable, labels, save_arrays

TTM_AXES = ("subject", "condition", "estimator", "pair", "time_x", "time_y")


def save_group_ttms(path: str | Path, paths: Sequence[str], job: GatherJob) -> None:
    """Gather files in order of subject, estimator and pair. Skipped subjects are left out."""
    files = np.reshape(paths, (len(job.subjects), len(job.estimators), len(job.pairs)))
    ttms = {index: load_ttms(file) for index, file in np.ndenumerate(files)}
    conditions = job.conditions or sorted(
        {name for by_condition in ttms.values() for name in by_condition}
    )
    rows = sorted({index[0] for index, by_condition in ttms.items() if by_condition})
    times = job.times
    subjects = [job.subjects[row] for row in rows]
    values = np.full((len(rows), len(conditions), *files.shape[1:], len(times), len(times)), np.nan)
    while ttms:
        (row, estimator, pair), by_condition = ttms.popitem()
        for condition, ttm in by_condition.items():
            values[rows.index(row), conditions.index(condition), estimator, pair] = ttm
    coordinates = {
        "subject": labels("subject", subjects),
        "condition": labels("condition", conditions),
        "estimator": labels("estimator", job.estimators),
        "roi_x": labels("pair", [roi_x for roi_x, _ in job.pairs]),
        "roi_y": labels("pair", [roi_y for _, roi_y in job.pairs]),
    }
    variables = {"explained_variance": Variable(TTM_AXES, values, "1")}
    save_arrays(path, variables, coordinates | time_axes(times))
