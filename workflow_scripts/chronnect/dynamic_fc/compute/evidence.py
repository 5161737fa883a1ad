"""How large each significant result is, and what is left of it in the quiet moments."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from chronnect.dynamic_fc.compute.components import Group
from chronnect.stats.effects import Estimate, mean_estimate
from chronnect.stats.means import finite_mean
from chronnect.stats.permutations import max_t_test, sign_flips, smallest_p_of_flips

LEAST_REMAINDER = 0.5


class Remainder(NamedTuple):
    """A result without the moments of high power: the share of it that is left, and its p."""

    share: float
    p: float

    def holds(self, alpha: float) -> bool | None:
        """What escapes the threshold can still be significant, so half must remain as well."""
        if np.isnan([self.share, self.p]).any():
            return None
        return self.share >= LEAST_REMAINDER and self.p <= alpha


class Evidence(NamedTuple):
    """A result's size, and its remainder if the checks were made."""

    size: Estimate
    remainder: Remainder | None
    values: Mapping[str, Mapping[str, float]] = {}
    """The subjects' values on each side of the comparison."""


def of_scores(group: Group, scores: np.ndarray, quiet: np.ndarray | None) -> list[Evidence]:
    """The contrast in each column of (observations, edges or modes), with and without the peaks."""
    design = group.design
    means = {name: design.means(scores, name) for name in design.contrast}
    found = [
        Evidence(
            mean_estimate(column),
            None,
            {name: dict(zip(design.names, own[:, at], strict=True)) for name, own in means.items()},
        )
        for at, column in enumerate(np.subtract(*means.values()).T)
    ]
    if quiet is None or not found:
        return found
    after = np.subtract(*(design.means(quiet, name) for name in design.contrast))
    p = max_t_test(after, sign_flips(design.names, group.permutations, group.seed))[1]
    # Subjects without a quiet value may leave too few for any p to be significant.
    p[smallest_p_of_flips(int(np.isfinite(after[:, 0]).sum())) > group.alpha] = np.nan
    return [
        evidence._replace(remainder=Remainder(left / evidence.size.value, own))
        for evidence, left, own in zip(found, finite_mean(after), p, strict=True)
    ]
