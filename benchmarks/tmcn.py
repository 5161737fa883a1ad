"""273 channels, 360 samples, 60 trials a condition and 100 repeats."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import Comparison, largest_job, scratch, timed
from benchmarks.references import tmcn as reference
from chronnect.simulate import heads, recruitment
from chronnect.simulate.files import epochs_of
from chronnect.tmcn.compute.fit import Trials, fits
from chronnect.tmcn.compute.intervals import compare
from chronnect.tmcn.compute.parameters import Repeats
from chronnect.tmcn.compute.repeats import analyse, sensitivity_cells
from chronnect.tmcn.settings import Sensitivity

REPEATS = Repeats(count=100, alpha=0.01, seed=0)
_BASELINE_REPEATS = 20


def planted(rng: np.random.Generator) -> tuple[np.ndarray, Trials]:
    """A subject whose task adds a source, as (trials, channels, times) and as the fit takes it."""
    info = heads.sensor_info(["meg"], 200)
    gain = recruitment.lead_field(info, rng)
    times = np.arange(360) / 200
    sources = np.concatenate(
        [recruitment.plant_trials(gain, 60, rng, added=added, times=times) for added in (0, 1.8)]
    )
    epochs = heads.with_sensor_noise(sources, info, 0.1, rng)
    data = np.ascontiguousarray(epochs[:, :273].transpose(2, 0, 1) / epochs.std(), np.float32)
    return epochs, Trials(data, 200, [np.arange(60)], np.arange(60, 120))


def measure() -> Iterator[object]:
    """Speed beside the plain reference, the cost of the grid, and memory."""
    (epochs, trials), info = planted(np.random.default_rng(0)), heads.sensor_info(["meg"], 200)
    ours, found = timed(lambda: [compare(fit[0]).t for _, fit in fits(trials, 0.3, [0.85], 100, 0)])
    splits = [trials.split(0, repeat) for repeat in range(_BASELINE_REPEATS)]
    plain = epochs[:, :273].copy()
    theirs, expected = timed(
        lambda: [
            reference.fit_and_t(plain, *split, trials.windows(0.3), 0.85)[1] for split in splits
        ],
        2,
    )
    difference = np.abs(np.subtract(found[:_BASELINE_REPEATS], expected)).max()
    yield Comparison("fit and t", ours, theirs * 100 / _BASELINE_REPEATS, 12, difference, 1e-3)
    grid = Sensitivity()
    (whole, _) = timed(lambda: analyse(trials, 0.3, 0.85, REPEATS), 2)
    seconds, _ = timed(
        lambda: [
            list(sensitivity_cells(trials, window, grid.thresholds, REPEATS))
            for window in grid.windows
        ],
        2,
    )
    yield (
        f"35 settings: {seconds:.2f} s; {seconds / whole:.1f} times one setting's job ({whole:.2f} "
        f"s; at most 10), and {seconds / ours:.1f} times its fit alone"
    )
    for repeats in 100, 400:
        with scratch() as folder:
            subject = epochs_of(epochs, info, 0, ["control"] * 60 + ["task"] * 60)
            analysis = {"method": "tmcn", "control": "control", "task": "task", "repeats": repeats}
            yield f"{repeats} repeats: {largest_job(folder, [subject], {}, analysis)}"
