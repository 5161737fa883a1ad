"""Cluster the trials as one sensor sees them."""

from typing import TYPE_CHECKING

from chronnect.virtual_sensors.plan.jobs import ClustersJob
from chronnect.virtual_sensors.steps.clusters import save_clusters
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, ClustersJob) as settings:
    save_clusters(snakemake.output.clusters, snakemake.input.sensor, settings)
