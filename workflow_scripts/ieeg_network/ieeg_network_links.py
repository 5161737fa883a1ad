"""Test the links over the patients."""

from typing import TYPE_CHECKING

from chronnect.ieeg_network.plan.jobs import LinksJob
from chronnect.ieeg_network.steps.links import LinkFiles, save_links
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, LinksJob) as settings:
    save_links(LinkFiles(**snakemake.output), snakemake.input.pools, settings)
