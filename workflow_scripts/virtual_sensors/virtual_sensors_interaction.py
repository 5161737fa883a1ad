"""Map and test one pair of sensors."""

from typing import TYPE_CHECKING

from chronnect.virtual_sensors.plan.jobs import InteractionJob
from chronnect.virtual_sensors.steps.interaction import PairFiles, save_interaction
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, InteractionJob) as settings:
    save_interaction(snakemake.output.interaction, PairFiles(**snakemake.input), settings)
