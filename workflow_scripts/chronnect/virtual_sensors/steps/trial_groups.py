"""The stretches of a subject's recordings between disturbances."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chronnect.prepare.cleaning.screening import DEAD_SPAN
from chronnect.prepare.storage import Prepared
from chronnect.virtual_sensors.plan.jobs import Grouping


class TrialGroup(NamedTuple):
    """Some trials of one recording, by their numbers."""

    recording: Prepared
    trials: np.ndarray


def find_groups(
    recordings: Sequence[Prepared], conditions: Sequence[str], settings: Grouping
) -> list[TrialGroup]:
    """Every group, in the order of time."""
    groups = []
    for recording in recordings:
        spans = _disturbances(recording, settings.threshold)
        starts, stops = (recording.onsets[:, None] + edge for edge in recording.times[[0, -1]])
        is_before = stops < spans[:, 0] - settings.margin
        is_after = starts > spans[:, 1] + settings.margin
        is_kept = (is_before | is_after).all(axis=1) & [
            name in conditions or not conditions for name in recording.conditions
        ]
        stretch = is_after.sum(axis=1)
        groups += [
            TrialGroup(recording, np.flatnonzero(is_kept & (stretch == number)))
            for number in np.unique(stretch[is_kept])
        ]
    return groups


def largest(groups: Sequence[TrialGroup], count: int, least_trials: int) -> list[TrialGroup]:
    """The largest that have enough trials, still in the order of time."""
    ranked = sorted(range(len(groups)), key=lambda index: -len(groups[index].trials))[:count]
    return [groups[index] for index in sorted(ranked) if len(groups[index].trials) >= least_trials]


def _disturbances(recording: Prepared, threshold: float | None) -> np.ndarray:
    # A channel that drops out for a moment has not moved the head.
    annotated = [span[:2] for span in recording.details.bad_spans if span[2] != DEAD_SPAN]
    detected = [span[:2] for span in recording.details.unrest if threshold and span[2] > threshold]
    return np.reshape(annotated + detected, (-1, 2))
