"""Choose a few representative features of a region: one from each k-means cluster."""

import numpy as np

from chronnect.mdpc.compute.kmeans import kmeans_up_to

_CLUSTERS_WITHOUT_ELBOW = 10


def select_features(pattern: np.ndarray, seed: int, max_clusters: int) -> np.ndarray:
    """Return the columns of (trials, features) that vary most within their cluster, in order."""
    most = min(max_clusters, pattern.shape[1])
    labels, inertias = kmeans_up_to(pattern.T, most, seed)
    bend = elbow(inertias[1:])  # The curve starts at two clusters.
    clusters = min(_CLUSTERS_WITHOUT_ELBOW, most) if bend is None else bend + 2
    by_variance = np.argsort(-pattern.var(axis=0), kind="stable")
    _, first_of_cluster = np.unique(labels[clusters - 1, by_variance], return_index=True)
    return np.sort(by_variance[first_of_cluster])


def elbow(curve: np.ndarray) -> int | None:
    """The index where a convex, falling curve bends, by Kneedle (Satopää et al., 2011).

    Scaled to the unit square, the bend is the first peak of the distance from the diagonal that
    is followed by a fall of more than one step along the axis before the distance rises again.
    """
    if len(curve) < 3 or np.ptp(curve) == 0:
        return None
    distance = (curve.max() - curve) / np.ptp(curve) - np.linspace(0, 1, len(curve))
    peak = 0
    for index in range(1, len(curve)):
        if distance[index] >= distance[index - 1]:
            peak = index
        elif distance[index] < distance[peak] - 1 / (len(curve) - 1):
            return peak
    return None
