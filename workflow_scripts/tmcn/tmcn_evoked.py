"""Test one subject's averages."""

from typing import TYPE_CHECKING

from chronnect.tmcn.plan.jobs import EvokedJob
from chronnect.tmcn.steps.evoked import save_evoked
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, EvokedJob) as settings:
    save_evoked(snakemake.output.evoked, snakemake.input.trials, settings)
