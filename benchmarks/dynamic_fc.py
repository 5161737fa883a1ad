"""68 nodes at 128 Hz: a run of 180 s, its windows, and the memory of runs of 30 minutes."""

from collections.abc import Iterator

import mne
import numpy as np

from benchmarks.measuring import Comparison, largest_job, scratch, timed
from benchmarks.references import dynamic_fc as reference
from chronnect.dynamic_fc import envelope_fc
from chronnect.dynamic_fc.compute.runs import Run, surrogate_edges
from chronnect.simulate.envelopes import SFREQ, plant_run

NODES, SECONDS, WINDOWS = 68, 180, 176
PAPER_RUNS, PAPER_SURROGATES = 40, 1000


def measure() -> Iterator[object]:
    """Speed beside mne-connectivity, and memory."""
    signals = plant_run(NODES, SECONDS, (0.8, 0.5, 1), 0, np.random.default_rng(0))
    (ours, found) = timed(lambda: envelope_fc(signals), 10)
    (theirs, expected) = timed(lambda: reference.envelope_fc(signals))
    yield Comparison("a run", ours, theirs, 15, np.abs(found - expected).max(), 1e-4)
    yield (windows := _windows(signals))
    run = Run(signals.astype(np.float32), np.ones(signals.shape[1], bool), SFREQ)
    seconds, _ = timed(lambda: list(surrogate_edges(run, 0, range(10), "symmetric")))
    minutes = PAPER_RUNS * (PAPER_SURROGATES * seconds / 10 + windows.ours) / 60
    yield f"the paper's study: {minutes:.0f} core-minutes"
    for count in 19, 38:
        yield f"runs of 30 minutes, {count} surrogates: {_long_runs(count)}"


def _windows(signals: np.ndarray) -> Comparison:
    windows = np.array([signals[:, 128 * start :][:, :640] for start in range(0, WINDOWS, 4)])
    ours, found = timed(lambda: np.array([envelope_fc(window) for window in windows]))
    theirs, expected = timed(lambda: reference.envelope_fc(windows))
    return Comparison("its windows", 4 * ours, 4 * theirs, 12, np.abs(found - expected).max(), 1e-4)


def _long_runs(surrogates: int) -> str:
    info = mne.create_info([f"E{n}" for n in range(NODES)], SFREQ, "eeg")
    rng = np.random.default_rng(0)
    runs = (
        mne.io.RawArray(plant_run(NODES, 1800, (0.8, 0.5, 1), 0, rng), info, verbose="error")
        for _ in "ab"
    )
    with scratch() as folder:
        return largest_job(
            folder, runs, {}, {"method": "dynamic_fc", "surrogates": {"count": surrogates}}
        )
