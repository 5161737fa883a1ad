"""Kinds of trials that share an evoked response, and the trials without it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

_LEAST_OF_AN_EVENT = 4


def kinds_of(conditions: Sequence[str], events: Sequence[str]) -> np.ndarray:
    """Number the trials by condition and event. A condition's rare events are one kind."""
    counts = Counter(zip(conditions, events, strict=True))
    numbers: dict[tuple[str, str | None], int] = {}
    keys = (
        (condition, event if counts[condition, event] >= _LEAST_OF_AN_EVENT else None)
        for condition, event in zip(conditions, events, strict=True)
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)


def without_evoked(trials: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Subtract from each trial the mean of its kind."""
    rest = trials.copy()
    for kind in np.unique(kinds):
        rest[kinds == kind] -= trials[kinds == kind].mean(axis=0)
    return rest
