"""Measure one patient's conditions, and again with their trials' labels permuted."""

from typing import TYPE_CHECKING

from chronnect.ieeg_network.plan.jobs import ContrastJob
from chronnect.ieeg_network.steps.contrasts import save_contrast
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, ContrastJob) as settings:
    save_contrast(snakemake.output.contrast, snakemake.input.signals, settings)
