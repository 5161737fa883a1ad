"""Compute one subject's connectivity without the moments of unusually high power."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.plan.jobs import ConnectivityJob
from chronnect.dynamic_fc.steps.quiet import save_quiet
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, ConnectivityJob) as settings:
    save_quiet(
        snakemake.output.quiet, snakemake.input.nodes, snakemake.input.connectivity, settings
    )
