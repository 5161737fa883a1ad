"""Find and test the modes, and follow one through the windows."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.plan.jobs import TablesJob
from chronnect.dynamic_fc.steps.tables import GroupInputs, TableFiles, save_tables
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, TablesJob) as settings:
    save_tables(TableFiles(**snakemake.output), GroupInputs(**snakemake.input), settings)
