"""Differences between conditions: trials permuted within patients, and patients pooled."""

from collections.abc import Iterator, Mapping

import numpy as np

from chronnect.ieeg_network.compute.measures import Meter
from chronnect.stats.permutations import pool_draws
from chronnect.study.progress import tracked
from chronnect.study.seeds import seed_for


def permuted_means(
    meter: Meter, residuals: np.ndarray, count: int, seed: int
) -> Iterator[np.ndarray]:
    """(conditions, source, target) means over the bands and the response: observed, then permuted.

    The `residuals` are (conditions, trials, channels, times), without their evoked responses.
    """
    is_response = meter.result_times()[1].response
    trials = np.concatenate(residuals)
    for number in tracked(range(1 + count), "permutations"):
        order = np.random.default_rng(seed_for(seed, number)).permutation(len(trials))
        dealt = trials[order].reshape(residuals.shape) if number else residuals
        # The observed trials have a mean of exactly zero, which lowers their phase locking.
        values = (meter.values(own - own.mean(axis=0)) for own in dealt)
        yield np.array([own[..., is_response].mean(axis=(0, 3)) for own in values])


def contrast_rows(weights: np.ndarray) -> np.ndarray:
    """The weights; or for an omnibus test, whose weights are 0, contrasts that span all."""
    if weights.any():
        return weights[None]
    return np.linalg.svd(np.ones((1, len(weights))))[2][1:]


def pooled_test(
    pools: Mapping[str, np.ndarray], weights: np.ndarray, draws: int, seed: int
) -> tuple[float, float, float]:
    """One link's size, two-sided p and smallest p, from each patient's (members, conditions)."""
    drawn = (
        pool[pool_draws([name], len(pool), 1 + draws, seed)[:, 0]] for name, pool in pools.items()
    )
    sizes = np.linalg.norm(sum(drawn, np.zeros(1)) @ contrast_rows(weights).T, axis=1) / len(pools)
    least = max(1 / len(sizes), float(len(next(iter(pools.values())))) ** -len(pools))
    return sizes[0], max(float(np.mean(sizes >= sizes[0] * (1 - 1e-9))), least), least
