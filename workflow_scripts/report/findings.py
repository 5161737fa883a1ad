"""List every analysis's findings and their checks."""

from typing import TYPE_CHECKING

from chronnect.results.findings import StudyTables, save_study_findings
from chronnect.study.jobs import PlainJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PlainJob):
    save_study_findings(StudyTables(**snakemake.output), snakemake.input.analyses)
