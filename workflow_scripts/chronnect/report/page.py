"""Join the sections into one page that needs no other file and no network."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import jinja2

from chronnect import __version__
from chronnect.results.findings import CheckRow, FindingRow
from chronnect.results.sections import Section
from chronnect.results.tables import load_table
from chronnect.results.writing import load_json
from chronnect.study.dataset_jobs import ReportJob
from chronnect.study.settings import Simulation


class ReportFiles(NamedTuple):
    """The inputs of the rule `report`."""

    findings: str
    checks: str
    sections: Sequence[str]


class _Statement(NamedTuple):
    """A sentence of the summary, with the checks of all the findings that share it."""

    text: str
    verdict: str
    checks: list[CheckRow]


class _Image(NamedTuple):
    """A picture's bytes as a URL, and the path from the report to its PDF if it has one."""

    source: str
    vector: str | None


def render_report(files: ReportFiles, job: ReportJob) -> str:
    """The report's HTML."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
    sections, images = _joined(files.sections)
    return template.render(
        sections=sections,
        statements=_statements(files),
        images=images,
        planted={name: _truth(simulation) for name, simulation in job.simulations.items()},
        seed=job.seed,
        version=__version__,
    )


def _joined(files: Sequence[str]) -> tuple[list[Section], list[dict[str, _Image]]]:
    """The files in one folder make one section. Each comes with its images."""
    folders: dict[Path, Section] = {}
    for file in map(Path, files):
        section, earlier = load_json(file, Section), folders.get(file.parent)
        folders[file.parent] = earlier.with_effects(section) if earlier else section
    return list(folders.values()), [_images(own, folder) for folder, own in folders.items()]


def _statements(files: ReportFiles) -> dict[str, list[_Statement]]:
    checks: dict[tuple[str, int], list[CheckRow]] = {}
    for check in load_table(files.checks, CheckRow):
        checks.setdefault((check.analysis, check.finding), []).append(check)
    analyses: dict[str, dict[str, _Statement]] = {}
    for row in load_table(files.findings, FindingRow):
        shared = analyses.setdefault(row.analysis, {})
        statement = shared.setdefault(row.statement, _Statement(row.statement, row.verdict, []))
        statement.checks.extend(checks.get((row.analysis, row.finding), []))
    return {name: list(own.values()) for name, own in analyses.items()}


def _images(section: Section, folder: Path) -> dict[str, _Image]:
    pictures = (picture for part in section.parts for picture in part.pictures)
    return {picture.file: _image(folder / picture.file) for picture in pictures}


def _image(path: Path) -> _Image:
    source = f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"
    vector = path.with_suffix(".pdf")
    return _Image(source, "/".join(vector.parts[-4:]) if vector.exists() else None)


def _truth(simulation: Simulation) -> str:
    from chronnect.simulate.recordings import planted_truth  # It loads MNE.

    return planted_truth(simulation)
