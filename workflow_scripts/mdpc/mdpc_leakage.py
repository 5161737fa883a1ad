"""Measure the leakage between an analysis's regions of cortex."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import LeakageJob
from chronnect.mdpc.steps.leakage import save_leakage
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, LeakageJob) as settings:
    save_leakage(snakemake.output.table, snakemake.input.epochs, snakemake.input.sources, settings)
