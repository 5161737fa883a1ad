"""Coherence between the regions' means, beside which the paper sets its results (Fig. 8)."""

import warnings
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from chronnect.mdpc.compute.parameters import Ranges


def band_coherence(
    signals: np.ndarray, times: np.ndarray, window: Sequence[float], bands: Ranges
) -> np.ndarray:
    """(bands, pairs) from (trials, regions, times)."""
    # Slow to import, and the group's test needs none of it.
    from mne_connectivity import spectral_connectivity_epochs

    sfreq = 1 / (times[1] - times[0])
    inside = (times > window[0] - 0.501 / sfreq) & (times < window[1] + 0.501 / sfreq)
    pairs = np.array(list(combinations(range(signals.shape[1]), 2))).T
    lows, highs = zip(*(edges for _, edges in bands), strict=True)
    with warnings.catch_warnings(), np.errstate(invalid="ignore"):
        warnings.simplefilter("ignore")  # That a window holds few cycles, which the report says.
        result = spectral_connectivity_epochs(
            signals[:, :, inside],
            indices=tuple(pairs),
            sfreq=sfreq,
            mode="fourier",
            fmin=lows,
            fmax=highs,
            faverage=True,
            verbose="error",
        )
    return result.get_data().T
