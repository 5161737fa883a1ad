"""The figures of an analysis, after Figs. 6 to 8 of Rahimi, Jackson and Hauk (2025)."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from chronnect.mdpc.compute.clusters import Outcome
from chronnect.mdpc.compute.parameters import RoiPair
from chronnect.mdpc.report import panels
from chronnect.mdpc.report.results import MeanTtms
from chronnect.results.figures import DECREASE, INCREASE, shortened
from chronnect.results.networks import Circle
from chronnect.study.designs import OMNIBUS

_PANEL_INCHES = 2.1
_WIDEST_LINK, _MOST_ROWS = 7.0, 12


def _grid_of_panels(
    rows: int, columns: int, bars: int, inches: float = _PANEL_INCHES
) -> tuple[Figure, np.ndarray]:
    figure = Figure(figsize=(columns * inches + 0.75 * bars + 0.5, rows * inches + 0.55))
    return figure, figure.subplots(rows, columns, squeeze=False)


def pair_figure(
    means: MeanTtms, pair: RoiPair, estimators: Sequence[str], outcomes: Sequence[Outcome]
) -> Figure:
    """A row for each estimator: every condition's mean TTM, then the t map of each effect."""
    effects = list(dict.fromkeys(outcome.question.name for outcome in outcomes))
    first_test = len(means.conditions)
    figure, axes = _grid_of_panels(len(estimators), first_test + len(effects), 3 if effects else 1)
    scale = PowerNorm(0.5, 0, max(0.01, np.nanmax(means.values[pair])))
    for (row, column), panel in np.ndenumerate(axes[:, :first_test]):
        image = panels.draw_map(panel, means.times, means.values[pair][column, row], norm=scale)
        panel.set_title(f"{shortened(means.conditions[column], 26)}\n{estimators[row]}")
    panels.add_bar(figure, list(axes[:, :first_test].flat), image, "Explained variance")
    for outcome in outcomes:
        estimator, effect = outcome.question.estimator, outcome.question.name
        panel = axes[estimators.index(estimator), first_test + effects.index(effect)]
        panels.draw_t_map(panel, outcome, panels.t_limit(outcomes))
        panel.set_title(f"{_title(outcome)}\n{estimator}")
    if outcomes:
        panels.add_t_bars(figure, list(axes[:, first_test:].flat), panels.t_limit(outcomes))
    for panel in axes.flat:
        panels.label_times(panel, *pair)
        panels.label_leaders(panel, *pair)
    return figure


def matrix_figure(rois: Sequence[str], triangles: Sequence[Sequence[Outcome]]) -> Figure:
    """Every pair's t map, with one list of outcomes above the diagonal and another below it."""
    figure, axes = _grid_of_panels(len(rois), len(rois), 2, inches=max(1.25, 4.8 / len(rois)))
    limit = panels.t_limit(outcome for triangle in triangles for outcome in triangle)
    for panel in axes.flat:
        panel.set_axis_off()
    for panel, roi in zip(axes.diagonal(), rois, strict=True):
        panel.text(
            0.5, 0.5, shortened(roi, 14), ha="center", va="center", fontsize=10, weight="bold"
        )
    triangles = [*triangles, *triangles][:2]  # With one estimator, each map is also mirrored.
    for is_upper, triangle in zip((True, False), triangles, strict=True):
        for outcome in triangle:
            first, second = map(rois.index, outcome.pair)
            panel = axes[first, second] if is_upper else axes[second, first]
            panel.set_axis_on()
            panel.tick_params(labelsize=6.5)
            panels.draw_t_map(panel, outcome, limit, swapped=is_upper)
    sides = zip(("above", "below"), triangles, strict=False)
    where = "; ".join(
        f"{triangle[0].question.estimator} {side} the diagonal" for side, triangle in sides
    )
    if triangles[0] is triangles[1]:
        where = triangles[0][0].question.estimator
    figure.suptitle(f"{_title(triangles[0][0])}\n{where}")
    figure.supxlabel("Time in the column's region (s)", fontsize=9)
    figure.supylabel("Time in the row's region (s)", fontsize=9)
    panels.add_t_bars(figure, list(axes.flat), limit)
    return figure


def overview_figure(outcomes: Sequence[Outcome], pairs: Sequence[RoiPair]) -> Figure:
    """A row of t maps for each of the clearest questions, with a column for each pair."""
    best = dict.fromkeys(outcome.question for outcome in sorted(outcomes, key=Outcome.rank))
    outcomes = [own for own in outcomes if own.question in list(best)[:_MOST_ROWS]]
    questions = list(dict.fromkeys(outcome.question for outcome in outcomes))
    figure, axes = _grid_of_panels(len(questions), len(pairs), 2)
    limit = panels.t_limit(outcomes)
    for outcome in (outcome for outcome in outcomes if outcome.pair in pairs):
        panel = axes[questions.index(outcome.question), pairs.index(outcome.pair)]
        panels.draw_t_map(panel, outcome, limit)
        panels.label_times(panel, *outcome.pair)
        panels.label_leaders(panel, *outcome.pair)
        panel.set_title(f"{_title(outcome)}\n{outcome.question.estimator}")
    panels.add_t_bars(figure, list(axes.flat), limit)
    return figure


def network_figure(
    rois: Sequence[str], outcomes: Sequence[Outcome], windows: Mapping[str, tuple[float, float]]
) -> Figure:
    """A network for each window and estimator that has a cluster."""
    links = [link for outcome in outcomes for link in outcome.links(windows)]
    heaviest = max((abs(link.summed_t) for link in links), default=1)
    shown = sorted(
        {(own.window, own.estimator) for own in links}, key=lambda own: (windows[own[0]], own[1])
    )
    shown = shown or [(name, outcomes[0].question.estimator) for name in windows]
    columns, inches = min(3, len(shown)), max(2.3, len(rois) / 5)
    rows, circles = -(-len(shown) // columns), {}
    figure = Figure(figsize=(columns * inches + 1.2, rows * inches + 0.4))
    for place, (window, estimator) in enumerate(shown, 1):
        panel, (start, stop) = figure.add_subplot(rows, columns, place), windows[window]
        panel.set_title(f"{shortened(window)}, {start:g} to {stop:g} s\n{estimator}")
        circles[window, estimator] = Circle(panel, rois)
    for link in links:
        circles[link.window, link.estimator].link(
            link.roi_x,
            link.roi_y,
            bend=0.1 * link.sign,  # Both signs may join one pair.
            linewidth=max(0.5, _WIDEST_LINK * abs(link.summed_t) / heaviest),
            color=INCREASE if link.sign > 0 else DECREASE,
        )
    keys = [
        Line2D([], [], color=colour, linewidth=_WIDEST_LINK, label=f"{sign * heaviest:+.0f}")
        for sign, colour in ((1, INCREASE), (-1, DECREASE))
    ]
    figure.legend(handles=keys, title="Summed t", loc="outside right center")
    figure.suptitle(_title(outcomes[0]))
    return figure


def _title(outcome: Outcome) -> str:
    test, effect = outcome.question.test, outcome.question.name
    return (
        f"{shortened(effect, 14)} vs surrogates"
        if test == "surrogates"
        else shortened(effect, 34) + " (F)" * effect.endswith(OMNIBUS)
    )
