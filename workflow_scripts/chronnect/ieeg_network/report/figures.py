"""The figures of an analysis, after Figs. 1, 3 and 5 to 7 of Pidnebesna et al. (2022)."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from chronnect.ieeg_network.compute.links import LinkRow
from chronnect.ieeg_network.settings import IeegNetwork
from chronnect.ieeg_network.steps.links import ChannelRow
from chronnect.results.arrays import Arrays
from chronnect.results.brains import glass_brain
from chronnect.results.figures import DECREASE, INCREASE, Style, colours, shortened
from chronnect.results.networks import Circle, draw_matrix

_STYLES: dict[str, Style] = {
    "Significant": {"color": INCREASE, "linewidth": 2.8},
    "Uncorrected only": {"color": INCREASE, "linewidth": 1, "linestyle": "--"},
    "Covered": {"color": "0.8", "linewidth": 0.8, "zorder": 0},
    "Hypothesis": {"color": DECREASE, "linewidth": 1.5},
}


def link_name(row: LinkRow, most: int = 100) -> str:
    """`a → b`, or for a measure without direction `a and b`."""
    source = shortened(row.source, most)
    target = shortened(row.target, most)
    if row.source == row.target:
        return f"within {source}"
    return f"{source} {'and' if row.measure == 'plv' else '→'} {target}"


def channels_figure(channels: Sequence[ChannelRow], rois: Sequence[str]) -> Figure:
    """Every patient's analysed channels, by region."""
    figure = Figure(figsize=(8, 2.6))
    display, keys = glass_brain(figure, (0, 0, 0.84, 1)), []
    for roi, colour in zip(rois, colours(len(rois)), strict=True):
        if places := [[row.x, row.y, row.z] for row in channels if row.region == roi]:
            display.add_markers(np.array(places), [colour] * len(places), 12)
            keys.append(
                Line2D([], [], marker="o", ls="", color=colour, label=f" {shortened(roi, 14)}")
            )
    figure.legend(handles=keys[:14], loc="center right", handletextpad=0)
    return figure


def coverage_figure(links: Sequence[LinkRow], rois: Sequence[str]) -> Figure:
    """How many patients, and how many pairs of channels, each link has."""
    side = min(5.5, 2.2 + 0.25 * len(rois))
    figure = Figure(figsize=(2 * side + 1, side))
    patients, pairs = np.full((2, len(rois), len(rois)), np.nan)
    for row in (row for row in links if row.covered):
        cell = rois.index(row.source), rois.index(row.target)
        counts_both_ways = row.measure != "plv" and row.source == row.target
        patients[cell] = patients[cell[::-1]] = row.n_subjects
        pairs[cell] = pairs[cell[::-1]] = row.n_pairs / (2 if counts_both_ways else 1)
    panels = {"Patients": patients, "Pairs of channels": pairs}
    for axes, (label, counts) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        figure.colorbar(draw_matrix(axes, rois, counts, ".0f", vmin=0, cmap="cividis"), label=label)
    return figure


def network_figure(links: Sequence[LinkRow], rois: Sequence[str], settings: IeegNetwork) -> Figure:
    """A network for each measure, and the hypothesis if there is one."""
    count = len(settings.measures) + bool(settings.hypothesis)
    side = min(4.5, max(2.6, len(rois) / 4))
    figure = Figure(figsize=(side * count + 1.4, side))
    panels = figure.subplots(1, count, squeeze=False)[0]
    for measure, axes in zip(settings.measures, panels, strict=False):
        axes.set_title(measure.upper())
        circle = Circle(axes, rois)
        for row in (row for row in links if row.measure == measure and row.covered):
            if row.p <= settings.alpha:
                style = _STYLES["Significant" if row.significant else "Uncorrected only"]
                circle.link(
                    row.source,
                    row.target,
                    0.15 * (measure != "plv"),
                    measure != "plv",
                    **style,
                )
            elif row.source != row.target:
                circle.link(row.source, row.target, 0, **_STYLES["Covered"])
    if settings.hypothesis:
        panels[-1].set_title("Hypothesis")
        circle = Circle(panels[-1], rois)
        for source, target in (link for link in settings.hypothesis if set(link) <= set(rois)):
            circle.link(source, target, 0.15, True, **_STYLES["Hypothesis"])
    keys = [Line2D([], [], label=name, **style) for name, style in list(_STYLES.items())[:3]]
    figure.legend(handles=keys, loc="outside right center")
    return figure


def heatmap_figure(heatmaps: Arrays, links: Sequence[LinkRow], rois: Sequence[str]) -> Figure:
    """The heatmaps of some links of one measure."""
    measure, columns = links[0].measure, min(4, len(links))
    rows = -(-len(links) // columns)
    bands = [shortened(name, 10) for name in heatmaps["band"]]
    figure = Figure(figsize=(2 * columns + 1.5, (1 + 0.11 * len(bands)) * rows + 0.4))
    panels = figure.subplots(rows, columns, squeeze=False, sharey=True).ravel()
    for axes, link in zip(panels, links, strict=False):
        values = heatmaps[measure][rois.index(link.source), rois.index(link.target)]
        image = axes.pcolormesh(
            heatmaps[f"time_{measure}"],
            np.arange(len(bands)),
            values,
            vmin=0,
            vmax=1,
            cmap="magma",
            rasterized=True,
        )
        axes.axvline(0, color="w", linewidth=0.7)
        axes.set_yticks(range(len(bands)), bands)
        axes.set_title(link_name(link, 11) + " *" * link.significant, fontsize=8)
    for axes in panels[len(links) :]:
        axes.set_axis_off()
    figure.supxlabel("Time (s)", fontsize=9)
    figure.colorbar(
        image,
        ax=panels,
        label="Share of pairs above their surrogates",
        shrink=min(1, 2 / rows),
        aspect=25,
    )
    return figure
