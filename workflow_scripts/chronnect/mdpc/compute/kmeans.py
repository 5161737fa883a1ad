"""k-means for every k up to a limit, sharing work between the k and between iterations.

The compiled code uses none of numpy's reductions or searches: loading one imports SciPy, in every
job that selects features.
"""

from typing import NamedTuple

import numpy as np

from chronnect.native.algebra import ROWS_AT_ONCE, add_scaled, dot_rows, multiply
from chronnect.native.compiling import compiled, helper, kernel
from chronnect.native.simd import copy_into, round_up, zero_rows

_MAX_ITERATIONS = 300


class _Points(NamedTuple):
    by_row: np.ndarray
    by_column: np.ndarray
    squared_norms: np.ndarray


def kmeans_up_to(points: np.ndarray, most: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Cluster (points, coordinates) into 1, 2, ... `most` clusters.

    Returns the labels, (most, points), and each clustering's within-cluster sum of squares.
    """
    centred = np.ascontiguousarray(points - points.mean(axis=0), dtype=np.float32)
    draws = np.random.default_rng(seed).random((most, 2 + int(np.log(most))))
    return _cluster_for_each_k(centred, draws)


@compiled
def _cluster_for_each_k(centred: np.ndarray, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count, coordinates = centred.shape
    points = _Points(
        zero_rows(count, coordinates), zero_rows(coordinates, count), np.empty(count, np.float32)
    )
    copy_into(points.by_row, centred)
    copy_into(points.by_column, centred.T)
    for point in range(count):
        points.squared_norms[point] = dot_rows(points.by_row, point, point)
    distances = _distances_to_spread_starts(points, draws)
    labels = np.empty(distances.shape, np.int32)
    inertias = np.empty(len(draws))
    for k in range(1, len(draws) + 1):
        inertias[k - 1] = _lloyd(points, distances[:k].copy(), labels[k - 1])
    return labels, inertias


@helper
def _distances_to_spread_starts(points: _Points, draws: np.ndarray) -> np.ndarray:
    """Greedy k-means++. Its first k centres are a k-means++ start for k, so one run serves all."""
    count = len(points.by_row)
    distances = np.empty((len(draws), count), np.float32)
    nearest = np.full(count, np.inf, np.float32)
    tried = np.empty((draws.shape[1], count), np.float32)
    ones = np.ones(count, np.int64)
    for centre in range(len(draws)):
        candidates = _draw_points(nearest if centre else ones.astype(np.float32), draws[centre])
        _measure(points, points.by_row, ones, candidates, tried, np.arange(len(tried)))
        best, least = 0, np.inf
        for candidate in range(len(tried) if centre else 1):
            inertia = sum(np.minimum(tried[candidate], nearest))
            if inertia < least:
                best, least = candidate, inertia
        copy_into(distances[centre:], tried[best : best + 1])
        nearest = np.minimum(nearest, tried[best])
    return distances


@helper
def _draw_points(weights: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Turn each uniform draw into a point, whose chance is in proportion to its weight."""
    points = np.zeros(len(draws), np.int64)
    for index, left in enumerate(draws * sum(weights)):
        while points[index] < len(weights) - 1 and left > weights[points[index]]:
            left -= weights[points[index]]
            points[index] += 1
    return points


@helper
def _lloyd(points: _Points, distances: np.ndarray, labels: np.ndarray) -> float:
    """Iterate from the (centres, points) squared distances of a start; return the inertia.

    Only points that change cluster touch the sums, and only centres that move are measured again.
    """
    sums = zero_rows(len(distances), len(points.by_column))
    sizes = np.zeros(len(distances), np.int64)
    closest = np.empty(len(labels), np.int32)
    nearest = np.empty(len(labels), np.float32)
    labels.fill(-1)
    for _ in range(_MAX_ITERATIONS):
        _find_closest(distances, closest, nearest)
        moved = np.zeros(len(distances), np.bool_)
        for point in range(len(labels)):
            if labels[point] == closest[point]:
                continue
            for cluster, sign in (labels[point], -1), (closest[point], 1):
                if cluster >= 0:
                    add_scaled(sums, cluster, sign, points.by_row, point)
                    sizes[cluster] += sign
                    moved[cluster] = True
            labels[point] = closest[point]
        stale = np.arange(len(moved))[moved & (sizes > 0)]
        if not len(stale):
            break
        _measure(points, sums, sizes, stale, distances, stale)
    return sum(nearest)


@kernel
def _find_closest(distances: np.ndarray, closest: np.ndarray, nearest: np.ndarray) -> None:
    nearest.fill(np.inf)
    for centre in range(len(distances)):
        for point in range(len(closest)):
            is_closer = distances[centre, point] < nearest[point]
            closest[point] = np.int32(centre) if is_closer else closest[point]
            nearest[point] = distances[centre, point] if is_closer else nearest[point]


@helper
def _measure(
    points: _Points,
    sums: np.ndarray,
    sizes: np.ndarray,
    which: np.ndarray,
    distances: np.ndarray,
    into: np.ndarray,
) -> None:
    """Set `distances[into]` to every point's squared distance from `(sums / sizes)[which]`."""
    rows = round_up(len(which), ROWS_AT_ONCE)
    coordinates = len(points.by_column)
    centres = zero_rows(rows, coordinates)
    products = zero_rows(rows, distances.shape[1])
    for row in range(len(which)):
        add_scaled(centres, row, 1 / sizes[which[row]], sums, which[row])
    multiply(centres[:, :coordinates], points.by_column, products)
    for row in range(len(which)):
        own, out = dot_rows(centres, row, row), distances[into[row]]
        for point in range(len(out)):
            squared = points.squared_norms[point] - np.float32(2) * products[row, point] + own
            out[point] = max(squared, np.float32(0))
