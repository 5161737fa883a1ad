"""A mode's course through each subject's windows, and whether it tells the conditions apart."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from math import comb

import numpy as np

from chronnect.dynamic_fc.compute.modes import Design, most_like
from chronnect.study.seeds import seed_for

_WINDOW_LENGTHS_PER_BLOCK = 4


def block_size(shuffle: str, window: float, step: float) -> int:
    """How many windows are shuffled together.

    Neighbours share samples, and are not exchangeable.
    """
    return 1 if shuffle == "windows" else max(1, round(_WINDOW_LENGTHS_PER_BLOCK * window / step))


def mode_without(
    subject: str,
    observations: np.ndarray,
    design: Design,
    candidates: int,
    fixed: np.ndarray | None,
) -> np.ndarray:
    """The other subjects' mode: that most like a `fixed` one, or their most condition-specific."""
    others = design.only(design.subjects != subject)
    modes = others.modes(observations[design.subjects != subject])
    if fixed is not None:
        return modes.loadings[most_like(fixed, modes.loadings)[0]]
    return modes.loadings[np.nan_to_num(others.t(modes.scores[:, :candidates])).argmax()]


def shuffle_test(
    runs: Sequence[np.ndarray], is_first: Sequence[bool], size: int, shuffles: int, seed: int
) -> tuple[float, float]:
    """The squared difference between the conditions' median scores, and its p."""
    scores, block_of, labels = [], [], list[bool]()
    for run, label in zip(runs, is_first, strict=True):
        for block in np.array_split(run, max(1, len(run) // size)):
            if len(good := block[np.isfinite(block)]):
                scores.append(good)
                block_of.append(np.full(len(good), len(labels)))
                labels.append(label)
    if len(set(labels)) < 2:
        return np.nan, np.nan
    values, blocks = np.concatenate(scores), np.concatenate(block_of)
    order, rng = values.argsort(), np.random.default_rng(seed)
    relabellings = [np.array(labels), *(rng.permutation(labels) for _ in range(shuffles))]
    values, blocks = values[order], blocks[order]
    null = np.array(
        [
            (_median(values[in_first[blocks]]) - _median(values[~in_first[blocks]])) ** 2
            for in_first in relabellings
        ]
    )
    return float(null[0]), float(np.mean(null >= null[0] * (1 - 1e-9)))


def smallest_p(
    runs: Sequence[np.ndarray], is_first: Sequence[bool], size: int, shuffles: int
) -> float:
    """The least p that so few blocks allow."""
    blocks = [max(1, len(run) // size) for run in runs]
    first = sum(count for count, own in zip(blocks, is_first, strict=True) if own)
    return max(1 / (1 + shuffles), (1 + (2 * first == sum(blocks))) / comb(sum(blocks), first))


def _median(ordered: np.ndarray) -> float:
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def run_distances(medians: np.ndarray, is_first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean squared distance of runs' medians between conditions, and within them.

    `is_first` is (relabellings, runs), and each result has a value for each relabelling.
    """
    earlier, other = np.array(list(combinations(range(len(medians)), 2))).T
    distances, differ = (
        (medians[earlier] - medians[other]) ** 2,
        is_first[:, earlier] != is_first[:, other],
    )
    with np.errstate(invalid="ignore"):
        return differ @ distances / differ.sum(axis=1), ~differ @ distances / (~differ).sum(axis=1)


def distance_test(
    subjects: Mapping[str, tuple[np.ndarray, np.ndarray]], permutations: int, seed: int
) -> float:
    """Whether runs lie further apart between conditions than within, by relabelling them."""
    null, counted = np.zeros(permutations), 0
    for subject, (medians, is_first) in subjects.items():
        if len(medians) > 2 and np.isfinite(medians).all():
            rng = np.random.default_rng(seed_for(seed, subject))
            relabelled = rng.permuted(np.tile(is_first, (permutations, 1)), axis=1)
            relabelled[0] = is_first
            null += np.subtract(*run_distances(medians, relabelled)) / (medians.var() or 1)
            counted += 1
    return float(np.mean(null >= null[0] - 1e-9)) if counted > 1 else np.nan
