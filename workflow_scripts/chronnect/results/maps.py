"""Links between named nodes, on the head, on the brain, or in a circle if they have no places."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

from chronnect.results.figures import NEUTRAL, shortened
from chronnect.results.places import Places
from chronnect.results.scalp import draw_head

_MOST_NAMED = 24
_BRAIN_CENTRE, _BRAIN_MM = np.array([0, -17]), 85
_BOX = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.6}


class Link(NamedTuple):
    """A line, or an arrow from the source."""

    source: str
    target: str
    is_directed: bool
    colour: str
    width: float = 1.5
    is_dashed: bool = False
    label: str = ""


def draw_links(axes: Axes, places: Places, nodes: Sequence[str], links: Sequence[Link]) -> None:
    """Every node that has a link is named, and the others too while there is room."""
    points = _points(axes, places, nodes)
    linked = {name for link in links for name in link[:2]}
    named = nodes if len(nodes) <= _MOST_NAMED else [name for name in nodes if name in linked]
    axes.plot(*np.transpose([points[name] for name in nodes]), "o", color="0.8", markersize=2)
    for name in named:
        axes.plot(
            *points[name], "o", color=NEUTRAL, markersize=6 if len(named) < 10 else 3.5, zorder=3
        )
        above = 1 if points[name][1] >= 0 else -1
        axes.annotate(
            shortened(name, 20),
            tuple(points[name]),
            (0, 5 * above),
            textcoords="offset points",
            ha="center",
            va="bottom" if above > 0 else "top",
            fontsize=8 if len(named) < 10 else 6,
            bbox=_BOX,
            zorder=4,
        )
    earlier: dict[frozenset[str], int] = {}
    for link in links:  # Several links of one pair take turns to bend either way.
        pair = frozenset(link[:2])
        turn = earlier[pair] = earlier.get(pair, -1) + 1
        bend = (
            (-1) ** turn
            * (0.12 + 0.25 * ((turn + 1) // 2))
            * (1 if link.source < link.target else -1)
        )
        _draw_link(axes, link, points[link.source], points[link.target], bend)
    axes.set(xlim=(-1.35, 1.35), ylim=(-1.25, 1.25), aspect="equal")
    axes.set_axis_off()


def _draw_link(axes: Axes, link: Link, start: np.ndarray, end: np.ndarray, bend: float) -> None:
    line = "--" if link.is_dashed else "-"
    if link.source == link.target:
        axes.scatter(
            start[0], start[1], 260, facecolors="none", edgecolors=link.colour, linestyles=line
        )
        return
    axes.add_patch(
        FancyArrowPatch(
            tuple(start),
            tuple(end),
            arrowstyle="-|>" if link.is_directed else "-",
            connectionstyle=f"arc3,rad={bend}",
            shrinkA=4,
            shrinkB=4,
            mutation_scale=8 + 3 * link.width,
            color=link.colour,
            linewidth=link.width,
            linestyle=line,
            zorder=2,
        )
    )
    if link.label:
        x, y = (start + end) / 2 + bend / 2 * (end - start)[::-1] * [1, -1]
        axes.text(
            x,
            y,
            link.label,
            color=link.colour,
            fontsize=7.5,
            ha="center",
            va="center",
            bbox=_BOX,
            zorder=5,
        )


def _points(axes: Axes, places: Places, nodes: Sequence[str]) -> dict[str, np.ndarray]:
    """Draw the outline that all nodes lie in, if there is one."""
    found = {name: place for name in nodes if (place := places.find(name))}
    surfaces = {place.surface for place in found.values()}
    points = {name: np.array([place.x, place.y]) for name, place in found.items()}
    is_apart = len({tuple(point.round(2)) for point in points.values()}) > 0.6 * len(nodes)
    if len(found) < len(nodes) or len(surfaces) != 1 or not is_apart:
        angles = np.pi - 2 * np.pi * np.arange(len(nodes)) / len(nodes)
        return dict(zip(nodes, 0.85 * np.transpose([np.cos(angles), np.sin(angles)]), strict=True))
    if surfaces == {"head"}:
        draw_head(axes)
        return points
    for outline in _hemispheres():
        axes.fill(
            *((outline - _BRAIN_CENTRE) / _BRAIN_MM).T,
            facecolor="0.95",
            edgecolor="0.6",
            linewidth=0.8,
            zorder=0,
        )
    axes.text(-0.85, 0.9, "L", color=NEUTRAL)
    axes.text(0.78, 0.9, "R", color=NEUTRAL)
    return {name: (point - _BRAIN_CENTRE) / _BRAIN_MM for name, point in points.items()}


@cache
def _hemispheres() -> list[np.ndarray]:
    """The template's cortex from above, in mm."""
    from nilearn.datasets import load_fsaverage  # Slow to import, and many studies have no brain.
    from scipy.spatial import ConvexHull

    sides = (side.coordinates[:, :2] for side in load_fsaverage().pial.parts.values())
    return [side[ConvexHull(side).vertices] for side in sides]
