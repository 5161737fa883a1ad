"""Vector autoregressive models in sliding windows, and the directed measures that they give."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def fit_windows(epochs: np.ndarray, starts: np.ndarray, width: int, order: int) -> np.ndarray:
    """(windows, lags, target, source) coefficients of (trials, channels, times), as ARfit's.

    Trials are stacked, and a window's first `order` samples serve only as the past of the rest.
    Every entry of every window's normal equations is a sum of products of two samples at most
    `order` apart, so those products are formed once and summed along time.
    """
    trials, channels, _ = epochs.shape
    by_time = np.ascontiguousarray(epochs.T, dtype=float)
    products = _running(_lagged_products(by_time, order))
    sums = _running(by_time.sum(axis=2))
    lags, size = np.arange(order + 1), channels * (order + 1)
    first, stop = starts[:, None] + order - lags, starts[:, None] + width - lags
    # [window, a, b] pairs lag a with lag a + b.
    blocks = products[stop] - products[first]
    gram = np.empty((len(starts), order + 1, channels, order + 1, channels))
    for lag in lags:
        row = blocks[:, lag, :, : order + 1 - lag]
        gram[:, lag, :, lag:] = row
        gram[:, lag:, :, lag] = row.transpose(0, 2, 3, 1)
    # The intercept comes last, and the present first.
    normal = np.empty((len(starts), size + 1, size + 1))
    normal[:, :size, :size] = gram.reshape(-1, size, size)
    normal[:, -1, :size] = normal[:, :size, -1] = (sums[stop] - sums[first]).reshape(-1, size)
    normal[:, -1, -1] = trials * (width - order)
    diagonal = np.arange(size + 1)
    normal[:, diagonal, diagonal] *= 1 + ((size + 1) ** 2 + size + 2) * np.finfo(float).eps
    weights = np.linalg.solve(normal[:, channels:, channels:], normal[:, channels:, :channels])
    return weights[:, :-1].reshape(-1, order, channels, channels).swapaxes(2, 3)


def _lagged_products(by_time: np.ndarray, order: int) -> np.ndarray:
    """[t, i, lag, j]: the sum over trials of channel i at t times channel j at t - lag."""
    times, channels, trials = by_time.shape
    backwards = np.concatenate([by_time[::-1], np.zeros((order, channels, trials))]).reshape(
        -1, trials
    )
    pasts = sliding_window_view(backwards, channels * (order + 1), axis=0)[::channels][::-1]
    return (by_time @ pasts).reshape(times, channels, order + 1, channels)


def _running(values: np.ndarray) -> np.ndarray:
    """The sum of all values before each place on the first axis."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    for time, value in enumerate(values):  # Several times faster than `cumsum` on this axis.
        np.add(sums[time], value, out=sums[time + 1])
    return sums


def dtf(coefficients: np.ndarray, cycles_per_sample: np.ndarray) -> np.ndarray:
    """(..., frequencies, target, source): each source's share of a target's inflow."""
    transfer = np.linalg.inv(_polynomial(coefficients, cycles_per_sample))
    power = transfer.real**2 + transfer.imag**2
    return power / np.einsum("...s->...", power)[..., None]


def pdc(coefficients: np.ndarray, cycles_per_sample: np.ndarray) -> np.ndarray:
    """The same for partial directed coherence: the share of each source's direct outflow."""
    power = np.abs(_polynomial(coefficients, cycles_per_sample)) ** 2
    return power / power.sum(axis=-2, keepdims=True)


def _polynomial(coefficients: np.ndarray, cycles_per_sample: np.ndarray) -> np.ndarray:
    *models, order, channels, _ = coefficients.shape
    delays = np.exp(-2j * np.pi * np.outer(cycles_per_sample, np.arange(1, order + 1)))
    sums = delays @ coefficients.reshape(*models, order, -1)
    return np.eye(channels) - sums.reshape(*models, -1, channels, channels)


def independent_channels(epochs: np.ndarray) -> list[int]:
    """The channels that are no sum of earlier ones, as the last under a common average is."""
    flat = np.hstack(list(epochs[:: 1 + len(epochs) // 20])).astype(float)
    triangle = np.asarray(np.linalg.qr(flat.T, mode="r"))
    own = np.abs(triangle.diagonal()) / np.linalg.norm(flat, axis=1)[: len(triangle)]
    return np.flatnonzero(own > 1e-4).tolist()
