"""Compute one measure in one subject."""

from typing import TYPE_CHECKING

from chronnect.spectral.plan.jobs import MeasureJob
from chronnect.spectral.steps.measuring import save_measure
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, MeasureJob) as settings:
    save_measure(snakemake.output.measure, snakemake.input.spectra, settings)
