"""The figures of an analysis, after Figs. 1 to 3 of Zhu et al."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from chronnect.dynamic_fc.compute.components import ComponentRow, ScoreRow
from chronnect.dynamic_fc.compute.edges import EdgeRow
from chronnect.dynamic_fc.compute.envelopes import matrix_of
from chronnect.dynamic_fc.steps.tracking import SubjectTestRow, TrajectoryRow
from chronnect.results.arrays import Arrays
from chronnect.results.figures import DECREASE, INCREASE, NEUTRAL, PALETTE, shortened
from chronnect.results.maps import Link, draw_links
from chronnect.results.networks import draw_matrix
from chronnect.results.places import Places
from chronnect.stats.means import finite_mean

_STRONGEST_SHARE = 0.05
_MAX_SCREE = 20
_MOST_EDGES = 30


def scree_figure(
    components: Sequence[ComponentRow],
    scores: Sequence[ScoreRow],
    conditions: Sequence[str],
    shown: int,
) -> Figure:
    """The shares of variance with their floor, and the leading modes' scores by condition."""
    figure = Figure(figsize=(3.2 + 1.5 * shown, 2.4))
    scree, *panels = figure.subplots(1, 1 + shown, squeeze=False, width_ratios=[2] + [1] * shown)[0]
    numbers, shares, floor = np.array(
        [
            [row.component, row.explained_variance, row.noise_floor]
            for row in components[:_MAX_SCREE]
        ]
    ).T
    scree.plot(numbers, 100 * shares, "o-", color="k", markersize=3, label="Data")
    scree.plot(numbers, 100 * floor, "--", color=NEUTRAL, label="Noise floor")
    scree.set(xlabel="Mode", ylabel="Explained variance (%)", ylim=(0, None))
    scree.xaxis.set_major_locator(MaxNLocator(integer=True))
    scree.legend()
    for number, axes in enumerate(panels, 1):
        by_subject: dict[str, list[list[float]]] = {}
        for row in (row for row in scores if row.component == number):
            by_subject.setdefault(row.subject, [[] for _ in conditions])[
                conditions.index(row.condition)
            ].append(row.score)
        for own in by_subject.values():
            axes.plot(
                [finite_mean(values) for values in own],
                "o-",
                color=DECREASE,
                alpha=0.6,
                markersize=3,
                linewidth=0.7,
            )
        axes.set_xticks(
            range(len(conditions)),
            [shortened(name, 12) for name in conditions],
            rotation=30,
            ha="right",
        )
        axes.set(
            title=f"Mode {number}",
            xlim=(-0.4, len(conditions) - 0.6),
            ylabel="Score" * (number == 1),
        )
    return figure


def mode_figure(loadings: np.ndarray, nodes: Sequence[str], places: Places) -> Figure:
    """A mode as a matrix, and its strongest edges on a brain, a scalp or a circle."""
    figure, limit = Figure(figsize=(8, 3.7)), np.abs(loadings).max()
    matrix, network = figure.subplots(1, 2)
    image = draw_matrix(matrix, nodes, matrix_of(loadings), cmap="RdBu_r", vmin=-limit, vmax=limit)
    matrix.tick_params(labelsize=6.5)
    figure.colorbar(image, label="Loading", shrink=0.8)
    count, pairs = (
        min(_MOST_EDGES, math.ceil(_STRONGEST_SHARE * len(loadings))),
        list(combinations(nodes, 2)),
    )
    links = [
        Link(
            pairs[at][0],
            pairs[at][1],
            False,
            INCREASE if loadings[at] > 0 else DECREASE,
            2.5 * abs(loadings[at]) / limit,
        )
        for at in np.argsort(-np.abs(loadings))[:count]
    ]
    draw_links(network, places, nodes, links)
    return figure


def edges_figure(edges: Sequence[EdgeRow], nodes: Sequence[str], contrast: Sequence[str]) -> Figure:
    """Each condition's mean matrix, and their difference with the significant edges marked."""
    figure = Figure(figsize=(9.5, 3.3))
    *panels, difference = figure.subplots(1, 3, sharey=True)
    means = np.array([(row.r_first, row.r_second) for row in edges]).T
    for axes, name, mean in zip(panels, contrast, means, strict=True):
        limits = {"vmin": min(0, means.min()), "vmax": means.max()}
        image = draw_matrix(axes, nodes, matrix_of(mean), "", cmap="cividis", **limits)
        axes.set_title(shortened(name, 26))
    figure.colorbar(image, ax=panels, label="Envelope correlation", shrink=0.7)
    limit = np.abs(means[0] - means[1]).max() or 1
    image = draw_matrix(
        difference, nodes, matrix_of(means[0] - means[1]), cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    marked = np.argwhere(matrix_of(np.array([row.significant for row in edges])) == 1)
    difference.plot(*marked.T, ".", color="k", markersize=min(4, 80 / len(nodes)))
    difference.set_title(" - ".join(shortened(name, 12) for name in contrast))
    figure.colorbar(image, ax=difference, label="Difference in r", shrink=0.7)
    for axes in *panels, difference:
        axes.tick_params(labelsize=6)
    return figure


def trajectory_figure(
    courses: Sequence[TrajectoryRow], tests: Sequence[SubjectTestRow], contrast: Sequence[str]
) -> Figure:
    """A typical subject's trajectories, and everyone's distances."""
    figure = Figure(figsize=(8, 2.6))
    left, right = figure.subplots(1, 2, width_ratios=[3, 1])
    subject = sorted(tests, key=lambda row: row.distance)[len(tests) // 2].subject
    own = [row for row in courses if row.subject == subject]
    for condition, run in dict.fromkeys((row.condition, row.run) for row in own):
        points = [
            (row.time, row.score) for row in own if (row.condition, row.run) == (condition, run)
        ]
        label = f" {shortened(condition)}" if run == 1 else None
        left.plot(
            *np.transpose(points),
            "-" if run == 1 else "--",
            color=PALETTE[contrast.index(condition)],
            label=label,
        )
    left.set(
        xlabel="Time (s)",
        ylabel="Score",
        title=f"Subject {shortened(subject)}, whose distance is the median",
    )
    figure.legend(loc="outside lower left", ncols=2)
    for row in tests:
        right.plot(
            [row.between_conditions, row.between_runs],
            "o-",
            color=NEUTRAL,
            markersize=3,
            linewidth=0.7,
        )
    right.set_xticks([0, 1], ["Between\nconditions", "Between\nruns"])
    right.set(ylabel="Squared distance of medians", xlim=(-0.4, 1.4))
    return figure


def similarity_figure(stored: Arrays) -> Figure:
    """The first run's course in each condition, and each subject's mean."""
    figure, values = Figure(figsize=(8, 2.7)), stored["similarity"]
    *panels, summary = figure.subplots(1, len(stored["condition"]) + 1, sharey=True)
    for axes, condition, courses in zip(
        panels, stored["condition"], finite_mean(values[:, :, 0]), strict=True
    ):
        for kind, course, colour in zip(stored["kind"], courses, PALETTE, strict=False):
            axes.plot(
                stored["time"],
                course,
                color=colour,
                label=kind.capitalize()
                if axes is panels[0] and np.isfinite(course).any()
                else None,
            )
        axes.set(xlabel="Time (s)", title=f"{shortened(condition)}, run 1")
    panels[0].set_ylabel("Correlation with the others")
    summary.plot(finite_mean(values, (1, 2, 4)).T, "o-", color=NEUTRAL, markersize=3, linewidth=0.7)
    summary.set_xticks(range(3), [kind.capitalize().replace(" ", "\n") for kind in stored["kind"]])
    summary.set(title="Each subject's mean", xlim=(-0.4, 2.4))
    figure.legend(loc="outside lower left", ncols=3)
    return figure
