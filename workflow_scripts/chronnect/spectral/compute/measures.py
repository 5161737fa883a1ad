"""Each measure between all nodes, at each frequency."""

from collections.abc import Callable, Sequence
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from chronnect.spectral.compute import granger
from chronnect.spectral.compute.parameters import MULTIVARIATE, Measure, bins_of, frequencies_of
from chronnect.spectral.compute.spectra import (
    observations,
    own_covariances,
    spectra_of,
    tapers_of,
    whitening,
)


def connectivity(
    epochs: ArrayLike, sfreq: float, measure: Measure, bands: Sequence[Sequence[float]]
) -> np.ndarray:
    """One spectral measure between all nodes, under a Hann taper.

    Parameters
    ----------
    epochs
        (segments, nodes, times), or (segments, nodes, components, times). `mim` and `trgc` take a
        node's components together, and the others their mean. No evoked response is subtracted.
    sfreq
        The sampling rate in Hz.
    measure
        `coherence`, `plv`, `imcoh`, `wpli`, `mim` or `trgc`.
    bands
        The (low, high) edges in Hz, both included.

    Returns
    -------
    (bands, source, target). `trgc` is antisymmetric, and positive where the source leads; the
    others are symmetric. It is NaN on the diagonal, and for a flat node.
    """
    signals = _checked(epochs, sfreq, measure, bands)
    if signals.shape[2] > 1 and measure not in MULTIVARIATE:
        signals = signals.mean(axis=2, keepdims=True)
    elif measure == "trgc":  # Its model cannot take a component that is a sum of others.
        centred = signals - signals.mean(axis=3, keepdims=True)
        signals = whitening((centred @ centred.mT).sum(axis=0)).mT @ centred
    frequencies = frequencies_of(signals.shape[3], sfreq, max(high for _, high in bands))
    own = [bins_of(frequencies, band) for band in bands]
    if not all(map(len, own)):
        raise ValueError(
            f"A band holds no frequency: they lie {frequencies[1]:g} Hz apart. Widen it."
        )
    spectra = spectra_of(signals, tapers_of(signals.shape[3], sfreq, None), len(frequencies))
    wanted = np.unique(np.concatenate(own))
    values = by_frequency(spectra, measure, wanted)
    return np.array([values[np.isin(wanted, bins)].mean(axis=0) for bins in own])


def by_frequency(spectra: np.ndarray, measure: Measure, bins: np.ndarray) -> np.ndarray:
    """(bins, source, target). Granger's model is fitted to all the spectra, whatever the `bins`."""
    nodes = spectra.shape[3]
    if measure == "trgc":
        values = granger.trgc(granger.autocovariance(spectra), nodes, angles_of(spectra, bins))
    else:
        values = np.empty((len(bins), nodes, nodes))
        for row, at in zip(values, bins, strict=True):
            row[:] = _AT_A_FREQUENCY[measure](spectra[at])
    is_flat = ~spectra[bins[0]].any(axis=(0, 1, 3))
    values[:, np.eye(nodes, dtype=bool) | is_flat | is_flat[:, None]] = np.nan
    return values


def angles_of(spectra: np.ndarray, bins: np.ndarray) -> np.ndarray:
    """Some frequencies in radians a sample, where the last of the spectra is Nyquist's."""
    return np.pi * bins / (len(spectra) - 1)


def imaginary_products(spectrum: np.ndarray, whitened_by: np.ndarray) -> np.ndarray:
    """(signals, signals): the imaginary cross-spectrum of each node's whitened components."""
    own = observations(spectrum).swapaxes(0, 1)
    real, imaginary = (
        (whitened_by.mT @ part.mT).reshape(-1, own.shape[1]) for part in (own.real, own.imag)
    )
    products = imaginary @ real.T
    return (products - products.T) / len(spectrum)


def summed_by_node(values: np.ndarray, nodes: int) -> np.ndarray:
    """(nodes, nodes) from (signals, signals)."""
    rows = values.reshape(nodes, -1, len(values)).sum(axis=1)
    return rows.T.reshape(nodes, -1, nodes).sum(axis=1).T


def _mim(spectrum: np.ndarray) -> np.ndarray:
    lagged = imaginary_products(spectrum, whitening(own_covariances(spectrum)))
    return summed_by_node(np.square(lagged, out=lagged), spectrum.shape[2])


def _coherency(spectrum: np.ndarray) -> np.ndarray:
    own = observations(spectrum)[..., 0]
    own = own / np.linalg.norm(own, axis=0).clip(1e-300)
    return own.T @ own.conj()


def _plv(spectrum: np.ndarray) -> np.ndarray:
    own = spectrum[..., 0].astype(complex)
    if own.shape[1] == 1:  # With one taper, a product's phase is that of its factors.
        return np.abs(_coherency(_phases(own)[..., None]))
    return np.abs(sum(_phases(tapers.T @ tapers.conj()) for tapers in own)) / len(own)


def _phases(values: np.ndarray) -> np.ndarray:
    return values / np.abs(values).clip(1e-300)


def _wpli(spectrum: np.ndarray) -> np.ndarray:
    from chronnect.spectral.compute.kernels import debiased_wpli

    own = spectrum[..., 0]
    return debiased_wpli(*(np.ascontiguousarray(part, float) for part in (own.real, own.imag)))


_AT_A_FREQUENCY: dict[Measure, Callable[[np.ndarray], np.ndarray]] = {
    "coherence": lambda spectrum: np.abs(_coherency(spectrum)),
    "imcoh": lambda spectrum: np.abs(_coherency(spectrum).imag),
    "plv": _plv,
    "wpli": _wpli,
    "mim": _mim,
}


def _checked(
    given: ArrayLike, sfreq: float, measure: str, bands: Sequence[Sequence[float]]
) -> np.ndarray:
    epochs = np.asarray(given)
    if measure not in get_args(Measure):
        raise ValueError(
            f"There is no measure '{measure}'. Choose from: {', '.join(get_args(Measure))}."
        )
    if (
        epochs.ndim not in (3, 4)
        or min(*epochs.shape[:2], epochs.shape[-1] // 3) < 2
        or not epochs.size
    ):
        raise ValueError(
            "epochs must be (segments, nodes, times) or (segments, nodes, components, times), "
            f"with at least two segments and two nodes, but is {epochs.shape}."
        )
    if np.iscomplexobj(epochs) or not np.isfinite(epochs).all():
        raise ValueError("epochs holds NaN, infinite or complex values. Leave those out.")
    for low, high in bands if len(bands) else [(-1, 0)]:
        if not 0 <= low <= high <= sfreq / 2:
            raise ValueError(
                f"({low:g}, {high:g}) must rise from 0 or more to the Nyquist frequency, "
                f"{sfreq / 2:g} Hz, or less."
            )
    return np.asarray(epochs if epochs.ndim == 4 else epochs[:, :, None], float)
