"""Scale and difference a patient's channels, and find those that respond to the stimulus."""

import numpy as np

from chronnect.ieeg_network.compute.parameters import Periods
from chronnect.ieeg_network.compute.periods import sides_of
from chronnect.stats.filters import band_passed

_RESPONSE_SECONDS = 0.1


def stationary(
    epochs: np.ndarray, times: np.ndarray, periods: Periods
) -> tuple[np.ndarray, np.ndarray]:
    """Divide each channel by its baseline's standard deviation, and take first differences."""
    baseline = epochs[..., sides_of(periods, times).baseline]
    spread = np.sqrt(baseline.var(axis=2, dtype=float).mean(axis=0))
    scaled = epochs / np.where(spread > 0, spread, epochs.std())[:, None]
    return np.diff(scaled).astype(np.float32), times[1:]


def responds(
    epochs: np.ndarray, times: np.ndarray, periods: Periods, band: tuple[float, float], alpha: float
) -> np.ndarray:
    """Whether each channel's power is above its baseline's in some 0.1 s, by Wilcoxon's test."""
    from scipy import stats  # Slow to import, and this is optional.

    sfreq = 1 / (times[1] - times[0])
    # Differenced, a signal no longer ends in a step, whose ringing would pass for a response.
    (filtered,) = band_passed(np.diff(epochs), sfreq, [band])
    shortest = min(int(side.sum()) for side in sides_of(periods, times))
    edge = 1 + min(round(sfreq / band[0]), shortest // 4)
    power, times = filtered[..., edge:-edge] ** 2, times[1 + edge : -edge]
    baseline, response = (power[..., side] for side in sides_of(periods, times))
    # A mean over fewer samples is more skewed, so each period is compared with one as long.
    size = min(round(_RESPONSE_SECONDS * sfreq), baseline.shape[2], response.shape[2])
    before = baseline[..., (baseline.shape[2] - size) // 2 :][..., :size].mean(
        axis=2, keepdims=True
    )
    starts = range(0, response.shape[2] - size + 1, size)
    after = np.stack([response[..., at : at + size].mean(axis=2) for at in starts], axis=2)
    p = np.nan_to_num(stats.wilcoxon(after - before, alternative="greater").pvalue, nan=1)
    return stats.false_discovery_control(np.minimum(1, p.shape[1] * p.min(axis=1))) <= alpha
