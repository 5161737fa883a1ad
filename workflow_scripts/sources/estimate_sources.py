"""Compute one subject's inverse operators."""

from pathlib import Path
from typing import TYPE_CHECKING

from chronnect.prepare.sources.inverses import InverseInputs, estimate_sources
from chronnect.study.dataset_jobs import InverseJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, InverseJob) as settings:
    output = snakemake.output
    estimate_sources(
        settings, InverseInputs(**snakemake.input), output.operators, Path(output.models)
    )
