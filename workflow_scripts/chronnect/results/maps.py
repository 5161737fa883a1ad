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
_FEW_NODES, _ROOM = 9, 0.13
_NAME = np.array([0.3, 0.14])  # How far a name's middle lies from its node, beside or above it.
_ALONG = np.array([[-0.5, 0], [0, 0], [0.5, 0]])
_BENDS = 0.12, -0.12, 0.4, -0.4, 0.75, -0.75, 1.1, -1.1
_SIDES = {
    (0, 1): ("center", "bottom"),
    (0, -1): ("center", "top"),
    (1, 0): ("left", "center"),
    (-1, 0): ("right", "center"),
}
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
    is_sparse, taken = len(named) <= _FEW_NODES, [np.array(list(points.values()))]
    for link in links:
        start, end = points[link.source], points[link.target]
        bend = _clearest_bend(start, end, np.vstack(taken)) if is_sparse else _BENDS[0]
        _draw_link(axes, link, start, end, bend)
        taken.append(_arc(start, end, bend))
    for name in named:
        axes.plot(*points[name], "o", color=NEUTRAL, markersize=6 if is_sparse else 3.5, zorder=3)
        sides = sorted(_SIDES, key=lambda side: -side[1] * np.copysign(2, points[name][1]))
        spots = {side: points[name] + _NAME * side + _NAME[0] * _ALONG for side in sides}
        side = max(sides, key=lambda own: is_sparse and _room(spots[own], np.vstack(taken)))
        taken.append(spots[side])
        axes.annotate(
            shortened(name, 20),
            tuple(points[name]),
            (5 * side[0], 5 * side[1]),
            textcoords="offset points",
            ha=_SIDES[side][0],
            va=_SIDES[side][1],
            fontsize=8 if is_sparse else 6,
            bbox=_BOX,
            zorder=4,
        )
    axes.set(xlim=(-1.35, 1.35), ylim=(-1.25, 1.25), aspect="equal")
    axes.set_axis_off()


def _clearest_bend(start: np.ndarray, end: np.ndarray, taken: np.ndarray) -> float:
    """The slightest that keeps a link's middle clear of other nodes and links."""
    return max(_BENDS, key=lambda bend: _room(_arc(start, end, bend)[2:-2], taken))


def _arc(start: np.ndarray, end: np.ndarray, bend: float) -> np.ndarray:
    """Points along matplotlib's `arc3`, without its ends."""
    share = np.linspace(0, 1, 9)[1:-1, None]
    aside = bend * (end - start)[::-1] * [1, -1]
    return start + share * (end - start) + 2 * share * (1 - share) * aside


def _room(points: np.ndarray, taken: np.ndarray) -> float:
    """How far they lie from what is drawn, up to the distance that is enough."""
    return min(_ROOM, float(np.linalg.norm(points[:, None] - taken, axis=2).min()))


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
        x, y = _arc(start, end, bend)[3]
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
