"""Join the sections into one page that needs no other file and no network."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import jinja2

from chronnect import __version__
from chronnect.results.sections import Section
from chronnect.results.writing import load_json
from chronnect.study.dataset_jobs import ReportJob
from chronnect.study.settings import Simulation


class _Image(NamedTuple):
    """A picture's bytes as a URL, and the path from the report to its PDF if it has one."""

    source: str
    vector: str | None


def render_report(section_files: Sequence[str | Path], job: ReportJob) -> str:
    """The report's HTML."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
    sections = [load_json(file, Section) for file in section_files]
    return template.render(
        sections=sections,
        images=[_images(*both) for both in zip(sections, map(Path, section_files), strict=True)],
        planted={name: _truth(simulation) for name, simulation in job.simulations.items()},
        seed=job.seed,
        version=__version__,
    )


def _images(section: Section, file: Path) -> dict[str, _Image]:
    pictures = (picture for part in section.parts for picture in part.pictures)
    return {picture.file: _image(file.parent / picture.file) for picture in pictures}


def _image(path: Path) -> _Image:
    source = f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"
    vector = path.with_suffix(".pdf")
    return _Image(source, "/".join(vector.parts[-4:]) if vector.exists() else None)


def _truth(simulation: Simulation) -> str:
    from chronnect.simulate.recordings import planted_truth  # It loads MNE.

    return planted_truth(simulation)
