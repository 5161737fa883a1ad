"""Cross-validation: the folds, the penalties to choose from, and the explained variance."""

from itertools import pairwise

import numpy as np

ALPHAS = np.logspace(-3, 3, 5)
MIN_TRIALS = 10
ADVISED_TRIALS = 30
_FLAT_VARIANCE = 1e-20  # Patterns have unit variance, so this is rounding error.


def folds_of(trials: int) -> list[slice]:
    """The test trials of each fold: unshuffled, the larger ones first, as `KFold` cuts them."""
    count = 10 if trials > 50 else 5
    size, larger = divmod(trials, count)
    edges = [fold * size + min(fold, larger) for fold in range(count + 1)]
    return [slice(start, stop) for start, stop in pairwise(edges)]


def explained_variance(
    targets: np.ndarray, predictions: np.ndarray, parts: list[slice]
) -> np.ndarray:
    """Score (sources, trials, times, features) predictions of (trials, times, features) targets.

    Returns (sources, times): the mean over features, then over `parts` of the trials, clipped at
    zero. A feature that is flat within a part has nothing to explain and is left out there, where
    scikit-learn would score it as perfect.
    """
    scores = np.zeros((len(predictions), targets.shape[1]))
    scored_parts = np.zeros(targets.shape[1])
    for part in parts:
        variance = targets[part].var(axis=0)
        varies = variance > _FLAT_VARIANCE
        counts = varies.sum(axis=1)
        weights = varies / np.where(varies, variance * counts[:, None], 1)
        errors = predictions[:, part] - targets[part]
        errors -= errors.mean(axis=1, keepdims=True)
        error_variance = np.einsum("sntf,sntf->stf", errors, errors) / errors.shape[1]
        scores += (counts > 0) - np.einsum("stf,tf->st", error_variance, weights)
        scored_parts += counts > 0
    return (scores / np.where(scored_parts > 0, scored_parts, np.nan)).clip(min=0)
