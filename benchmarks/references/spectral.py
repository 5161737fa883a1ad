"""The spectral measures by mne-connectivity, for some pairs of nodes."""

import warnings
from collections.abc import Sequence

import numpy as np
from mne_connectivity import spectral_connectivity_epochs

_NAMES = {"coherence": "coh", "wpli": "wpli2_debiased"}


def connectivity(
    epochs: np.ndarray,
    sfreq: float,
    measure: str,
    bands: Sequence[tuple[float, float]],
    pairs: Sequence[tuple[int, int]],
    bandwidth: float | None = None,
) -> np.ndarray:
    """(bands, pairs) of (segments, nodes, components, times). Granger gets the whole range."""
    ends, members = (
        np.transpose(pairs),
        np.arange(epochs[0, ..., 0].size).reshape(epochs.shape[1:3]),
    )
    if is_multivariate := measure in ("mim", "trgc"):
        ends = members[np.hstack([ends, ends[::-1]]) if measure == "trgc" else ends]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of few cycles at the lowest frequencies.
        found = spectral_connectivity_epochs(
            epochs.reshape(len(epochs), members.size, -1)
            if is_multivariate
            else epochs.mean(axis=2),
            method=["gc", "gc_tr"] if measure == "trgc" else _NAMES.get(measure, measure),
            indices=tuple(ends),
            sfreq=sfreq,
            mode="multitaper" if bandwidth else "fourier",
            mt_bandwidth=bandwidth,
            fmin=0 if measure == "trgc" else np.min(bands),
            fmax=sfreq / 2 if measure == "trgc" else np.max(bands),
            rank=tuple(np.full(ends.shape[:2], epochs.shape[2])) if is_multivariate else None,
            gc_n_lags=20,
            verbose="error",
        )
    if measure == "trgc":
        ahead, back = np.split(found[0].get_data() - found[1].get_data(), 2)
        values, frequencies = ahead - back, np.array(found[0].freqs)
    else:
        values, frequencies = found.get_data(), np.array(found.freqs)
    values = np.abs(values) if measure == "imcoh" else values
    return np.array(
        [
            values[:, (frequencies >= low) & (frequencies <= high)].mean(axis=1)
            for low, high in bands
        ]
    )
