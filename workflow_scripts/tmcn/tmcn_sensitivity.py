"""Find one subject's first interval for one window and every threshold."""

from typing import TYPE_CHECKING

from chronnect.tmcn.plan.jobs import SensitivityJob
from chronnect.tmcn.steps.intervals import save_sensitivity
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SensitivityJob) as settings:
    save_sensitivity(snakemake.output.cells, snakemake.input.trials, settings)
