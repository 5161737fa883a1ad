"""The choices that the numerics take and their limits, without the numerics."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

Measure = Literal["coherence", "plv", "imcoh", "wpli", "mim", "trgc"]
Correction = Literal["maximum", "network"]
Ranges = Sequence[tuple[str, tuple[float, float]]]
"""Named bands or windows, from low to high."""

MULTIVARIATE, SEE_LEAKAGE = ("mim", "trgc"), ("coherence", "plv")
COMPONENTS, GRANGER_LAGS = 3, 20
LEAST_SEGMENTS, ADVISED_SEGMENTS, ADVISED_CYCLES = 10, 20, 3
WHOLE = "whole"
"""The name of the one window of an analysis without any."""

_GRANGER_HZ = 100


def frequencies_of(samples: int, sfreq: float, highest: float) -> np.ndarray:
    """Those of the Fourier transform, as far as it would reach at a rate of about 100 Hz.

    Granger's lags then span about 0.2 s. The range is wider if the `highest` band needs it.
    """
    factor = max(1, min(int(sfreq / _GRANGER_HZ + 0.01), int(sfreq / (2.2 * highest))))
    return np.fft.rfftfreq(samples, 1 / sfreq)[: 1 + samples // 2 // factor]


def bins_of(frequencies: np.ndarray, band: Sequence[float]) -> np.ndarray:
    """The numbers of a band's frequencies. It includes both its edges."""
    return np.flatnonzero((frequencies >= band[0] - 1e-9) & (frequencies <= band[1] + 1e-9))
