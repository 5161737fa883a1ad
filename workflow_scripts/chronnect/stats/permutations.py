"""Relabellings of subjects, and the t statistic under each.

The first relabelling is always the data as observed. A subject's draws come from their own name,
so that tests with the same seed share them, even where a test lacks some of the subjects.
Values are (subjects, cells), NaN where missing; statistics are (relabellings, cells).
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from chronnect.study.seeds import seed_for

_NO_VARIANCE = 1e-12  # Beside the sum of squares, a variance this small is rounding error.


def sign_flips(subjects: Sequence[str], count: int, seed: int) -> np.ndarray:
    """(flips, subjects) signs: all that a two-sided test can tell apart, if `count` allows."""
    if (distinct := 2 ** (len(subjects) - 1)) <= count:
        return 1.0 - 2 * (np.arange(distinct)[:, None] >> np.arange(len(subjects)) & 1)
    signs = np.where(uniform_draws(subjects, count, seed) < 0.5, -1.0, 1.0)
    signs[0] = 1
    return signs


def condition_orders(subjects: Sequence[str], levels: int, count: int, seed: int) -> np.ndarray:
    """(orders, subjects, conditions): the condition that each of a subject's values plays."""
    draws = uniform_draws(subjects, count * levels, seed).reshape(count, levels, len(subjects))
    orders = draws.swapaxes(1, 2).argsort(axis=2).astype(np.int8)
    orders[0] = np.arange(levels)
    return orders


def pool_draws(subjects: Sequence[str], pool: int, count: int, seed: int) -> np.ndarray:
    """(draws, subjects): one member of each subject's pool, whose member 0 is the data."""
    members = (uniform_draws(subjects, count, seed) * pool).astype(int)
    members[0] = 0
    return members


def uniform_draws(subjects: Sequence[str], count: int, seed: int) -> np.ndarray:
    """(draws, subjects), between 0 and 1."""
    generators = (np.random.default_rng(seed_for(seed, subject)) for subject in subjects)
    return np.stack([generator.random(count) for generator in generators], axis=1)


def flipped_t(values: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """One-sample t, after each row of `signs` has flipped the subjects."""
    filled = np.nan_to_num(values)
    count = np.isfinite(values).sum(axis=0)
    return one_sample_t(signs @ filled, (filled**2).sum(axis=0), count)


def max_t_test(values: np.ndarray, signs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's t, its two-sided p, and that corrected over the cells by the largest t."""
    null = (np.abs(flipped_t(values, some)) for some in in_batches(signs, values.shape[1]))
    return flipped_t(values, signs[:1])[0], *ranks_among(null)


def ranks_among(batches: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """How often each cell, and the largest of all, reaches that cell's score in the first row."""
    observed, counts, largest = None, 0, []
    for scores in batches:
        if observed is None:
            observed = scores[0] - 1e-9 * np.abs(scores[0])  # A tie must survive rounding.
        counts += (scores >= observed).sum(axis=0)
        largest.append(np.fmax.reduce(scores, axis=1, initial=-np.inf))
    assert observed is not None
    null = np.sort(np.concatenate(largest))
    shares = np.array([counts, len(null) - np.searchsorted(null, observed)]) / len(null)
    p, corrected = np.where(np.isnan(observed), np.nan, shares)
    return p, corrected


def drawn_t(pools: np.ndarray, members: np.ndarray) -> np.ndarray:
    """One-sample t of the `members` that each row draws from (subjects, pool, cells)."""
    sums, squares = np.zeros((2, len(members), pools.shape[2]))
    present = np.isfinite(pools[:, 0])
    for pool, drawn, has_cell in zip(pools, members.T, present, strict=True):
        values = pool[drawn]
        values[:, ~has_cell] = 0
        sums += values
        squares += np.square(values, out=values)
    return one_sample_t(sums, squares, present.sum(axis=0))


def one_sample_t(sums: np.ndarray, squares: np.ndarray, count: np.ndarray) -> np.ndarray:
    """From (relabellings, cells) sums of values and of their squares, and each cell's count."""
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


def smallest_p_of_groups(*sizes: int) -> float:
    """The same for regrouping. Only groups of one size can swap, which ties with the data."""
    ties = math.prod(map(math.factorial, [*sizes, *Counter(sizes).values()]))
    return ties / math.factorial(sum(sizes))
