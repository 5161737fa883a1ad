"""Figures of the evoked test, and of the grand averages (Figs. 6 and 8 of Banerjee et al.)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from chronnect.results.arrays import Arrays, Stored
from chronnect.results.figures import DECREASE, INCREASE, NEUTRAL, sensor_unit, shortened
from chronnect.results.scalp import draw_topography
from chronnect.stats.means import finite_mean
from chronnect.tmcn.compute.fit import Components
from chronnect.tmcn.report.figures import KIND_COLOURS, kind_keys, shown_type
from chronnect.tmcn.steps.details import EvokedDetails, FitDetails

_MOST_MAPS, _MOST_WINDOWS, _CHANNELS_SHOWN = 5, 6, 4
_THRESHOLDS = [0.6, 0.7, 0.8, 0.9]


class GrandAverage(NamedTuple):
    """The subjects' mean response, at one type of sensor and on the times that all have."""

    names: list[str]
    kind: str
    times: np.ndarray
    channels: list[str]
    positions: np.ndarray
    evoked: np.ndarray
    """(control and task, times, channels)."""


def grand_average(subjects: Sequence[Stored[FitDetails]]) -> GrandAverage:
    """Over the subjects who have each of the first subject's channels."""
    first, times = subjects[0], min((subject["time"] for subject in subjects), key=np.max)
    kind = shown_type(first.arrays)
    shown = first["channel_type"] == kind
    channels = first["channel"][shown].tolist()
    stack = np.full((len(subjects), 2, len(times), len(channels)), np.nan, np.float32)
    for own, subject in zip(stack, subjects, strict=True):
        nearest = np.abs(subject["time"][:, None] - times).argmin(axis=0)
        _, ours, theirs = np.intersect1d(channels, subject["channel"].tolist(), return_indices=True)
        own[..., ours] = subject["evoked"][:, nearest][..., theirs]
    names = [shortened(" + ".join(first.details.control)), shortened(first.details.task)]
    return GrandAverage(names, kind, times, channels, first["position"][shown], finite_mean(stack))


def evoked_figure(outcome: Stored[EvokedDetails]) -> Figure:
    """The distance between the averages, and each interval's map outside the control's subspace."""
    intervals, (kind, placed) = outcome.details.intervals, _placed(outcome.arrays)
    count = min(len(intervals), _MOST_MAPS) * (placed.sum() > 3)
    figure = Figure(figsize=(4.5 + 1.7 * count, 2.3))
    ((curve, *scalps),) = figure.subplots(
        1, 1 + count, squeeze=False, width_ratios=[2.4] + [1] * count
    )
    curve.plot(outcome["time"], outcome["distance"], color="k")
    curve.plot(outcome["time"], outcome["threshold"], color=NEUTRAL, linewidth=0.6, linestyle=":")
    for row in intervals:
        curve.axvspan(row.onset, row.offset, color=KIND_COLOURS[row.kind], alpha=0.25, linewidth=0)
    curve.set(xlabel="Time (s)", ylabel="Squared distance", xlim=outcome["time"][[0, -1]])
    factor, unit = sensor_unit(kind)
    for scalp, row, values in zip(scalps, intervals, outcome["outside"], strict=False):
        image = draw_topography(scalp, outcome["position"][placed], factor * values[placed])
        scalp.set_title(f"{row.onset:.2f} to {row.offset:.2f} s\n{row.kind}", size=8)
        figure.colorbar(image, ax=scalp, label=unit, shrink=0.5)
    if intervals and not count:
        figure.legend(handles=kind_keys(0.25), loc="outside upper center", ncols=2)
    return figure


def _placed(arrays: Arrays) -> tuple[str, np.ndarray]:
    kind = shown_type(arrays)
    return kind, (arrays["channel_type"] == kind) & np.isfinite(arrays["position"][:, 0])


def grand_average_figure(average: GrandAverage) -> Figure:
    """Above, every channel of each condition. Below, the channels that differ most."""
    figure, (factor, unit) = Figure(figsize=(8, 3.6)), sensor_unit(average.kind)
    top, bottom = figure.subfigures(2, 1, squeeze=False)[:, 0]
    evoked, limits = factor * average.evoked, average.times[[0, -1]]
    for axes, name, own in zip(top.subplots(1, 2, sharey=True), average.names, evoked, strict=True):
        axes.plot(average.times, own, color=NEUTRAL, linewidth=0.3, rasterized=True)
        axes.set(title=name, xlim=limits, ylabel=unit)
    largest = np.argsort(-np.square(evoked[1] - evoked[0]).sum(axis=0))[:_CHANNELS_SHOWN]
    panels = bottom.subplots(1, len(largest), sharey=True, squeeze=False)[0]
    for axes, channel in zip(panels, largest, strict=True):
        for name, own, colour in zip(average.names, evoked, (DECREASE, INCREASE), strict=True):
            axes.plot(average.times, own[:, channel], color=colour, label=f" {name}")
        axes.set(title=shortened(average.channels[channel]), xlim=limits, xlabel="Time (s)")
    panels[0].set_ylabel(unit)
    bottom.legend(handles=panels[0].lines[:], loc="outside right center")
    return figure


def components_figure(average: GrandAverage, subjects: Sequence[Stored[FitDetails]]) -> Figure:
    """By window: the grand averages' first components, and how many the subjects' controls need."""
    windows = [(row.start, row.stop) for row in subjects[0].details.windows][:_MOST_WINDOWS]
    windows = [window for window in windows if _within(average.times, window).sum() > 1]
    figure, placed = (
        Figure(figsize=(1.5 + 1.4 * len(windows), 4.4)),
        np.isfinite(average.positions[:, 0]),
    )
    *maps, counts = figure.subplots(3, len(windows), squeeze=False, sharey="row")
    for column, window in enumerate(windows):
        each = [Components(own[_within(average.times, window)]) for own in average.evoked]
        control, task = (components.first(1)[0] for components in each)
        angle = np.degrees(np.arccos(min(1, abs(control @ task))))
        patterns = control, np.copysign(1, control @ task) * task
        for row, name, components, pattern in zip(maps, average.names, each, patterns, strict=True):
            if placed.sum() > 3:
                draw_topography(row[column], average.positions[placed], pattern[placed])
            row[column].set_axis_off()
            row[column].set_title(
                f"{name}: {components.powers[0] / components.powers.sum():.0%}", size=8
            )
        needed = [_needed(subject, window) for subject in subjects]
        counts[column].plot(
            _THRESHOLDS, np.transpose(needed), "o-", color=NEUTRAL, alpha=0.4, markersize=2
        )
        counts[column].set_title("{:g} to {:g} s\n".format(*window) + f"{angle:.0f}° apart", size=8)
        counts[column].set_xlabel("Share of power")
        counts[column].yaxis.get_major_locator().set_params(integer=True)
    counts[0].set_ylabel("Components")
    return figure


def _within(times: np.ndarray, window: tuple[float, float]) -> np.ndarray:
    return (times >= window[0] - 1e-9) & (times < window[1] - 1e-9)


def _needed(subject: Stored[FitDetails], window: tuple[float, float]) -> np.ndarray:
    shown = subject["channel_type"] == shown_type(subject.arrays)
    return Components(subject["evoked"][0, _within(subject["time"], window)][:, shown]).needed(
        _THRESHOLDS
    )
