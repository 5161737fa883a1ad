"""Gather every subject's TTMs on one grid into one file."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import GatherJob
from chronnect.mdpc.steps.gathering import save_group_ttms
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, GatherJob) as settings:
    save_group_ttms(snakemake.output.ttms, snakemake.input.ttms, settings)
