"""Compute one subject's TTMs for one pair of regions and one estimator."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import TtmJob
from chronnect.mdpc.steps.ttms import save_pair_ttms
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, TtmJob) as settings:
    save_pair_ttms(snakemake.output.ttm, snakemake.input.x, snakemake.input.y, settings)
