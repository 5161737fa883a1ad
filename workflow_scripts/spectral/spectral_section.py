"""Draw an analysis's figures, and write its section of the report."""

from typing import TYPE_CHECKING

from chronnect.results.figures import drawing
from chronnect.spectral.report.section import ResultFiles, describe_analysis
from chronnect.spectral.settings import Spectral
from chronnect.study.jobs import SectionJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SectionJob[Spectral]) as settings:
    files = ResultFiles(**snakemake.input)
    with drawing(snakemake.output.figures) as gallery:
        section = describe_analysis(settings, files, gallery)
        section.save(snakemake.output.section)
