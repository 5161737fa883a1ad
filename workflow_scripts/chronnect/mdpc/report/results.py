"""Everything that an analysis has computed, loaded for its figures and its text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from msgspec.structs import asdict

from chronnect.mdpc.compute.blocks import Block
from chronnect.mdpc.compute.clusters import Outcome
from chronnect.mdpc.compute.parameters import Design, RoiPair
from chronnect.mdpc.settings import Mdpc
from chronnect.mdpc.steps.inference import load_outcomes
from chronnect.mdpc.steps.screening import Screening
from chronnect.results.arrays import load_arrays
from chronnect.results.writing import load_json
from chronnect.study.jobs import SectionJob
from chronnect.study.names import natural_order


class ResultFiles(NamedTuple):
    """The inputs of the rule `mdpc_section`. An optional table's list is empty without it."""

    tables: Sequence[str]
    leakage: Sequence[str]
    coherence: Sequence[str]
    tests: Sequence[str]
    ttms: Sequence[str]
    lead_tests: Sequence[str]
    leads: Sequence[str]
    lead_clusters: str
    subjects: str


@dataclass(frozen=True)
class MeanTtms:
    """The subjects' mean TTMs on one grid."""

    times: np.ndarray
    conditions: list[str]
    values: dict[RoiPair, np.ndarray]
    """(conditions, estimators, times of x, times of y) for each pair."""
    subjects: dict[RoiPair, list[str]]


@dataclass(frozen=True)
class Results:
    """One analysis."""

    name: str
    settings: Mdpc
    files: ResultFiles
    rois: list[str]
    design: Design
    means: dict[str, MeanTtms]
    outcomes: list[Outcome]
    lead_outcomes: list[Outcome]
    blocks: dict[str, list[Block]]
    """The blocks of each subject who was analysed."""
    skipped: dict[str, str]
    """Why each of the other subjects was excluded."""
    features: dict[tuple[str, str], int]
    """How many features each (subject, region) has before selection."""
    missing: dict[tuple[str, str], list[str]]
    """The channels that each (subject, region) lacks."""
    warnings: list[str]

    def of_test(self, test: str, grid: str | None = None) -> list[Outcome]:
        """The outcomes of one kind of test, on one grid or all."""
        return [
            outcome
            for outcome in self.outcomes
            if outcome.question.test == test and grid in (None, outcome.grid)
        ]

    @property
    def groups(self) -> list[str]:
        """Those that are compared."""
        return [group.name for group in self.design.groups]

    @property
    def main_test(self) -> str:
        """The test that the analysis is chiefly about."""
        if self.settings.contrast:
            return "contrast"
        return "effects" if self.design.conditions else "surrogates"


def load_results(job: SectionJob[Mdpc], files: ResultFiles) -> Results:
    """Read an analysis's files."""
    everyone = load_json(files.subjects, Screening).subjects
    skipped = {
        label: reason for label, subject in everyone.items() if (reason := subject.exclusion_reason)
    }
    usable = {label: subject for label, subject in everyone.items() if label not in skipped}
    regions = {
        (label, roi): region
        for label, subject in usable.items()
        for roi, region in subject.regions.items()
    }
    grids = sorted(job.settings.grids, key=natural_order)
    return Results(
        name=job.name,
        settings=job.settings,
        files=files,
        rois=job.rois,
        design=Design(**asdict(job.design)),
        means=dict(zip(grids, map(_mean_ttms, files.ttms), strict=True)),
        outcomes=load_outcomes(files.tests, job.settings.alpha, job.settings.min_cluster_share),
        lead_outcomes=load_outcomes(files.lead_tests, job.settings.alpha, min_cluster_share=0),
        blocks={label: subject.blocks for label, subject in usable.items()},
        skipped=skipped,
        features={key: region.features for key, region in regions.items()},
        missing={key: region.missing for key, region in regions.items()},
        warnings=job.warnings,
    )


def _mean_ttms(path: str) -> MeanTtms:
    stored = load_arrays(path)
    values, subjects = {}, {}
    for index, pair in enumerate(zip(stored["roi_x"], stored["roi_y"], strict=True)):
        ttms = np.ma.masked_invalid(stored["explained_variance"][:, :, :, index])
        if ttms.count():
            values[pair] = ttms.mean(axis=0).filled(np.nan)
            subjects[pair] = stored["subject"][ttms.count(axis=(1, 2, 3, 4)) > 0].tolist()
    return MeanTtms(stored["time_x"], stored["condition"].tolist(), values, subjects)
