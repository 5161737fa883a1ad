"""Fig. 2 of Karittevlis et al. (2024): each sensor's output against the planted trial."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chronnect.results.figures import NEUTRAL, PALETTE, sensor_unit
from chronnect.results.scalp import draw_topography
from chronnect.simulate import somatosensory
from chronnect.simulate.heads import sensor_info
from chronnect.simulate.lagged import red_noise
from chronnect.stats.filters import band_passed
from chronnect.study.settings import Simulation
from chronnect.virtual_sensors.compute.sensors import Built, build_sensor
from validation.experiments import Collected
from validation.virtual_sensors import SENSORS, TIMES

_TRIALS, _TRIALS_SHOWN = 239, 5
_NEAR = (TIMES >= 0) & (TIMES <= 0.035)


def figures(collected: Collected) -> dict[int, Figure]:
    """It needs no experiment, being one simulated group of the paper's size."""
    rng, info = np.random.default_rng(0), sensor_info(["eeg", "meg"], somatosensory.SFREQ)
    gain = somatosensory.lead_field(info, rng)
    planted = somatosensory.responses(Simulation(trials=_TRIALS), TIMES, rng)
    background = red_noise((_TRIALS, gain.shape[1] - 2), TIMES, rng)
    (sources,) = band_passed(np.hstack([planted, background]), info["sfreq"], [(20, 250)])
    figure = Figure(figsize=(9.5, 4.4))
    rows = figure.subplots(2, 4, width_ratios=[1.3, 1, 1.5, 1.1])
    for number, (butterfly, scalp, trials, peaks) in enumerate(rows):
        sensor, name = SENSORS[number], ("Thalamus", "Cortex")[number]
        own = np.equal(info.get_channel_types(), sensor.channels)
        built = build_sensor(partial(list, [gain[own] @ sources]), TIMES, sensor)
        factor, unit = sensor_unit(sensor.channels)
        butterfly.plot(
            1000 * TIMES[_NEAR], factor * built.average[:, _NEAR].T, color=NEUTRAL, linewidth=0.3
        )
        butterfly.set(
            title=f"{name}: average", xlabel="Time (ms)", ylabel=f"{sensor.channels} ({unit})"
        )
        places = np.array([channel["loc"][:3] for channel in info["chs"]])[own]
        draw_topography(scalp, places, built.average[:, built.sample], built.weights != 0)
        scalp.set_title("The chosen channels")
        truth = built.weights @ gain[own, number] * sources[:, number]
        _draw_trials(trials, peaks, built._replace(output=factor * built.output), factor * truth)
        trials.set_ylabel(f"Output ({unit})")
    return {2: figure}


def _draw_trials(trials: Axes, peaks: Axes, built: Built, truth: np.ndarray) -> None:
    times, output, truth = 1000 * TIMES[_NEAR], built.output[:, _NEAR], truth[:, _NEAR]
    for seen, planted, colour in zip(output[:_TRIALS_SHOWN], truth, PALETTE, strict=False):
        trials.plot(times, seen, color=colour, linewidth=0.7)
        trials.plot(times, planted, color=colour, linewidth=0.7, linestyle=":")
    trials.set(title="Five trials; dotted is planted", xlabel="Time (ms)")
    planted, seen = (times[own.argmax(axis=1)] for own in (truth, output))
    places, counts = np.unique([planted, seen], axis=1, return_counts=True)
    peaks.scatter(places[0], places[1], 2 * counts)
    share = np.mean(np.abs(seen - planted) < 1)
    peaks.set(title=f"Peaks: {share:.0%} within 1 ms", xlabel="Planted (ms)", ylabel="Seen (ms)")
