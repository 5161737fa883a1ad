"""Compute the connectivity of a batch of one subject's surrogates."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.plan.jobs import SurrogatesJob
from chronnect.dynamic_fc.steps.connectivity import save_surrogates
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SurrogatesJob) as settings:
    save_surrogates(snakemake.output.surrogates, snakemake.input.nodes, settings)
