"""Draw an analysis's figures, and write its section of the report."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.report.section import describe_analysis
from chronnect.dynamic_fc.settings import DynamicFc
from chronnect.dynamic_fc.steps.results import ResultFiles
from chronnect.results.figures import drawing
from chronnect.results.places import Places
from chronnect.results.writing import load_json
from chronnect.study.jobs import SectionJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SectionJob[DynamicFc]) as settings:
    files = dict(snakemake.input)
    places = load_json(files.pop("places"), Places)
    with drawing(snakemake.output.figures) as gallery:
        section = describe_analysis(settings, ResultFiles(**files), places, gallery)
    section.save(snakemake.output.section)
