"""One subject's regions as the lead map takes them, and the maps between two of them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from chronnect.mdpc.compute.blocks import Block
from chronnect.mdpc.compute.lead import (
    asymmetry_map,
    block_shares,
    differences,
    lead_map,
    principal_components,
    whitening_gains,
)
from chronnect.stats.evoked import kinds_of


class LeadFeatures(NamedTuple):
    """A region's principal components, the same at all times and in all conditions."""

    differences: dict[str, np.ndarray]
    """Each condition's (times, differences of trials, components)."""
    variances: np.ndarray
    power: dict[str, float]
    """Each condition's variance between trials, in the region as a whole."""

    def whitened(self, condition: str) -> np.ndarray:
        """Components of about equal variance, so that a weak source counts like a strong one."""
        return self.differences[condition] * whitening_gains(self.variances)

    def scaled(self, condition: str) -> np.ndarray:
        """Components of their own sizes, among which a source that leaked in is still weak."""
        return self.differences[condition] / (np.sqrt(self.variances.mean()) or 1)


class LeadMaps(NamedTuple):
    """One pair's maps, each by condition. Over subjects, each array gains a first axis."""

    lead: dict[str, np.ndarray]
    between: dict[str, np.ndarray]
    """(whitened and scaled, starts, lags): the asymmetry between the two regions."""
    within: dict[str, np.ndarray]
    """The same within each region, averaged over the two."""


def series_of(conditions: Sequence[str], events: Sequence[str]) -> list[Block]:
    """Sort one recording's trials into the series within which successive ones are subtracted."""
    kinds = kinds_of(conditions, events)
    members = (np.flatnonzero(kinds == kind).tolist() for kind in np.unique(kinds))
    return [Block(conditions[trials[0]], trials) for trials in members]


def segment_series(condition: str, onsets: np.ndarray, step: float, length: float) -> list[Block]:
    """The same for segments: two series that take turns, of segments that share no sample.

    In the difference of adjacent segments, a coupling across their border runs the wrong way.
    """
    apart = np.flatnonzero(np.round(onsets / step) % np.ceil(length / step) == 0).tolist()
    return [Block(condition, apart[::2]), Block(condition, apart[1::2])]


def lead_features(activity: np.ndarray, series: Sequence[Block], most: int) -> LeadFeatures:
    """From (trials, features, times), of which the `series` name the trials to use."""
    parts: dict[str, list[np.ndarray]] = {}
    for condition, trials in series:
        parts.setdefault(condition, []).append(differences(activity[trials].transpose(2, 0, 1)))
    joined = {condition: np.concatenate(own, axis=1) for condition, own in parts.items()}
    variances, axes = principal_components(list(joined.values()), most)
    return LeadFeatures(
        {condition: values @ axes for condition, values in joined.items()},
        variances,
        {name: float(np.vdot(own, own) / (own.size or np.nan)) for name, own in joined.items()},
    )


def lead_maps(x: LeadFeatures, y: LeadFeatures, most_lags: int | None = None) -> LeadMaps:
    """Each condition's maps, with NaN beyond so many lags. They are empty if a region is."""
    maps = LeadMaps({}, {}, {})
    for name in filter(y.differences.__contains__, x.differences):
        pairs = (x.whitened(name), y.whitened(name)), (x.scaled(name), y.scaled(name))
        within = [[asymmetry_map(region, region) for region in pair] for pair in pairs]
        maps.lead[name] = up_to(lead_map(*pairs[0]), most_lags)
        maps.between[name] = up_to(np.array([asymmetry_map(*pair) for pair in pairs]), most_lags)
        maps.within[name] = up_to(np.mean(within, axis=1), most_lags)
    return maps


def lead_in_blocks(
    subjects: Iterable[tuple[LeadFeatures, LeadFeatures]], most_lags: int | None
) -> dict[str, np.ndarray]:
    """Each condition's lead as (blocks, starts, lags), in the only subject who has both regions."""
    x, y = next((x, y) for x, y in subjects if x.differences and y.differences)
    return {
        name: up_to(block_shares(x.whitened(name), y.whitened(name)), most_lags)
        for name in x.differences
    }


def up_to(maps: np.ndarray, most_lags: int | None) -> np.ndarray:
    """Blank the longer lags."""
    if most_lags is not None:
        maps[..., most_lags:] = np.nan
    return maps


def without(target: np.ndarray, other: np.ndarray, lag: int) -> np.ndarray:
    """Regress another region's pattern of `lag` steps earlier out of the target's, time by time."""
    rest, earlier = target.copy(), other[:-lag]
    rest[lag:] -= earlier @ (np.linalg.pinv(earlier, rtol=1e-6) @ target[lag:])
    return rest


def orthogonalised(x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
    """Two regions' whitened features without their correlation at zero lag, changing both least."""
    joint = np.concatenate([x, y], axis=2)
    powers, axes = principal_components([joint])
    return np.split(joint @ (axes * whitening_gains(powers) @ axes.T), [x.shape[2]], axis=2)
