"""Pattern connectivity with scikit-learn, cell by cell."""

import warnings
from collections.abc import Callable

import numpy as np
from kneed import KneeLocator
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import RidgeCV
from sklearn.metrics import explained_variance_score
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.neural_network import MLPRegressor

ALPHAS = np.logspace(-3, 3, 5)

Scorer = Callable[[np.ndarray, np.ndarray], float]


def cell(score: Scorer, x: np.ndarray, y: np.ndarray) -> float:
    """One cell of a TTM from two (trials, features) patterns."""
    x, y = (x - x.mean()) / x.std(), (y - y.mean()) / y.std()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        return (max(score(x, y), 0) + max(score(y, x), 0)) / 2


def ttm(score: Scorer, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Every cell of two (trials, features, times) regions."""
    return np.array([[cell(score, feature.T, other.T) for other in y.T] for feature in x.T])


def ridge(x: np.ndarray, y: np.ndarray) -> float:
    """The expression that defines `linear`."""
    model = RidgeCV(alphas=ALPHAS)
    return float(cross_val_score(model, x, y, cv=folds(x), scoring="explained_variance").mean())


def network_by_grid_search(x: np.ndarray, y: np.ndarray) -> float:
    """The paper's `nonlinear`, which chooses the penalty on the test folds."""
    grid, model = {"alpha": ALPHAS}, _network(x, y, 0, 1)
    search = GridSearchCV(model, grid, scoring="explained_variance", cv=folds(x), refit=False)
    return float(search.fit(x, y).cv_results_["mean_test_score"].max())


def network_by_hold_out(x: np.ndarray, y: np.ndarray, seed: int = 0) -> float:
    """`nonlinear`: the penalty is chosen on the last fifth of each training fold."""

    def score(alpha: float, train: np.ndarray, test: np.ndarray) -> float:
        model = _network(x, y, seed, alpha).fit(x[train], y[train].squeeze())
        return float(explained_variance_score(y[test], model.predict(x[test])))

    scores = []
    for train, test in folds(x).split(x):
        inner, held_out = np.split(train, [len(train) - max(2, round(len(train) / 5))])
        best = ALPHAS[np.argmax([score(alpha, inner, held_out) for alpha in ALPHAS])]
        scores.append(score(best, train, test))
    return float(np.mean(scores))


def folds(x: np.ndarray) -> KFold:
    """The unshuffled folds for so many trials."""
    return KFold(10 if len(x) > 50 else 5)


def selection(pattern: np.ndarray, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The features that are kept, and the within-cluster sum of squares for k = 2 to 19."""
    fits = {k: KMeans(k, random_state=seed).fit(pattern.T) for k in range(2, 20)}
    inertias = np.array([fit.inertia_ for fit in fits.values()])
    k = KneeLocator(list(fits), inertias, curve="convex", direction="decreasing").knee or 10
    members = [np.flatnonzero(fits[k].labels_ == cluster) for cluster in range(k)]
    return np.sort([own[pattern[:, own].var(axis=0).argmax()] for own in members]), inertias


def _network(x: np.ndarray, y: np.ndarray, seed: int, alpha: float) -> MLPRegressor:
    units = (x.shape[1] + y.shape[1]) // 2
    return MLPRegressor(
        hidden_layer_sizes=(units,),
        activation="tanh",
        solver="lbfgs",
        max_iter=500,
        alpha=alpha,
        random_state=seed,
    )
