"""Join the sections into one page that needs no other file and no network."""

import base64
import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import jinja2
from markupsafe import Markup, escape

from chronnect import __version__
from chronnect.report import methods
from chronnect.results.findings import Check, Conclusion, Finding, SubjectValues, load_findings
from chronnect.results.sections import Picture, Section
from chronnect.results.writing import load_json, save_text
from chronnect.study.dataset_jobs import ReportJob
from chronnect.study.settings import Simulation

_MOST_CHECKS = 12


class ReportFiles(NamedTuple):
    """The inputs of the rule `report`."""

    tables: Sequence[str]
    analyses: Sequence[str]
    """The files of findings, from which those tables were written."""
    overview: str
    sections: Sequence[str]


class PageFiles(NamedTuple):
    """Its outputs."""

    report: str
    methods: str
    references: str


class _Image(NamedTuple):
    """A picture's bytes as a URL, and the path from the report to its PDF if it has one."""

    anchor: str
    source: str
    vector: str | None


class _Chapter(NamedTuple):
    """A section, with its images by their files."""

    section: Section
    images: dict[str, _Image]
    is_dataset: bool

    def map_of(self, finding: Conclusion) -> str | None:
        """The anchor of the picture that shows a finding best."""
        shown = [
            own
            for own in _pictures(self.section)
            if finding.measure in own.measures
            and set(own.regions) in (set(), {finding.source, finding.target})
        ]
        # A pair's own picture shows the conditions, and no effect between subjects.
        best = max(
            shown, key=lambda own: bool(own.regions) != (": " in finding.effect), default=None
        )
        return self.images[best.file].anchor if best else None


@dataclass
class _Row:
    """A statement of the summary, with the checks of all the findings that share it."""

    analysis: str
    finding: Conclusion
    checks: list[Check]
    values: str | None
    map: str | None


def save_report(files: ReportFiles, outputs: PageFiles, job: ReportJob) -> None:
    """Write the page, and its methods text and references as files of their own."""
    root = Path(outputs.report).parent
    overview, *chapters = _chapters([files.overview, *files.sections], root)
    analyses = {own.section.title: own for own in chapters if not own.is_dataset}
    datasets = {
        own.section.title.removeprefix("Dataset "): own.section
        for own in chapters
        if own.is_dataset
    }
    planted = {name: _truth(simulation) for name, simulation in job.simulations.items()}
    passages = list(
        methods.passages(
            datasets,
            {name: own.section for name, own in analyses.items()},
            job.datasets,
            planted,
            job.seed,
        )
    )
    bibtex = "".join(f"{reference.bibtex}\n\n" for reference in methods.cited(passages))
    rows = [
        row
        for name, own in load_findings(files.analyses).items()
        for row in _rows(own, analyses[name])
    ]
    page = _template().render(
        overview=overview,
        chapters=chapters,
        rows=sorted(rows, key=lambda row: row.finding.verdict != "robust"),
        planted=planted,
        passages=passages,
        references=methods.cited(passages),
        bibtex=bibtex,
        left_to_the_authors=methods.LEFT_TO_THE_AUTHORS,
        seed=job.seed,
        version=__version__,
    )
    save_text(outputs.methods, methods.as_markdown(passages))
    save_text(outputs.references, bibtex)
    save_text(outputs.report, page)


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["prose"] = _prose
    return environment.get_template("page.html")


def _prose(text: str) -> Markup:
    """Text stays text, but a setting between backticks is set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text)))


def _chapters(files: Sequence[str], root: Path) -> Iterator[_Chapter]:
    """The files in one folder make one section."""
    folders: dict[Path, Section] = {}
    for file in map(Path, files):
        section, earlier = load_json(file, Section), folders.get(file.parent)
        folders[file.parent] = earlier.with_effects(section) if earlier else section
    for number, (folder, section) in enumerate(folders.items()):
        images = {
            own.file: _image(folder / own.file, f"figure-{number}-{at}", root)
            for at, own in enumerate(_pictures(section))
        }
        yield _Chapter(section, images, folder.parent == root / "datasets")


def _pictures(section: Section) -> Iterator[Picture]:
    return (picture for part in section.parts for picture in part.pictures)


def _image(path: Path, anchor: str, root: Path) -> _Image:
    source = f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"
    vector = path.with_suffix(".pdf")
    return _Image(anchor, source, vector.relative_to(root).as_posix() if vector.exists() else None)


def _rows(findings: Sequence[Finding], chapter: _Chapter) -> list[_Row]:
    rows: dict[str, _Row] = {}
    for conclusion, checks, values in findings:
        if (row := rows.get(conclusion.statement)) is None:
            row = _Row(
                chapter.section.title, conclusion, [], _as_json(values), chapter.map_of(conclusion)
            )
            rows[conclusion.statement] = row
        row.checks += [
            own for own in checks if own not in row.checks and len(row.checks) < _MOST_CHECKS
        ]
    return list(rows.values())


def _as_json(own: SubjectValues | None) -> str | None:
    """What page.js draws. Four digits are all that a drawing can show."""

    def rounded(values: Sequence[float]) -> list[float | None]:
        return [float(f"{value:.4g}") if math.isfinite(value) else None for value in values]

    if own is None or not own.subjects:
        return None
    content = {"label": own.label, "subjects": own.subjects, "columns": own.columns}
    return json.dumps({**content, "values": list(map(rounded, own.values)), "scores": own.scores})


def _truth(simulation: Simulation) -> str:
    from chronnect.simulate.recordings import planted_truth  # It loads MNE.

    return planted_truth(simulation)
