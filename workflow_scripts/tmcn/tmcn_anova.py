"""Test the factors of the sensitivity analysis."""

from typing import TYPE_CHECKING

from chronnect.study.jobs import PlainJob
from chronnect.tmcn.steps.tables import AnovaFiles, save_anova
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PlainJob):
    save_anova(AnovaFiles(**snakemake.output), snakemake.input.cells)
