"""The linear model of one value a subject: groups or a slope, with covariates held constant.

Its variance is a sandwich estimate: HC2 between groups, where it gives Welch's t and F, and HC3
for a slope. Permutations follow Freedman and Lane (1983). Values are (subjects, cells).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

_NO_VARIANCE = 1e-12  # Beside the sum of squares, a variance this small is rounding error.


class Fit(NamedTuple):
    """The model under some orders of its rows, which are the first axis of each array."""

    coefficients: np.ndarray
    """(orders, cells, tested columns)."""
    covariance: np.ndarray
    squares: np.ndarray
    """(orders, cells): the residual sum of squares."""
    freedom: np.ndarray
    """(orders, cells): Welch's degrees of freedom, or else the residuals'."""


@dataclass(frozen=True)
class Model:
    """A row for each subject. One with NaN in it is left out."""

    tested: np.ndarray
    """(subjects, columns): a score, or an indicator of each group but the last."""
    covariates: np.ndarray
    has_groups: bool
    is_pooled: bool = False

    @property
    def is_known(self) -> np.ndarray:
        """Who has every value that it needs."""
        return np.isfinite(np.hstack([self.tested, self.covariates])).all(axis=1)

    def only(self, is_kept: np.ndarray) -> Self:
        """The model of some subjects. All that follows needs one without NaN."""
        return replace(self, tested=self.tested[is_kept], covariates=self.covariates[is_kept])

    @cached_property
    def members(self) -> np.ndarray:
        """(subjects, groups) indicators."""
        return np.column_stack([self.tested, 1 - self.tested.sum(axis=1)])

    @property
    def freedom(self) -> int:
        """That of the residuals."""
        return len(self.tested) - self._basis.shape[1]

    @property
    def is_estimable(self) -> bool:
        """Whether there are enough subjects, and the covariates leave something to test."""
        if len(self.tested) < 3 or (self.has_groups and self.members.sum(axis=0).min() < 2):
            return False
        added = self._basis.shape[1] - self._nuisance.shape[1]
        return added == self.tested.shape[1] and self.freedom > 0

    @property
    def is_balanced(self) -> bool:
        """In groups of one size, without covariates, Welch's t is Student's."""
        is_plain = self.has_groups and self.tested.shape[1] == self._nuisance.shape[1] == 1
        return is_plain and 2 * self.tested.sum() == len(self.tested)

    @cached_property
    def weights(self) -> np.ndarray:
        """(subjects, tested columns): what each value adds to each coefficient."""
        return np.linalg.pinv(self.adjusted(self.tested)).T

    def adjusted(self, values: np.ndarray) -> np.ndarray:
        """The values without their mean, and without what the covariates explain."""
        return values - self._nuisance @ (self._nuisance.T @ values)

    def fit(
        self, values: np.ndarray, orders: np.ndarray | None = None, signs: np.ndarray | None = None
    ) -> Fit:
        """Under each of the (orders, subjects), a subject takes the row of that number.

        Or they keep their row, and their residual is flipped by each of the `signs`.
        """
        orders = np.arange(len(values))[None] if orders is None else orders
        rest, basis, count = self.adjusted(values), self._basis[orders], self.tested.shape[1]
        rest = rest if signs is None else signs[..., None] * rest
        squares = basis @ (basis.mT @ rest)
        np.square(np.subtract(rest, squares, out=squares), out=squares)
        sums = (self._summands[orders].mT @ squares).mT
        return Fit(
            coefficients=(self.weights[orders].mT @ rest).mT,
            covariance=sums[..., : count**2].reshape(*sums.shape[:2], count, count),
            squares=sums[..., count**2 :].sum(axis=2),
            freedom=self._welch_freedom(sums[..., count**2 :]),
        )

    def statistic(self, values: np.ndarray, fit: Fit) -> np.ndarray:
        """(orders, cells): t, or F between three groups or more. It is 0 without variance."""
        count, total = self.tested.shape[1], np.square(values).sum(axis=0)
        floor = (_NO_VARIANCE**2 * total + 1e-300)[:, None, None] * np.eye(count)
        if count == 1:
            ratio = fit.coefficients[..., 0] / np.sqrt(fit.covariance + floor)[..., 0, 0]
        else:
            floor = floor + _NO_VARIANCE * fit.covariance * np.eye(count)
            solved = np.linalg.solve(fit.covariance + floor, fit.coefficients[..., None])[..., 0]
            ratio = (fit.coefficients * solved).sum(axis=2) / count
            ratio /= 1 + (not self.is_pooled) * 2 * (count - 1) / (3 * fit.freedom)
        return np.where(self.varies(values), ratio, 0)

    def varies(self, values: np.ndarray) -> np.ndarray:
        """Which cells differ between subjects by more than rounding, apart from the covariates."""
        return np.square(self.adjusted(values)).sum(axis=0) > _NO_VARIANCE * np.square(values).sum(
            axis=0
        )

    def comparable(self, statistic: np.ndarray, freedom: np.ndarray) -> np.ndarray:
        """The statistic that has about the same p at the residuals' degrees of freedom.

        Where the smaller group varies more, Welch's t has few degrees of freedom and long tails.
        Permutations mix the groups and lose those tails, so raw values of t would mislead.
        """
        if self.is_pooled or self.is_balanced or not self.has_groups:
            return statistic
        count = self.tested.shape[1]
        f = np.square(statistic) if count == 1 else statistic
        # Bartlett's approximation of F by chi-square, there and back.
        share = (freedom + count / 2 - 1) / (self.freedom + count / 2 - 1)
        f = self.freedom / count * np.expm1(share * np.log1p(count * f / freedom))
        return np.copysign(np.sqrt(f), statistic) if count == 1 else f

    @cached_property
    def _nuisance(self) -> np.ndarray:
        return _basis_of(self.covariates)

    @cached_property
    def _basis(self) -> np.ndarray:
        return _basis_of(np.hstack([self.covariates, self.tested]))

    @cached_property
    def _retained(self) -> np.ndarray:
        """The share of a subject's variance that stays in their residual: 1 - leverage."""
        return (1 - np.square(self._basis).sum(axis=1)).clip(1e-8)

    @cached_property
    def _summands(self) -> np.ndarray:
        """How a squared residual enters each covariance, and each group's sum of squares."""
        products = np.einsum("si,sj->sij", self.weights, self.weights).reshape(len(self.tested), -1)
        if self.is_pooled:
            products[:] = products.sum(axis=0) / self.freedom
        else:
            products /= self._retained[:, None] ** (1 if self.has_groups else 2)
        return np.hstack(
            [products, self.members if self.has_groups else np.ones((len(products), 1))]
        )

    def _welch_freedom(self, squares: np.ndarray) -> np.ndarray:
        if self.is_pooled or not self.has_groups:
            return np.full(squares.shape[:2], float(self.freedom))
        sizes, own = self.members.sum(axis=0), self._retained @ self.members
        floor = _NO_VARIANCE * squares.sum(axis=2, keepdims=True) + 1e-200
        precisions = sizes * own / (squares + floor)
        shares = precisions / precisions.sum(axis=2, keepdims=True)
        return np.maximum((len(sizes) ** 2 - 1) / 3 / (np.square(1 - shares) @ (1 / own)), 1)


def _basis_of(columns: np.ndarray) -> np.ndarray:
    """Orthonormal columns that span a constant and these, whatever their units."""
    centred = columns - columns.mean(axis=0)
    centred = centred[:, np.ptp(columns, axis=0) > 0]
    axes, sizes, _ = np.linalg.svd(centred / np.linalg.norm(centred, axis=0), full_matrices=False)
    return np.column_stack([np.full(len(columns), len(columns) ** -0.5), axes[:, sizes > 1e-8]])
