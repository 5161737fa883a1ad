"""The parts of the report that stand beside the TTMs: leakage, and coherence."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from chronnect.mdpc.steps.coherence import CoherenceRow
from chronnect.mdpc.steps.leakage import LeakageRow
from chronnect.results.figures import DECREASE, INCREASE, NEUTRAL, Gallery, shortened
from chronnect.results.networks import Circle, draw_matrix
from chronnect.results.sections import Part
from chronnect.results.tables import load_table
from chronnect.study.problems import counted

_LEAKAGE = (
    "How much a source in the column's region shows in the row's, beside a source in the row's "
    "own: the mean absolute resolution matrix, averaged over subjects. Where it nears 1, the two "
    "regions cannot be told apart, and each may inherit the other's links, at any lag."
)


def leakage_part(table: str, gallery: Gallery) -> Part:
    """The mean leakage matrix."""
    rows = [row for row in load_table(table, LeakageRow) if np.isfinite(row.leakage)]
    if not rows:
        return Part(
            "Leakage", ["Leakage cannot be measured from an inverse alone. Give its `forward` too."]
        )
    names = list(dict.fromkeys(row.source for row in rows))
    sums, counts = np.zeros((2, len(names), len(names)))
    for row in rows:
        cell = names.index(row.target), names.index(row.source)
        sums[cell], counts[cell] = sums[cell] + row.leakage, counts[cell] + 1
    side = min(8, 2.4 + 0.3 * len(names))
    figure = Figure(figsize=(side + 0.7, side))
    axes = figure.subplots()
    image = draw_matrix(
        axes, names, sums / np.where(counts, counts, np.nan), ".2f", vmin=0, cmap="cividis"
    )
    axes.set(xlabel="From", ylabel="Into")
    figure.colorbar(image, label="Leakage")
    return Part("Leakage", pictures=[gallery.add("leakage", figure, _LEAKAGE)])


def coherence_part(table: str, rois: Sequence[str], alpha: float, gallery: Gallery) -> Part:
    """A network for each window and band."""
    rows = load_table(table, CoherenceRow)
    windows = list(dict.fromkeys(row.window for row in rows))
    bands = list(dict.fromkeys(row.band for row in rows))
    figure = Figure(figsize=(2 * len(bands) + 1.2, 1.9 * len(windows)))
    panels = figure.subplots(len(windows), len(bands), squeeze=False)
    circles = {}
    for (window, band), axes in zip(product(windows, bands), panels.flat, strict=True):
        axes.set_title(f"{shortened(window, 12)}, {shortened(band, 12)}")
        circles[window, band] = Circle(axes, rois)
    for row in (row for row in rows if row.p <= alpha):
        width, line = (3, "-") if row.significant else (1, "--")
        colour = INCREASE if row.t > 0 else DECREASE
        circles[row.window, row.band].link(
            row.roi_x, row.roi_y, color=colour, linewidth=width, linestyle=line
        )
    keys = [
        Line2D([], [], color=INCREASE, lw=3, label="Higher"),
        Line2D([], [], color=DECREASE, lw=3, label="Lower"),
    ]
    keys.append(Line2D([], [], color=NEUTRAL, ls="--", label="Uncorrected"))
    figure.legend(handles=keys, loc="outside right center")
    caption = (
        "Coherence between the regions' means, in the first condition against the second. Solid "
        "links are significant after correction over windows, bands and pairs. Coherence includes "
        "leakage, and a short window holds few cycles of a low band."
    )
    found = counted(sum(row.significant for row in rows), "significant link")
    return Part(
        f"Coherence, for comparison: {found}",
        pictures=[gallery.add("coherence", figure, caption).showing(["coherence"])],
    )
