"""The temporal transformation matrix (TTM) of two regions."""

from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from chronnect.mdpc.compute import linear
from chronnect.mdpc.compute.folds import MIN_TRIALS, explained_variance, folds_of
from chronnect.mdpc.compute.parameters import Estimator, Score
from chronnect.mdpc.compute.patterns import collapsed_patterns, select_patterns

_PREDICTIONS_AT_ONCE = 2_000_000  # Bounds the memory, whatever the number of times.
_SOURCE_TIMES_AT_ONCE = 32  # Few enough that a largest lag rules out most target times.


def ttm(
    x: ArrayLike,
    y: ArrayLike,
    estimator: Estimator = "linear",
    seed: int = 0,
    *,
    score: Score = "folds",
) -> np.ndarray:
    """How well the pattern of one region at each time predicts the other's, across trials.

    Parameters
    ----------
    x, y
        The two regions' activity in the same trials, each (trials, features, times).
    estimator
        Ridge regression (`linear`), a small neural network (`nonlinear`), or ridge regression
        between the regions' means (`unidimensional`).
    seed
        For the selection of features, and the network's first weights.
    score
        Average the explained variance of the `folds`, or take one over the `pooled` predictions.

    Returns
    -------
    The cross-validated explained variance, averaged over both directions of prediction, as
    (times of x, times of y). It is NaN at times when a region does not vary between trials.
    """
    regions = checked_regions(x, y)
    for value, options in (estimator, get_args(Estimator)), (score, get_args(Score)):
        if value not in options:
            raise ValueError(f"{value!r} is not one of {', '.join(options)}.")
    first, second = (
        collapsed_patterns(region)
        if estimator == "unidimensional"
        else select_patterns(region, seed).values
        for region in regions
    )
    return ttm_of_patterns(first, second, estimator, seed, score)


def ttm_of_patterns(
    x: np.ndarray,
    y: np.ndarray,
    estimator: Estimator,
    seed: int,
    score: Score = "folds",
    wanted: np.ndarray | None = None,
) -> np.ndarray:
    """The TTM of two regions' (times, trials, features) patterns; NaN where not `wanted`."""
    cells = np.outer(x.any(axis=(1, 2)), y.any(axis=(1, 2)))
    if wanted is not None:
        cells &= wanted
    forward = _one_direction(x, y, estimator, seed, score, cells)
    backward = _one_direction(y, x, estimator, seed, score, cells.T)
    return np.where(cells, (forward + backward.T) / 2, np.nan)


def _one_direction(
    sources: np.ndarray,
    targets: np.ndarray,
    estimator: Estimator,
    seed: int,
    score: Score,
    cells: np.ndarray,
) -> np.ndarray:
    folds = folds_of(sources.shape[1])
    parts = folds if score == "folds" else [slice(None)]
    by_trial = np.ascontiguousarray(targets.swapaxes(0, 1))
    scores = np.full(cells.shape, np.nan)
    at_once = min(1 + _PREDICTIONS_AT_ONCE // targets.size, _SOURCE_TIMES_AT_ONCE)
    for start in range(0, len(sources), at_once):
        rows = slice(start, start + at_once)
        reached = np.flatnonzero(cells[rows].any(axis=0))
        if not reached.size:
            continue
        columns = slice(reached[0], reached[-1] + 1)
        actual = by_trial[:, columns]
        if estimator == "nonlinear":
            from chronnect.mdpc.compute import nonlinear

            predicted = nonlinear.predict(sources[rows], actual, folds, cells[rows, columns], seed)
        else:
            predicted = linear.predict(sources[rows], actual, folds)
        scores[rows, columns] = explained_variance(actual, predicted, parts)
    return scores


def checked_regions(x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Two regions as (trials, features, times), or an error that says what is wrong with them."""
    x, y = np.asarray(x), np.asarray(y)
    for name, region in ("x", x), ("y", y):
        if region.ndim != 3 or region.size == 0:
            raise ValueError(f"{name} must be (trials, features, times), but is {region.shape}.")
        if np.iscomplexobj(region) or not np.isfinite(region).all():
            raise ValueError(f"{name} holds NaN, infinite or complex values. Leave those out.")
    if len(x) != len(y):
        raise ValueError(f"x has {len(x)} trials and y has {len(y)}. Give the same trials of both.")
    if len(x) < MIN_TRIALS:
        raise ValueError(f"{len(x)} trials are too few: cross-validation needs {MIN_TRIALS}.")
    return x, y
