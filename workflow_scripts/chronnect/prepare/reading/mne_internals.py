"""The one fact that is needed of MNE and that it does not make public."""

import mne
import numpy as np


def rate_of_events(epochs: mne.BaseEpochs) -> float:
    """Epochs that were decimated or resampled keep their events at the recording's own rate."""
    return float(np.ravel(getattr(epochs, "_raw_sfreq", None) or epochs.info["sfreq"])[0])
