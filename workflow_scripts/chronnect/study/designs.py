"""A study's design, as the jobs that test it see it."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from msgspec import Struct

OMNIBUS = "omnibus"

Variance = Literal["unequal", "pooled"]


class Group(NamedTuple):
    """A value of the column `group`, and the subjects who have it."""

    name: str
    members: Sequence[str]


class Contrast(NamedTuple):
    """A weighted sum of conditions."""

    name: str
    weights: Mapping[str, float]


class Column(NamedTuple):
    """A column of the subjects table, without the subjects who have no value."""

    name: str
    values: Mapping[str, float | str]


class Design(Struct, frozen=True):
    """Who was measured, what is compared, and how."""

    subjects: Sequence[str]
    contrast: Sequence[str] | None = None
    groups: Sequence[Group] = ()
    permutations: int = 5000
    seed: int = 0
    alpha: float = 0.05
    contrasts: Sequence[Contrast] = ()
    omnibus: Sequence[str] = ()
    scores: Sequence[Column] = ()
    covariates: Sequence[Column] = ()
    variance: Variance = "unequal"

    @property
    def conditions(self) -> list[str]:
        """Those that its tests within subjects name."""
        weighted = (name for contrast in self.contrasts for name in contrast.weights)
        return list(dict.fromkeys([*(self.contrast or []), *self.omnibus, *sorted(weighted)]))

    @property
    def compares_subjects(self) -> bool:
        """Whether it has groups or scores."""
        return bool(self.groups or self.scores)


def regressors(column: Column, subjects: Sequence[str]) -> np.ndarray:
    """(subjects, columns): the numbers, or an indicator for each category but the first."""
    values = [column.values.get(subject, np.nan) for subject in subjects]
    if not (levels := sorted({value for value in values if isinstance(value, str)})):
        return np.array(values, float)[:, None]
    known = np.where([isinstance(value, str) for value in values], 1, np.nan)
    return known[:, None] * [[value == level for level in levels[1:] or levels] for value in values]
