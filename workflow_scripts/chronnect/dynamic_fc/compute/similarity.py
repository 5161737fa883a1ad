"""Whether subjects' connectivity moves alike in time: within a run, across runs, across conditions.

Runs are numbered as condition x 2 + repeat, of the contrast's conditions and their first two runs.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from chronnect.stats.effects import Estimate, mean_estimate
from chronnect.stats.means import finite_mean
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
    sums: np.ndarray
    """(subjects, runs, subjects, runs): the correlation between two runs, summed over windows."""
    counts: np.ndarray

    def mean(self, runs: Sequence[int], flip: int, swaps: tuple[int, int] = (0, 0)) -> np.ndarray:
        """(subjects, subjects): some runs of the first against the second's runs with a `flip`.

        Each of the two may have its runs relabelled, by a flip of its own among the `swaps`.
        """
        sums, counts = (
            np.sum([values[:, run ^ swaps[0], :, run ^ flip ^ swaps[1]] for run in runs], axis=0)
            for values in (self.sums, self.counts)
        )
        return sums / np.where(counts, counts, np.nan)


class ComparisonRow(Struct, frozen=True):
    """A row of similarity.tsv."""

    comparison: str
    difference: float
    p: float
    p_corrected: float
    significant: bool


class ConditionRow(ComparisonRow, frozen=True):
    """A row of similarity_conditions.tsv."""

    condition: str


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
        sums = sums + gram / np.multiply.outer(norms, norms)
        counts = counts + np.multiply.outer(is_good, is_good)
    return Similarity(np.transpose(courses, (3, 1, 2, 0)), sums, counts)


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
        differences = np.triu(
            np.nan_to_num(found.mean(range(4), first) - found.mean(range(4), second)), 1
        )
        if differences.any():
            null = ((signs @ differences) * signs).sum(axis=1)
            nulls[name] = differences[differences != 0].mean(), null / np.linalg.norm(differences)
    largest = np.max([null for _, null in nulls.values()] or [0], axis=0)
    for name, (difference, null) in nulls.items():
        p, corrected = (float(np.mean(values >= null[0] - 1e-9)) for values in (null, largest))
        yield ComparisonRow(name, difference, p, corrected, corrected <= alpha)


def comparisons_by_condition(
    found: Similarity,
    conditions: Sequence[str],
    subjects: Sequence[str],
    permutations: int,
    seed: int,
    alpha: float,
) -> Iterator[ConditionRow]:
    """The same in each condition on its own, corrected over conditions too.

    Here, swapping everyone's conditions changes the statistic, so each flip has its opposite.
    """
    signs = sign_flips(subjects, -(-permutations // 2), seed)
    is_swapped = np.concatenate([signs < 0, signs > 0])
    sides, nulls = [~is_swapped * 1.0, is_swapped * 1.0], {}
    for (index, condition), (name, flips) in product(enumerate(conditions), _COMPARISONS.items()):
        differences = _by_swaps(found, [2 * index, 2 * index + 1], flips)
        if (observed := differences[0, 0]).any():
            null = sum(
                ((sides[first] @ differences[first, second]) * sides[second]).sum(axis=1)
                for first, second in product(range(2), repeat=2)
            )
            standardised = np.divide(null, np.std(null) or 1)
            nulls[condition, name] = observed[observed != 0].mean(), standardised
    largest = np.max([null for _, null in nulls.values()] or [0], axis=0)
    for (condition, name), (difference, null) in nulls.items():
        p, corrected = (float(np.mean(values >= null[0] - 1e-9)) for values in (null, largest))
        yield ConditionRow(name, difference, p, corrected, corrected <= alpha, condition)


def _by_swaps(found: Similarity, runs: Sequence[int], flips: tuple[int, int]) -> np.ndarray:
    """(swapped or not, the same, subjects, subjects): a comparison between every two subjects."""
    swap = flips[0] ^ flips[1]
    differences = [
        [
            found.mean(runs, flips[0], (first, second))
            - found.mean(runs, flips[1], (first, second))
            for second in (0, swap)
        ]
        for first in (0, swap)
    ]
    return np.nan_to_num(differences) * (1 - np.eye(len(found.sums)))


def comparison_size(found: Similarity, comparison: str, condition: int | None) -> Estimate:
    """In one condition or both. Pairs share subjects, so the interval is the jackknife's."""
    runs = range(4) if condition is None else [2 * condition, 2 * condition + 1]
    first, second = (found.mean(runs, flip) for flip in _COMPARISONS[comparison])
    differences = np.where(np.eye(len(first)), np.nan, first - second)
    count, mean = len(differences), finite_mean(differences, (0, 1))
    without = [np.delete(np.delete(differences, who, 0), who, 1) for who in range(count)]
    return mean_estimate(count * mean - (count - 1) * finite_mean(without, (1, 2)))._replace(
        value=float(mean)
    )
