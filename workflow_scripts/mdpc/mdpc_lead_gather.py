"""Gather every subject's lead maps on one grid into one file."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import LeadGatherJob
from chronnect.mdpc.steps.lead_inference import save_group_leads
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, LeadGatherJob) as settings:
    save_group_leads(snakemake.output.leads, snakemake.input.leads, settings)
