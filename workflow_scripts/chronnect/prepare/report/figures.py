"""A recording at a glance: its spectrum, its evoked responses and the components that it lost."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chronnect.prepare.storage import Prepared
from chronnect.results.arrays import Arrays, load_arrays
from chronnect.results.figures import NEUTRAL, PALETTE, sensor_unit, shortened
from chronnect.results.scalp import draw_topography

_MAX_MAPS = 3


def quality_figure(recording: Prepared) -> Figure:
    """A row for each type of channel."""
    stored = load_arrays(recording.path, only=["spectrum", "frequency", "evoked", "average"])
    types = np.array(list(recording.channels.values()))
    kinds = sorted(set(types))
    has_trials = not recording.details.continuous
    maps = {kind: _component_maps(recording, kind) for kind in kinds}
    widths = [3.3] * (1 + has_trials) + [1.1] * max(map(len, maps.values()))
    figure = Figure(figsize=(sum(widths), 1.7 * len(kinds)))
    rows = figure.subplots(len(kinds), len(widths), squeeze=False, width_ratios=widths)
    for kind, row in zip(kinds, rows, strict=True):
        _draw_spectrum(row[0], stored, types == kind, kind)
        if has_trials:
            _draw_field_power(row[1], stored, types == kind, kind, recording.times)
        for axes in row[1 + has_trials :]:
            axes.set_axis_off()
        for axes, (title, positions, values) in zip(
            row[1 + has_trials :], maps[kind], strict=False
        ):
            draw_topography(axes, positions, values)
            axes.set_title(title, fontsize=8)
    return figure


def _draw_spectrum(axes: Axes, stored: Arrays, rows: np.ndarray, kind: str) -> None:
    factor, unit = sensor_unit(kind)
    decibels = 10 * np.log10(np.maximum(stored["spectrum"][rows, 1:] * factor**2, 1e-20))
    frequencies = stored["frequency"][1:]
    axes.fill_between(frequencies, decibels.min(axis=0), decibels.max(axis=0), color="0.85", lw=0)
    axes.plot(frequencies, np.median(decibels, axis=0), color=NEUTRAL)
    axes.set(xlabel="Frequency (Hz)", ylabel=f"{kind}, dB re 1 {unit}²/Hz")


def _draw_field_power(
    axes: Axes, stored: Arrays, rows: np.ndarray, kind: str, times: np.ndarray
) -> None:
    factor, unit = sensor_unit(kind)
    for name, evoked in list(zip(stored["average"], stored["evoked"], strict=True))[: len(PALETTE)]:
        values = factor * evoked[rows].astype(float)
        values -= values[:, times <= 0 if times[0] < 0 else slice(None)].mean(axis=1, keepdims=True)
        axes.plot(times, np.sqrt((values**2).mean(axis=0)), label=f" {shortened(name, 14)}")
    axes.set(xlabel="Time (s)", ylabel=f"Evoked, RMS ({unit})", ylim=(0, None))
    axes.legend(
        fontsize=7,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        handlelength=0.8,
        handletextpad=0.2,
        borderpad=0,
    )


def _component_maps(recording: Prepared, kind: str) -> list[tuple[str, np.ndarray, np.ndarray]]:
    sites, maps = recording.details.sites, []
    placed = [n for n, own in recording.channels.items() if own == kind and sites[n]["position"]]
    for component in recording.details.components if kind in ("eeg", "mag") else []:
        if len(names := [name for name in placed if name in component.map]) > 3:
            positions = np.array([sites[name]["position"] for name in names])
            values = np.array([component.map[name] for name in names])
            maps.append((f"Removed\nr = {component.r:.2f}", positions, values))
    return maps[:_MAX_MAPS]
