"""Compute one subject's lead maps of one pair of regions."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import LeadJob
from chronnect.mdpc.steps.lead import save_pair_lead
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, LeadJob) as settings:
    save_pair_lead(snakemake.output.lead, snakemake.input.x, snakemake.input.y, settings)
