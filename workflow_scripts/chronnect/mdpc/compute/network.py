"""A network with one hidden layer of tanh units, with its penalised loss and gradient.

Every layer is a (units, trials) array, so that one vector holds 16 trials. The row after a layer's
last unit is 1 for each real trial and 0 for the padding: its weights are the next layer's
intercepts, and it keeps the padding out of the loss.
"""

from typing import NamedTuple

import numpy as np

from chronnect.native.algebra import ROWS_AT_ONCE, multiply, multiply_transposed, tanh
from chronnect.native.compiling import helper, kernel
from chronnect.native.simd import LANES, copy_into, full, load, round_up, store, total, zero_rows

# Rows of `Network.vectors`. An optimiser may ask for further rows of its own after these.
WEIGHTS, GRADIENT, PENALISED, FIRST_SPARE_ROW = range(4)


class Network(NamedTuple):
    """All parameters as flat rows, and each layer's part of those rows as a matrix."""

    hidden_units: int
    output_units: int
    vectors: np.ndarray
    hidden_weights: np.ndarray
    output_weights: np.ndarray
    hidden_gradient: np.ndarray
    output_gradient: np.ndarray


class Batch(NamedTuple):
    """Some trials, with room for what flows forward and back through the network."""

    trials: int
    inputs: np.ndarray
    targets: np.ndarray
    hidden: np.ndarray
    outputs: np.ndarray
    hidden_error: np.ndarray


@helper
def new_network(inputs: int, outputs: int, spare_rows: int) -> Network:
    """A network of zeros, with as many hidden units as the mean of its inputs and outputs."""
    units = (inputs + outputs) // 2
    hidden_shape = (round_up(units + 1, ROWS_AT_ONCE), inputs + 1)
    output_shape = (round_up(outputs, ROWS_AT_ONCE), hidden_shape[0])
    split = hidden_shape[0] * hidden_shape[1]
    end = split + output_shape[0] * output_shape[1]
    vectors = zero_rows(FIRST_SPARE_ROW + spare_rows, end)
    for row in range(end):
        column = row % hidden_shape[1] if row < split else (row - split) % output_shape[1]
        vectors[PENALISED, row] = column < (inputs if row < split else units)
    return Network(
        units,
        outputs,
        vectors,
        vectors[WEIGHTS, :split].reshape(hidden_shape),
        vectors[WEIGHTS, split:end].reshape(output_shape),
        vectors[GRADIENT, :split].reshape(hidden_shape),
        vectors[GRADIENT, split:end].reshape(output_shape),
    )


@helper
def new_batch(network: Network, x: np.ndarray, y: np.ndarray) -> Batch:
    """Lay out (trials, features) arrays for the network."""
    trials, features = x.shape
    outputs, hidden = network.output_weights.shape
    inputs = zero_rows(features + 1, trials)
    targets = zero_rows(outputs, trials)
    copy_into(inputs, x.T)
    copy_into(targets, y.T)
    for trial in range(trials):
        inputs[features, trial] = 1
    return Batch(
        trials,
        inputs,
        targets,
        zero_rows(hidden, trials),
        zero_rows(outputs, trials),
        zero_rows(hidden, trials),
    )


@kernel
def predict(network: Network, batch: Batch) -> None:
    """Fill `batch.outputs`."""
    hidden, is_real = batch.hidden, batch.inputs.shape[0] - 1
    multiply(network.hidden_weights, batch.inputs, hidden)
    for trial in range(0, hidden.shape[1], LANES):
        for unit in range(network.hidden_units):
            store(hidden, unit, trial, tanh(load(hidden, unit, trial)))
        store(hidden, network.hidden_units, trial, load(batch.inputs, is_real, trial))
    multiply(network.output_weights, hidden, batch.outputs)


@kernel
def loss_and_gradient(network: Network, batch: Batch, alpha: float) -> float:
    """Return `MLPRegressor`'s loss, and fill in `MLPRegressor`'s gradient.

    That loss averages the error over the outputs, while that gradient sums it. The mismatch ends a
    strongly penalised fit early, and the published method is defined by it: with a matching pair,
    explained variance departs from `MLPRegressor`'s about twice as far.
    """
    predict(network, batch)
    squared_error = _turn_outputs_into_errors(batch)
    multiply_transposed(batch.outputs, batch.hidden, network.output_gradient)
    multiply(network.output_weights.T, batch.outputs, batch.hidden_error)
    _apply_slope_of_tanh(batch)
    multiply_transposed(batch.hidden_error, batch.inputs, network.hidden_gradient)
    squared_weights = _add_penalty(network.vectors, alpha, batch.trials)
    return (squared_error / network.output_units + alpha * squared_weights) / (2 * batch.trials)


@kernel
def _turn_outputs_into_errors(batch: Batch) -> float:
    squared_error = 0.0
    for unit in range(batch.outputs.shape[0]):
        squares = full(0)
        for trial in range(0, batch.outputs.shape[1], LANES):
            error = load(batch.outputs, unit, trial) - load(batch.targets, unit, trial)
            store(batch.outputs, unit, trial, error)
            squares += error * error
        squared_error += total(squares)
    return squared_error


@kernel
def _apply_slope_of_tanh(batch: Batch) -> None:
    for unit in range(batch.hidden.shape[0]):
        for trial in range(0, batch.hidden.shape[1], LANES):
            activity = load(batch.hidden, unit, trial)
            error = load(batch.hidden_error, unit, trial)
            store(batch.hidden_error, unit, trial, error * (full(1) - activity * activity))


@kernel
def _add_penalty(vectors: np.ndarray, alpha: float, trials: int) -> float:
    squares = full(0)
    for at in range(0, vectors.shape[1], LANES):
        weights = load(vectors, WEIGHTS, at) * load(vectors, PENALISED, at)
        gradient = load(vectors, GRADIENT, at) + full(alpha) * weights
        store(vectors, GRADIENT, at, gradient * full(1 / trials))
        squares += weights * weights
    return total(squares)
