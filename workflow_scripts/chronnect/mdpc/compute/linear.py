"""Ridge regression between all pairs of times, with scikit-learn's `RidgeCV` in closed form.

One eigendecomposition of a source pattern serves every penalty and every target time. Comments
give the axes of arrays: s is a source time, t a target time, a a penalty, n a trial, c a principal
component of the source and f a feature of the target.
"""

import numpy as np

from chronnect.mdpc.compute.folds import ALPHAS

# Beyond this weight of a trial, the expanded square loses digits that the choice of alpha needs.
_MAX_WEIGHT_TO_EXPAND = 1e4


def predict(sources: np.ndarray, targets: np.ndarray, folds: list[slice]) -> np.ndarray:
    """Predict (trials, times, features) targets from each of (times, trials, features) sources.

    Returns (source times, trials, target times, features), each trial from the other folds.
    """
    x = np.ascontiguousarray(sources.mT)
    y = np.ascontiguousarray(targets.transpose(1, 2, 0))
    predictions = np.empty((len(x), len(targets), targets[0].size))
    for fold in folds:
        train_x, mean_x = _centred_without(x, fold)
        train_y, mean_y = _centred_without(y, fold)
        axes, coefficients = _fit(train_x, train_y)
        np.matmul((x[..., fold] - mean_x).mT @ axes, coefficients, out=predictions[:, fold])
        predictions[:, fold] += mean_y.ravel()
    return predictions.reshape(len(x), *targets.shape)


def _centred_without(values: np.ndarray, fold: slice) -> tuple[np.ndarray, np.ndarray]:
    train = np.concatenate((values[..., : fold.start], values[..., fold.stop :]), axis=-1)
    mean = train.mean(axis=-1, keepdims=True)
    train -= mean
    return train, mean


def _fit(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The principal axes of centred `x`, and the coefficients along them at the best penalty."""
    trials = y.shape[-1]
    variances, axes = np.linalg.eigh(x @ x.mT)
    components = axes.mT @ x  # scn
    shrinkage = 1 / (variances[:, None, :] + ALPHAS[:, None])  # sac
    covariances = components.reshape(-1, trials) @ y.reshape(-1, trials).T
    covariances = covariances.reshape(*variances.shape, *y.shape[:2])  # sctf
    leverage = 1 / trials + shrinkage @ components**2  # san
    # Leaving a trial out multiplies its residual by 1 / (1 - leverage).
    weights = 1 / (1 - leverage) ** 2
    errors = _expanded_errors if weights.max() < _MAX_WEIGHT_TO_EXPAND else _direct_errors
    best = errors(components, shrinkage, covariances.swapaxes(1, 2), weights, y).argmin(axis=1)
    covariances *= np.take_along_axis(shrinkage, best[:, :, None], axis=1).mT[..., None]
    return axes, covariances.reshape(*variances.shape, -1)


def _direct_errors(
    components: np.ndarray,
    shrinkage: np.ndarray,
    covariances: np.ndarray,
    weights: np.ndarray,
    y: np.ndarray,
) -> np.ndarray:
    """The leave-one-out squared error, sat, from every residual."""
    errors = np.empty((*shrinkage.shape[:2], len(y)))
    for source, covariance in enumerate(covariances):
        shrunk = shrinkage[source, :, :, None] * components[source]  # acn
        fitted = covariance.mT.reshape(-1, shrunk.shape[1]) @ shrunk
        residuals = fitted.reshape(-1, *y.shape) - y
        errors[source] = np.einsum("atfn,atfn,an->at", residuals, residuals, weights[source])
    return errors


def _expanded_errors(
    components: np.ndarray,
    shrinkage: np.ndarray,
    covariances: np.ndarray,
    weights: np.ndarray,
    y: np.ndarray,
) -> np.ndarray:
    """The same from y² - 2 y fit + fit², which sums over f before it meets a, and is faster."""
    errors = weights @ np.einsum("tfn,tfn->nt", y, y)
    for source, covariance in enumerate(covariances):  # One at a time stays in the cache.
        weighted = weights[source, :, None] * components[source]  # acn
        y_fit = (covariance @ y).swapaxes(0, 1) @ weighted.transpose(1, 2, 0)  # cta
        errors[source] -= 2 * np.einsum("cta,ac->at", y_fit, shrinkage[source])
        gram = weighted @ components[source].T  # acc
        gram *= shrinkage[source, :, :, None] * shrinkage[source, :, None, :]
        outer = covariance @ np.ascontiguousarray(covariance.mT)  # tcc
        errors[source] += gram.reshape(len(ALPHAS), -1) @ outer.reshape(len(y), -1).T
    return errors
