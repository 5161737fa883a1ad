"""What lies behind a significant link: how sure its strength is, and its checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from msgspec import Struct
from scipy import special

from chronnect.ieeg_network.compute.links import LinkRow, hochberg
from chronnect.ieeg_network.compute.parameters import Link
from chronnect.stats.effects import Estimate


class LaggedLink(Struct, frozen=True):
    """One patient's change of the imaginary cross-spectrum between two regions."""

    regions: Link
    scores: list[float]
    growth: float
    slope: float


class PatientChecks(Struct, frozen=True):
    """One patient's part in the checks."""

    subject: str
    links: list[LaggedLink]
    decibels: dict[str, float]
    """Each region's power in the response over the baseline."""
    window: float = 0
    """The length of the windows that were compared."""


@dataclass(frozen=True)
class LinkEvidence:
    """A significant increase (`sign` 1) or decrease of a link."""

    row: LinkRow
    sign: int
    without: Mapping[str, LinkRow]
    """Its test without each of the patients who cover it."""
    checked: list[PatientChecks]
    """Those patients' checks, if they were made."""
    strengths: Mapping[str, float] = field(default_factory=dict)
    """Each of those patients' own."""

    @property
    def strength(self) -> Estimate:
        """With the jackknife's interval over patients."""
        count, value = len(self.without), self.row.strength
        if count < 2:
            return Estimate(value)
        error = np.std([row.strength for row in self.without.values()]) * np.sqrt(count - 1)
        reach = special.stdtrit(count - 1, 0.975) * error
        return Estimate(value, max(-1, value - reach), min(1, value + reach))

    @property
    def lagged_p(self) -> float:
        """The largest p of the normalisations, each over the patients by Stouffer's sum."""
        if not (scores := [link.scores for link in self._lagged()]):
            return np.nan
        return float(special.ndtr(-np.sum(scores, axis=0) / np.sqrt(len(scores))).max())

    @property
    def lagged_agrees(self) -> bool:
        """Whether the lagged part grows if the link does, and shrinks if it weakens."""
        return self.sign * sum(link.growth for link in self._lagged()) > 0

    @property
    def slopes(self) -> np.ndarray:
        """Each patient's phase slope, positive where the link's source is the earlier."""
        return np.array(
            [
                link.slope * (1 if link.regions[0] == self.row.source else -1)
                for link in self._lagged()
            ]
        )

    @property
    def decibels(self) -> dict[str, np.ndarray]:
        """Each patient's change of power at the link's ends."""
        return {
            region: np.array([own.decibels[region] for own in self.checked])
            for region in (self.row.source, self.row.target)
        }

    def _lagged(self) -> list[LaggedLink]:
        ends = {self.row.source, self.row.target}
        return [link for own in self.checked for link in own.links if set(link.regions) == ends]


def corrected_lagged_p(link: LinkEvidence, links: Sequence[LinkEvidence]) -> float:
    """Over all pairs of regions that are significant in the link's measure.

    An evoked response makes most links significant, and one in twenty of them would then pass.
    """
    family = {
        frozenset([other.row.source, other.row.target]): p
        for other in links
        if other.row.measure == link.row.measure and np.isfinite(p := other.lagged_p)
    }
    corrected = dict(zip(family, hochberg(list(family.values())) if family else [], strict=True))
    return float(corrected.get(frozenset([link.row.source, link.row.target]), np.nan))
