"""Gather the evidence on every significant result of an analysis."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from chronnect.mdpc.compute.clusters import Outcome
from chronnect.mdpc.compute.evidence import (
    GridData,
    LeadEvidence,
    TtmEvidence,
    lead_evidence,
    stacked_maps,
    ttm_evidence,
)
from chronnect.mdpc.plan.jobs import FindingsJob
from chronnect.mdpc.steps.coherence import CoherenceRow
from chronnect.mdpc.steps.inference import load_outcomes, stack_estimators
from chronnect.mdpc.steps.lead import load_lead_features, load_lead_maps, load_power
from chronnect.mdpc.steps.screening import Screening
from chronnect.prepare.cautions import recording_cautions
from chronnect.prepare.storage import open_prepared
from chronnect.results.findings import Caution
from chronnect.results.tables import load_table, save_table
from chronnect.results.writing import load_json


class EvidenceFiles(NamedTuple):
    """The inputs of the rule `mdpc_findings`. Lists run through grids first, and subjects last."""

    tests: Sequence[str]
    lead_tests: Sequence[str]
    ttms: Sequence[str]
    leads: Sequence[str]
    features: Sequence[str]
    coherence: Sequence[str]
    epochs: Sequence[str]
    subjects: str


class Weighed(NamedTuple):
    """An analysis's results, on all its grids."""

    lead_outcomes: list[Outcome]
    leads: list[LeadEvidence]
    ttms: list[TtmEvidence]
    coherence: list[CoherenceRow]
    decibels: dict[tuple[str, str], np.ndarray]
    """By grid and region: each subject's power in the first condition over that in the second."""
    cautions: list[Caution]
    """Those of the contrast that concern every region."""


class LeadClusterRow(Struct, frozen=True):
    """A row of clusters_lead.tsv. Only a cluster that is significant in its pair has a source."""

    grid: str
    roi_x: str
    roi_y: str
    test: str
    effect: str
    sign: int
    size: int
    peak_start: float
    peak_lag: float
    p: float
    p_corrected: float
    significant: bool
    n_subjects: int
    summed_t: float
    source: str | None = None
    target: str | None = None
    lag: float = np.nan
    lag_low: float = np.nan
    lag_high: float = np.nan


def weigh_evidence(files: EvidenceFiles, job: FindingsJob) -> Weighed:
    """Measure and check each significant cluster."""
    outcomes, lead_outcomes = (
        load_outcomes(tests, job.alpha, min_cluster_share=0)
        for tests in (files.tests, files.lead_tests)
    )
    coherence = [row for table in files.coherence for row in load_table(table, CoherenceRow)]
    weighed = Weighed(lead_outcomes, [], [], coherence, {}, _cautions(files, job))
    features = np.reshape(files.features, (len(job.grids), len(job.rois), -1))
    for index, grid in enumerate(job.grids):
        data = _grid_data(files, job, index)
        of_ttms, of_leads = (
            [own for own in some if own.grid == grid] for some in (outcomes, lead_outcomes)
        )
        leads = lead_evidence(of_leads, data, job.checks)
        weighed.leads.extend(leads)
        weighed.ttms.extend(ttm_evidence(of_ttms, of_leads, leads, data, job.alpha))
        for roi, paths in zip(job.rois, features[index], strict=True):
            weighed.decibels[grid, roi] = _decibels(paths, job.design.contrast or [])
    return weighed


def _grid_data(files: EvidenceFiles, job: FindingsJob, grid: int) -> GridData:
    pairs, subjects = list(combinations(job.rois, 2)), len(job.design.subjects)
    ttms, leads = (
        dict(zip(pairs, np.reshape(paths, (len(job.grids), len(pairs), -1))[grid], strict=True))
        for paths in (files.ttms, files.leads)
    )
    features = np.reshape(files.features, (len(job.grids), len(job.rois), subjects))[grid]
    return GridData(
        job.design,
        ttms=lambda pair: stack_estimators(list(ttms[pair]), job.estimators, subjects),
        leads=lambda pair: stacked_maps([load_lead_maps(path) for path in leads[pair]]),
        features=lambda subject, roi: load_lead_features(features[job.rois.index(roi), subject]),
    )


def _decibels(paths: Iterable[str], contrast: Sequence[str]) -> np.ndarray:
    powers = [[own.get(name) or np.nan for name in contrast] for own in map(load_power, paths)]
    return -10 * np.diff(np.log10(powers)).ravel()


def _cautions(files: EvidenceFiles, job: FindingsJob) -> list[Caution]:
    if not job.design.contrast:
        return []
    everyone = load_json(files.subjects, Screening).subjects
    runs = {name: job.runs[name] for name in everyone if not everyone[name].exclusion_reason}
    return recording_cautions(map(open_prepared, files.epochs), runs, job.design.contrast)


def save_lead_clusters(path: str, weighed: Weighed) -> None:
    """Write every cluster of the lead maps."""
    evidence = {id(lead.cluster): lead for lead in weighed.leads}
    rows = []
    for outcome in weighed.lead_outcomes:
        for cluster in outcome.clusters:
            start, column = outcome.peak(cluster)
            row = LeadClusterRow(
                outcome.grid,
                *outcome.pair,
                test=outcome.question.test,
                effect=outcome.question.effect,
                sign=1 if cluster.weight > 0 else -1,
                size=int(cluster.cells.sum()),
                peak_start=outcome.times[start],
                peak_lag=outcome.times[column + 1] - outcome.times[0],
                p=cluster.p,
                p_corrected=cluster.p_corrected,
                significant=cluster.significant,
                n_subjects=outcome.subjects,
                summed_t=cluster.weight,
            )
            if lead := evidence.get(id(cluster)):
                lag, low, high = lead.lag
                row = replace(
                    row, source=lead.source, target=lead.target, lag=lag, lag_low=low, lag_high=high
                )
            rows.append(row)
    save_table(path, LeadClusterRow, rows)
