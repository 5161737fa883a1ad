"""Compute one measure in a batch of re-paired segments."""

from typing import TYPE_CHECKING

from chronnect.spectral.plan.jobs import SurrogatesJob
from chronnect.spectral.steps.measuring import save_surrogates
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SurrogatesJob) as settings:
    save_surrogates(snakemake.output.surrogates, snakemake.input.spectra, settings)
