"""Draw an analysis's figures, and write its section of the report."""

from typing import TYPE_CHECKING

from chronnect.results.figures import drawing
from chronnect.study.jobs import SectionJob
from chronnect.tmcn.report.section import ResultFiles, describe_analysis
from chronnect.tmcn.settings import Tmcn
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SectionJob[Tmcn]) as settings:
    with drawing(snakemake.output.figures) as gallery:
        section = describe_analysis(settings, ResultFiles(**snakemake.input), gallery)
    section.save(snakemake.output.section)
