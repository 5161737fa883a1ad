"""Regions as nodes on a circle with links between them, and as the two axes of a matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.patches import FancyArrowPatch

from chronnect.results.figures import NEUTRAL, shortened


class Circle:
    """Draws the nodes, and then any links."""

    def __init__(self, axes: Axes, names: Sequence[str]) -> None:
        angles = np.pi / 2 - 2 * np.pi * np.arange(len(names)) / len(names)
        self._axes = axes
        self._places = dict(
            zip(names, zip(np.cos(angles), np.sin(angles), strict=True), strict=True)
        )
        axes.set(xlim=(-1.75, 1.75), ylim=(-1.45, 1.45), aspect="equal")
        axes.set_axis_off()
        for name, (x, y) in self._places.items():
            axes.plot(x, y, "o", color=NEUTRAL, markersize=7, zorder=3)
            axes.text(
                1.1 * x, y + np.copysign(0.3, y), shortened(name, 14), ha="center", va="center"
            )

    def link(
        self, source: str, target: str, bend: float = 0.1, is_directed: bool = False, **style: Any
    ) -> None:
        """Join two nodes, or ring one that is linked within itself."""
        if source == target:
            colour, line = style["color"], style.get("linestyle", "-")
            self._axes.scatter(
                *self._places[source],
                220,
                facecolors="none",
                edgecolors=colour,
                linestyles=line,
                linewidths=min(2, style["linewidth"]),
            )
            return
        head = (
            {"arrowstyle": "-|>", "shrinkA": 7, "shrinkB": 7, "mutation_scale": 12}
            if is_directed
            else {"arrowstyle": "-"}
        )
        start, end = self._places[source], self._places[target]
        self._axes.add_patch(
            FancyArrowPatch(start, end, connectionstyle=f"arc3,rad={bend}", **head, **style)
        )


def draw_matrix(
    axes: Axes, names: Sequence[str], values: np.ndarray, cell: str = "", **style: Any
) -> AxesImage:
    """A regions x regions matrix, with each value written in the format `cell` if there is room."""
    image = axes.imshow(values, **style)
    if len(names) <= 24:
        labels = [shortened(name, 16) for name in names]
        slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(
            range(len(names)), labels, **slant if len(names) <= 10 else {"rotation": 90}
        )
        axes.set_yticks(range(len(names)), labels)
    else:  # There is room to name only some, which give the order.
        ticks = np.linspace(0, len(names) - 1, 16).astype(int)
        labels = [shortened(names[at], 14) for at in ticks]
        axes.set_xticks(ticks, labels, rotation=90, fontsize=6)
        axes.set_yticks(ticks, labels, fontsize=6)
    for (row, column), value in np.ndenumerate(values) if cell and len(names) <= 12 else []:
        if np.isfinite(value):
            is_dark = np.dot(image.to_rgba(value)[:3], [0.3, 0.59, 0.11]) < 0.5
            axes.text(
                column,
                row,
                format(value, cell),
                ha="center",
                va="center",
                fontsize=7,
                color="w" if is_dark else "k",
            )
    return image
