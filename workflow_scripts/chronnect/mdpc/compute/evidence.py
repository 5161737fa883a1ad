"""What lies behind each significant cluster: its direction, size and lag, and its checks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from msgspec import structs
from scipy import ndimage

from chronnect.mdpc.compute.clusters import Cluster, Outcome
from chronnect.mdpc.compute.inference import Question, Stacks, effect_of, effect_test, stacked
from chronnect.mdpc.compute.lead import lead_map
from chronnect.mdpc.compute.lead_features import (
    LeadFeatures,
    LeadMaps,
    lead_in_blocks,
    orthogonalised,
    without,
)
from chronnect.mdpc.compute.parameters import Design, RoiPair
from chronnect.stats.clusters import p_value
from chronnect.stats.designs import Effect
from chronnect.stats.effects import ByCondition, Estimate
from chronnect.stats.means import finite_mean
from chronnect.stats.sizes import Size, size_of
from chronnect.study.seeds import seed_for

_BOOTSTRAPS = 2000
_LEAST_REMAINDER, _LEAST_REVERSAL = 0.25, 0.5


@dataclass(frozen=True)
class GridData:
    """Everyone's data on one grid. To save memory, pairs and regions come one at a time."""

    design: Design
    ttms: Callable[[RoiPair], Stacks]
    leads: Callable[[RoiPair], LeadMaps]
    features: Callable[[int, str], LeadFeatures]
    """By a subject's number and a region."""


class Direction(NamedTuple):
    """Two ways in which a true lead can show the wrong way round, each as a share of the lead."""

    unmixed: float
    """What is left without the correlation at zero lag. Leakage can reverse a coupling's sign."""
    opposite: float
    """The peak of the other direction from the same starts. A rhythm has such side lobes."""

    @property
    def holds(self) -> bool:
        """Whether enough is left, and the lead is the larger."""
        return self.unmixed >= _LEAST_REMAINDER and self.opposite < 1


@dataclass(frozen=True)
class ClusterEffect:
    """A cluster, and the effect in its cells."""

    outcome: Outcome
    cluster: Cluster
    effect: Effect
    values: ByCondition
    """Each subject's mean over the cells. Of a lead map, it is the source's lead."""

    @cached_property
    def shown(self) -> Effect:
        """The effect; or the two levels of an omnibus test that differ most."""
        return self.effect.clearest(self.values)

    @cached_property
    def size(self) -> Size:
        """That of the effect."""
        return size_of(self.effect, self.values)

    @property
    def sign(self) -> int:
        """1 if there is more in the first condition or group, or with a higher score."""
        return 1 if self.size.plain.value > 0 else -1


@dataclass(frozen=True)
class LeadEvidence(ClusterEffect):
    """A cluster of a lead map."""

    source: str
    target: str
    between: np.ndarray
    """The asymmetry between the regions, of whitened and of scaled features."""
    within: np.ndarray
    lag: Estimate = field(default_factory=Estimate)
    direction: Direction | None = None
    p_without_extreme: float = np.nan
    """Of a slope: within the pair, when the subject of the most extreme score is left out."""
    remainders: Mapping[str, float] = field(default_factory=dict)
    """The share of the lead that is left without each other region that leads the target."""

    @property
    def orientation(self) -> int:
        """1 if the source is the first of the pair, and -1 if the second."""
        return 1 if self.source == self.outcome.pair[0] else -1

    @property
    def exceeds_within(self) -> bool:
        """A lagged coupling inside one region is stronger there than where it leaks to."""
        return bool((self.between > self.within).all())

    @property
    def explained_by(self) -> list[str]:
        """The third regions without which too little is left."""
        return [name for name, share in self.remainders.items() if share < _LEAST_REMAINDER]

    @property
    def survives_others(self) -> bool | None:
        """Whether no third region explains it; unknown if one could not be removed."""
        if self.explained_by:
            return False
        return None if np.isnan(list(self.remainders.values())).any() else True

    def ttm_cells(self) -> np.ndarray:
        """The cluster's cells in the TTM."""
        cells = np.zeros((len(self.outcome.times),) * 2, bool)
        starts, columns = self.cluster.cells.nonzero()
        cells[starts, starts + columns + 1] = True
        return cells if self.orientation > 0 else cells.T


@dataclass(frozen=True)
class TtmEvidence(ClusterEffect):
    """A cluster of a TTM."""

    support: LeadEvidence | None
    """The best significant cluster of the lead map that overlaps it."""
    has_lead_test: bool
    """Whether that map's test could have been significant."""


def lead_evidence(
    outcomes: Sequence[Outcome], data: GridData, checks: bool = True
) -> list[LeadEvidence]:
    """The evidence of every cluster that is significant within its pair, on one grid."""
    found = []
    for outcome in outcomes:
        if clusters := [cluster for cluster in outcome.clusters if cluster.significant_within_pair]:
            maps = data.leads(outcome.pair)
            own = [lead_effect(outcome, cluster, maps, data.design) for cluster in clusters]
            for lead in own:
                is_checked = checks and lead.cluster.significant
                direction = _direction(lead, maps, data) if is_checked else None
                p = _without_extreme(lead, maps, data) if lead.effect.is_slope else np.nan
                lag = _lag(lead, own, maps, data)
                found.append(replace(lead, lag=lag, direction=direction, p_without_extreme=p))
    return [
        replace(lead, remainders=_remainders(lead, found, data))
        if checks and lead.cluster.significant
        else lead
        for lead in found
    ]


def ttm_evidence(
    outcomes: Sequence[Outcome],
    lead_outcomes: Sequence[Outcome],
    leads: Sequence[LeadEvidence],
    data: GridData,
    alpha: float,
) -> Iterator[TtmEvidence]:
    """The evidence of every significant cluster, however small, on one grid."""
    testable = {
        _key(outcome) for outcome in lead_outcomes if smallest_p(outcome, data.design) <= alpha
    }
    for outcome in outcomes:
        for cluster in (cluster for cluster in outcome.clusters if cluster.significant):
            own = ttm_effect(outcome, cluster, data)
            yield TtmEvidence(
                outcome,
                cluster,
                own.effect,
                own.values,
                _support(own, leads),
                _key(outcome) in testable,
            )


def ttm_effect(outcome: Outcome, cluster: Cluster, data: GridData) -> ClusterEffect:
    """The effect in a cluster of a TTM."""
    values = cluster_means(_maps_of(outcome.question, data.ttms(outcome.pair)), cluster.cells)
    return ClusterEffect(outcome, cluster, effect_of(outcome.question, data.design), values)


def smallest_p(outcome: Outcome, design: Design) -> float:
    """The least that the test of a question, other than against surrogates, can give."""
    effect, everyone = effect_of(outcome.question, design), np.arange(len(design.subjects))
    if outcome.subjects == 1:
        return 0
    return effect.smallest_p(everyone < (len(everyone) if effect.between else outcome.subjects))


def _key(outcome: Outcome) -> tuple[RoiPair, str, str]:
    """What a test of a TTM and one of a lead map share if they are about the same effect."""
    test = outcome.question.test
    return outcome.pair, "condition" if test == "surrogates" else test, outcome.question.name


def _support(ttm: ClusterEffect, leads: Sequence[LeadEvidence]) -> LeadEvidence | None:
    overlapping = [
        lead
        for lead in leads
        if lead.cluster.significant
        and _key(lead.outcome) == _key(ttm.outcome)
        and ttm.shown.mean(lead.values) * ttm.cluster.weight > 0
        and (lead.ttm_cells() & ttm.cluster.cells).any()
    ]
    return max(
        overlapping,
        key=lambda lead: (
            lead.exceeds_within and lead.survives_others is True,
            abs(lead.cluster.weight),
        ),
        default=None,
    )


def _maps_of(question: Question, ttms: Stacks) -> ByCondition:
    if question.test != "estimators":
        return ttms[question.estimator]
    first, second = (ttms[name] for name in question.estimator.split(" - "))
    return {condition: first[condition] - second[condition] for condition in first}


def cluster_means(maps: ByCondition, cells: np.ndarray) -> dict[str, np.ndarray]:
    """Each condition's mean over some cells."""
    return {name: finite_mean(values[..., cells], -1) for name, values in maps.items()}


def lead_effect(outcome: Outcome, cluster: Cluster, maps: LeadMaps, design: Design) -> LeadEvidence:
    """The direction and the size of a cluster of a lead map, as yet without its lag or checks."""
    effect, leads = effect_of(outcome.question, design), cluster_means(maps.lead, cluster.cells)
    # A positive contrast is x leading more in the first condition, or y more in the second. The
    # condition, or the group, with the larger lead tells which.
    parts = effect.clearest(leads).parts(leads).ravel()
    orientation = 1 if parts[np.nanargmax(np.abs(parts))] > 0 else -1
    values = {name: orientation * own for name, own in leads.items()}
    found = ClusterEffect(outcome, cluster, effect, values)
    shown = found.shown
    # Where the two sides run opposite ways, their asymmetries add up instead of cancelling.
    is_reversal = len(parts) == 2 and parts.prod() < -_LEAST_REVERSAL * np.square(parts).max()
    between, within = (
        shown.parts(means).sum(axis=(0, 1))
        if is_reversal and not effect.is_slope
        else found.sign * shown.mean(means)
        for means in (cluster_means(own, cluster.cells) for own in (maps.between, maps.within))
    )
    source, target = outcome.pair[::orientation]
    return LeadEvidence(outcome, cluster, effect, values, source, target, between, within)


def _lag(
    lead: LeadEvidence, neighbours: Sequence[LeadEvidence], maps: LeadMaps, data: GridData
) -> Estimate:
    """Where the mean lead, summed over the cluster's starts, is largest; with its bootstrap range.

    A rhythm gives one coupling side lobes, so the peak may lie in a like cluster of the same map.
    The range reaches half a step further each way, since a lag need not fall on the grid. If it
    reaches the longest lag that was measured, it has no upper end.
    """
    design, outcome = data.design, lead.outcome
    effect, towards = lead.shown, lead.sign * lead.orientation
    starts = lead.cluster.cells.any(axis=1)
    alike = [
        other.cluster.cells
        for other in neighbours
        if (other.source, other.sign, other.exceeds_within)
        == (lead.source, lead.sign, lead.exceeds_within)
    ]
    is_candidate = ndimage.binary_dilation(np.any(alike, axis=0)[starts].any(axis=0))
    is_candidate &= np.isfinite(outcome.t[starts]).any(axis=0)
    step = outcome.times[1] - outcome.times[0]
    lags = step * (1 + np.flatnonzero(is_candidate))

    def profiles(values: ByCondition) -> dict[str, np.ndarray]:
        return {
            name: towards * _summed(values[name][:, starts][..., is_candidate])
            for name in effect.weights
        }

    whole = profiles(maps.lead)
    units = whole if outcome.subjects > 1 else profiles(_blocks(outcome.pair, data))
    rng = np.random.default_rng(seed_for(design.seed, "lag"))
    peaks = lags[effect.resampled(units, _BOOTSTRAPS, rng).argmax(axis=1)]
    lag = lags[np.nanargmax(effect.mean(whole))]
    low, high = np.quantile(peaks, [0.025, 0.975], method="inverted_cdf")
    # Towards the grid's end a longer lag has fewer starts to sum, which must not rule it out.
    counts = np.isfinite(outcome.t[starts]).sum(axis=0)
    high = max(high, lag, lags[np.nanargmax(effect.mean(whole) / counts[is_candidate])])
    high = np.nan if high > step * (np.count_nonzero(counts) - 0.5) else high + step / 2
    return Estimate(*np.round([lag, min(low, lag) - step / 2, high], 9))


def _summed(maps: np.ndarray) -> np.ndarray:
    """(subjects, lags) over the starts that each lag has; NaN for a subject who has none."""
    return np.where(np.isfinite(maps).any(axis=1), np.nansum(maps, axis=1), np.nan)


def _blocks(pair: RoiPair, data: GridData) -> dict[str, np.ndarray]:
    subjects = range(len(data.design.subjects))
    regions = ((data.features(who, pair[0]), data.features(who, pair[1])) for who in subjects)
    return lead_in_blocks(regions, None)


def _without_extreme(lead: LeadEvidence, maps: LeadMaps, data: GridData) -> float:
    """The p of the heaviest cluster of the same sign that still overlaps it."""
    design = structs.replace(data.design, neighbours="sides")
    if not (answer := effect_test(lead.effect.without_extreme(maps.lead), maps.lead, design)):
        return np.nan
    t, labels, null = answer.clusters
    overlapping = np.unique(labels[lead.cluster.cells & (t * lead.cluster.weight > 0)])
    return min((p_value(t[labels == own].sum(), null) for own in overlapping if own), default=1)


def _direction(lead: LeadEvidence, maps: LeadMaps, data: GridData) -> Direction:
    effect, cells = lead.shown, lead.cluster.cells
    starts = cells.any(axis=1)
    by_lag = effect.mean({name: _summed(maps.lead[name][:, starts]) for name in effect.weights})
    by_lag *= lead.sign * lead.orientation
    unmixed = _measured_again(lead, cells, data, orthogonalised) / abs(lead.size.plain.value)
    return Direction(unmixed, float(max(0, -np.nanmin(by_lag)) / max(np.nanmax(by_lag), 1e-12)))


def _measured_again(
    lead: LeadEvidence,
    cells: np.ndarray,
    data: GridData,
    change: Callable[..., Sequence[np.ndarray]],
    *others: str,
) -> float:
    """The effect in some cells, once `change` has made a pair of source, target and `others`."""
    effect, count = lead.shown, len(data.design.subjects)
    leads = {condition: np.full(count, np.nan) for condition in effect.weights}
    for subject in range(count):
        regions = [data.features(subject, roi) for roi in (lead.source, lead.target, *others)]
        for condition, values in leads.items():
            if all(condition in region.differences for region in regions):
                pair = change(*(region.whitened(condition) for region in regions))
                values[subject] = lead_map(*pair)[cells].mean()
    return float(lead.sign * effect.mean(leads))


def _remainders(
    lead: LeadEvidence, found: Sequence[LeadEvidence], data: GridData
) -> dict[str, float]:
    """Another region counts as leading the target if it does so, within its pair, in the effect."""
    about = {lead.outcome.question.effect, *lead.effect.weights}
    others = [
        other
        for other in found
        if other.target == lead.target
        and other.source != lead.source
        and other.outcome.question.effect in about
    ]
    strongest = {
        other.source: other for other in sorted(others, key=lambda other: abs(other.cluster.weight))
    }
    step = lead.outcome.times[1] - lead.outcome.times[0]
    return {
        name: _remainder(lead, name, round(other.lag.value / step), data)
        for name, other in strongest.items()
    }


def _remainder(lead: LeadEvidence, other: str, lag: int, data: GridData) -> float:
    """In the cells whose target time is late enough to have the other region's earlier pattern."""
    starts, columns = np.indices(lead.cluster.cells.shape)
    if not (cells := lead.cluster.cells & (starts + columns + 1 >= lag)).any():
        return np.nan
    before, after = (
        _measured_again(lead, cells, data, change, other)
        for change in (
            lambda source, target, _: (source, target),
            lambda source, target, third: (source, without(target, third, lag)),
        )
    )
    return after / before if before > 0 else np.nan


def stacked_maps(subjects: Sequence[LeadMaps]) -> LeadMaps:
    """Everyone's maps of one pair."""
    return LeadMaps(*map(stacked, zip(*subjects, strict=True)))
