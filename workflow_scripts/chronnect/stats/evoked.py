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


def equally_many(kinds: np.ndarray, conditions: np.ndarray) -> np.ndarray:
    """Halve each condition's largest kinds until it has as many as any other.

    Subtracting a kind's mean costs a trial's worth of data, which biases a measure as one trial
    fewer would.
    """
    kinds, members = kinds.copy(), [conditions == name for name in np.unique(conditions)]
    most = max(len(np.unique(kinds[own])) for own in members)
    for own in members:
        for _ in range(most - len(np.unique(kinds[own]))):
            largest = np.flatnonzero(kinds == np.bincount(kinds[own]).argmax())
            kinds[largest[len(largest) // 2 :]] = kinds.max() + 1
    return kinds
