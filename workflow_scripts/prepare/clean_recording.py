"""Clean one recording, for whichever trials are then cut from it."""

from typing import TYPE_CHECKING

from chronnect.prepare.cleaning.storage import clean_recording
from chronnect.study.dataset_jobs import PreparationJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PreparationJob) as settings:
    cleaned, info = snakemake.output.cleaned, snakemake.output.info
    clean_recording(settings.recording, settings.preparation, settings.seed, cleaned, info)
