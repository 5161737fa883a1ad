"""Write the methods text and its references."""

from typing import TYPE_CHECKING

from chronnect.report.methods import save_methods
from chronnect.study.dataset_jobs import ReportJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, ReportJob) as settings:
    save_methods(
        snakemake.output.text, snakemake.output.references, snakemake.input.sections, settings
    )
