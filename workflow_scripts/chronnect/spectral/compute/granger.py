"""Time-reversed spectral Granger causality between every two nodes (Winkler et al., 2016).

Each pair's autoregressive model is solved from its autocovariance by Whittle's recursion, whose
backward model is that of the reversed signals. For such a model, Geweke's formula gives what the
state-space form gives (Barnett and Seth, 2015).
"""

import numpy as np

from chronnect.spectral.compute.parameters import GRANGER_LAGS

_VALUES_AT_ONCE = 200_000
_RIDGE = 1e-11  # Keeps two nodes that share a signal solvable.


def autocovariance(spectra: np.ndarray) -> np.ndarray:
    """[lag, i, j]: the mean of signal i, that much later, times signal j. Signals run by node."""
    bins, signals = len(spectra), spectra[0, 0, 0].size
    lags = np.arange(1 + min(GRANGER_LAGS, bins - 2))
    turns = np.exp(1j * np.pi * np.outer(lags, np.arange(bins)) / (bins - 1))
    turns[:, 1:-1] *= 2
    found = np.zeros((len(lags), signals**2))
    size = max(1, 20 * _VALUES_AT_ONCE // signals**2)
    for some in (slice(start, start + size) for start in range(0, bins, size)):
        own = np.ascontiguousarray(spectra[some], complex).reshape(len(spectra[some]), -1, signals)
        cross = (own.mT @ own.conj()).reshape(len(own), -1)
        parts = np.concatenate([cross.real, cross.imag])
        for row, turn in zip(found, turns[:, some], strict=True):
            row += np.concatenate([turn.real, -turn.imag]) @ parts
    found /= spectra.shape[1]
    return found.reshape(len(lags), signals, signals)


def trgc(covariance: np.ndarray, nodes: int, angles: np.ndarray) -> np.ndarray:
    """(angles, source, target), antisymmetric. An angle is a frequency in radians a sample."""
    members = np.arange(len(covariance[0])).reshape(nodes, -1)
    powers = covariance[0].diagonal()
    scales = 1 / np.sqrt(np.where(powers > 0, powers, 1))
    sources, targets = np.triu_indices(nodes, 1)
    found = np.zeros((len(angles), nodes, nodes))
    size = max(1, _VALUES_AT_ONCE // (max(len(angles), len(covariance)) * members[:2].size ** 2))
    for some in (slice(start, start + size) for start in range(0, len(sources), size)):
        both = np.hstack([members[sources[some]], members[targets[some]]])
        pairs = (
            covariance[:, both[:, :, None], both[:, None]]
            * scales[both][:, None]
            * scales[both][..., None]
        )
        # A component that a node lacks becomes white noise, which predicts nothing.
        pairs[0] += np.eye(both.shape[1]) * np.where(powers[both] > 0, _RIDGE, 1)[:, None]
        forward, backward = (_net_causality(*model, angles) for model in whittle(pairs))
        found[:, sources[some], targets[some]] = forward - backward
    return found - found.mT


def whittle(covariance: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Forward and backward: (lags, pairs, signals, signals) coefficients, and their noise."""
    ahead, behind = np.zeros((2, *covariance[1:].shape))
    noise_ahead, noise_behind = covariance[0], covariance[0]
    for order in range(len(ahead)):
        missed = covariance[order + 1] - (ahead[:order] @ covariance[order:0:-1]).sum(axis=0)
        new_ahead = np.linalg.solve(noise_behind, missed.mT).mT
        new_behind = np.linalg.solve(noise_ahead, missed).mT
        ahead[:order], behind[:order] = (
            ahead[:order] - new_ahead @ behind[:order][::-1],
            behind[:order] - new_behind @ ahead[:order][::-1],
        )
        ahead[order], behind[order] = new_ahead, new_behind
        noise_ahead = noise_ahead - new_ahead @ missed.mT
        noise_behind = noise_behind - new_behind @ missed
    return [(ahead, noise_ahead), (behind, noise_behind)]


def _net_causality(coefficients: np.ndarray, noise: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """(angles, pairs): from the first half of the signals to the second, minus the reverse."""
    first, second = slice(noise.shape[1] // 2), slice(noise.shape[1] // 2, None)
    ahead, back = (
        causality(coefficients, noise, angles, *sides)
        for sides in ((first, second), (second, first))
    )
    return ahead - back


def causality(
    coefficients: np.ndarray, noise: np.ndarray, angles: np.ndarray, source: slice, target: slice
) -> np.ndarray:
    """(angles, pairs): the logarithm of the target's power over the part that is its own."""
    delays = np.exp(-1j * np.outer(angles, np.arange(1, len(coefficients) + 1)))
    polynomial = np.eye(noise.shape[1]) - np.tensordot(delays, coefficients, 1)
    # The target's rows of the transfer function are [1, gain], but for a factor that cancels.
    gain = -np.linalg.solve(
        polynomial[..., source, source].mT, polynomial[..., target, source].mT
    ).mT
    own, shared = noise[:, target, target], noise[:, source, target]
    carried = own + gain @ shared
    intrinsic = carried @ np.linalg.inv(own) @ carried.mT.conj()
    partial = noise[:, source, source] - shared @ np.linalg.solve(own, shared.mT)
    whole = intrinsic + gain @ partial @ gain.mT.conj()
    return np.linalg.slogdet(whole)[1] - np.linalg.slogdet(intrinsic)[1]
