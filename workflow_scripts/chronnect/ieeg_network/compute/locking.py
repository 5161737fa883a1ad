"""The phase-locking value (Lachaux et al., 1999)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from chronnect.stats.filters import Band


def plv(epochs: ArrayLike, sfreq: float, bands: Sequence[Band]) -> np.ndarray:
    """How alike the phase difference between two channels is across trials.

    Parameters
    ----------
    epochs
        (trials, channels, times). It is not differenced here.
    sfreq
        The sampling rate in Hz.
    bands
        The (low, high) edges in Hz of zero-phase Butterworth filters of order 4. The phases
        are those of SciPy's `sosfiltfilt` and `hilbert`, at the edges too.

    Returns
    -------
    (bands, channels, channels, times), from 0 to 1 and symmetric. It is NaN for a channel that is
    flat in some trial.
    """
    from chronnect.ieeg_network.compute import phases
    from chronnect.native.simd import LANES

    epochs = _checked(epochs, sfreq, bands)
    trials, _, times = epochs.shape
    spread = np.ptp(epochs, axis=2, keepdims=True)
    # In tesla, the squares of a weak band would vanish in float32.
    scaled = (epochs - epochs[..., :1]) / np.where(spread > 0, spread, 1)
    signals = np.zeros((scaled[0].size, trials + -trials % LANES), np.float32)
    signals[:, :trials] = scaled.reshape(trials, -1).T
    filters = np.array([phases.butterworth((low, high), sfreq) for low, high in bands])
    locking = phases.summed_phase_differences(signals, times, filters, phases.hilbert_of(times))
    is_flat = (spread == 0).any(axis=(0, 2))
    locking[:, is_flat] = locking[:, :, is_flat] = np.nan
    return np.minimum(locking / trials, 1)


def _checked(given: ArrayLike, sfreq: float, bands: Sequence[Band]) -> np.ndarray:
    epochs = np.asarray(given)
    if epochs.ndim != 3 or min(epochs.shape[0], epochs.shape[2]) < 2 or not epochs.size:
        raise ValueError(f"epochs must be (trials, channels, times), but is {epochs.shape}.")
    if np.iscomplexobj(epochs) or not np.isfinite(epochs).all():
        raise ValueError("epochs holds NaN, infinite or complex values. Leave those out.")
    for low, high in bands if len(bands) else [(0, 0)]:
        if not 0 < low < high < sfreq / 2:
            raise ValueError(
                f"({low:g}, {high:g}) must rise from above 0 to below the Nyquist frequency, "
                f"{sfreq / 2:g} Hz."
            )
    return epochs if epochs.dtype.kind == "f" else epochs.astype(float)
