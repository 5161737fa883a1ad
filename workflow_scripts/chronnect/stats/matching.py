"""Equal numbers of trials, for measures whose bias depends on that number."""

from collections.abc import Iterable

import numpy as np


def matched_trials(conditions: np.ndarray, names: Iterable[str]) -> list[list[int]]:
    """As many trials of each of some conditions as the rarest has."""
    trials = [np.flatnonzero(conditions == name).tolist() for name in names]
    return [spread_evenly(own, min(map(len, trials))) for own in trials]


def spread_evenly(trials: list[int], size: int) -> list[int]:
    """Some of the trials, from the first to the last."""
    return [trials[index] for index in np.linspace(0, len(trials) - 1, size).round().astype(int)]
