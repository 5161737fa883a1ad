"""The lead map from its definition, with every trial's outer products."""

from collections.abc import Iterator

import numpy as np


def features(trials: np.ndarray) -> np.ndarray:
    """Differenced and whitened (trials, features, times)."""
    differences = (trials[1:] - trials[:-1]) / np.sqrt(2)
    samples = np.hstack(list(differences))
    powers, axes = np.linalg.eigh(samples @ samples.T / samples.shape[1])
    return axes / np.sqrt(powers + 0.05 * powers.mean()) @ axes.T @ differences


def outer_products(x: np.ndarray, y: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each lag from 1, f and b as (starts, trials, products), averaged over three starts."""
    x, y = (np.ascontiguousarray(region.transpose(2, 0, 1)) for region in (x, y))
    for lag in range(1, len(x)):
        starts = np.arange(len(x) - lag)
        near = np.abs(starts[:, None] - starts) <= 1
        f, b = (
            np.tensordot(near / near.sum(axis=1, keepdims=True), p[..., None] * q[:, :, None], 1)
            for p, q in ((x[:-lag], y[lag:]), (x[lag:], y[:-lag]))
        )
        yield f.reshape(*f.shape[:2], -1), b.reshape(*b.shape[:2], -1)


def lead(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """(starts, lags) of two (trials, features, times)."""
    values = np.full((x.shape[2] - 1,) * 2, np.nan)
    for column, (f, b) in enumerate(outer_products(features(x), features(y))):
        values[: len(f), column] = _mean_product(f) - _mean_product(b)
    return values


def _mean_product(products: np.ndarray) -> np.ndarray:
    """Over all pairs of trials that are neither the same nor neighbours."""
    trials = products.shape[1]
    everything = (products.sum(axis=1) ** 2).sum(axis=1)
    same = np.einsum("snp,snp->s", products, products)
    neighbours = np.einsum("snp,snp->s", products[:, 1:], products[:, :-1])
    return (everything - same - 2 * neighbours) / ((trials - 1) * (trials - 2))
