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
) -> list[BlockPatterns]:
    """Scale and select (trials, features, grid times) activity in each block."""
    return [
        BlockPatterns(
            condition,
            select_patterns(activity[trials], seed_for(seed, condition), keep_whole, max_clusters),
            # Sources face opposite ways across a fold, so their signs would cancel.
            collapsed_patterns(np.abs(activity[trials]) if is_on_cortex else activity[trials]),
        )
        for condition, trials in blocks
    ]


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
