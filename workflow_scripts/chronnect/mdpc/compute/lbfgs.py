"""Limited-memory BFGS (Nocedal, 1980) on a network's weights, with scikit-learn's settings."""

import numpy as np

from chronnect.mdpc.compute.network import (
    FIRST_SPARE_ROW,
    GRADIENT,
    WEIGHTS,
    Batch,
    Network,
    loss_and_gradient,
)
from chronnect.native.algebra import add_rows, dot_rows, largest_magnitude_is_below, scale_row
from chronnect.native.compiling import helper, kernel

_MAX_ITERATIONS = 500
_MEMORY = 10
_GRADIENT_TOLERANCE = 1e-4
_SUFFICIENT_DECREASE = 1e-4
_MAX_BACKTRACKS = 12

# The optimiser's rows of `Network.vectors`; steps and changes of the gradient are ring buffers.
_DIRECTION, _OLD_WEIGHTS, _OLD_GRADIENT, _STEPS = range(FIRST_SPARE_ROW, FIRST_SPARE_ROW + 4)
_CHANGES = _STEPS + _MEMORY
SPARE_ROWS = _CHANGES + _MEMORY - FIRST_SPARE_ROW


@helper
def fit(network: Network, batch: Batch, alpha: float) -> None:
    """Lower the loss, starting from the network's present weights."""
    vectors = network.vectors
    curvatures, shares = np.empty(_MEMORY), np.empty(_MEMORY)
    remembered = 0
    loss = loss_and_gradient(network, batch, alpha)
    for _ in range(_MAX_ITERATIONS):
        if largest_magnitude_is_below(vectors, GRADIENT, _GRADIENT_TOLERANCE):
            return
        _choose_direction(vectors, remembered, curvatures, shares)
        previous_loss = loss
        loss = _search_along_direction(network, batch, alpha, loss)
        if loss >= previous_loss:
            return
        remembered = _remember_step(vectors, remembered, curvatures)


@kernel
def _choose_direction(
    vectors: np.ndarray, remembered: int, curvatures: np.ndarray, shares: np.ndarray
) -> None:
    """The two-loop recursion: minus the gradient, times the estimated inverse Hessian."""
    if remembered == 0:
        length = np.sqrt(dot_rows(vectors, GRADIENT, GRADIENT))
        scale_row(vectors, _DIRECTION, -1 / length, GRADIENT)
        return
    oldest = max(remembered - _MEMORY, 0)
    newest = (remembered - 1) % _MEMORY
    scale_row(vectors, _DIRECTION, -1.0, GRADIENT)
    for age in range(remembered - 1, oldest - 1, -1):
        slot = age % _MEMORY
        shares[slot] = dot_rows(vectors, _STEPS + slot, _DIRECTION) / curvatures[slot]
        add_rows(vectors, _DIRECTION, _DIRECTION, -shares[slot], _CHANGES + slot)
    scale = curvatures[newest] / dot_rows(vectors, _CHANGES + newest, _CHANGES + newest)
    scale_row(vectors, _DIRECTION, scale, _DIRECTION)
    for age in range(oldest, remembered):
        slot = age % _MEMORY
        back = dot_rows(vectors, _CHANGES + slot, _DIRECTION) / curvatures[slot]
        add_rows(vectors, _DIRECTION, _DIRECTION, shares[slot] - back, _STEPS + slot)


@kernel
def _search_along_direction(network: Network, batch: Batch, alpha: float, loss: float) -> float:
    """Shorten the step until the loss falls enough; stay put if it never does."""
    vectors = network.vectors
    scale_row(vectors, _OLD_WEIGHTS, 1.0, WEIGHTS)
    scale_row(vectors, _OLD_GRADIENT, 1.0, GRADIENT)
    slope, step = dot_rows(vectors, GRADIENT, _DIRECTION), 1.0
    for _ in range(_MAX_BACKTRACKS):
        add_rows(vectors, WEIGHTS, _OLD_WEIGHTS, step, _DIRECTION)
        new_loss = loss_and_gradient(network, batch, alpha)
        if new_loss <= loss + _SUFFICIENT_DECREASE * step * slope:
            return new_loss
        lowest_on_parabola = -slope * step**2 / (2 * (new_loss - loss - slope * step))
        step = min(max(0.1 * step, lowest_on_parabola), 0.5 * step)
    scale_row(vectors, WEIGHTS, 1.0, _OLD_WEIGHTS)
    return loss


@kernel
def _remember_step(vectors: np.ndarray, remembered: int, curvatures: np.ndarray) -> int:
    """Add the last step to the memory, or forget all if the loss curved downward along it."""
    slot = remembered % _MEMORY
    add_rows(vectors, _STEPS + slot, WEIGHTS, -1.0, _OLD_WEIGHTS)
    add_rows(vectors, _CHANGES + slot, GRADIENT, -1.0, _OLD_GRADIENT)
    curvatures[slot] = dot_rows(vectors, _STEPS + slot, _CHANGES + slot)
    return remembered + 1 if curvatures[slot] > 0 else 0
