"""One 24 x 24 TTM of 250 trials and 10 features, and a subject of the paper's size."""

from collections.abc import Iterator
from functools import partial

import mne
import numpy as np

from benchmarks.measuring import Comparison, job_costs, largest_job, scratch, timed
from benchmarks.references import lead as plain
from benchmarks.references import mdpc as reference
from chronnect.mdpc import ttm
from chronnect.mdpc.compute.kmeans import kmeans_up_to
from chronnect.mdpc.compute.lead import lead
from chronnect.mdpc.compute.selection import select_features

TRIALS, FEATURES, TIMES = 250, 10, 24
# 18 subjects, 15 pairs of 6 regions, and 4 blocks: three of one task and one of the other.
PAPER_TTMS, PAPER_SELECTIONS = 18 * 15 * 4, 18 * 6 * 4 * TIMES


def measure() -> Iterator[object]:
    """Speed beside scikit-learn, growth with size, and memory."""
    x, y = _regions(TRIALS, FEATURES)
    ttm(x[..., :1], y[..., :1], "nonlinear")  # Compiles.
    yield (linear := _linear(x, y))
    yield (nonlinear := _nonlinear(x, y))
    yield (selection := _selection())
    for estimator in linear, nonlinear:
        ours = PAPER_TTMS * estimator.ours + PAPER_SELECTIONS * selection.ours
        baseline = PAPER_TTMS * estimator.baseline + PAPER_SELECTIONS * selection.baseline
        yield (
            f"the paper's study, {estimator.step}: {ours / 3600:.2g} core-hours against "
            f"{baseline / 3600:.0f}"
        )
    yield _lead(x, y)
    yield from _growth()
    yield f"250 trials of 900 samples, two regions of 400 features: {_subject()}"
    yield f"the lead map at ten times the trials: {_lead_jobs()}"


def _regions(trials: int, features: int, times: int = TIMES) -> tuple[np.ndarray, np.ndarray]:
    """Slow causes under noise, so that cells range from strongly coupled to not at all."""
    rng = np.random.default_rng(0)
    causes = rng.normal(size=(trials, 4, times + 5))
    causes = np.lib.stride_tricks.sliding_window_view(causes, 6, axis=2).sum(axis=3) / 6**0.5
    x, y = (rng.normal(size=(features, 4)) @ causes for _ in "xy")
    return x + rng.normal(size=x.shape), y + rng.normal(size=y.shape)


def _sample(
    score: reference.Scorer, x: np.ndarray, y: np.ndarray, cells: np.ndarray
) -> list[float]:
    return [reference.cell(score, x[..., time], y[..., other]) for time, other in cells]


def _cells(count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(TIMES, size=(count, 2))


def _linear(x: np.ndarray, y: np.ndarray) -> Comparison:
    ours, values = timed(lambda: ttm(x, y), 10)
    cells = _cells(48)
    baseline, expected = timed(lambda: _sample(reference.ridge, x, y, cells))
    difference = np.abs(values[tuple(cells.T)] - expected).max()
    return Comparison("linear", ours, baseline * TIMES**2 / len(cells), 150, difference, 1e-6)


def _nonlinear(x: np.ndarray, y: np.ndarray) -> Comparison:
    ours, values = timed(lambda: ttm(x, y, "nonlinear"), 1)
    cells = _cells(6)
    baseline, _ = timed(lambda: _sample(reference.network_by_grid_search, x, y, cells), 1)
    coupled = np.array(
        [[time, time + lag] for time, lag in zip((2, 9, 16), (0, 1, 3), strict=True)]
    )
    expected = _sample(reference.network_by_hold_out, x, y, coupled)
    difference = np.abs(values[tuple(coupled.T)] - expected).mean()
    return Comparison("nonlinear", ours, baseline * TIMES**2 / len(cells), 120, difference, 0.02)


def _lead(x: np.ndarray, y: np.ndarray) -> Comparison:
    (ours, values), (baseline, expected) = (
        timed(lambda: lead(x, y), 20),
        timed(lambda: plain.lead(x, y), 5),
    )
    return Comparison("lead map", ours, baseline, 15, np.nanmax(np.abs(values - expected)), 1e-10)


def _lead_jobs() -> str:
    info = mne.create_info([f"E{number}" for number in range(2 * FEATURES)], 40, "eeg")
    epochs = mne.EpochsArray(
        np.hstack(_regions(10 * TRIALS, FEATURES)), info, tmin=-0.1, verbose="error"
    )
    rois = {
        "x": {"channels": info.ch_names[:FEATURES]},
        "y": {"channels": info.ch_names[FEATURES:]},
    }
    analysis = {"method": "mdpc", "surrogates": {"count": 0}, "lead": {"components": FEATURES}}
    with scratch() as folder:
        largest_job(folder, [epochs], {"rois": rois}, analysis)
        peaks = (
            cost for cost in job_costs(folder) if cost[0].startswith(("mdpc_lead", "mdpc_findings"))
        )
        rule, _, megabytes = max(peaks, key=lambda cost: cost[2])
    return f"its largest job, {rule}, takes {megabytes:.0f} MB (at most 1,000)"


def _selection() -> Comparison:
    pattern = np.ascontiguousarray(_regions(TRIALS, 200, 1)[0][..., 0])
    ours, _ = timed(lambda: select_features(pattern, 0, 19), 20)
    baseline, (_, inertias) = timed(lambda: reference.selection(pattern))
    excess = np.mean(kmeans_up_to(pattern.T, 19, 0)[1][1:] / inertias) - 1
    return Comparison("selection (difference: in sum of squares)", ours, baseline, 10, excess, 0.03)


def _growth() -> Iterator[str]:
    for estimator, times in ("linear", TIMES), ("nonlinear", 4):
        seconds = [
            timed(partial(ttm, *_regions(trials, FEATURES, times), estimator), 2)[0]  # type: ignore[arg-type]
            for trials in (TRIALS, 10 * TRIALS)
        ]
        yield f"{estimator}, ten times the trials: {seconds[1] / seconds[0]:.1f} times as long"
    seconds = [timed(partial(ttm, *_regions(TRIALS, features)), 2)[0] for features in (200, 2000)]
    yield f"with selection, ten times 200 features: {seconds[1] / seconds[0]:.1f} times as long"


def _subject() -> str:
    names = [f"E{number}" for number in range(800)]
    data = np.random.default_rng(0).standard_normal((TRIALS, len(names), 900), np.float32)
    epochs = mne.EpochsArray(data, mne.create_info(names, 1000, "eeg"), tmin=-0.3, verbose="error")
    rois = {"x": {"channels": names[:400]}, "y": {"channels": names[400:]}}
    analysis = {"method": "mdpc", "estimators": ["linear", "nonlinear"], "surrogates": {"count": 0}}
    with scratch() as folder:
        return largest_job(folder, [epochs], {"rois": rois}, analysis)
