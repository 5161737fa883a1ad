"""Choose one subject's trials, once for all regions and grids."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import BlocksJob
from chronnect.mdpc.steps.blocks import save_blocks
from chronnect.prepare.regions import Subject
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, BlocksJob) as settings:
    save_blocks(snakemake.output.blocks, Subject.open(snakemake.input.epochs), settings)
