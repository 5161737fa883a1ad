"""One patient's part in an effect of conditions."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from msgspec import Struct

from chronnect.ieeg_network.compute.autoregression import independent_channels
from chronnect.ieeg_network.compute.contrasts import contrast_rows, permuted_means
from chronnect.ieeg_network.compute.lagged import (
    DEFAULT_BAND,
    lagged_differences,
    window_samples,
    window_spectra,
)
from chronnect.ieeg_network.compute.measures import Meter, octaves
from chronnect.ieeg_network.compute.parameters import MIN_TRIALS, Link, Measure
from chronnect.ieeg_network.compute.periods import sides_of
from chronnect.ieeg_network.plan.jobs import ContrastJob
from chronnect.ieeg_network.steps.checking import pairs_by_regions
from chronnect.ieeg_network.steps.details import PatientDetails
from chronnect.results.arrays import Stored, load_stored
from chronnect.results.writing import save_json
from chronnect.stats.evoked import without_evoked
from chronnect.stats.matching import matched_trials

Patient = Stored[PatientDetails]


class LinkPool(Struct, frozen=True):
    """A measure's mean over a link's pairs of channels."""

    measure: Measure
    link: Link
    pool: list[list[float]]
    """(members, conditions), with the data first."""


class LaggedDifference(Struct, frozen=True):
    """How the imaginary cross-spectrum of two regions differs between the conditions."""

    regions: Link
    scores: list[float]
    squares: list[float]
    slope: float


class PatientContrast(Struct, frozen=True):
    """A patient with too few trials, or with no pair of channels, has no `links`."""

    subject: str
    conditions: list[str]
    trials: list[int]
    """How many each condition has, before they are cut to the fewest."""
    links: list[LinkPool] = []
    lagged: list[LaggedDifference] = []
    decibels: dict[str, list[float]] = {}
    window: float = 0


def save_contrast(path: str | Path, signals_file: str, job: ContrastJob) -> None:
    """Write a patient's pools, and their part in the checks."""
    save_json(path, contrast_of(load_stored(signals_file, PatientDetails), job))


def contrast_of(patient: Patient, job: ContrastJob) -> PatientContrast:
    """Trials are first cut to equal numbers, and lose the evoked response of their own kind."""
    details, counts = (
        patient.details,
        [int(np.sum(patient["condition"] == name)) for name in job.conditions],
    )
    if min(counts) < MIN_TRIALS:
        return PatientContrast(details.subject, job.conditions, counts)
    trials = np.array(matched_trials(patient["condition"], job.conditions))
    kinds = patient["kind"][trials]
    residuals = np.array(list(map(without_evoked, patient["signals"][trials], kinds)))
    response = residuals[..., sides_of(job.periods, patient["time"]).response]
    power = 10 * np.log10(np.square(response).mean(axis=(1, 3)).clip(1e-30))
    return PatientContrast(
        details.subject,
        job.conditions,
        counts,
        [pool for measure in job.measures for pool in _pools(patient, residuals, measure, job)],
        list(_lagged(patient, residuals, len(np.unique(kinds)), job)),
        {
            str(name): power[:, patient["region"] == name].mean(axis=1).tolist()
            for name in patient["region"]
        },
        window_samples(sides_of(job.periods, patient["time"]), details.sfreq) / details.sfreq,
    )


def _pools(
    patient: Patient, residuals: np.ndarray, measure: Measure, job: ContrastJob
) -> Iterator[LinkPool]:
    sfreq, signals = patient.details.sfreq, patient["signals"]
    bands = job.bands or [(low, high) for _, (low, high) in octaves(sfreq)]
    meter = Meter(measure, bands, patient["time"], sfreq, job.model, job.periods)
    kept = list(range(signals.shape[1])) if measure == "plv" else independent_channels(signals)
    if meter.exclusion_reason(residuals.shape[1], len(kept)):
        return
    means = np.array(list(permuted_means(meter, residuals[:, :, kept], job.permutations, job.seed)))
    links: dict[Link, list[np.ndarray]] = {}
    for regions, pairs in pairs_by_regions(patient, job.shared_contacts).items():
        for way in 1, -1:
            source, target = (
                sorted(regions, key=job.rois.index) if measure == "plv" else regions[::way]
            )
            ends = (list(map(kept.index, pair[::way])) for pair in pairs if set(pair) <= set(kept))
            links.setdefault((source, target), []).extend(means[..., a, b] for a, b in ends)
    for link, values in links.items():
        if values and np.isfinite(values).all():
            yield LinkPool(measure, link, np.mean(values, axis=0).tolist())


def _lagged(
    patient: Patient, residuals: np.ndarray, kinds: int, job: ContrastJob
) -> Iterator[LaggedDifference]:
    sides, bands = sides_of(job.periods, patient["time"]), job.bands or [DEFAULT_BAND]
    each = [window_spectra(own, sides, patient.details.sfreq, bands) for own in residuals]
    spectra, weights = np.stack(each, axis=1)[..., 1:, :], contrast_rows(np.array(job.weights))
    for regions, pairs in pairs_by_regions(patient, job.shared_contacts).items():
        scores, squares, slope = lagged_differences(spectra, kinds, weights, pairs, job.seed)
        if np.isfinite(scores).all():
            yield LaggedDifference(regions, scores.tolist(), squares.tolist(), slope)
