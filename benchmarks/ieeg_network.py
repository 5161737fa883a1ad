"""200 trials of 12 channels and 512 samples in seven bands, and a patient with 40 channels."""

import warnings
from collections.abc import Iterator

import mne
import numpy as np
from mne_connectivity import spectral_connectivity_epochs

from benchmarks.measuring import Comparison, largest_job, scratch, timed
from benchmarks.references import ieeg_network as reference
from chronnect.ieeg_network import plv
from chronnect.ieeg_network.compute.measures import Meter, octaves, pool_members
from chronnect.ieeg_network.settings import Model

SFREQ, TIMES = 512.0, (np.arange(512) - 102) / 512
BANDS = [edges for _, edges in octaves(SFREQ)]
PAPER_MEMBERS = 15 * 101


def measure() -> Iterator[object]:
    """Speed beside mne-connectivity and plain numpy, and memory."""
    epochs = np.random.default_rng(0).standard_normal((200, 12, len(TIMES)), np.float32)
    shuffling, _ = timed(lambda: list(pool_members(epochs, TIMES < 0, "epoch", 0, range(1, 11))))
    for comparison in _locking(epochs), _transfer(epochs):
        yield comparison
        ours, theirs = (
            PAPER_MEMBERS * (seconds + shuffling / 10) / 60
            for seconds in (comparison.ours, comparison.baseline)
        )
        yield (
            f"the paper's study with 12 channels in everyone: {ours:.1f} core-minutes against "
            f"{theirs:.0f}"
        )
    yield f"40 channels, 100 surrogates: {_patient()}"


def _locking(epochs: np.ndarray) -> Comparison:
    frequencies = np.mean(BANDS, axis=1)

    def baseline() -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            spectral_connectivity_epochs(
                epochs,
                method="plv",
                sfreq=SFREQ,
                mode="cwt_morlet",
                cwt_freqs=frequencies,
                cwt_n_cycles=np.minimum(frequencies / 2, 7),
                verbose="error",
            )

    ours, values = timed(lambda: plv(epochs, SFREQ, BANDS), 10)
    # Wavelets are other filters, so the values are checked against SciPy.
    difference = np.abs(values - reference.plv(epochs, SFREQ, BANDS)).max()
    return Comparison("PLV", ours, timed(baseline)[0], 10, difference, 0.02)


def _transfer(epochs: np.ndarray) -> Comparison:
    meter = Meter("dtf", BANDS, TIMES, SFREQ, Model().parameters())
    frequencies = np.arange(1, 129)

    def baseline() -> np.ndarray:
        windows = (epochs[..., start : start + meter.width].astype(float) for start in meter.starts)
        spectra = np.array([reference.dtf(window, SFREQ, frequencies, 10) for window in windows])
        return np.array(
            [spectra[:, int(low) - 1 : int(high)].mean(axis=1).T for low, high in BANDS]
        )

    (ours, values) = timed(lambda: meter.values(epochs), 10)
    (theirs, expected) = timed(baseline)
    return Comparison("DTF", ours, theirs, 10, np.abs(values - expected).max(), 1e-6)


def _patient() -> str:
    names = [f"A{number}" for number in range(40)]
    data = np.random.default_rng(0).standard_normal((200, len(names), len(TIMES)))
    epochs = mne.EpochsArray(
        data, mne.create_info(names, SFREQ, "seeg"), tmin=TIMES[0], verbose="error"
    )
    rois = {"x": {"channels": names[:20]}, "y": {"channels": names[20:]}}
    with scratch() as folder:
        return largest_job(folder, [epochs], {"rois": rois}, {"method": "ieeg_network"})
