"""Prepare one recording for every analysis of its dataset."""

from typing import TYPE_CHECKING

from chronnect.prepare.pipeline import prepare_recording
from chronnect.study.dataset_jobs import PreparationJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PreparationJob) as settings:
    outputs, stored = (snakemake.output.epochs, snakemake.output.info), snakemake.input.cleaned
    prepare_recording(settings.recording, settings.preparation, settings.seed, *outputs, stored)
