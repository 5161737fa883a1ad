"""What a test over subjects is about, and how large that is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from chronnect.stats.means import finite_mean

ByCondition = Mapping[str, np.ndarray]
"""Arrays whose first axis is the subject, with NaN for what a subject lacks."""


class Estimate(NamedTuple):
    """A value with its 95% interval."""

    value: float = np.nan
    low: float = np.nan
    high: float = np.nan


@dataclass(frozen=True)
class Effect:
    """A condition or a difference of two, in everyone or as the difference between two groups."""

    weights: Mapping[str, int]
    groups: Sequence[np.ndarray] = ()
    """The numbers of the first group's subjects, and of the second's."""

    def per_subject(self, values: ByCondition) -> np.ndarray:
        """Each subject's weighted sum of the conditions."""
        return np.sum([weight * values[name] for name, weight in self.weights.items()], axis=0)

    def mean(self, values: ByCondition) -> np.ndarray:
        """The mean over the subjects, or the difference of the two groups' means."""
        samples = self._samples(self.per_subject(values))
        return _difference([finite_mean(sample) for sample in samples])

    def parts(self, values: ByCondition) -> np.ndarray:
        """(groups, conditions, ...): the means that the effect is made of."""
        means = [list(map(finite_mean, self._samples(values[name]))) for name in self.weights]
        return np.swapaxes(means, 0, 1)

    def estimate(self, values: ByCondition) -> Estimate:
        """From one value a subject: with Student's interval, or between groups with Welch's."""
        samples = [
            sample[np.isfinite(sample)] for sample in self._samples(self.per_subject(values))
        ]
        value, sizes = float(self.mean(values)), np.array(list(map(len, samples)))
        if sizes.min() < 2:
            return Estimate(value)
        errors = np.array([sample.var(ddof=1) for sample in samples]) / sizes
        if not errors.any():
            return Estimate(value, value, value)
        freedom = errors.sum() ** 2 / (errors**2 / (sizes - 1)).sum()
        reach = float(special.stdtrit(freedom, 0.975) * np.sqrt(errors.sum()))
        return Estimate(value, value - reach, value + reach)

    def resampled(self, values: ByCondition, count: int, rng: np.random.Generator) -> np.ndarray:
        """(count, cells) bootstrap means of (subjects, cells). Each group is drawn on its own."""
        means = []
        for sample in self._samples(self.per_subject(values)):
            present = np.nan_to_num(sample[np.isfinite(sample).any(axis=1)])
            drawn = rng.multinomial(len(present), np.full(len(present), 1 / len(present)), count)
            means.append(drawn @ present / len(present))
        return _difference(means)

    def _samples(self, values: np.ndarray) -> list[np.ndarray]:
        return [values[members] for members in self.groups] or [values]


def _difference(means: Sequence[np.ndarray]) -> np.ndarray:
    return means[0] - means[1] if len(means) == 2 else means[0]


def mean_estimate(values: np.ndarray) -> Estimate:
    """The mean of one value a subject, with Student's interval."""
    return Effect({"": 1}).estimate({"": values})


def paired_p(differences: np.ndarray) -> float:
    """The two-sided p of Student's t, over the subjects who have a value; 1 with fewer than two."""
    present = differences[np.isfinite(differences)]
    if len(present) < 2 or not present.any():
        return 1.0
    error = present.std(ddof=1) / np.sqrt(len(present))
    return float(2 * special.stdtr(len(present) - 1, -abs(present.mean()) / error)) if error else 0


def detectable_size(*sizes: int) -> float:
    """The standardised effect that one t-test at 0.05 finds four times in five, in these groups."""
    freedom = sum(sizes) - len(sizes)
    return float(
        special.stdtrit(freedom, [0.975, 0.8]).sum() * np.sqrt(np.sum(1 / np.array(sizes)))
    )
