"""Join the sections into the report."""

from typing import TYPE_CHECKING

from chronnect.report.page import ReportFiles, save_report
from chronnect.study.dataset_jobs import ReportJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, ReportJob) as settings:
    save_report(ReportFiles(**snakemake.input), snakemake.output.report, settings)
