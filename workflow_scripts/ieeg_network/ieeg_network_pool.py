"""Make one patient's binary maps, and sum them by link."""

from typing import TYPE_CHECKING

from chronnect.ieeg_network.plan.jobs import PoolJob
from chronnect.ieeg_network.steps.pools import save_pool
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PoolJob) as settings:
    save_pool(snakemake.output.pool, snakemake.input.signals, snakemake.input.batches, settings)
