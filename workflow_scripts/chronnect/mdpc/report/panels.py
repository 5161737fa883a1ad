"""One TTM or t map on one pair of axes. Times of the first region run to the right."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from chronnect.mdpc.compute.clusters import Cluster, Outcome
from chronnect.results.figures import shortened

# Pale enough that the colours of significant cells stand out from every shade.
_PALE = ListedColormap(0.62 + 0.38 * matplotlib.colormaps["RdBu_r"](np.linspace(0, 1, 256)))


def draw_map(axes: Axes, times: np.ndarray, values: np.ndarray, **style: Any) -> ScalarMappable:
    """Draw (times of x, times of y) values, with the diagonal of no lag."""
    first, last = edges_of(times)[[0, -1]]
    extent = first, last, first, last
    image = axes.imshow(values.T, origin="lower", extent=extent, interpolation="nearest", **style)
    axes.plot([first, last], [first, last], color="0.6", linewidth=0.5)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    return image


def draw_t_map(axes: Axes, outcome: Outcome, limit: float, swapped: bool = False) -> None:
    """Pale t values, full colour in significant clusters, and dashes around uncorrected ones."""

    def oriented(values: np.ndarray) -> np.ndarray:
        return values.T if swapped else values

    scale = Normalize(-limit, limit)
    draw_map(axes, outcome.times, oriented(outcome.t), cmap=_PALE, norm=scale)
    for cluster in outcome.clusters:
        if cluster.shown and cluster.significant:
            values = oriented(np.where(cluster.cells, outcome.t, np.nan))
            draw_map(axes, outcome.times, values, cmap="RdBu_r", norm=scale)
    # A small cluster gets no colour, as in the paper, but it is a finding all the same.
    marked = [cluster for cluster in outcome.clusters if cluster.shown or cluster.significant]
    outline_clusters(axes, marked, (edges_of(outcome.times),) * 2, swapped)


def outline_clusters(
    axes: Axes, clusters: Iterable[Cluster], edges: Sequence[np.ndarray], swapped: bool = False
) -> None:
    """Solid lines around significant clusters, and dashes around those that are within a pair."""
    for cluster in (cluster for cluster in clusters if cluster.significant_within_pair):
        lines = _outline(cluster.cells.T if swapped else cluster.cells, *edges)
        style = "solid" if cluster.significant else "dashed"
        axes.add_collection(LineCollection(lines, colors="k", linewidths=0.8, linestyles=style))


def label_times(axes: Axes, roi_x: str, roi_y: str) -> None:
    """Name the axes by their regions."""
    axes.set_xlabel(f"{shortened(roi_x)} time (s)")
    axes.set_ylabel(f"{shortened(roi_y)} time (s)")


def label_leaders(axes: Axes, roi_x: str, roi_y: str) -> None:
    """Say on each side of the diagonal whose pattern comes first."""
    style: dict[str, Any] = {"transform": axes.transAxes, "fontsize": 6.5}
    box = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
    axes.text(0.02, 0.98, f"{shortened(roi_x)} earlier", ha="left", va="top", bbox=box, **style)
    axes.text(0.98, 0.02, f"{shortened(roi_y)} earlier", ha="right", va="bottom", bbox=box, **style)


def t_limit(outcomes: Iterable[Outcome]) -> float:
    """One scale for several t maps, which a few extreme cells do not wash out."""
    sizes = np.abs(np.concatenate([outcome.t.ravel() for outcome in outcomes]))
    return max(4.0, float(np.ceil(np.nanpercentile(sizes, 99.5))))


def add_t_bars(figure: Figure, axes: Sequence[Axes], limit: float) -> None:
    """The two colour bars of t maps."""
    for colours, label in ("RdBu_r", "t, significant clusters"), (_PALE, "t, elsewhere"):
        add_bar(figure, axes, ScalarMappable(Normalize(-limit, limit), colours), label)


def add_bar(figure: Figure, axes: Sequence[Axes], colours: ScalarMappable, label: str) -> None:
    """A colour bar to the right of `axes`, of one size whatever the figure's."""
    shrink = min(0.9, 2 / figure.get_figheight())
    figure.colorbar(colours, ax=list(axes), label=label, shrink=shrink, aspect=18, pad=0.02)


def edges_of(times: np.ndarray) -> np.ndarray:
    """The edges of the cells around some evenly spaced times."""
    step = times[1] - times[0] if len(times) > 1 else 0.01
    return np.append(times, times[-1] + step) - step / 2


def _outline(cells: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> list[list[tuple[float, float]]]:
    padded = np.pad(cells, 1)
    upright = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1])
    level = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1])
    return [[(xs[x], ys[y]), (xs[x], ys[y + 1])] for x, y in upright] + [
        [(xs[x], ys[y]), (xs[x + 1], ys[y])] for x, y in level
    ]
