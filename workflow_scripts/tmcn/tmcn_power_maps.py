"""Test the contrast of power over the subjects."""

from typing import TYPE_CHECKING

from chronnect.tmcn.plan.jobs import PowerMapsJob
from chronnect.tmcn.steps.tables import save_power_maps
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PowerMapsJob) as settings:
    save_power_maps(snakemake.output.power, snakemake.input.contrasts, settings)
