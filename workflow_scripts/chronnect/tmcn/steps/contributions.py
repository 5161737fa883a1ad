"""What each subject brings to the design's tests: the first interval of their evoked test."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chronnect.results.arrays import load_arrays, load_details, load_stored
from chronnect.tmcn.steps.details import EvokedDetails, FitDetails


class Contribution(NamedTuple):
    """It is NaN throughout for a subject whose response never differs."""

    onset: float = np.nan
    length: float = np.nan
    divergence: float = np.nan
    trials: float = np.nan
    """The harmonic mean of the control's and the task's."""
    clarity: float = np.nan
    """The logarithm of the interval's largest distance over its threshold."""
    noise: float = np.nan
    """The logarithm of the channels' spread, which is the unit of the divergence."""


def load_contributions(
    evoked: Sequence[str], fits: Sequence[str], trials: Sequence[str]
) -> tuple[str, list[Contribution]]:
    """The name of the contrast of task and control, and everyone's values."""
    details = load_details(evoked[0], EvokedDetails)
    contributions = [_contribution(*files) for files in zip(evoked, fits, trials, strict=True)]
    return f"{details.task} - {' + '.join(details.control)}", contributions


def _contribution(evoked: str, fit: str, trials: str) -> Contribution:
    stored = load_stored(evoked, EvokedDetails)
    if not stored.details.intervals:
        return Contribution()
    first = stored.details.intervals[0]
    inside = (stored["time"] >= first.onset - 1e-9) & (stored["time"] <= first.offset + 1e-9)
    peak = stored["distance"][inside].max() / stored["threshold"][inside].mean()
    return Contribution(
        first.onset,
        first.offset - first.onset,
        first.divergence,
        trials=2 / np.sum(1 / np.array(load_details(fit, FitDetails).trials)),
        clarity=np.log(max(peak, 1)),
        noise=np.log(load_arrays(trials, ["scale"])["scale"]).mean(),
    )
