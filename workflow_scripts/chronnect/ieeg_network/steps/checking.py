"""Each patient's part in the checks, and the evidence behind every significant link."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chronnect.ieeg_network.compute.evidence import LaggedLink, LinkEvidence, PatientChecks
from chronnect.ieeg_network.compute.lagged import (
    DEFAULT_BAND,
    lagged_changes,
    power_change,
    window_samples,
)
from chronnect.ieeg_network.compute.links import LinkRow, without_each_patient
from chronnect.ieeg_network.compute.parameters import Link
from chronnect.ieeg_network.compute.periods import sides_of
from chronnect.ieeg_network.compute.tallies import Tally
from chronnect.ieeg_network.plan.jobs import LaggedJob, LinksJob
from chronnect.ieeg_network.steps.details import PatientDetails, PoolDetails
from chronnect.ieeg_network.steps.pools import tally_of
from chronnect.results.arrays import Stored, load_stored
from chronnect.results.tables import load_table
from chronnect.results.writing import load_json, save_json


class EvidenceFiles(NamedTuple):
    """The inputs of the rule `ieeg_network_findings`."""

    increases: str
    decreases: str
    pools: Sequence[str]
    lagged: Sequence[str]


class Weighed(NamedTuple):
    """Every significant link, and the conditions whose trials were pooled."""

    links: list[LinkEvidence]
    conditions: list[str]


def save_lagged(path: str | Path, signals_file: str, job: LaggedJob) -> None:
    """Write a patient's scores for each pair of regions."""
    save_json(path, check_patient(load_stored(signals_file, PatientDetails), job))


def check_patient(patient: Stored[PatientDetails], job: LaggedJob) -> PatientChecks:
    """Test the imaginary cross-spectra, and measure the change of power."""
    details, signals, regions = patient.details, patient["signals"], patient["region"]
    if not signals.size:
        return PatientChecks(details.subject, [], {})
    pairs = pairs_by_regions(patient, job.shared_contacts)
    sides, bands = sides_of(job.periods, patient["time"]), job.bands or [DEFAULT_BAND]
    kinds = patient.arrays.get("kind", np.zeros(len(signals)))  # 0.1.0 saved none.
    changes = lagged_changes(signals, kinds, sides, details.sfreq, bands, pairs.values(), job.seed)
    links = [
        LaggedLink(link, own.scores.tolist(), own.growth, own.slope)
        for link, own in zip(pairs, changes, strict=True)
        if np.isfinite(own.scores).all()
    ]
    decibels = power_change(signals, sides)
    by_region = {str(name): float(decibels[regions == name].mean()) for name in np.unique(regions)}
    return PatientChecks(
        details.subject, links, by_region, window_samples(sides, details.sfreq) / details.sfreq
    )


def pairs_by_regions(
    patient: Stored[PatientDetails], shared_contacts: bool
) -> dict[Link, list[tuple[int, int]]]:
    """Each pair of channels once, under its two regions."""
    regions, pairs = patient["region"], dict[Link, list[tuple[int, int]]]()
    for first, second in combinations(np.argsort(regions, kind="stable"), 2):
        if shared_contacts or patient.details.are_apart(*patient["channel"][[first, second]]):
            link = str(regions[first]), str(regions[second])
            pairs.setdefault(link, []).append((first, second))
    return pairs


def weigh_evidence(files: EvidenceFiles, job: LinksJob) -> Weighed:
    """The increases, and then the decreases."""
    pools = [load_stored(file, PoolDetails) for file in files.pools]
    usable = [pool for pool in pools if not pool.details.is_empty]
    checked = [load_json(file, PatientChecks) for file in files.lagged]
    links = list[LinkEvidence]()
    for path, sign in (files.increases, 1), (files.decreases, -1):
        for measure in job.measures:
            own = (pool for pool in usable if pool.details.measure == measure)
            tallies = {pool.details.subject: tally_of(pool) for pool in own}
            rows = [row for row in load_table(path, LinkRow) if row.measure == measure]
            links += link_evidence(rows, sign, tallies, checked, job)
    return Weighed(links, sorted({name for pool in usable for name in pool.details.conditions}))


def link_evidence(
    rows: Sequence[LinkRow],
    sign: int,
    tallies: Mapping[str, Tally],
    checked: Sequence[PatientChecks],
    job: LinksJob,
) -> Iterator[LinkEvidence]:
    """That of the significant among one measure's increases, or its decreases."""
    for row in (row for row in rows if row.significant):
        without = without_each_patient(tallies, row, sign, job.draws, job.seed)
        strengths = {name: tallies[name].strength_of((row.source, row.target)) for name in without}
        covering = [own for own in checked if own.subject in without]
        yield LinkEvidence(row, sign, without, covering, strengths)
