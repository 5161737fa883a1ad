"""Decompose a batch of surrogate studies."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.steps.gathering import save_floor
from chronnect.study.jobs import PlainJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PlainJob):
    save_floor(snakemake.output.floor, snakemake.input.surrogates, snakemake.input.gathered)
