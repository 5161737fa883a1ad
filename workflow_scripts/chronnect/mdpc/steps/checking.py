"""Gather the evidence on every significant result of an analysis."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from chronnect.mdpc.compute.clusters import Outcome
from chronnect.mdpc.compute.evidence import (
    ClusterEffect,
    GridData,
    LeadEvidence,
    TtmEvidence,
    lead_effect,
    lead_evidence,
    stacked_maps,
    ttm_effect,
    ttm_evidence,
)
from chronnect.mdpc.compute.inference import LEAD, Question, stacked
from chronnect.mdpc.plan.jobs import FindingsJob
from chronnect.mdpc.steps.coherence import CoherenceRow
from chronnect.mdpc.steps.inference import load_outcomes, stack_estimators
from chronnect.mdpc.steps.lead import load_lead_features, load_lead_maps, load_power
from chronnect.mdpc.steps.screening import Screening
from chronnect.prepare.cautions import Circumstances
from chronnect.prepare.storage import open_prepared
from chronnect.results.tables import load_table, save_table
from chronnect.results.writing import load_json
from chronnect.stats.effects import ByCondition

DESIGN_TESTS = ("contrast", "groups", "effects")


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
    circumstances: dict[str, Circumstances]
    """By grid."""
    clearest: list[ClusterEffect]
    """The heaviest cluster of each of the design's tests that has no significant one."""
    tested: list[Outcome]
    """Each pair's outcome of the design's tests."""
    is_present: dict[str, np.ndarray]
    """By condition: who has it."""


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
        load_outcomes(tests, job.design.alpha, min_cluster_share=0)
        for tests in (files.tests, files.lead_tests)
    )
    coherence = [row for table in files.coherence for row in load_table(table, CoherenceRow)]
    tested = [own for own in outcomes + lead_outcomes if own.question.test in DESIGN_TESTS]
    trials = _trials(load_json(files.subjects, Screening), job)
    is_present = {name: np.isfinite(counts) for name, counts in trials.items()}
    weighed = Weighed(lead_outcomes, [], [], coherence, {}, [], tested, is_present)
    runs = {
        name: job.runs[name]
        for at, name in enumerate(job.design.subjects)
        if any(own[at] for own in is_present.values())
    }
    recordings = list(map(open_prepared, files.epochs)) if job.design.conditions else []
    features = np.reshape(files.features, (len(job.grids), len(job.rois), -1))
    for index, grid in enumerate(job.grids):
        data = _grid_data(files, job, index)
        of_ttms, of_leads = (
            [own for own in some if own.grid == grid] for some in (outcomes, lead_outcomes)
        )
        leads = lead_evidence(of_leads, data, job.checks)
        weighed.leads.extend(leads)
        weighed.ttms.extend(ttm_evidence(of_ttms, of_leads, leads, data, job.design.alpha))
        weighed.clearest.extend(_clearest([own for own in tested if own.grid == grid], data))
        decibels = dict(zip(job.rois, map(_decibels, features[index]), strict=True))
        weighed.circumstances[grid] = Circumstances(job.design, decibels, recordings, runs, trials)
    return weighed


def _clearest(outcomes: Sequence[Outcome], data: GridData) -> Iterator[ClusterEffect]:
    best: dict[Question, Outcome] = {}
    for outcome in sorted((own for own in outcomes if own.clusters), key=Outcome.rank):
        best.setdefault(outcome.question, outcome)
    for outcome in (own for own in best.values() if not own.clusters[0].significant):
        if outcome.question.estimator == LEAD:
            yield lead_effect(outcome, outcome.clusters[0], data.leads(outcome.pair), data.design)
        else:
            yield ttm_effect(outcome, outcome.clusters[0], data)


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


def _decibels(paths: Iterable[str]) -> ByCondition:
    powers = [
        {name: np.array(value or np.nan) for name, value in load_power(path).items()}
        for path in paths
    ]
    return {name: 10 * np.log10(values) for name, values in stacked(powers).items()}


def _trials(screening: Screening, job: FindingsJob) -> ByCondition:
    """How many went into a TTM."""
    subjects = (screening.subjects[name] for name in job.design.subjects)
    return stacked(
        [{block.condition: np.array(len(block.trials)) for block in own.blocks} for own in subjects]
    )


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
                effect=outcome.effect_in_tables,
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
