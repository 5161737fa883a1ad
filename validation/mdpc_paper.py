"""The three simulations of Rahimi, Jackson and Hauk (2025), at the sizes of its section 2.2."""

from functools import partial
from itertools import product

import numpy as np

from chronnect.mdpc.compute.estimate import ttm
from chronnect.mdpc.compute.parameters import Estimator
from chronnect.simulate.patterns import Relation, simulate_patterns
from validation.experiments import Experiment, Measures

ESTIMATORS: tuple[Estimator, ...] = ("linear", "nonlinear")
FEATURES = (5, 5), (5, 15), (15, 15)
TRIALS, TRIALS_IF_INDEPENDENT = (50, 150, 300), (30, 50, 100, 150, 300)
NOISE_POWERS = (2, 1.5, 1, 0.5, 0, -0.5, -1, -1.5, -2)
"""The noise's standard deviation is ten to these powers."""
_RELATIONS: tuple[Relation, ...] = ("independent", "linear", "sigmoid", "tanh")
_DRAWS = 100


def case(trials: int, features: tuple[int, int], power: float | None) -> str:
    """The name of one point of the paper's figures."""
    noise = "" if power is None else f", noise 10^{power:g}"
    return f"{trials} trials, {features[0]} x {features[1]}{noise}"


def draw(relation: Relation, rng: np.random.Generator) -> Measures:
    """Explained variance at every point, each at one of the paper's ten levels of sparsity."""
    is_null, measures = relation == "independent", {}
    for trials, features, power in product(
        TRIALS_IF_INDEPENDENT if is_null else TRIALS, FEATURES, [None] if is_null else NOISE_POWERS
    ):
        x, y = simulate_patterns(relation, trials, features, rng, density=rng.integers(1, 11) / 10)
        name = case(trials, features, power)
        if power is not None:
            measures[f"{name}: SNR"] = float(20 * (np.log10(y.std() or 1e-3) - power))
            y = y + 10.0**power * rng.normal(size=y.shape)
        for estimator in ESTIMATORS:
            measures[f"{name}: {estimator}"] = ttm(x[..., None], y[..., None], estimator).item()
    return measures


EXPERIMENTS = {name: Experiment(partial(draw, name), _DRAWS) for name in _RELATIONS}
