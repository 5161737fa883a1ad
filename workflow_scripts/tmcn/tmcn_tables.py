"""Stop for unusable subjects, and list everyone's intervals."""

from typing import TYPE_CHECKING

from chronnect.study.jobs import ScreeningJob
from chronnect.tmcn.steps.tables import TableFiles, save_tables
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, ScreeningJob) as settings:
    save_tables(
        TableFiles(**snakemake.output),
        snakemake.input.subjects,
        snakemake.input.evoked,
        settings.on_unusable,
    )
