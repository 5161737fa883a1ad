"""The correlation of Hilbert envelopes, over a whole run and in windows."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from chronnect.dynamic_fc.compute.leakage import RankError, orthogonaliser
from chronnect.dynamic_fc.compute.parameters import Leakage

_SAMPLES_IN_CACHE = 100_000


def envelope_fc(signals: ArrayLike, leakage: Leakage = "symmetric") -> np.ndarray:
    """How alike the amplitudes of some signals rise and fall.

    Parameters
    ----------
    signals
        (nodes, times), band-passed.
    leakage
        Make all signals orthogonal at once (`symmetric`), which needs as many dimensions as
        nodes; or each to one other at a time (`pairwise`); or leave them (`none`).

    Returns
    -------
    (nodes, nodes) Pearson correlations. With `pairwise` they are absolute, as in mne-connectivity.
    """
    given = np.asarray(signals)
    if given.ndim != 2 or min(given.shape) < 2 or np.iscomplexobj(given):
        raise ValueError(
            f"signals must be real (nodes, times), but is {given.dtype} {given.shape}."
        )
    if leakage not in ("symmetric", "pairwise", "none"):
        raise ValueError(f"{leakage!r} is not one of symmetric, pairwise, none.")
    if not np.isfinite(means := given.mean(axis=1, keepdims=True, dtype=float)).all():
        raise ValueError("signals holds NaN or infinite values. Leave those out.")
    real = _corrected(given, means) if leakage == "symmetric" else _normalised(given - means)
    if leakage == "pairwise":
        return _pairwise(real, _hilbert(real))
    step = max(16, _SAMPLES_IN_CACHE // real.shape[1])
    for rows in (real[start : start + step] for start in range(0, len(real), step)):
        imaginary = _hilbert(rows)
        rows *= rows
        rows += np.square(imaginary, out=imaginary)
        _standardised(np.sqrt(rows, out=rows))
    correlation = np.clip(real @ real.T, -1, 1).astype(float)
    np.fill_diagonal(correlation, 1)
    return correlation


def _corrected(signals: np.ndarray, means: np.ndarray) -> np.ndarray:
    """Orthonormal float32 signals. Piece by piece, a long run's copies stay in the cache."""
    step = 1 + _SAMPLES_IN_CACHE // len(signals)
    pieces = [slice(start, start + step) for start in range(0, signals.shape[1], step)]
    gram = np.zeros((len(signals),) * 2)
    corrected = np.empty(signals.shape, np.float32)
    for piece in pieces:
        centred = signals[:, piece] - means
        gram += centred @ centred.T
    matrix = orthogonaliser(gram)
    for piece in pieces:
        corrected[:, piece] = matrix @ (
            centred if piece is pieces[-1] else signals[:, piece] - means
        )
    return corrected


def _normalised(centred: np.ndarray) -> np.ndarray:
    norms = np.linalg.norm(centred, axis=1, keepdims=True)
    return (centred / np.where(norms > 0, norms, np.nan)).astype(np.float32)


def _hilbert(signals: np.ndarray) -> np.ndarray:
    size = fft.next_fast_len(signals.shape[1], real=True)
    spectrum = fft.rfft(signals, size)
    spectrum *= -1j  # The inverse ignores what this makes of zero and of the Nyquist frequency.
    return fft.irfft(spectrum, size, overwrite_x=True)[:, : signals.shape[1]]


def _standardised(rows: np.ndarray) -> np.ndarray:
    rows -= rows.mean(axis=1, keepdims=True)
    norms = np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]
    rows /= np.where(norms > 0, norms, 1)
    return rows


def _pairwise(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    """Each envelope against the other signals' parts that are out of phase with it (Hipp's)."""
    envelopes = np.sqrt(real**2 + imaginary**2) + np.finfo(np.float32).tiny
    cosines, sines = real / envelopes, imaginary / envelopes
    envelopes = _standardised(envelopes)
    one_way = np.abs(
        [
            _standardised(np.abs(imaginary * cosines[node] - real * sines[node])) @ envelopes[node]
            for node in range(len(real))
        ]
    )
    np.fill_diagonal(one_way, 0)
    return (one_way + one_way.T).astype(float) / 2


def edges_of(matrix: np.ndarray) -> np.ndarray:
    """Each pair of nodes once, from the last two axes."""
    return matrix[..., *np.triu_indices(matrix.shape[-1], 1)]


def matrix_of(edges: np.ndarray) -> np.ndarray:
    """The symmetric matrices of some edges, with NaN on the diagonal."""
    nodes = round((1 + np.sqrt(1 + 8 * edges.shape[-1])) / 2)
    matrix = np.full((*edges.shape[:-1], nodes, nodes), np.nan)
    (rows, columns) = np.triu_indices(nodes, 1)
    matrix[..., rows, columns] = matrix[..., columns, rows] = edges
    return matrix


def window_slices(samples: int, sfreq: float, window: float, step: float) -> list[slice]:
    """The samples of each window."""
    width = round(window * sfreq)
    starts = np.round(np.arange(0, samples - width + 0.5, step * sfreq)).astype(int)
    return [slice(start, start + width) for start in starts]


def window_edges(
    signals: np.ndarray,
    is_good: np.ndarray,
    sfreq: float,
    window: float,
    step: float,
    leakage: Leakage,
) -> Iterator[np.ndarray]:
    """The edges of each window, corrected on its own; NaN if it touches a bad sample."""
    blank = np.full(len(signals) * (len(signals) - 1) // 2, np.nan)
    for inside in window_slices(signals.shape[1], sfreq, window, step):
        try:
            yield (
                edges_of(envelope_fc(signals[:, inside], leakage))
                if is_good[inside].all()
                else blank
            )
        except RankError:
            yield blank
