"""Means over subjects: their intervals, their plain test, and what that test can detect."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from chronnect.stats.means import finite_mean

ByCondition = Mapping[str, np.ndarray]
"""Arrays whose first axis is the subject, with NaN for what a subject lacks."""


class Estimate(NamedTuple):
    """A value with its 95% interval."""

    value: float = np.nan
    low: float = np.nan
    high: float = np.nan


def mean_estimate(values: np.ndarray) -> Estimate:
    """The mean of one value a subject, with Student's interval."""
    value, present = float(finite_mean(values)), values[np.isfinite(values)]
    if len(present) < 2:
        return Estimate(value)
    error = present.std(ddof=1) / np.sqrt(len(present))
    reach = float(special.stdtrit(len(present) - 1, 0.975) * error)
    return Estimate(value, value - reach, value + reach)


def paired_p(differences: np.ndarray) -> float:
    """The two-sided p of Student's t, over the subjects who have a value; 1 with fewer than two."""
    present = differences[np.isfinite(differences)]
    if len(present) < 2 or not present.any():
        return 1.0
    error = present.std(ddof=1) / np.sqrt(len(present))
    return float(2 * special.stdtr(len(present) - 1, -abs(present.mean()) / error)) if error else 0


def detectable_size(*sizes: int) -> float:
    """The standardised effect that one t-test at 0.05 finds four times in five, in these groups."""
    freedom = sum(sizes) - len(sizes)
    return float(
        special.stdtrit(freedom, [0.975, 0.8]).sum() * np.sqrt(np.sum(1 / np.array(sizes)))
    )
