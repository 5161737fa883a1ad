"""The outputs of the rule that tests an analysis."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from chronnect.prepare.storage import Prepared
from chronnect.results.absences import unequal_trials
from chronnect.results.effect_files import Assessed, effects_record
from chronnect.results.findings import save_findings
from chronnect.results.tables import save_table
from chronnect.results.writing import save_json
from chronnect.spectral.plan.jobs import TestsJob
from chronnect.spectral.report.findings import assess_group, segments_of
from chronnect.spectral.steps.gathering import Shelf
from chronnect.spectral.steps.tables import EdgeRow, edge_rows


class ResultFiles(NamedTuple):
    """The outputs of the rule `spectral_tests`."""

    edges: str
    findings: str
    effects: str


def save_tests(
    files: ResultFiles, shelf: Shelf, recordings: Sequence[Prepared], job: TestsJob
) -> None:
    """Each test's rows are written before the next is made, and then let go."""
    tests: list[Assessed] = []

    def rows() -> Iterator[EdgeRow]:
        for test in assess_group(shelf, recordings, job):
            tests.append(test._replace(rows=[]))
            yield from edge_rows(test.rows, shelf.bands, shelf.windows, len(shelf.nodes))

    save_table(files.edges, EdgeRow, rows())
    name, design = job.effects.name, job.effects.design
    save_findings(files.findings, name, (finding for test in tests for finding in test.findings))
    cautions = unequal_trials(
        segments_of(shelf), design, "`segments: N` gives everyone the same number."
    )
    summaries = [test._replace(findings=[]) for test in tests]
    save_json(files.effects, effects_record(name, design, summaries, cautions=cautions))
