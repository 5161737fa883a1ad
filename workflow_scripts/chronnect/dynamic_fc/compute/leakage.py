"""The closest set of orthogonal signals (Colclough et al., 2015), from their Gram matrix alone."""

import numpy as np
from scipy.linalg import lapack

from chronnect.stats.rank import RANK_TOLERANCE, rank_of

# As mne-connectivity's. The iteration is stopped long before it settles, so the result depends on
# them.
_MAX_ITERATIONS, _TOLERANCE = 50, 1e-6
_ROOT_TOLERANCE, _SMALL_CHANGE = 1e-5, 0.05
_MAX_REFINEMENTS, _MAX_FAILURES = 10, 3
# Below these, float32's rounding would decide when the iteration stops, or hide the weakest signal.
_LEAST_COARSE_ERROR, _LEAST_COARSE_POWER = 0.1, 1e-6


class RankError(ValueError):
    """There are fewer dimensions than signals, so they cannot all be orthogonal."""


def orthogonaliser(gram: np.ndarray) -> np.ndarray:
    """The matrix that turns the signals into orthonormal ones."""
    scale = gram.trace() or 1
    gram, lengths = gram / scale, np.full(len(gram), len(gram) ** -0.5)
    last_error = change = np.inf
    root = _Root(gram, lengths)
    is_weak = root.powers[0] <= RANK_TOLERANCE**2 * root.powers[-1]
    if is_weak and (rank := rank_of(gram)) < len(gram):
        raise RankError(f"{len(gram)} signals of rank {rank} cannot be orthogonal. Use fewer.")
    for iteration in range(_MAX_ITERATIONS):
        used = lengths
        if iteration:
            root.follow(used, is_near=change < _SMALL_CHANGE)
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
    """The square root of the Gram matrix, as the signals' lengths change a little at a time.

    In the last decomposition's axes it is a diagonal matrix plus a small correction. A few products
    find that in a fraction of the time of a new decomposition, and float32 mostly suffices for it.
    """

    def __init__(self, gram: np.ndarray, lengths: np.ndarray) -> None:
        self._gram, self._failures = gram, 0
        self._decompose(lengths)

    def _decompose(self, lengths: np.ndarray) -> None:
        self.powers, self._axes = np.linalg.eigh(self._gram * np.outer(lengths, lengths))
        self._roots = np.sqrt(np.maximum(self.powers, 1e-16 * self.powers[-1] + 1e-300))
        self._lengths, self._plain_diagonal = lengths, self._axes**2 @ self._roots
        error = 1 - np.sum((self._plain_diagonal / lengths) ** 2)
        is_coarse = (
            error > _LEAST_COARSE_ERROR and self.powers[0] > _LEAST_COARSE_POWER * self.powers[-1]
        )
        self._scale, self._coarse_axes = 1.0, self._axes.astype("f4" if is_coarse else "f8")
        self._corrections = [np.zeros_like(self._coarse_axes)]
        self._changes = [np.zeros(len(lengths))]

    def diagonal(self) -> np.ndarray:
        if len(self._corrections) == 1:
            return self._plain_diagonal
        axes = self._coarse_axes
        return self._scale * (self._plain_diagonal + np.vecdot(axes @ self._corrections[-1], axes))

    def inverse(self) -> np.ndarray:
        root = self._scale * (np.diag(self._roots) + self._corrections[-1])
        lower = lapack.dpotrf(root, lower=True)[0]
        half = lapack.dtrtri(lower, lower=True)[0] @ self._axes.T
        return half.T @ half

    def follow(self, lengths: np.ndarray, is_near: bool) -> None:
        # Refining does not converge on a matrix that is ill-conditioned, so it is soon given up.
        if not (is_near and self._failures < _MAX_FAILURES and self._refine(lengths)):
            self._failures += is_near
            self._decompose(lengths)

    def _refine(self, lengths: np.ndarray) -> bool:
        """Solve (S + X)² = (1 + P) S² (1 + P) for X, where P is the change of the lengths."""
        ratios = lengths / self._lengths
        self._scale = float(ratios.sum()) / len(ratios)
        change, axes = ratios / self._scale - 1, self._coarse_axes
        roots = self._roots.astype(axes.dtype)
        moved = (axes.T * change.astype(axes.dtype)) @ axes * roots
        linear = moved * roots
        excess = linear + linear.T + moved @ moved.T
        slopes = 1 / np.add.outer(roots, roots)
        correction, last_size = self._foreseen(change), np.inf
        for _ in range(_MAX_REFINEMENTS):
            better = correction @ correction
            np.subtract(excess, better, out=better)
            better *= slopes
            step, correction = better - correction, better
            if (size := np.vdot(step, step)) < _ROOT_TOLERANCE**2 * self.powers[0]:
                self._corrections = [self._corrections[-1], correction]
                self._changes = [self._changes[-1], change]
                return True
            if not size < last_size / 4:
                break
            last_size = size
        return False

    def _foreseen(self, change: np.ndarray) -> np.ndarray:
        """The lengths keep moving in much the same direction, and the correction with them."""
        if len(self._changes) == 1:
            return self._corrections[0]
        last, now = self._changes[1] - self._changes[0], change - self._changes[1]
        share = float(now @ last / (last @ last or 1))
        return (1 + share) * self._corrections[1] - share * self._corrections[0]
