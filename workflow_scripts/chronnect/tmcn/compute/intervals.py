"""The intervals in which the task's fit differs from the control's."""

from typing import NamedTuple

import numpy as np
from scipy import special

from chronnect.stats.runs import runs_of

_LEAST_SECONDS = 0.05


class Curves(NamedTuple):
    """The two mean fits, their standard errors and Student's t, along the last axis."""

    control: np.ndarray
    task: np.ndarray
    errors: np.ndarray
    t: np.ndarray


def compare(fit: np.ndarray) -> Curves:
    """From (..., times, trials), whose first half is the control's. The test is across trials."""
    groups = fit.reshape(*fit.shape[:-1], 2, -1)
    count = groups.shape[-1]
    means = groups @ np.full(groups.shape[-1], 1 / groups.shape[-1], fit.dtype)
    deviations = groups - means[..., None]
    variances = np.einsum("...i,...i->...", deviations, deviations) / (count * (count - 1))
    # A subspace that holds everything leaves only rounding errors to differ.
    t = (means[..., 0] - means[..., 1]) / np.sqrt(np.maximum(variances.sum(axis=-1), 1e-10))
    return Curves(means[..., 0], means[..., 1], np.sqrt(np.moveaxis(variances, -1, 0)), t)


def find_intervals(t: np.ndarray, trials: int, sfreq: float, alpha: float) -> list[slice]:
    """Every interval of a series of t between `trials` in all."""
    level, peak = special.stdtrit(trials - 2, [1 - alpha / 2, 1 - alpha / 20])
    size, least = np.abs(t), int(np.ceil(_LEAST_SECONDS * sfreq - 1e-6))
    onsets = [
        start
        for start, stop in runs_of(size > level)
        if stop - start >= least and size[start:stop].max() >= peak
    ]
    offsets = (
        [start for start, stop in runs_of(size <= level) if stop - start >= least] if onsets else []
    )
    intervals: list[slice] = []
    for onset in onsets:
        if not intervals or onset > intervals[-1].stop:
            intervals.append(
                slice(
                    int(onset), int(next((offset for offset in offsets if offset > onset), len(t)))
                )
            )
    return intervals


class Measures(NamedTuple):
    """The paper's four. Divergence is the area between the curves over the interval's length."""

    onset: float
    offset: float
    length: float
    divergence: float


MEASURES = Measures._fields


def measures(interval: slice, control: np.ndarray, task: np.ndarray, sfreq: float) -> Measures:
    """Measure an interval between two curves of fit."""
    onset = interval.start / sfreq
    offset = min(interval.stop, len(task) - 1) / sfreq
    return Measures(onset, offset, offset - onset, float(np.abs(control - task)[interval].mean()))
