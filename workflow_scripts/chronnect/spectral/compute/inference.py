"""The test against surrogates, and the network-based statistic. Cells run by part, then edge."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from chronnect.stats import permutations as relabel
from chronnect.stats.clusters import t_threshold
from chronnect.stats.inference import PermutationTest, Tested
from chronnect.study.designs import Design
from chronnect.study.seeds import seed_for

_LEAST_FOR_T = 4  # With fewer subjects, their spread says less than their surrogates' does.


@dataclass(frozen=True)
class SurrogateTest:
    """Whether values exceed their surrogates, by letting any of a subject's pool play the data."""

    deviations: np.ndarray
    """(subjects, the data and its surrogates, cells), each without its mean over the pool."""
    design: Design

    def batches(self) -> Iterator[np.ndarray]:
        """(draws, cells) of t over the subjects; with few of them, of their sum over its spread."""
        subjects, size, cells = self.deviations.shape
        seed = seed_for(self.design.seed, "surrogates")
        members = relabel.pool_draws(self.design.subjects, size, self.design.permutations, seed)
        if size**subjects <= self.design.permutations:  # All of them, so that chance has no say.
            members = np.indices([size] * subjects).reshape(subjects, -1).T
        is_few = np.isfinite(self.deviations[:, 0]).sum(axis=0) < _LEAST_FOR_T
        pools = self.deviations[..., is_few]
        spread = np.sqrt(np.nansum(pools**2, axis=(0, 1)) / size)
        for rows in relabel.in_batches(members, cells):
            scores = relabel.drawn_t(self.deviations, rows)
            drawn = np.nansum(pools[np.arange(subjects), rows], axis=1)
            scores[:, is_few] = drawn / np.where(spread > 0, spread, np.nan)
            yield scores

    def statistic(self) -> np.ndarray:
        """Each cell's."""
        return next(self.batches())[0]

    def threshold(self, alpha: float) -> np.ndarray:
        """The score that a cell alone exceeds with a chance of about `alpha`."""
        counts = np.isfinite(self.deviations[:, 0]).sum(axis=0)
        return t_threshold(
            alpha, np.where(counts < _LEAST_FOR_T, self.deviations.shape[1], counts - 1)
        )

    def by_largest(self) -> Tested:
        """One-sided p-values, which the draws may put too low by missing the data."""
        counts = np.isfinite(self.deviations[:, 0]).sum(axis=0)
        p = np.maximum(
            relabel.ranks_among(self.batches()), float(self.deviations.shape[1]) ** -counts
        )
        return Tested(self.statistic(), *p)


def by_network(
    test: PermutationTest | SurrogateTest, nodes: int, alpha: float, by_sign: bool
) -> Tested:
    """Edges beyond a threshold get the p of their connected network (Zalesky et al., 2010).

    A network lies within one band and window, weighs its summed statistic, and has one sign if
    that is what `by_sign` asks.
    """
    threshold, heaviest, observed = test.threshold(alpha), [], list[np.ndarray]()

    def weighed(batches: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        for scores in batches:
            sizes = scores if isinstance(test, SurrogateTest) else np.abs(scores)
            weights = _network_weights(np.where(sizes > threshold, scores, 0), nodes, by_sign)
            observed.extend(weights[: not observed])
            heaviest.append(weights.max(axis=1))
            yield sizes

    p, _ = relabel.ranks_among(weighed(test.batches()))
    null = np.sort(np.concatenate(heaviest))
    corrected = 1 - np.searchsorted(null, observed[0] * (1 - 1e-9)) / len(null)
    return Tested(test.statistic(), p, np.where(np.isnan(p), np.nan, corrected))


def _network_weights(scores: np.ndarray, nodes: int, by_sign: bool) -> np.ndarray:
    """For each cell that is not 0, the summed size of its network. All graphs are solved as one."""
    ends = np.array(np.triu_indices(nodes, 1))
    cells = np.flatnonzero(scores)
    values, (graph, edge) = scores.ravel()[cells], np.divmod(cells, ends.shape[1])
    joined = (2 * graph + by_sign * (values > 0)) * nodes + ends[:, edge]
    size = 2 * nodes * scores.size // ends.shape[1]
    _, networks = connected_components(
        sparse.coo_array((np.ones(len(cells)), joined), (size, size)), False
    )
    weights = np.zeros(scores.shape)
    weights.flat[cells] = np.bincount(networks[joined[0]], np.abs(values))[networks[joined[0]]]
    return weights
