"""Compute one subject's connectivity, and the modes of their own windows."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.plan.jobs import ConnectivityJob
from chronnect.dynamic_fc.steps.connectivity import save_connectivity
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, ConnectivityJob) as settings:
    save_connectivity(snakemake.output.connectivity, snakemake.input.nodes, settings)
