"""Relabellings of subjects, and the t statistic under each.

The first relabelling is always the data as observed. A subject's draws come from their own name,
so that tests with the same seed share them, even where a test lacks some of the subjects.
Values are (subjects, cells), NaN where missing; statistics are (relabellings, cells).
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from chronnect.study.seeds import seed_for

_NO_VARIANCE = 1e-12  # Beside the sum of squares, a variance this small is rounding error.


def sign_flips(subjects: Sequence[str], count: int, seed: int) -> np.ndarray:
    """(flips, subjects) signs: all that a two-sided test can tell apart, if `count` allows."""
    if (distinct := 2 ** (len(subjects) - 1)) <= count:
        return 1.0 - 2 * (np.arange(distinct)[:, None] >> np.arange(len(subjects)) & 1)
    signs = np.where(_draws(subjects, count, seed) < 0.5, -1.0, 1.0)
    signs[0] = 1
    return signs


def regroupings(subjects: Sequence[str], in_first: np.ndarray, count: int, seed: int) -> np.ndarray:
    """(regroupings, subjects): 1 for the members of the first group, which keeps its size."""
    ranks = _draws(subjects, count, seed).argsort(axis=1).argsort(axis=1)
    members = (ranks < in_first.sum()).astype(float)
    members[0] = in_first
    return members


def pool_draws(subjects: Sequence[str], pool: int, count: int, seed: int) -> np.ndarray:
    """(draws, subjects): one member of each subject's pool, whose member 0 is the data."""
    members = (_draws(subjects, count, seed) * pool).astype(int)
    members[0] = 0
    return members


def _draws(subjects: Sequence[str], count: int, seed: int) -> np.ndarray:
    generators = (np.random.default_rng(seed_for(seed, subject)) for subject in subjects)
    return np.stack([generator.random(count) for generator in generators], axis=1)


def flipped_t(values: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """One-sample t, after each row of `signs` has flipped the subjects."""
    filled = np.nan_to_num(values)
    count = np.isfinite(values).sum(axis=0)
    return _one_sample_t(signs @ filled, (filled**2).sum(axis=0), count)


def max_t_test(values: np.ndarray, signs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's t, its two-sided p, and that corrected over the cells by the largest t."""
    t = flipped_t(values, signs[:1])[0]
    observed, counts = np.abs(t) * (1 - 1e-9), np.zeros((2, len(t)))  # A tie must survive rounding.
    for some in in_batches(signs, len(t)):
        null = np.abs(np.nan_to_num(flipped_t(values, some)))
        counts += [
            (values >= observed).sum(axis=0) for values in (null, null.max(axis=1, keepdims=True))
        ]
    p, corrected = np.where(np.isnan(t), np.nan, counts / len(signs))
    return t, p, corrected


def drawn_t(pools: np.ndarray, members: np.ndarray) -> np.ndarray:
    """One-sample t of the `members` that each row draws from (subjects, pool, cells)."""
    sums, squares = np.zeros((2, len(members), pools.shape[2]))
    present = np.isfinite(pools[:, 0])
    for pool, drawn, has_cell in zip(pools, members.T, present, strict=True):
        values = pool[drawn]
        values[:, ~has_cell] = 0
        sums += values
        squares += np.square(values, out=values)
    return _one_sample_t(sums, squares, present.sum(axis=0))


def regrouped_t(values: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Student's t of the first group against the second, for each row of `members`."""
    filled, present = np.nan_to_num(values), np.isfinite(values) * 1.0
    size_a = members @ present
    sum_a = members @ filled
    squares = (filled**2).sum(axis=0)
    size_b = present.sum(axis=0) - size_a
    sum_b = filled.sum(axis=0) - sum_a
    with np.errstate(divide="ignore", invalid="ignore"):
        within = squares - sum_a**2 / size_a - sum_b**2 / size_b
        error = np.sqrt(within / (size_a + size_b - 2) * (1 / size_a + 1 / size_b))
        t = np.where(within > _NO_VARIANCE * squares, (sum_a / size_a - sum_b / size_b) / error, 0)
    return np.where(present.sum(axis=0) > 2, t, np.nan)


def _one_sample_t(sums: np.ndarray, squares: np.ndarray, count: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        within = squares - sums**2 / count
        t = sums / np.sqrt(within * count / (count - 1))
    t[within <= _NO_VARIANCE * squares] = 0
    t[:, count < 2] = np.nan
    return t


def in_batches(relabellings: np.ndarray, cells: int) -> Iterator[np.ndarray]:
    """Few enough relabellings at a time for their statistics to stay in the cache."""
    size = max(1, 100_000 // cells)
    return (relabellings[start : start + size] for start in range(0, len(relabellings), size))


def smallest_p_of_flips(subjects: int) -> float:
    """The smallest two-sided p that flipping so many subjects' signs can give."""
    return 2.0 ** (1 - subjects)


def smallest_p_of_groups(first: int, second: int) -> float:
    """The same for regrouping. Only groups of one size can swap, which ties with the data."""
    return (1 + (first == second)) / math.comb(first + second, first)
