"""Delayed mutual information by frites."""

import numpy as np
from frites.core import copnorm_nd, mi_nd_gg
from numpy.lib.stride_tricks import sliding_window_view


def delayed_gcmi(source: np.ndarray, target: np.ndarray, window: int, max_delay: int) -> np.ndarray:
    """Each window is ranked once."""
    first, second = (
        copnorm_nd(sliding_window_view(signal, window, axis=1).copy(), axis=-1)
        for signal in (source, target)
    )
    found = np.full((*source.shape, 2 * max_delay + 1), np.nan)
    count = first.shape[1]
    for column, delay in enumerate(range(-max_delay, max_delay + 1)):
        low, high = max(0, -delay), min(count, count - delay)
        found[:, low + window // 2 : high + window // 2, column] = mi_nd_gg(
            first[:, low:high].copy(), second[:, low + delay : high + delay].copy()
        )
    return found
