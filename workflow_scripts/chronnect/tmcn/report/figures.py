"""The figures of an analysis, after Figs. 6 to 11 of Banerjee et al. (2012)."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from chronnect.results.arrays import Arrays, Stored
from chronnect.results.brains import glass_brain
from chronnect.results.figures import DECREASE, INCREASE, NEUTRAL, sensor_unit, shortened
from chronnect.results.scalp import draw_topography
from chronnect.stats.means import finite_mean
from chronnect.tmcn.compute.intervals import MEASURES
from chronnect.tmcn.compute.records import CellRow, EvokedRow, IntervalRow, RepeatRow
from chronnect.tmcn.steps.details import FitDetails

KIND_COLOURS = {"recruitment": "#009E73", "modulation": "#E69F00"}
_LABELS = {
    "onset": "Onset (s)",
    "offset": "Offset (s)",
    "length": "Length (s)",
    "divergence": "Divergence",
}


def shown_type(arrays: Arrays) -> str:
    """The one type of sensor that figures show."""
    types = arrays["channel_type"]
    return next(str(name) for name in ("mag", "eeg", types[0]) if name in types)


def kind_keys(alpha: float = 1) -> list[Patch]:
    """A legend's entries for the two kinds of interval."""
    return [
        Patch(color=colour, alpha=alpha, label=kind.capitalize())
        for kind, colour in KIND_COLOURS.items()
    ]


def timeline_figure(
    subjects: Sequence[str], intervals: Sequence[IntervalRow | EvokedRow], end: float
) -> Figure:
    """Every subject's intervals."""
    figure = Figure(figsize=(7, min(9, 1.1 + 0.2 * len(subjects))))
    axes, is_named = figure.subplots(), len(subjects) <= 40
    for row in intervals:
        place = subjects.index(row.subject)
        axes.barh(place, row.offset - row.onset, 0.7, row.onset, color=KIND_COLOURS[row.kind])
        axes.plot([row.onset_low, row.onset_high], [place] * 2, color="k", linewidth=0.8)
    for place, name in enumerate(subjects if is_named else []):
        if all(row.subject != name for row in intervals):
            axes.text(
                end / 2, place, "no interval", ha="center", va="center", color=NEUTRAL, size=7
            )
    if is_named:
        axes.set_yticks(range(len(subjects)), [shortened(name) for name in subjects])
    axes.set(xlim=(0, end), ylim=(len(subjects) - 0.5, -0.5), xlabel="Time (s)", ylabel="Subject")
    figure.legend(handles=kind_keys(), loc="outside upper center", ncols=2)
    return figure


def subject_figure(outcome: Stored[FitDetails]) -> Figure:
    """Above, the two fits. Below, the evoked responses and their first components."""
    figure = Figure(figsize=(8, 4.8))
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[1, 1.35])[:, 0]
    names = [shortened(" + ".join(outcome.details.control)), shortened(outcome.details.task)]
    _draw_fits(top.subplots(), outcome, names)
    _draw_responses(bottom, outcome, names)
    return figure


def _draw_fits(axes: Axes, outcome: Stored[FitDetails], names: Sequence[str]) -> None:
    times, details = outcome["time"], outcome.details
    for name, fit, error, colour in zip(
        names, outcome["fit"], outcome["standard_error"], (DECREASE, INCREASE), strict=True
    ):
        axes.plot(times, fit, color=colour, label=f" {name}")
        axes.fill_between(
            times, fit - 1.96 * error, fit + 1.96 * error, color=colour, alpha=0.2, linewidth=0
        )
    for row in details.intervals:
        axes.axvspan(row.onset, row.offset, color=KIND_COLOURS[row.kind], alpha=0.25, linewidth=0)
    for window in details.windows[1:]:
        axes.axvline(window.start, color="0.6", linewidth=0.5, linestyle=":")
    axes.set(xlabel="Time (s)", ylabel="Goodness of fit", xlim=times[[0, -1]])
    axes.legend(
        handles=[*axes.lines[:2], *kind_keys(0.25)], loc="upper left", bbox_to_anchor=(1, 1)
    )


def _draw_responses(panel: SubFigure, outcome: Stored[FitDetails], names: Sequence[str]) -> None:
    times = outcome["time"]
    kind = shown_type(outcome.arrays)
    factor, unit = sensor_unit(kind)
    shown = outcome["channel_type"] == kind
    placed = shown & np.isfinite(outcome["position"][:, 0])
    maps = outcome["map"]
    limit = 1.05 * factor * np.abs(outcome["evoked"][..., shown]).max() or 1
    columns = maps.shape[1] * (placed.sum() > 3)
    rows = panel.subplots(2, 1 + columns, squeeze=False, width_ratios=[4] + [1] * columns)
    for (butterfly, *scalps), name, evoked, own in zip(
        rows, names, outcome["evoked"], maps, strict=True
    ):
        butterfly.plot(
            times, factor * evoked[:, shown], color=NEUTRAL, linewidth=0.3, rasterized=True
        )
        butterfly.set(
            ylabel=f"{shortened(name, 12)} ({unit})", xlim=times[[0, -1]], ylim=(-limit, limit)
        )
        for number, (scalp, values) in enumerate(zip(scalps, own, strict=False), 1):
            draw_topography(scalp, outcome["position"][placed], values[placed])
            scalp.set_title(f"Component {number}" if butterfly is rows[0, 0] else "", fontsize=8)
    rows[1, 0].set_xlabel("Time (s)")


def distribution_figure(repeats: Sequence[RepeatRow]) -> Figure:
    """The first interval's measures, over all repeats of all subjects."""
    figure = Figure(figsize=(8, 1.9))
    for axes, measure in zip(panels := figure.subplots(1, len(MEASURES)), MEASURES, strict=True):
        axes.hist([getattr(row, measure) for row in repeats], 20, color=DECREASE)
        axes.set_xlabel(_LABELS[measure])
        axes.xaxis.set_major_locator(MaxNLocator(3))
    panels[0].set_ylabel("Repeats")
    return figure


def sensitivity_figure(cells: Sequence[CellRow]) -> Figure:
    """Each measure's mean over the subjects who have an interval."""
    windows = sorted({row.window for row in cells})
    thresholds = sorted({row.threshold for row in cells})
    figure = Figure(figsize=(8.4, 2.3))
    for axes, measure in zip(
        panels := figure.subplots(1, len(MEASURES), sharey=True), MEASURES, strict=True
    ):
        means = [
            [
                finite_mean(
                    [
                        getattr(row, measure)
                        for row in cells
                        if (row.window, row.threshold) == (w, t)
                    ]
                )
                for w in windows
            ]
            for t in thresholds
        ]
        figure.colorbar(axes.imshow(means, origin="lower", aspect="auto", cmap="cividis"))
        axes.set_xticks(range(len(windows)), [f"{length:g}" for length in windows], rotation=90)
        axes.set(title=_LABELS[measure], xlabel="Window (s)")
    panels[0].set_yticks(range(len(thresholds)), [f"{share:.0%}" for share in thresholds])
    panels[0].set_ylabel("Threshold")
    return figure


def power_figure(maps: Arrays, name: str) -> Figure:
    """For each band, the tenth of the cortex where a map is farthest from zero."""
    figure = Figure(figsize=(7.5, 1.9 * len(maps["band"])))
    count = len(maps["band"])
    limit = np.abs(np.nan_to_num(maps[name])).max() or 1
    for row, (band, values) in enumerate(zip(maps["band"], np.nan_to_num(maps[name]), strict=True)):
        strongest = np.abs(values).argsort()[-len(values) // 10 :]
        display = glass_brain(figure, (0.05, 1 - (row + 1) / count, 0.8, 0.96 / count))
        colours = ScalarMappable(Normalize(-limit, limit), "RdBu_r")
        display.add_markers(
            maps["position"][strongest], colours.to_rgba(values[strongest]), 8, linewidths=0
        )
        figure.text(0.02, 1 - (row + 0.5) / count, shortened(band), rotation=90, va="center")
    figure.colorbar(
        colours,
        cax=figure.add_axes((0.88, 0.2, 0.015, 0.6)),
        label="t" if name == "t" else "Task over control (dB)",
    )
    return figure
