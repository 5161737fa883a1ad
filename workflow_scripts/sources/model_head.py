"""Lay sources on one anatomy, and solve its boundary-element models."""

from pathlib import Path
from typing import TYPE_CHECKING

from chronnect.prepare.sources.heads import model_head
from chronnect.study.dataset_jobs import HeadJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, HeadJob) as settings:
    model_head(settings, Path(snakemake.output.head))
