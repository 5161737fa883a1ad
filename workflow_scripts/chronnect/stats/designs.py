"""The effects that a design asks about."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Self

import numpy as np

from chronnect.stats.effects import ByCondition
from chronnect.stats.linear import Model
from chronnect.stats.means import finite_mean
from chronnect.stats.permutations import smallest_p_of_flips, smallest_p_of_groups
from chronnect.study.designs import OMNIBUS, Design, regressors


@dataclass(frozen=True)
class Between:
    """What differs between subjects: their `groups`, or else the score of this `name`."""

    name: str
    model: Model
    groups: Sequence[str] = ()
    covariates: Sequence[str] = ()

    def pairs(self) -> Iterator[Self]:
        """Each two of its groups, in their order."""
        for first, second in combinations(range(len(self.groups)), 2):
            yield self.pair(first, second)

    def pair(self, first: int, second: int) -> Self:
        """One of its groups against another."""
        members = self.model.members[:, [first, second]]
        tested = np.where(members.any(axis=1), members[:, 0], np.nan)[:, None]
        groups = self.groups[first], self.groups[second]
        model = replace(self.model, tested=tested)
        return replace(self, name=" - ".join(groups), model=model, groups=groups)


@dataclass(frozen=True)
class Effect:
    """A condition or a weighted sum of conditions, in everyone or `between` subjects.

    In the omnibus test of conditions, every weight is 0.
    """

    within: str
    weights: Mapping[str, float]
    between: Between | None = None

    @property
    def name(self) -> str:
        """As it stands in results."""
        return f"{self.within}: {self.between.name}" if self.between else self.within

    @property
    def is_omnibus(self) -> bool:
        """Whether it is any difference between three or more conditions, or groups."""
        return len(self.between.groups) > 2 if self.between else not any(self.weights.values())

    @property
    def is_slope(self) -> bool:
        """Whether it is that of a score."""
        return bool(self.between and not self.between.groups)

    @property
    def is_balanced(self) -> bool:
        """Whether swapping conditions turns its sum round, which makes its null symmetric."""
        weights = np.sort(list(self.weights.values()))
        return not self.is_omnibus and (len(weights) == 1 or np.allclose(weights, -weights[::-1]))

    def stacked(self, values: ByCondition) -> np.ndarray:
        """(subjects, conditions, ...) of its own conditions."""
        return np.stack([values[name] for name in self.weights], axis=1)

    def per_subject(self, values: ByCondition) -> np.ndarray:
        """Each subject's weighted sum of the conditions; NaN for one whom it leaves out."""
        sums = np.sum([weight * values[name] for name, weight in self.weights.items()], axis=0)
        if self.between:
            sums[~self.between.model.is_known] = np.nan
        return sums

    def mean(self, values: ByCondition) -> np.ndarray:
        """The mean over the subjects, the difference of two groups, or the slope."""
        return _difference([finite_mean(sample) for sample in self._samples(values)])

    def parts(self, values: ByCondition) -> np.ndarray:
        """(groups, conditions, ...): the plain means that the effect is made of."""
        stacked = self.stacked(values)
        if self.between and self.between.groups:
            return np.array(
                [finite_mean(stacked[own == 1]) for own in self.between.model.members.T]
            )
        return finite_mean(stacked)[None]

    def resampled(self, values: ByCondition, count: int, rng: np.random.Generator) -> np.ndarray:
        """(count, cells) bootstrap values of (subjects, cells). Each group is drawn on its own."""
        means = []
        for sample in self._samples(values):
            present = np.nan_to_num(sample[np.isfinite(sample).any(axis=1)])
            drawn = rng.multinomial(len(present), np.full(len(present), 1 / len(present)), count)
            means.append(drawn @ present / len(present))
        return _difference(means)

    def pairs(self) -> list[Self]:
        """Both ways round, each two conditions or groups of an omnibus test; or else itself."""
        if not self.is_omnibus:
            return [self]
        levels = range(len(self.between.groups if self.between else self.weights))
        return [
            self._pair(first, second) for first in levels for second in levels if first != second
        ]

    def clearest(self, values: ByCondition) -> Self:
        """From one value a subject: an omnibus test's highest level against its lowest."""
        return max(self.pairs(), key=lambda pair: float(np.nan_to_num(pair.mean(values))))

    def without_extreme(self, values: ByCondition) -> Self:
        """A slope without the subject whose score has the most leverage."""
        assert self.between is not None
        sums, model = self.per_subject(values), self.between.model
        is_present = np.isfinite(sums).reshape(len(sums), -1).any(axis=1)
        tested = model.tested.copy()
        tested[np.flatnonzero(is_present)[np.abs(model.only(is_present).weights).argmax()]] = np.nan
        return replace(self, between=replace(self.between, model=replace(model, tested=tested)))

    def smallest_p(self, is_present: np.ndarray) -> float:
        """The least that any number of permutations of these subjects can give."""
        if self.between:
            model = self.between.model.only(is_present & self.between.model.is_known)
            return _smallest_p_of_model(model) if model.is_estimable else 1
        if (subjects := int(is_present.sum())) < 2:
            return 1
        if self.is_balanced:
            return smallest_p_of_flips(subjects)
        if self.is_omnibus:
            return float(math.factorial(len(self.weights))) ** (1 - subjects)
        return float(_arrangements(Counter(self.weights.values()))) ** -subjects

    def _pair(self, first: int, second: int) -> Self:
        if self.between:
            return replace(self, between=self.between.pair(first, second))
        names = list(self.weights)
        return replace(self, weights={names[first]: 1, names[second]: -1})

    def _samples(self, values: ByCondition) -> list[np.ndarray]:
        """One set of subjects' values whose mean is the effect, or two whose difference is."""
        sums = self.per_subject(values)
        if not self.between:
            return [sums]
        is_present = np.isfinite(sums).reshape(len(sums), -1).any(axis=1)
        model, sums = self.between.model.only(is_present), sums[is_present]
        if self.between.groups and not self.between.covariates:
            return [sums[own == 1] for own in model.members.T]
        rest = model.adjusted(sums.reshape(len(sums), -1))
        return [(len(sums) * model.weights * rest).reshape(sums.shape)]


def effects_of(design: Design, conditions: Sequence[str]) -> list[Effect]:
    """Those within subjects; then, between subjects, each contrast and each of the `conditions`."""
    sums = contrasts_of(design)
    omnibus = [Effect(OMNIBUS, dict.fromkeys(design.omnibus, 0))] * bool(design.omnibus)
    compared = [*sums, *(Effect(name, {name: 1}) for name in conditions)]
    between = [replace(own, between=model) for model in models_of(design) for own in compared]
    return [
        effect for effect in (*sums, *omnibus, *between) if set(effect.weights) <= {*conditions}
    ]


def contrasts_of(design: Design) -> list[Effect]:
    """The primary contrast, and then the others."""
    pairs = [design.contrast] if design.contrast else []
    return [
        *(Effect(f"{first} - {second}", {first: 1, second: -1}) for first, second in pairs),
        *(Effect(name, dict(sorted(weights.items()))) for name, weights in design.contrasts),
    ]


def models_of(design: Design) -> Iterator[Between]:
    """Any difference between three groups or more; each two groups; and each score."""
    columns = [regressors(column, design.subjects) for column in design.covariates]
    covariates = np.hstack([np.empty((len(design.subjects), 0)), *columns])
    names, is_pooled = [column.name for column in design.covariates], design.variance == "pooled"
    if design.groups:
        members = np.array([np.isin(design.subjects, group.members) for group in design.groups]).T
        tested = np.where(members.any(axis=1, keepdims=True), members[:, :-1], np.nan)
        groups = [group.name for group in design.groups]
        everyone = Between(OMNIBUS, Model(tested, covariates, True, is_pooled), groups, names)
        yield from [everyone] * (len(groups) > 2)
        yield from everyone.pairs()
    for score in design.scores:
        model = Model(regressors(score, design.subjects), covariates, False, is_pooled)
        yield Between(score.name, model, covariates=names)


def _difference(means: Sequence[np.ndarray]) -> np.ndarray:
    return means[0] - means[1] if len(means) == 2 else means[0]


def _arrangements(counts: Mapping[float, int]) -> int:
    return math.factorial(sum(counts.values())) // math.prod(map(math.factorial, counts.values()))


def _smallest_p_of_model(model: Model) -> float:
    if model.covariates.size:  # They tell the subjects of one group apart.
        return 1 / math.factorial(len(model.tested))
    if not model.has_groups:
        return 1 / _arrangements(Counter(model.tested[:, 0]))
    return smallest_p_of_groups(*model.members.sum(axis=0).astype(int).tolist())
