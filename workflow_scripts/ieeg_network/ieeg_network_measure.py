"""Measure a batch of one patient's pool of the data and its surrogates."""

from typing import TYPE_CHECKING

from chronnect.ieeg_network.plan.jobs import MeasureJob
from chronnect.ieeg_network.steps.measuring import save_batch
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, MeasureJob) as settings:
    save_batch(snakemake.output.members, snakemake.input.signals, settings)
