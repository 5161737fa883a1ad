"""Tapered Fourier transforms, laid out as (frequencies, segments, tapers, nodes, components)."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from chronnect.stats.rank import RANK_TOLERANCE


def tapers_of(samples: int, sfreq: float, bandwidth: float | None) -> np.ndarray:
    """(tapers, times): Hann's; or Slepian's of a `bandwidth`, weighted as MNE weights them."""
    if bandwidth is None:
        hann = np.hanning(samples)
        return hann[None] / np.linalg.norm(hann)
    from scipy.signal.windows import dpss  # Slow to import, and not the default.

    half = bandwidth * samples / sfreq / 2
    tapers, shares = dpss(samples, half, int(2 * half), sym=False, norm=2, return_ratios=True)
    kept = shares > min(0.9, shares.max() - 1e-12)
    return tapers[kept] * np.sqrt(shares[kept] / shares[kept].sum())[:, None]


def spectra_of(signals: np.ndarray, tapers: np.ndarray, bins: int) -> np.ndarray:
    """The first `bins` of (segments, nodes, components, times), each without its mean."""
    centred = signals - signals.mean(axis=-1, keepdims=True)
    spectra = fft.rfft(centred[:, None] * tapers[:, None, None], overwrite_x=True)
    # As in a one-sided density, and in mne-connectivity, the two real bins count half.
    spectra[..., [0, -1] if signals.shape[-1] % 2 == 0 else 0] /= np.sqrt(2)
    return np.moveaxis(spectra[..., :bins], -1, 0)


def observations(spectrum: np.ndarray) -> np.ndarray:
    """One frequency's (segments and tapers, nodes, components), in double precision."""
    return np.ascontiguousarray(spectrum, complex).reshape(-1, *spectrum.shape[2:])


def own_covariances(spectrum: np.ndarray) -> np.ndarray:
    """(nodes, components, components): the real cross-spectrum within each node."""
    by_node = observations(spectrum).swapaxes(0, 1)
    return (by_node.mT @ by_node.conj()).real / len(spectrum)


def whitening(covariances: np.ndarray) -> np.ndarray:
    """What turns (..., components) into uncorrelated ones of unit power, or into zeros."""
    powers, axes = np.linalg.eigh(covariances)
    is_there = powers > RANK_TOLERANCE**2 * powers[..., -1:]
    return axes * (is_there / np.sqrt(np.where(is_there, powers, 1)))[..., None, :]


def power_of(spectra: np.ndarray) -> np.ndarray:
    """(frequencies, nodes), summed over the components."""
    return np.array([np.trace(own_covariances(spectrum), 0, 1, 2) for spectrum in spectra])


class Dependence(NamedTuple):
    """How a condition's segments depend on each other, as their surrogates' must too."""

    kinds: np.ndarray | None = None
    """Each segment's, if the mean of its kind has been subtracted."""
    overlap: bool = False


def subtract_means(spectra: np.ndarray, kinds: np.ndarray | None) -> None:
    """Take from each segment the mean of its kind, in place."""
    for kind in [] if kinds is None else np.unique(kinds):
        own = np.flatnonzero(kinds == kind)
        evoked = sum(spectra[:, row] for row in own) / len(own)
        for row in own:  # One at a time, since a copy of all would double the memory.
            spectra[:, row] -= evoked


def repaired(spectra: np.ndarray, dependence: Dependence, rng: np.random.Generator) -> np.ndarray:
    """Each node's segments in an order of its own, scaled to the amplitudes that they replace.

    Bursts that reach several nodes make any measure noisier, and must do so in a surrogate too.
    Segments that overlap are rotated, so that neighbours stay neighbours.
    """
    _, segments, _, nodes, _ = spectra.shape
    if dependence.overlap:
        orders = (np.arange(segments)[:, None] + rng.integers(segments, size=nodes)) % segments
    else:
        orders = rng.permuted(np.tile(np.arange(segments), (nodes, 1)), axis=1).T
    if dependence.kinds is not None:
        spectra = _without_echoes(spectra, dependence.kinds)
    amplitudes = np.sqrt(_energies(spectra))
    gains = amplitudes / np.take_along_axis(amplitudes, orders, 0).clip(1e-30)
    moved = np.take_along_axis(spectra, orders[None, :, None, :, None], 1) * gains[:, None, :, None]
    subtract_means(moved, dependence.kinds)
    return moved


def _without_echoes(spectra: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Subtracting a mean copies a burst into every segment of its kind. This takes it out again."""
    energies, rest = _energies(spectra), spectra.copy()
    weights = 1 / np.maximum(energies, np.median(energies, axis=0)).clip(1e-30)
    for own in (kinds == kind for kind in np.unique(kinds)):
        shares = (weights[own] / weights[own].sum(axis=0))[:, None, :, None]
        rest[:, own] -= (shares * spectra[:, own]).sum(axis=1, keepdims=True)
    return rest


def _energies(spectra: np.ndarray) -> np.ndarray:
    return np.square(np.abs(spectra)).sum(axis=(0, 2, 4))
