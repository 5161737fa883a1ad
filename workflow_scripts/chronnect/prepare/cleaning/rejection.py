"""Limits of amplitude that are learnt from the trials, by autoreject (Jas et al., 2017)."""

from collections.abc import Collection

import mne
import numpy as np

from chronnect.prepare.reading.log import Log

_LEAST_TRIALS, _LEAST_ROBUST_DEVIATIONS = 10, 3
_TYPES = ("eeg", "mag", "grad", "seeg", "ecog", "dbs")


def learn_limits(epochs: mne.BaseEpochs, kept: Collection[str], seed: int, log: Log) -> None:
    """For each type, the peak-to-peak limit under which the trials' mean best predicts others."""
    from autoreject import get_rejection_threshold  # Slow to import, and this is optional.

    if len(epochs) < _LEAST_TRIALS:
        log.warn(f"No trial was rejected: `reject: auto` needs {_LEAST_TRIALS} to learn from.")
        return
    for kind in (kind for kind in _TYPES if kind in kept and kind in epochs):
        # autoreject does not know every type, and treats all that it knows alike.
        data = epochs.get_data(kind)
        own = mne.EpochsArray(data, mne.create_info(data.shape[1], epochs.info["sfreq"], "eeg"))
        limit = get_rejection_threshold(own, random_state=seed % 2**32, verbose=False)["eeg"]
        # Its limit is one trial's own amplitude, which must stay within it.
        log.limits[kind] = max(float(limit) * (1 + 1e-6), _ordinary_amplitude(data))


def _ordinary_amplitude(trials: np.ndarray) -> float:
    """Among clean trials autoreject's limit falls anywhere, and may take a fifth of them."""
    ranges = np.ptp(trials, axis=2).max(axis=1)
    spread = 1.4826 * np.median(np.abs(ranges - np.median(ranges)))
    return float(np.median(ranges) + _LEAST_ROBUST_DEVIATIONS * spread)
