"""Figs. 3 and 4 of Banerjee et al. (2012): the neural model, and what the analysis finds in it."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chronnect.results.figures import DECREASE, INCREASE, PALETTE
from chronnect.results.scalp import draw_topography
from chronnect.simulate import heads, wiring, working_memory
from chronnect.tmcn.compute.fit import Components, Trials
from validation.experiments import Collected
from validation.tmcn import trials_of
from validation.tmcn_paper import ATTENTIONS, HEADS, IS_AFTER, NOISES, case, single_trials

_TIMES, _LOW, _HIGH = working_memory.TIMES[IS_AFTER], 0, 0.3
_COLOURS = {_LOW: DECREASE, _HIGH: INCREASE}


def figures(collected: Collected) -> dict[int, Figure]:
    """The onsets are the experiment's. The rest is of one more wiring."""
    rng = np.random.default_rng(0)
    weights = wiring.wire(rng)
    control, low, high = (
        working_memory.run_model(weights, level, 60, rng)[0] for level in (_LOW, _LOW, _HIGH)
    )
    dipoles = {_LOW: low[..., IS_AFTER], _HIGH: high[..., IS_AFTER]}
    trials = {
        level: trials_of(
            working_memory.fields(np.concatenate([control[..., IS_AFTER], own]), HEADS[0], 0.1, rng)
        )
        for level, own in dipoles.items()
    }
    means = {level: own.mean(axis=0) for level, own in dipoles.items()}
    return {3: _activity(means), 4: _analysis(trials, collected, rng)}


def _positions() -> np.ndarray:
    return np.array([own["loc"][:3] for own in heads.sensor_info(["meg"], 200)["chs"]])


def _activity(dipoles: dict[float, np.ndarray]) -> Figure:
    figure = Figure(figsize=(9.5, 6.5))
    currents, below = figure.subfigures(2, 1, squeeze=False, height_ratios=[1, 1.1])[:, 0]
    for row, axes in enumerate(currents.subplots(2, 5, sharex=True).flat):
        for level, own in dipoles.items():
            axes.plot(_TIMES, own[row], color=_COLOURS[level], label=f"Attention {level:g}")
        axes.set_title(wiring.MODULES[row])
    currents.supylabel("Summed input", fontsize=9)
    currents.legend(handles=axes.lines[:], loc="outside upper center", ncols=2)
    for head, (*sensors, shape, delay) in zip(HEADS, below.subplots(2, 5), strict=True):
        fields = {
            level: 1e15 * working_memory.lead_field(head) @ own for level, own in dipoles.items()
        }
        strongest = np.abs(working_memory.lead_field(HEADS[0])).argmax(axis=0)
        for axes, module in zip(sensors, ("V1h", "IT", "D1"), strict=True):
            for level, own in fields.items():
                axes.plot(
                    _TIMES, own[strongest[wiring.MODULES.index(module)]], color=_COLOURS[level]
                )
            axes.set(title=f"Sensor over {module[:2]}", xlabel="Time (s)")
        sensors[0].set_ylabel(f"{head.capitalize()} (fT)")
        for axes, time in (shape, 0.5), (delay, 2):
            draw_topography(axes, _positions(), fields[_HIGH][:, np.searchsorted(_TIMES, time)])
            axes.set_title(f"Attention {_HIGH:g}, {time:g} s")
    return figure


def _analysis(
    trials: dict[float, Trials], collected: Collected, rng: np.random.Generator
) -> Figure:
    figure = Figure(figsize=(9.5, 4.2))
    panels = figure.subplot_mosaic("ABO;CDO", width_ratios=[1, 3, 2.2])
    components = Components(trials[_LOW].averages(slice(None), trials[_LOW].controls)[0])
    for key, pattern, power in zip("AC", components.first(2), components.powers, strict=False):
        draw_topography(panels[key], _positions(), pattern)
        panels[key].set_title(f"{power / components.powers.sum():.0%} of the power")
    for key, (level, own) in zip("BD", trials.items(), strict=True):
        outcome = single_trials(own, rng)
        for name, fit, error, colour in zip(
            ("Control", "Task"), outcome.fit, outcome.error, _COLOURS.values(), strict=True
        ):
            panels[key].plot(_TIMES, fit, color=colour, label=name)
            panels[key].fill_between(
                _TIMES, fit - 1.96 * error, fit + 1.96 * error, color=colour, alpha=0.2, linewidth=0
            )
        panels[key].set(
            title=f"Attention {level:g}, noise 10%", xlabel="Time (s)", ylabel="Goodness of fit"
        )
    panels["B"].legend()
    _draw_onsets(panels["O"], collected)
    return figure


def _draw_onsets(axes: Axes, collected: Collected) -> None:
    for (head, line), (noise, colour) in product(
        zip(HEADS, ("o-", "s--"), strict=True), zip(NOISES, PALETTE, strict=False)
    ):
        keys = (
            ("tmcn_paper", "neural_model", f"{case(level, head, noise)}: first onset")
            for level in ATTENTIONS
        )
        onsets = [collected.get(key, [np.nan])[0] for key in keys]
        axes.plot(
            ATTENTIONS, onsets, line, color=colour, markersize=3, label=f"{head}, noise {noise:.0%}"
        )
    axes.set(xlabel="Attention", ylabel="First onset (s); the delay begins at 1")
    axes.legend()
