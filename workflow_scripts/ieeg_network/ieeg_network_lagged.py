"""Test one patient's imaginary cross-spectra for a change."""

from typing import TYPE_CHECKING

from chronnect.ieeg_network.plan.jobs import LaggedJob
from chronnect.ieeg_network.steps.checking import save_lagged
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, LaggedJob) as settings:
    save_lagged(snakemake.output.lagged, snakemake.input.signals, settings)
