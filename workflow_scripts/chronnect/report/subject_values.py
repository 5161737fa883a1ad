"""Each subject's value of an effect, as a figure."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chronnect.results.figures import NEUTRAL, PALETTE, colours, shortened
from chronnect.results.findings import SubjectValues

_COLUMNS = 4


def values_figure(panels: Sequence[tuple[Sequence[str], SubjectValues]]) -> Figure:
    """A panel for each effect, under the lines of its title."""
    columns, rows = min(_COLUMNS, len(panels)), -(-len(panels) // _COLUMNS)
    figure = Figure(figsize=(2.35 * columns + 0.2, 2.6 * rows))
    for place, (title, values) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        draw_values(axes, values)
        axes.set_title("\n".join(shortened(line, 34) for line in title if line), fontsize=8)
    return figure


def draw_values(axes: Axes, values: SubjectValues) -> None:
    """Against a score, or in a column for each condition or group."""
    (_draw_scores if values.scores else _draw_columns)(axes, values)
    axes.set_ylabel("\n".join(textwrap.wrap(values.label, 30, max_lines=3, placeholder="…")))
    axes.spines[["top", "right"]].set_visible(False)


def _draw_columns(axes: Axes, values: SubjectValues) -> None:
    heights = np.array(values.values)
    places = np.arange(len(heights))[:, None] + values.offsets()
    axes.plot(places, heights, color=NEUTRAL, linewidth=0.5, alpha=0.4)
    for at, colour in enumerate(colours(len(heights))):
        axes.plot(places[at], heights[at], "o", color=colour, markersize=3.5, alpha=0.8)
        if np.isfinite(heights[at]).any():
            axes.hlines(np.nanmean(heights[at]), at - 0.3, at + 0.3, color="k", linewidth=1.3)
    names = [shortened(name, 14 if len(heights) > 1 else 28) for name in values.columns]
    is_crowded = len(names) * max(map(len, names)) > 28
    axes.set_xticks(
        range(len(names)), names, rotation=35 * is_crowded, ha="right" if is_crowded else "center"
    )
    axes.set_xlim(-0.6, len(names) - 0.4)


def _draw_scores(axes: Axes, values: SubjectValues) -> None:
    axes.plot(values.scores, values.values[0], "o", color=PALETTE[0], markersize=3.5, alpha=0.8)
    if np.ptp(values.scores) > 0:
        line = np.polynomial.Polynomial.fit(values.scores, values.values[0], 1)
        axes.plot(*line.linspace(2), color="k")
    axes.set_xlabel(shortened(values.columns[0], 30))
