"""Coherence between the regions' means: each subject's, and the test of its contrast."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from msgspec import Struct

from chronnect.mdpc.compute.blocks import Block
from chronnect.mdpc.compute.coherence import band_coherence
from chronnect.mdpc.compute.parameters import Ranges
from chronnect.mdpc.plan.jobs import CoherenceJob, CoherenceTestJob
from chronnect.mdpc.steps.blocks import load_blocks
from chronnect.prepare.regions import Region, Subject
from chronnect.prepare.sampling import on_times
from chronnect.prepare.storage import Prepared, common_times
from chronnect.results.arrays import Variable, labels, load_arrays, save_arrays
from chronnect.results.tables import save_table
from chronnect.stats.effects import mean_estimate
from chronnect.stats.matching import spread_evenly
from chronnect.stats.means import finite_mean
from chronnect.stats.permutations import max_t_test, sign_flips


class CoherenceRow(Struct, frozen=True):
    """A row of coherence.tsv."""

    window: str
    band: str
    roi_x: str
    roi_y: str
    n_subjects: int
    difference: float
    t: float
    p: float
    p_corrected: float
    significant: bool
    low: float = np.nan
    high: float = np.nan
    """The 95% interval of the difference."""


def save_coherence(path: str, subject: Subject, blocks: str, job: CoherenceJob) -> None:
    """Write one subject's coherence."""
    regions = [subject.region(region.area) for region in job.regions]
    coherence = subject_coherence(
        regions, subject.recordings, load_blocks(blocks), job.windows, job.bands
    )
    axes = ("condition", "window", "band", "pair")
    values = list(coherence.values())
    variables = {"coherence": Variable(axes, values or np.empty((0, 1, 1, 1)), "1")}
    save_arrays(path, variables, {"condition": labels("condition", list(coherence))})


def save_coherence_test(path: str, files: Sequence[str], job: CoherenceTestJob) -> None:
    """Write the paired test, corrected over windows, bands and pairs by the largest t."""
    subjects, differences = [], []
    for subject, stored in zip(job.subjects, map(load_arrays, files), strict=True):
        if own := dict(zip(stored["condition"], stored["coherence"], strict=True)):
            subjects.append(subject)
            differences.append(np.subtract(*(own[name] for name in job.contrast)).ravel())
    values = np.array(differences)
    t, p, corrected = max_t_test(values, sign_flips(subjects, job.permutations, job.seed))
    means, counts = finite_mean(values), np.isfinite(values).sum(axis=0)
    intervals = [mean_estimate(column) for column in values.T]
    cells = product(dict(job.windows), dict(job.bands), job.pairs)
    rows = (
        CoherenceRow(
            window,
            band,
            *pair,
            n_subjects=counts[at],
            difference=means[at],
            t=t[at],
            p=p[at],
            p_corrected=corrected[at],
            significant=corrected[at] <= job.alpha,
            low=intervals[at].low,
            high=intervals[at].high,
        )
        for at, (window, band, pair) in enumerate(cells)
    )
    save_table(path, CoherenceRow, rows)


def subject_coherence(
    regions: Sequence[Region],
    recordings: Sequence[Prepared],
    blocks: Sequence[Block],
    windows: Ranges,
    bands: Ranges,
) -> dict[str, np.ndarray]:
    """Each condition's (windows, bands, pairs), from equal numbers of its TTMs' trials."""
    if not blocks:
        return {}
    times = common_times(recordings)
    signals = np.concatenate([_means(regions, recording, times) for recording in recordings])
    fewest = min(len(block.trials) for block in blocks)  # Coherence falls as trials are added.
    by_condition: dict[str, list[np.ndarray]] = {}
    for condition, trials in blocks:
        trials = spread_evenly(trials, fewest)
        each = [band_coherence(signals[trials], times, window, bands) for _, window in windows]
        by_condition.setdefault(condition, []).append(np.array(each))
    return {condition: np.mean(values, axis=0) for condition, values in by_condition.items()}


def _means(regions: Sequence[Region], recording: Prepared, times: np.ndarray) -> np.ndarray:
    means = np.zeros((len(recording.conditions), len(regions), len(recording.times)))
    for row, region in enumerate(regions):
        if region.features:
            channels, weights = region.mean_weights(recording)
            means[:, row] = np.concatenate(
                [weights @ batch for batch in recording.batches(channels)]
            )
    return on_times(means, recording.times, times)
