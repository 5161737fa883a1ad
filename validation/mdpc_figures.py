"""Figs. 3 to 5 of Rahimi, Jackson and Hauk (2025): means and standard deviations over draws."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chronnect.results.figures import DECREASE, INCREASE
from validation.experiments import Collected
from validation.mdpc_paper import (
    ESTIMATORS,
    FEATURES,
    NOISE_POWERS,
    TRIALS,
    TRIALS_IF_INDEPENDENT,
    case,
)


def figures(collected: Collected) -> dict[int, Figure]:
    """By their numbers in the paper."""
    return {
        3: _independent(collected),
        4: _related(collected, ["linear"]),
        5: _related(collected, ["sigmoid", "tanh"]),
    }


def _draws(collected: Collected, relation: str, cases: Sequence[str], measure: str) -> np.ndarray:
    return np.array([collected["mdpc_paper", relation, f"{name}: {measure}"] for name in cases])


def _independent(collected: Collected) -> Figure:
    figure = Figure(figsize=(6.5, 2.4))
    for axes, estimator in zip(figure.subplots(1, 2, sharey=True), ESTIMATORS, strict=True):
        for features in FEATURES:
            cases = [case(trials, features, None) for trials in TRIALS_IF_INDEPENDENT]
            draws = _draws(collected, "independent", cases, estimator)
            axes.errorbar(
                TRIALS_IF_INDEPENDENT,
                draws.mean(axis=1),
                draws.std(axis=1),
                capsize=2,
                label="{} x {} features".format(*features),
            )
        axes.set(title=f"Independent patterns, {estimator}", xlabel="Trials")
    figure.axes[0].set_ylabel("Explained variance")
    figure.axes[1].legend()
    return figure


def _related(collected: Collected, relations: Sequence[str]) -> Figure:
    figure = Figure(figsize=(9.5, 0.3 + 2.3 * len(relations)))
    panels = figure.subplots(len(relations), len(FEATURES), sharey=True, squeeze=False)
    for axes, (relation, features) in zip(panels.flat, product(relations, FEATURES), strict=True):
        _draw_curves(axes, collected, relation, features)
        axes.set(title="{}, {} x {} features".format(relation, *features), ylim=(-0.05, 1.05))
    figure.supxlabel("Mean signal-to-noise ratio (dB)", fontsize=9)
    figure.supylabel("Explained variance", fontsize=9)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside right center")
    return figure


def _draw_curves(
    axes: Axes, collected: Collected, relation: str, features: tuple[int, int]
) -> None:
    for estimator, colour in zip(ESTIMATORS, (INCREASE, DECREASE), strict=True):
        for trials, line in zip(TRIALS, (":", "--", "-"), strict=True):
            cases = [case(trials, features, power) for power in NOISE_POWERS]
            draws = _draws(collected, relation, cases, estimator)
            axes.errorbar(
                _draws(collected, relation, cases, "SNR").mean(axis=1),
                draws.mean(axis=1),
                draws.std(axis=1),
                color=colour,
                linestyle=line,
                elinewidth=0.4,
                label=f"{estimator}, {trials} trials",
            )
