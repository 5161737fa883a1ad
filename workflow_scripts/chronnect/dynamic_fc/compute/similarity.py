"""Whether subjects' connectivity moves alike in time: within a run, across runs, across conditions.

Runs are numbered as condition x 2 + repeat, of the contrast's conditions and their first two runs.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from chronnect.stats.permutations import sign_flips

# What flips in a run's number to give the run that it is set against.
KINDS = {"same run": 0, "other run": 1, "other condition": 2}
# Swapping one subject's runs, or conditions, exchanges the two sides of each comparison.
_COMPARISONS = {
    "same run - other run": (0, 1),
    "same run - other condition": (0, 2),
    "other run - other condition's other run": (1, 3),
}


class Similarity(NamedTuple):
    """What the windows add up to. NaN stands where a subject lacks a run, or a window is bad."""

    courses: np.ndarray
    """(subjects, runs, kinds, windows): the correlation with the mean of the other subjects."""
    pairs: np.ndarray
    """(flips, subjects, subjects): the mean correlation between two subjects."""


class ComparisonRow(Struct, frozen=True):
    """A row of similarity.tsv."""

    comparison: str
    difference: float
    p: float
    p_corrected: float
    significant: bool


def similarity(windows: Iterable[np.ndarray]) -> Similarity:
    """From (subjects, 4 runs, edges) of one window after another."""
    courses, sums, counts = [], np.zeros(1), np.zeros(1)
    for window in windows:
        subjects, is_good = len(window), np.isfinite(window[..., 0])
        centred = np.nan_to_num(window - window.mean(axis=2, keepdims=True)).reshape(
            4 * subjects, -1
        )
        gram = (centred @ centred.T).astype(float).reshape(subjects, 4, subjects, 4)
        courses.append(
            [
                [_with_the_others(gram, run, run ^ flip) for flip in KINDS.values()]
                for run in range(4)
            ]
        )
        norms = np.sqrt(np.einsum("sasa->sa", gram)) + ~is_good
        correlations = gram / np.multiply.outer(norms, norms)
        sums = sums + [
            sum(correlations[:, run, :, run ^ flip] for run in range(4)) for flip in range(4)
        ]
        counts = counts + [is_good * 1.0 @ is_good[:, np.arange(4) ^ flip].T for flip in range(4)]
    return Similarity(np.transpose(courses, (3, 1, 2, 0)), sums / np.where(counts, counts, np.nan))


def _with_the_others(gram: np.ndarray, run: int, their_run: int) -> np.ndarray:
    across, theirs = gram[:, run, :, their_run], gram[:, their_run, :, their_run]
    their_power = theirs.sum() - 2 * theirs.sum(axis=1) + theirs.diagonal()
    powers = gram[:, run, :, run].diagonal() * np.where(
        their_power > 1e-9 * theirs.trace(), their_power, 0
    )
    return (across.sum(axis=1) - across.diagonal()) / np.sqrt(np.where(powers > 0, powers, np.nan))


def comparisons(
    found: Similarity, subjects: Sequence[str], permutations: int, seed: int, alpha: float
) -> Iterator[ComparisonRow]:
    """One-sided tests, corrected over the comparisons by the largest standardised statistic.

    Subjects' values are not independent, as each is in the others' mean, so flipping their signs
    would find differences too often. Relabelling a subject's runs flips all of their pairs at once.
    """
    signs, nulls = sign_flips(subjects, permutations, seed), {}
    for name, (first, second) in _COMPARISONS.items():
        differences = np.triu(np.nan_to_num(found.pairs[first] - found.pairs[second]), 1)
        if differences.any():
            null = ((signs @ differences) * signs).sum(axis=1)
            nulls[name] = differences[differences != 0].mean(), null / np.linalg.norm(differences)
    largest = np.max([null for _, null in nulls.values()] or [0], axis=0)
    for name, (difference, null) in nulls.items():
        p, corrected = (float(np.mean(values >= null[0] - 1e-9)) for values in (null, largest))
        yield ComparisonRow(name, difference, p, corrected, corrected <= alpha)
