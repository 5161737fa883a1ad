"""Compute a batch of one subject's TTMs of re-paired trials."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import SurrogatesJob
from chronnect.mdpc.steps.ttms import save_surrogate_ttms
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SurrogatesJob) as settings:
    save_surrogate_ttms(snakemake.output.surrogates, snakemake.input.x, snakemake.input.y, settings)
