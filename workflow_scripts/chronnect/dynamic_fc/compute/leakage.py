"""The closest set of orthogonal signals (Colclough et al., 2015), from their Gram matrix alone."""

import numpy as np
from scipy.linalg import lapack

from chronnect.stats.rank import RANK_TOLERANCE, rank_of

# As mne-connectivity's. The iteration is stopped long before it settles, so the result depends on
# them.
_MAX_ITERATIONS, _TOLERANCE = 50, 1e-6
_ROOT_TOLERANCE, _SMALL_CHANGE = 1e-5, 0.05
_MAX_REFINEMENTS, _MAX_FAILURES = 10, 3


class RankError(ValueError):
    """There are fewer dimensions than signals, so they cannot all be orthogonal."""


def orthogonaliser(gram: np.ndarray) -> np.ndarray:
    """The matrix that turns the signals into orthonormal ones."""
    scale = gram.trace() or 1
    gram, lengths = gram / scale, np.full(len(gram), len(gram) ** -0.5)
    last_error = change = np.inf
    root = _Root(gram / len(gram))
    is_weak = root.powers[0] <= RANK_TOLERANCE**2 * root.powers[-1]
    if is_weak and (rank := rank_of(gram)) < len(gram):
        raise RankError(f"{len(gram)} signals of rank {rank} cannot be orthogonal. Use fewer.")
    for iteration in range(_MAX_ITERATIONS):
        used = lengths
        if iteration:
            root.follow(gram * np.outer(used, used), is_near=change < _SMALL_CHANGE)
        lengths = root.diagonal() / used
        error, ratios = 1 - lengths @ lengths, lengths / used
        change = (ratios.max() - ratios.min()) / 4
        if error <= 0 or (last_error - error) / error < _TOLERANCE:
            break
        last_error = error
    if root.powers[0] > 1e-10 * root.powers[-1]:
        return root.inverse() * (used / np.sqrt(scale))
    # Slower, but it does not square the range of the signals, which would lose the weakest.
    axes, amplitudes, _ = np.linalg.svd(used[:, None] * np.linalg.cholesky(gram))
    return axes / amplitudes @ axes.T * (used / np.sqrt(scale))


class _Root:
    """The square root of a matrix that changes a little at a time.

    In the last decomposition's axes it is nearly diagonal, and a few products refine it in a
    fraction of the time that a new decomposition takes.
    """

    def __init__(self, matrix: np.ndarray) -> None:
        self._failures = 0
        self._decompose(matrix)

    def _decompose(self, matrix: np.ndarray) -> None:
        self.powers, self._axes = np.linalg.eigh(matrix)
        roots = np.sqrt(np.maximum(self.powers, 1e-16 * self.powers[-1] + 1e-300))
        self._root = np.diag(roots)
        self._inverse_slopes = 1 / np.add.outer(roots, roots)

    def diagonal(self) -> np.ndarray:
        return np.einsum("ij,ij->i", self._axes @ self._root, self._axes)

    def inverse(self) -> np.ndarray:
        half = lapack.dtrtri(np.linalg.cholesky(self._root), lower=True)[0] @ self._axes.T
        return half.T @ half

    def follow(self, matrix: np.ndarray, is_near: bool) -> None:
        # Refining does not converge on a matrix that is ill-conditioned, so it is soon given up.
        if not (is_near and self._failures < _MAX_FAILURES and self._refine(matrix)):
            self._failures += is_near
            self._decompose(matrix)

    def _refine(self, matrix: np.ndarray) -> bool:
        target, root, last_size = self._axes.T @ matrix @ self._axes, self._root, np.inf
        root *= np.sqrt(matrix.trace() / np.vdot(root, root))
        for _ in range(_MAX_REFINEMENTS):
            step = root @ root
            np.subtract(target, step, out=step)
            step *= self._inverse_slopes
            root += step
            if (size := np.vdot(step, step)) < _ROOT_TOLERANCE**2 * self.powers[0]:
                return True
            if not size < last_size / 4:
                break
            last_size = size
        return False
