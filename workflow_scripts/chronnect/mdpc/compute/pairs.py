"""One subject's regions as patterns, block by block, and the TTMs between them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chronnect.mdpc.compute.blocks import Block
from chronnect.mdpc.compute.estimate import ttm_of_patterns
from chronnect.mdpc.compute.parameters import Estimator, Score
from chronnect.mdpc.compute.patterns import (
    KEEP_WHOLE,
    MAX_CLUSTERS,
    Patterns,
    collapsed_patterns,
    select_patterns,
)
from chronnect.study.progress import tracked
from chronnect.study.seeds import seed_for

_FEWEST_TRIALS_OF_A_RUN = 4


@dataclass(frozen=True)
class BlockPatterns:
    """One region in one block: its selected features, and its mean."""

    condition: str
    selected: Patterns
    collapsed: np.ndarray

    def values(self, estimator: Estimator) -> np.ndarray:
        """The (times, trials, features) patterns that an estimator works on."""
        return self.collapsed if estimator == "unidimensional" else self.selected.values


def block_patterns(
    activity: np.ndarray,
    blocks: Sequence[Block],
    seed: int,
    is_on_cortex: bool = False,
    keep_whole: int = KEEP_WHOLE,
    max_clusters: int = MAX_CLUSTERS,
    run_of: np.ndarray | None = None,
) -> list[BlockPatterns]:
    """Scale and select (trials, features, grid times) activity in each block.

    Given the run of each trial, a block's runs are first made alike.
    """
    patterns = []
    for condition, trials in blocks:
        own = activity[trials]
        # Sources face opposite ways across a fold, so their signs would cancel.
        unsigned = np.abs(own) if is_on_cortex else own
        if run_of is not None:
            own, unsigned = (_without_runs(values, run_of[trials]) for values in (own, unsigned))
        selected = select_patterns(own, seed_for(seed, condition), keep_whole, max_clusters)
        patterns.append(BlockPatterns(condition, selected, collapsed_patterns(unsigned)))
    return patterns


def _without_runs(activity: np.ndarray, run_of: np.ndarray) -> np.ndarray:
    """Subtract each run's mean, which would count as variance explained.

    Little would be left of a run of very few trials, so those share one mean.
    """
    run_of = np.where(np.bincount(run_of)[run_of] < _FEWEST_TRIALS_OF_A_RUN, -1, run_of)
    if len(runs := np.unique(run_of)) == 1:
        return activity
    centred = activity.copy()
    for run in runs:
        centred[run_of == run] -= activity[run_of == run].mean(axis=0)
    return centred


@dataclass(frozen=True)
class Pair:
    """Two regions of one subject, and how to compare them."""

    x: Sequence[BlockPatterns]
    y: Sequence[BlockPatterns]
    estimator: Estimator
    seed: int
    score: Score = "folds"
    wanted: np.ndarray | None = None

    def ttms(self, shuffle_seeds: Sequence[int] = ()) -> dict[str, np.ndarray]:
        """Each condition's TTM, averaged over its blocks; empty if a region is unusable.

        With a seed for each region, its trials are shuffled first. A region is shuffled alike in
        all its pairs, so that surrogate pairs depend on one another as the real ones do.
        """
        by_condition: dict[str, list[np.ndarray]] = {}
        for blocks in tracked(
            list(zip(self.x, self.y, strict=True)) if self.x and self.y else [], "blocks"
        ):
            condition = blocks[0].condition
            patterns = [block.values(self.estimator) for block in blocks]
            for side, seed in enumerate(shuffle_seeds):
                rng = np.random.default_rng(seed_for(seed, condition))
                patterns[side] = rng.permutation(patterns[side], axis=1)
            seed = seed_for(self.seed, condition)
            ttm = ttm_of_patterns(
                patterns[0], patterns[1], self.estimator, seed, self.score, self.wanted
            )
            by_condition.setdefault(condition, []).append(ttm)
        return {condition: np.mean(ttms, axis=0) for condition, ttms in by_condition.items()}

    def surrogates(
        self, region_seeds: Sequence[int], numbers: Sequence[int]
    ) -> dict[str, np.ndarray]:
        """Each condition's TTMs of re-paired trials, as (surrogates, times of x, times of y)."""
        each = [
            self.ttms([seed_for(seed, number) for seed in region_seeds])
            for number in tracked(numbers, "surrogates")
        ]
        return {condition: np.stack([ttms[condition] for ttms in each]) for condition in each[0]}
