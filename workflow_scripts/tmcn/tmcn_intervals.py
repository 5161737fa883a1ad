"""Find one subject's intervals."""

from typing import TYPE_CHECKING

from chronnect.tmcn.plan.jobs import IntervalsJob
from chronnect.tmcn.steps.intervals import save_outcome
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, IntervalsJob) as settings:
    save_outcome(snakemake.output.outcome, snakemake.input.trials, settings)
