"""Prediction by a small neural network: scikit-learn's `MLPRegressor`, compiled for this size."""

import numpy as np

from chronnect.mdpc.compute import network as net
from chronnect.mdpc.compute.folds import ALPHAS
from chronnect.mdpc.compute.lbfgs import SPARE_ROWS, fit
from chronnect.native.compiling import compiled, helper
from chronnect.native.simd import copy_into

_HOLD_OUT_SHARE, _NOISY_SHARE = 0.2, 0.2

_Layers = tuple[np.ndarray, np.ndarray]


def predict(
    sources: np.ndarray, targets: np.ndarray, folds: list[slice], cells: np.ndarray, seed: int
) -> np.ndarray:
    """As `linear.predict`, for the (source time, target time) `cells` that are true."""
    predictions = np.zeros((len(sources), *targets.shape))
    edges = np.array([fold.start for fold in folds] + [folds[-1].stop])
    starts: dict[tuple[int, int], _Layers] = {}
    for source, target in zip(*np.nonzero(cells), strict=True):
        x = _without_padding(sources[source])
        y = _without_padding(targets[:, target])
        sizes = x.shape[1], y.shape[1]
        if sizes not in starts:
            starts[sizes] = _first_weights(*sizes, seed)
        predicted = _cross_validate(x, y, edges, starts[sizes], ALPHAS)
        predictions[source, :, target, : sizes[1]] = predicted
    return predictions


def _without_padding(pattern: np.ndarray) -> np.ndarray:
    features = np.flatnonzero(pattern.any(axis=0))[-1] + 1
    return np.array(pattern[:, :features], dtype=np.float32, order="C")


def _first_weights(inputs: int, outputs: int, seed: int) -> _Layers:
    """Glorot's uniform start, drawn as `MLPRegressor(random_state=seed)` draws it."""
    rng = np.random.RandomState(seed)

    def layer(fan_in: int, fan_out: int) -> np.ndarray:
        bound = np.sqrt(6 / (fan_in + fan_out))
        return rng.uniform(-bound, bound, (fan_in + 1, fan_out))

    units = (inputs + outputs) // 2
    return layer(inputs, units), layer(units, outputs)


@compiled
def _cross_validate(
    x: np.ndarray, y: np.ndarray, edges: np.ndarray, start: _Layers, alphas: np.ndarray
) -> np.ndarray:
    network = net.new_network(x.shape[1], y.shape[1], SPARE_ROWS)
    predictions = np.empty(y.shape, np.float32)
    for fold in range(len(edges) - 1):
        first, last = edges[fold], edges[fold + 1]
        train_x = np.concatenate((x[:first], x[last:]))
        train_y = np.concatenate((y[:first], y[last:]))
        alpha = _best_alpha(network, train_x, train_y, start, alphas)
        _fit_afresh(network, net.new_batch(network, train_x, train_y), start, alpha)
        test = net.new_batch(network, x[first:last], y[first:last])
        net.predict(network, test)
        copy_into(predictions[first:last], test.outputs[: y.shape[1], : test.trials].T)
    return predictions


@helper
def _best_alpha(
    network: net.Network, x: np.ndarray, y: np.ndarray, start: _Layers, alphas: np.ndarray
) -> float:
    """The penalty that explains most of the last fifth of the trials from the rest.

    The weakest takes as long to fit as all others together. It is left out where the next weakest
    already overfits, unless the targets are nearly free of noise: there the scores are erratic.
    """
    split = len(x) - max(2, round(_HOLD_OUT_SHARE * len(x)))
    train = net.new_batch(network, x[:split], y[:split])
    held_out = net.new_batch(network, x[split:], y[split:])
    best, least_unexplained, is_noisy = alphas[-1], np.inf, True
    for alpha in alphas[::-1]:
        if alpha == alphas[0] and best != alphas[1] and is_noisy:
            break
        _fit_afresh(network, train, start, alpha)
        net.predict(network, held_out)
        unexplained, pooled_share = _unexplained_variance(held_out)
        is_noisy = is_noisy and pooled_share > _NOISY_SHARE
        if unexplained <= least_unexplained:
            best, least_unexplained = alpha, unexplained
    return best


@helper
def _fit_afresh(network: net.Network, batch: net.Batch, start: _Layers, alpha: float) -> None:
    # Starting from the last penalty's solution would save little, and ends in other minima.
    copy_into(network.hidden_weights, start[0].T)
    copy_into(network.output_weights, start[1].T)
    fit(network, batch, alpha)


@helper
def _unexplained_variance(batch: net.Batch) -> tuple[float, float]:
    """The sum of the targets' shares, and the share of all their variance."""
    shares = errors = variances = 0.0
    for unit in range(len(batch.targets)):
        actual, predicted = batch.targets[unit, : batch.trials], batch.outputs[unit, : batch.trials]
        if actual.min() < actual.max():
            error, variance = (actual - predicted).var(), actual.var()
            shares += error / variance
            errors, variances = errors + error, variances + variance
    return shares, errors / variances
