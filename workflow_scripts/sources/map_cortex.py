"""Put the atlas on one anatomy."""

from typing import TYPE_CHECKING

from chronnect.prepare.sources.atlases import map_cortex
from chronnect.study.dataset_jobs import CortexJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, CortexJob) as settings:
    map_cortex(settings.anatomy, settings.atlas).save(snakemake.output.cortex)
