"""Correct the tests over pairs, and write the tables."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import TablesJob
from chronnect.mdpc.steps.tables import TableFiles, save_tables
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, TablesJob) as settings:
    save_tables(TableFiles(**snakemake.output), snakemake.input.tests, settings)
