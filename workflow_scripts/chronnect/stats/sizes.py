"""How large an effect is: in the measure's units and standardised, each with a 95% interval."""

from typing import NamedTuple

import numpy as np
from scipy import special

from chronnect.stats.designs import Effect
from chronnect.stats.effects import ByCondition, Estimate
from chronnect.stats.inference import by_subjects_present
from chronnect.stats.linear import Model


class Size(NamedTuple):
    """One cell's effect."""

    plain: Estimate
    standardised: Estimate
    """Cohen's d (of the subjects' differences, or between groups), or the partial correlation."""
    subjects: int

    @classmethod
    def of_row(cls, row: np.ndarray) -> "Size":
        """From a row of `sizes_of`."""
        return cls(Estimate(*row[:3].tolist()), Estimate(*row[3:6].tolist()), int(row[6]))


def size_of(effect: Effect, values: ByCondition) -> Size:
    """From one value a subject."""
    return Size.of_row(sizes_of(effect, {name: own[:, None] for name, own in values.items()})[0])


def sizes_of(effect: Effect, values: ByCondition) -> np.ndarray:
    """(cells, 7): the numbers of each `Size`, from (subjects, cells).

    An omnibus test's is the largest difference between two of its levels. Since that pair is
    picked by its size, the interval is one of those that hold for all pairs at once (Bonferroni).
    """
    pairs = effect.pairs()
    tail = 0.025 / max(1, len(pairs) // 2)
    is_present = np.isfinite(effect.per_subject(values))
    sums = (np.where(is_present, pair.per_subject(values), np.nan) for pair in pairs)
    each = np.array([_sizes(pair, own, tail) for pair, own in zip(pairs, sums, strict=True)])
    sizes = each[np.nan_to_num(each[..., 0], nan=-np.inf).argmax(axis=0), range(each.shape[1])]
    sizes[:, 6] = is_present.sum(axis=0)
    return sizes


def _sizes(effect: Effect, sums: np.ndarray, tail: float) -> np.ndarray:
    sizes = np.full((sums.shape[1], 7), np.nan)
    for who, cells in by_subjects_present(sums):
        values = sums[np.ix_(who, cells)]
        if not effect.between and who.any():
            sizes[cells, :6] = np.transpose(_of_mean(values, tail))
        elif effect.between and (model := effect.between.model.only(who)).is_estimable:
            sizes[cells, :6] = np.transpose(_of_model(model, values, tail))
    return sizes


def _of_mean(values: np.ndarray, tail: float) -> list[np.ndarray]:
    mean, count = values.mean(axis=0), len(values)
    spread = values.std(axis=0, ddof=1) if count > 1 else np.full(len(mean), np.nan)
    error, freedom = spread / np.sqrt(count), np.full(len(mean), max(1, count - 1))
    plain = _around(mean, error * special.stdtrit(freedom, 1 - tail))
    return plain + _cohens_d(mean, error, spread, freedom, tail)


def _of_model(model: Model, values: np.ndarray, tail: float) -> list[np.ndarray]:
    fit = model.fit(values * model.varies(values))
    value, error = fit.coefficients[0, :, 0], np.sqrt(fit.covariance[0, :, 0, 0])
    plain = _around(value, error * special.stdtrit(fit.freedom[0], 1 - tail))
    if model.has_groups:
        spread = np.sqrt(fit.squares[0] / model.freedom)
        return plain + _cohens_d(value, error, spread, fit.freedom[0], tail)
    explained = value / np.linalg.norm(model.weights)
    fishers_z = np.arcsinh(explained / np.sqrt(np.where(fit.squares[0], fit.squares[0], np.nan)))
    reach = special.ndtri(1 - tail) / np.sqrt(model.freedom - 1 or np.nan)
    return plain + [np.tanh(edge) for edge in _around(fishers_z, reach)]


def _cohens_d(
    value: np.ndarray, error: np.ndarray, spread: np.ndarray, freedom: np.ndarray, tail: float
) -> list[np.ndarray]:
    """With the normal approximation to the noncentral t."""
    spread = np.where(spread > 1e-9 * np.abs(value), spread, np.nan)
    d = value / spread
    return _around(
        d, special.ndtri(1 - tail) * np.sqrt((error / spread) ** 2 + d**2 / (2 * freedom))
    )


def _around(value: np.ndarray, reach: np.ndarray) -> list[np.ndarray]:
    return [value, value - reach, value + reach]
