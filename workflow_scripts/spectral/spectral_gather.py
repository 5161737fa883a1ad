"""Stop for unusable subjects, and gather everyone's matrices."""

from typing import TYPE_CHECKING

from chronnect.spectral.plan.jobs import GatherJob
from chronnect.spectral.steps.gathering import Shelf, save_connectivity
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, GatherJob) as settings:
    save_connectivity(snakemake.output.gathered, Shelf(snakemake.input.measures), settings)
