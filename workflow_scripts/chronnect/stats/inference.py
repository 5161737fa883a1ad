"""The permutation test of any effect. Values are (subjects, cells), by condition."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from scipy import special

from chronnect.stats import permutations as relabel
from chronnect.stats.designs import Effect
from chronnect.stats.effects import ByCondition
from chronnect.stats.linear import Model
from chronnect.study.designs import Design


class Part(NamedTuple):
    """The test of those cells that one set of subjects has."""

    cells: np.ndarray
    scores: Callable[[slice], np.ndarray]
    """(relabellings, cells) under some of the relabellings. The first of all is the data."""
    statistic: np.ndarray
    """t or F. A score is that, or with unequal variances its equivalent at `freedom`."""
    freedom: tuple[int, int]
    subjects: int


class Tested(NamedTuple):
    """Each cell's t or F, and its p: alone, and corrected over the cells by the largest."""

    statistic: np.ndarray
    p: np.ndarray
    p_corrected: np.ndarray


@dataclass(frozen=True)
class PermutationTest:
    """An effect's test. A cell that too few subjects have is in no part, and scores NaN."""

    parts: list[Part]
    cells: int
    relabellings: int

    @classmethod
    def of(cls, effect: Effect, values: ByCondition, design: Design) -> "PermutationTest":
        """Flip signs, permute conditions within subjects, or permute subjects, as it requires."""
        sums = effect.per_subject(values)
        part_of: Callable[[np.ndarray, np.ndarray], Part | None]
        if effect.between:
            draws = relabel.uniform_draws(design.subjects, design.permutations, design.seed)
            part_of = partial(_of_subjects, effect.between.model, sums, draws)
        elif effect.is_balanced:
            draws = relabel.sign_flips(design.subjects, design.permutations, design.seed)
            part_of = partial(_of_signs, sums, draws)
        else:
            levels = len(effect.weights)
            draws = relabel.condition_orders(
                design.subjects, levels, design.permutations, design.seed
            )
            part_of = partial(_of_conditions, effect, effect.stacked(values), draws)
        parts = (part_of(who, cells) for who, cells in by_subjects_present(sums) if who.sum() > 1)
        return cls([part for part in parts if part], sums.shape[1], len(draws))

    @classmethod
    def by_flips(cls, effect: Effect, values: ByCondition, design: Design) -> "PermutationTest":
        """Between subjects, by flipping residuals: each group then keeps its own variance."""
        assert effect.between is not None
        sums, whole = effect.per_subject(values), effect.between.model
        signs = relabel.sign_flips(design.subjects, design.permutations, design.seed)
        parts = (_of_residuals(whole, sums, signs, *own) for own in by_subjects_present(sums))
        return cls([part for part in parts if part], sums.shape[1], len(signs))

    @property
    def subjects(self) -> int:
        """The most that any cell has."""
        return max((part.subjects for part in self.parts), default=0)

    def batches(self) -> Iterator[np.ndarray]:
        """(relabellings, cells) scores, a few at a time."""
        size = max(1, 1_000_000 // (self.cells * max(1, self.subjects)))
        for start in range(0, self.relabellings, size):
            rows = slice(start, min(start + size, self.relabellings))
            scores = np.full((rows.stop - start, self.cells), np.nan)
            for part in self.parts:
                scores[:, part.cells] = part.scores(rows)
            yield scores

    def threshold(self, alpha: float) -> np.ndarray:
        """The size of score that a cell alone exceeds with a chance of `alpha`."""
        limits = np.full(self.cells, np.inf)
        for part in self.parts:
            f = special.fdtri(*part.freedom, 1 - alpha)
            limits[part.cells] = np.sqrt(f) if part.freedom[0] == 1 else f
        return limits

    def statistic(self) -> np.ndarray:
        """Each cell's t or F."""
        values = np.full(self.cells, np.nan)
        for part in self.parts:
            values[part.cells] = part.statistic
        return values

    def by_largest(self) -> Tested:
        """Two-sided p-values."""
        return Tested(self.statistic(), *relabel.ranks_among(map(np.abs, self.batches())))


def parametric_p(effect: Effect, values: ByCondition, design: Design) -> np.ndarray:
    """Each cell's two-sided p by the t or F distribution, which is quick and approximate."""
    test = PermutationTest.of(effect, values, replace(design, permutations=1))
    scores, p = next(test.batches())[0], np.full(test.cells, np.nan)
    for part in test.parts:
        own = scores[part.cells]
        p[part.cells] = special.fdtrc(*part.freedom, own**2 if part.freedom[0] == 1 else own)
    return p


def by_subjects_present(values: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each set of subjects, as flags, with the numbers of the cells that just they have."""
    is_present = np.isfinite(values)
    packed = np.ascontiguousarray(np.packbits(is_present, axis=0).T)
    _, firsts, kinds = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    for kind, first in enumerate(firsts):
        yield is_present[:, first], np.flatnonzero(kinds == kind)


def _of_signs(sums: np.ndarray, signs: np.ndarray, who: np.ndarray, cells: np.ndarray) -> Part:
    values = sums[np.ix_(who, cells)]
    squares, count = np.square(values).sum(axis=0), np.full(len(cells), len(values))

    def scores(rows: slice) -> np.ndarray:
        return relabel.one_sample_t(signs[rows][:, who] @ values, squares, count)

    return Part(cells, scores, scores(slice(1))[0], (1, len(values) - 1), len(values))


def _of_conditions(
    effect: Effect, stacked: np.ndarray, orders: np.ndarray, who: np.ndarray, cells: np.ndarray
) -> Part:
    """Weights such as 1, -1/2, -1/2 give a skewed null, which flipping signs would hide."""
    values = stacked[who][..., cells]
    values = values - values.mean(axis=1, keepdims=True)
    (subjects, levels, _), weights = values.shape, np.array(list(effect.weights.values()), float)

    def t(rows: slice) -> np.ndarray:
        sums = weights[orders[rows][:, who]].swapaxes(0, 1) @ values
        squares = np.einsum("src,src->rc", sums, sums)
        return relabel.one_sample_t(sums.sum(axis=0), squares, np.full(len(cells), subjects))

    total = np.square(values).sum(axis=(0, 1))

    def f(rows: slice) -> np.ndarray:
        dealt = orders[rows][:, who].reshape(-1, 1, subjects * levels) == np.arange(levels)[:, None]
        between = np.square(dealt @ values.reshape(-1, len(cells))).sum(axis=1) / subjects
        error = total - between
        return np.where(error > 1e-12 * total, (subjects - 1) * between / error.clip(1e-300), 0)

    scores, rank = (f, levels - 1) if effect.is_omnibus else (t, 1)
    return Part(cells, scores, scores(slice(1))[0], (rank, rank * (subjects - 1)), subjects)


def _of_subjects(
    whole: Model, sums: np.ndarray, draws: np.ndarray, who: np.ndarray, cells: np.ndarray
) -> Part | None:
    model, values = whole.only(who), sums[np.ix_(who, cells)]
    if not model.is_estimable:
        return None
    # Rows are dealt out by the rank of each subject's own draw, the first group's first.
    orders = np.lexsort(-model.tested.T[::-1])[draws[:, who].argsort(axis=1).argsort(axis=1)]
    orders[0] = np.arange(len(values))

    def scores(rows: slice) -> np.ndarray:
        fit = model.fit(values, orders[rows])
        return model.comparable(model.statistic(values, fit), fit.freedom)

    statistic = model.statistic(values, model.fit(values))[0]
    return Part(cells, scores, statistic, (model.tested.shape[1], model.freedom), len(values))


def _of_residuals(
    whole: Model, sums: np.ndarray, signs: np.ndarray, who: np.ndarray, cells: np.ndarray
) -> Part | None:
    if (part := _of_subjects(whole, sums, signs[:1], who, cells)) is None:
        return None
    model, values = whole.only(who), sums[np.ix_(who, cells)]

    def scores(rows: slice) -> np.ndarray:
        fit = model.fit(values, signs=signs[rows][:, who])
        return model.comparable(model.statistic(values, fit), fit.freedom)

    return part._replace(scores=scores)
