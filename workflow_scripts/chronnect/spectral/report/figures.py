"""The figures of one measure."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from chronnect.results.figures import DECREASE, INCREASE, NEUTRAL, colours, shortened
from chronnect.results.maps import Link, draw_links
from chronnect.results.networks import draw_matrix
from chronnect.results.places import Places
from chronnect.spectral.steps.tables import EdgeRow
from chronnect.stats.means import finite_mean

MOST_LINKS = 40


def matrices_figure(
    means: Mapping[str, np.ndarray],
    contrast: tuple[str, np.ndarray] | None,
    parts: Sequence[str],
    nodes: Sequence[str],
    measure: str,
) -> Figure:
    """A row for each band and window: every condition's (parts, source, target), and a contrast."""
    columns, inches = len(means) + bool(contrast), 2.1 + 0.05 * min(len(nodes), 24)
    figure = Figure(figsize=(columns * inches + 1.2, len(parts) * (inches - 0.2) + 0.3))
    for at, row in enumerate(figure.subplots(len(parts), columns, squeeze=False)):
        own = {name: values[at] for name, values in means.items()}
        _draw_matrices(figure, row[: len(own)], own, parts[at], nodes, measure, measure == "trgc")
        if contrast:
            _draw_matrices(
                figure,
                row[-1:],
                {contrast[0]: contrast[1][at]},
                parts[at],
                nodes,
                "Difference",
                True,
            )
    return figure


def _draw_matrices(
    figure: Figure,
    panels: np.ndarray,
    matrices: Mapping[str, np.ndarray],
    part: str,
    nodes: Sequence[str],
    label: str,
    is_signed: bool,
) -> None:
    limit = np.abs(np.nan_to_num(list(matrices.values()))).max() or 1
    style = {
        "cmap": "RdBu_r" if is_signed else "viridis",
        "vmin": -limit * is_signed,
        "vmax": limit,
    }
    for axes, (name, values) in zip(panels, matrices.items(), strict=True):
        image = draw_matrix(axes, nodes, values, "z.2f" * (len(nodes) <= 6), **style)
        axes.set_title(f"{shortened(name, 26)}\n{shortened(part, 26)}")
    figure.colorbar(image, ax=list(panels), label=label, shrink=0.7)


def edges_figure(
    panels: Mapping[str, Sequence[EdgeRow]],
    nodes: Sequence[str],
    places: Places,
    leaders: Mapping[EdgeRow, int],
) -> Figure:
    """Each panel's strongest edges. A directed one has a leader: 1 for its source, or -1."""
    columns = min(3, len(panels))
    figure = Figure(figsize=(3.2 * columns, 3.3 * -(-len(panels) // columns)))
    for place, (title, rows) in enumerate(panels.items(), 1):
        strongest = sorted(rows, key=lambda row: -abs(row.t))[:MOST_LINKS]
        links = []
        for row in strongest:
            way = leaders.get(row, 1)
            source, target = (str(row.source), str(row.target))[::way]
            colour = INCREASE if way * row.value > 0 or row.effect.endswith("omnibus") else DECREASE
            links.append(
                Link(
                    source, target, row in leaders, colour, 0.4 + 1.8 * abs(row.t / strongest[0].t)
                )
            )
        axes = figure.add_subplot(-(-len(panels) // columns), columns, place)
        draw_links(axes, places, nodes, links)
        axes.set_title(title)
    return figure


def spectra_figure(
    frequencies: np.ndarray,
    panels: Mapping[str, Mapping[str, np.ndarray]],
    band: tuple[float, float],
) -> Figure:
    """In each panel, each condition's mean of (subjects, frequencies), with its standard error."""
    figure = Figure(figsize=(3 * len(panels) + 0.8, 2.4))
    for axes, (label, conditions) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        axes.axvspan(*band, color=NEUTRAL, alpha=0.12, linewidth=0)
        for (name, values), colour in zip(
            conditions.items(), colours(len(conditions)), strict=True
        ):
            mean, count = finite_mean(values), np.isfinite(values).sum(axis=0)
            error = np.sqrt(finite_mean((values - mean) ** 2) / np.maximum(count - 1, 1))
            axes.plot(frequencies, mean, color=colour, label=f" {shortened(name, 16)}")
            axes.fill_between(
                frequencies, mean - error, mean + error, color=colour, alpha=0.2, linewidth=0
            )
        axes.set(xlabel="Frequency (Hz)", title=label)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside right center", fontsize=7
    )
    return figure
