"""From a region's activity to the patterns that the estimators compare.

Patterns are (times, trials, features). Times may differ in their number of features, so the last
axis is padded with columns of zeros, which every estimator ignores.
"""

from typing import NamedTuple

import numpy as np

KEEP_WHOLE = 15
MAX_CLUSTERS = 19
_FLAT = 1e-12  # A spread this small beside the values themselves is rounding error.


class Patterns(NamedTuple):
    """Scaled patterns, and which of the region's features each column is (-1 for padding)."""

    values: np.ndarray
    features: np.ndarray


def select_patterns(
    activity: np.ndarray, seed: int, keep_whole: int = KEEP_WHOLE, max_clusters: int = MAX_CLUSTERS
) -> Patterns:
    """Scale (trials, features, times) at each time, and select a large region's features."""
    trials, _, times = activity.shape
    widest = max(min(keep_whole, activity.shape[1]), max_clusters)
    values = np.zeros((times, trials, widest))
    features = np.full((times, widest), -1)
    for time in range(times):
        pattern, kept = _scaled(activity[:, :, time])
        if len(kept) > keep_whole:
            # Imported here because numba takes longer to load than a small region takes in all.
            from chronnect.mdpc.compute.selection import select_features

            chosen = select_features(pattern, seed, max_clusters)
            pattern, kept = pattern[:, chosen], kept[chosen]
        values[time, :, : len(kept)], features[time, : len(kept)] = pattern, kept
    used = max(1, (features >= 0).sum(axis=1).max())
    return Patterns(np.ascontiguousarray(values[:, :, :used]), features[:, :used])


def collapsed_patterns(activity: np.ndarray) -> np.ndarray:
    """The region's mean as its only feature, for the unidimensional estimator."""
    mean = activity.mean(axis=1, keepdims=True, dtype=np.float64)
    # Features that cancel, as all channels do under an average reference, leave rounding error.
    # Scaling would blow that up into a signal.
    cancels = np.ptp(mean, axis=0) <= 1e-6 * np.ptp(activity, axis=0).mean(axis=0)
    return select_patterns(np.where(cancels, 0, mean), seed=0).values


def _scaled(pattern: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Leave out features that never vary, and give the rest one mean and one deviation."""
    pattern = np.array(pattern, dtype=np.float64, order="C")
    lowest, highest = pattern.min(axis=0), pattern.max(axis=0)
    varying = np.flatnonzero(highest - lowest > _FLAT * np.abs(highest))
    if len(varying) < pattern.shape[1]:
        pattern = pattern[:, varying]
    if len(varying):
        pattern -= pattern.mean()
        pattern /= np.sqrt(np.vdot(pattern, pattern) / pattern.size)
    return pattern, varying
