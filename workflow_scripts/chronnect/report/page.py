"""Join the sections into one page that needs no other file and no network."""

import base64
import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import jinja2
from markupsafe import Markup, escape

from chronnect import __version__
from chronnect.report import methods
from chronnect.report.gathering import is_of_dataset, planted, sections_by_folder
from chronnect.results.findings import Check, Conclusion, Finding, SubjectValues, load_findings
from chronnect.results.sections import Picture, Section
from chronnect.results.writing import save_text
from chronnect.study.dataset_jobs import ReportJob

_MOST_CHECKS = 12


class ReportFiles(NamedTuple):
    """The inputs of the rule `report`."""

    tables: Sequence[str]
    """The findings and the methods text, as files that the page speaks of."""
    analyses: Sequence[str]
    """The files of findings, from which those tables were written."""
    overview: str
    sections: Sequence[str]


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


def save_report(files: ReportFiles, path: str, job: ReportJob) -> None:
    """Write the page."""
    sections = sections_by_folder(files.sections)
    overview, *chapters = _chapters(
        sections_by_folder([files.overview]) | sections, Path(path).parent
    )
    analyses = {own.section.title: own for own in chapters if not own.is_dataset}
    passages = list(methods.passages(sections, job))
    rows = [
        row
        for name, own in load_findings(files.analyses).items()
        for row in _rows(own, analyses[name])
    ]
    page = _template().render(
        overview=overview,
        chapters=chapters,
        rows=sorted(rows, key=lambda row: row.finding.verdict != "robust"),
        planted=planted(job),
        passages=passages,
        references=methods.cited(passages),
        bibtex=methods.as_bibtex(passages),
        left_to_the_authors=methods.LEFT_TO_THE_AUTHORS,
        seed=job.seed,
        version=__version__,
    )
    save_text(path, page)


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


def _chapters(folders: Mapping[Path, Section], root: Path) -> Iterator[_Chapter]:
    for number, (folder, section) in enumerate(folders.items()):
        images = {
            own.file: _image(folder / own.file, f"figure-{number}-{at}", root)
            for at, own in enumerate(_pictures(section))
        }
        yield _Chapter(section, images, is_of_dataset(folder))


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
