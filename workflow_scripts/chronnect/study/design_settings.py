"""The keys with which any analysis describes its design."""

import unicodedata
from contextlib import suppress
from fractions import Fraction
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from chronnect.study.designs import Contrast, Variance
from chronnect.study.fields import ByName, Name, Number, Several, Two
from chronnect.study.settings import Analysis

MAX_LEVELS = 12


def _fraction(value: object) -> object:
    """YAML reads `-1/2` as text."""
    if isinstance(value, str):
        plain = unicodedata.normalize("NFKC", value).translate({0x2044: "/", 0x2212: "-", 32: ""})
        with suppress(ValueError, ZeroDivisionError):
            return float(Fraction(plain))
    return value


def _summing_to_zero(weights: dict[str, float]) -> dict[str, float]:
    if not any(weights.values()):
        raise ValueError("This compares nothing. Give its conditions weights, as in {a: 1, b: -1}.")
    if abs(total := sum(weights.values())) > 1e-6 * max(map(abs, weights.values())):
        raise ValueError(
            f"The weights sum to {total:g}, and must sum to zero. Correct them; a third is written "
            "1/3."
        )
    return weights


def _of_three(conditions: list[str]) -> list[str]:
    if 0 < len(conditions) < 3:
        raise ValueError("This needs three conditions or more. Compare two with `contrast`.")
    return conditions


Weights = Annotated[
    dict[Name, Annotated[Number, BeforeValidator(_fraction)]], AfterValidator(_summing_to_zero)
]
Groups = Annotated[Several[Name], Field(min_length=2, max_length=MAX_LEVELS)]


class BetweenSubjects(Analysis):
    """An analysis whose subjects can be compared."""

    groups: Groups | Literal[False] | None = None
    """Two or more values of the `group` column to compare."""
    correlate: Several[Name] = []
    """Columns of the dataset's `subjects` table. Each is related to every condition and
    contrast."""
    covariates: Several[Name] = []
    """Columns of that table to hold constant in `groups` and `correlate`."""
    variance: Variance = "unequal"
    """Let the variance differ between groups and along a score; or pool it, as Student's t does."""

    def weighted_contrasts(self) -> list[Contrast]:
        """It has none."""
        return []

    def named_conditions(self) -> dict[str, list[str]]:
        """The conditions that each key of the design names."""
        return {}


class WithinSubjects(BetweenSubjects):
    """An analysis whose conditions can be compared as well."""

    contrast: Two | None = None
    """Two conditions. The first minus the second is tested."""
    contrasts: ByName[Weights] = Field({}, max_length=50)
    """Further effects by name, each with weights of conditions that sum to zero."""
    omnibus: Annotated[Several[Name], AfterValidator(_of_three)] = Field([], max_length=MAX_LEVELS)
    """Three conditions or more, between which any difference is tested."""

    def weighted_contrasts(self) -> list[Contrast]:
        """The `contrasts`, without the conditions that have no weight."""
        return [
            Contrast(name, {condition: weight for condition, weight in own.items() if weight})
            for name, own in sorted(self.contrasts.items())
        ]

    def named_conditions(self) -> dict[str, list[str]]:
        """The conditions that each key of the design names."""
        weighted = {name for weights in self.contrasts.values() for name in weights}
        return {
            "contrast": self.contrast or [],
            "omnibus": self.omnibus,
            "contrasts": sorted(weighted),
        }
