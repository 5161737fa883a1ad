"""Stop for unusable subjects, and list everyone's sensors and interactions."""

from typing import TYPE_CHECKING

from chronnect.virtual_sensors.plan.jobs import TablesJob
from chronnect.virtual_sensors.steps.tables import SubjectFiles, TableFiles, save_tables
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, TablesJob) as settings:
    save_tables(TableFiles(**snakemake.output), SubjectFiles(**snakemake.input), settings)
