"""The figures of an analysis, after Figs. 2 to 7 of Karittevlis et al. (2024), in ms."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from chronnect.results.arrays import Stored
from chronnect.results.figures import INCREASE, colours, sensor_unit, shortened
from chronnect.results.scalp import draw_topography
from chronnect.virtual_sensors.compute.inference import TESTS
from chronnect.virtual_sensors.compute.interaction import MEASURES
from chronnect.virtual_sensors.steps.storage import (
    ClusterAccount,
    PairAccount,
    SensorAccount,
    signed_near_peak,
)

_NEAR_SECONDS = 0.04
_MAX_CLUSTERS_DRAWN, _MAX_TRIALS_DRAWN = 7, 300
_UNITS = {"cc": "Correlation", "gcmi": "GCMI (bits)"}


def sensor_figure(
    name: str, kind: str, group: Stored[SensorAccount], partition: Stored[ClusterAccount]
) -> Figure:
    """Above: the average, its map and the single trials. Below: their clusters."""
    figure, (factor, unit) = Figure(figsize=(8, 4.3)), sensor_unit(kind)
    (butterfly, scalp, trials), (means, consensus, examples) = figure.subplots(
        2, 3, width_ratios=[1.3, 1, 1.3]
    )
    near = np.abs(group["time"] - group.details.latency) <= _NEAR_SECONDS
    times = 1000 * group["time"][near]
    output = factor * group["output"][:, near]
    clusters = partition["cluster"]
    average, is_chosen = factor * group["average"], group["weight"] != 0
    butterfly.plot(
        times, average[~is_chosen][:, near].T, color="0.7", linewidth=0.3, rasterized=True
    )
    butterfly.plot(times, average[is_chosen][:, near].T, color=INCREASE, linewidth=0.6)
    butterfly.set(title="Average, with the chosen channels", ylabel=f"{kind} ({unit})")
    if (placed := np.isfinite(group["position"][:, 0])).sum() > 3:
        image = draw_topography(
            scalp,
            group["position"][placed],
            average[placed, group.details.sample],
            is_chosen[placed],
        )
        figure.colorbar(image, ax=scalp, label=unit, shrink=0.8)
    scalp.set(title=f"At {1000 * group.details.latency:.1f} ms")
    scalp.set_axis_off()
    limit = np.quantile(np.abs(output), 0.995)
    order = clusters.argsort(kind="stable")[:: -(-len(clusters) // _MAX_TRIALS_DRAWN)]
    image = trials.pcolormesh(
        times,
        np.linspace(1, len(output), len(order)),
        output[order],
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
        rasterized=True,
    )
    figure.colorbar(image, ax=trials, label=unit)
    trials.set(title="Single trials", ylabel="Trial, by cluster")
    examples.plot(times, output[:: -(-len(output) // 5)].T, linewidth=0.6)
    examples.plot(times, output.mean(axis=0), color="k", linewidth=1.5)
    examples.set(title="Five trials, and the mean", ylabel=f"Output ({unit})")
    _draw_clusters(means, consensus, times, output, partition)
    means.set(ylabel=f"Output ({unit})")
    for axes in butterfly, trials, means, examples:
        axes.axvline(1000 * group.details.latency, color="k", linewidth=0.5, linestyle=":")
        axes.set(xlabel="Time (ms)", xlim=times[[0, -1]])
    figure.suptitle(shortened(name, 40) + ("" if group.details.reliable else " (not reliable)"))
    return figure


def _draw_clusters(
    means: Axes,
    consensus: Axes,
    times: np.ndarray,
    output: np.ndarray,
    partition: Stored[ClusterAccount],
) -> None:
    clusters = partition["cluster"]
    for number, colour in enumerate(colours(clusters.max()), 1):
        means.plot(
            times,
            output[clusters == number].mean(axis=0),
            color=colour,
            linewidth=2 if number == partition.details.selected else 0.7,
        )
    means.set(title="Clusters' means; bold is selected")
    image = consensus.imshow(
        partition["consensus"],
        cmap="cividis",
        vmin=0,
        vmax=1,
        extent=(0, len(clusters), len(clusters), 0),
    )
    consensus.set(title="Consensus", xlabel="Trial, by cluster")
    consensus.figure.colorbar(image, ax=consensus, label="Share of runs", shrink=0.8)


def _draw_map(
    axes: Axes,
    group: Stored[PairAccount],
    values: np.ndarray,
    outline: np.ndarray | None,
    cmap: str,
    limits: tuple[float, float],
) -> QuadMesh:
    latencies, delays = 1000 * group["latency"], 1000 * group["delay"]
    image = axes.pcolormesh(
        latencies, delays, values.T, rasterized=True, cmap=cmap, norm=Normalize(*limits)
    )
    if outline is not None and outline.any():
        axes.contour(latencies, delays, outline.T, [0.5], colors="k", linewidths=0.6)
    axes.axvline(0, color="0.4", linewidth=0.5)
    return image


def _label(figure: Figure, source: str, target: str) -> None:
    figure.supxlabel(f"Latency in {shortened(source)} (ms)", fontsize=9)
    figure.supylabel(f"Delay of {shortened(target)} (ms)", fontsize=9)


def maps_figure(source: str, target: str, group: Stored[PairAccount], alpha: float) -> Figure:
    """The mean map of each measure and test, with its significant regions."""
    figure = Figure(figsize=(8, 3.8))
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for (row, measure), (column, test) in product(enumerate(MEASURES), enumerate(TESTS)):
        values = group["mean"][row, column]
        limit = np.abs(values).max()
        image = _draw_map(
            panels[row, column],
            group,
            values,
            group["p"][row, column] <= alpha,
            cmap="RdBu_r",
            limits=(-limit, limit),
        )
        panels[row, column].set_title(f"{measure}, {test.replace('_', '-')}")
        figure.colorbar(image, label=_UNITS[measure])
    _label(figure, source, target)
    return figure


def counts_figure(
    source: str, target: str, subjects: Sequence[Sequence[Stored[PairAccount]]], alpha: float
) -> Figure:
    """How many trial groups are significant in each cell, outlined where every subject has one."""
    grid = subjects[0][0]

    def on_grid(group: Stored[PairAccount]) -> np.ndarray:
        rows, columns = (
            np.abs(group[axis][:, None] - grid[axis]).argmin(axis=0)
            for axis in ("latency", "delay")
        )
        return (group["p"] <= alpha)[..., rows[:, None], columns]

    counts = np.array([sum(map(on_grid, groups)) for groups in subjects])
    total = sum(map(len, subjects))
    figure = Figure(figsize=(8, 3.8))
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for (row, measure), (column, test) in product(enumerate(MEASURES), enumerate(TESTS)):
        own = counts[:, row, column]
        image = _draw_map(
            panels[row, column],
            grid,
            own.sum(axis=0),
            own.min(axis=0) > 0,
            cmap="Oranges",
            limits=(0, total),
        )
        panels[row, column].set_title(f"{measure}, {test.replace('_', '-')}")
    figure.colorbar(
        image, ax=panels, label="Significant trial groups", ticks=MaxNLocator(integer=True)
    )
    _label(figure, source, target)
    return figure


def signed_figure(group: Stored[PairAccount]) -> Figure:
    """The largest clusters' signed maps near their peak, and their trials' measures there."""
    count = min(_MAX_CLUSTERS_DRAWN, len(group["cluster_signed"]))
    (row, _) = group["peak"]
    shown = sorted({*range(1, count), max(count, group.details.selected)})
    figure = Figure(figsize=(max(4, 1.05 * count + 1.2), 3.3))
    limit = np.abs(group["cluster_signed"]).max()
    maps, clouds = figure.subplots(2, count, squeeze=False, sharex="row", sharey="row")
    for number, above, below in zip(shown, maps, clouds, strict=True):
        own = group["trial_cluster"] == number
        image = _draw_map(
            above,
            group,
            group["cluster_signed"][number - 1],
            outline=None,
            cmap="RdBu_r",
            limits=(-limit, limit),
        )
        above.set(
            title=f"{number}{' *' * (number == group.details.selected)}: {own.sum()} trials",
            xlim=1000 * group["latency"][row] + np.array([-25, 25]),
            xlabel="Latency (ms)",
        )
        above.title.set_size(8)
        below.plot(group["trial_cc"][own], group["trial_gcmi"][own], ".", markersize=2)
        below.set(xlim=(-1.1, 1.1), xlabel="cc")
        below.set_title(f"{signed_near_peak(group)[number - 1]:+.2f} bits", size=8)
    maps[0].set_ylabel("Delay (ms)")
    clouds[0].set_ylabel(_UNITS["gcmi"])
    figure.colorbar(image, ax=maps, label="Signed GCMI (bits)")
    return figure
