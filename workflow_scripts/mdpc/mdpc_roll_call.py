"""Stop for subjects who turn out to be unusable, or note who they are."""

from typing import TYPE_CHECKING

from chronnect.mdpc.steps.screening import screen_subjects
from chronnect.results.writing import save_json
from chronnect.study.jobs import ScreeningJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, ScreeningJob) as settings:
    screening = screen_subjects(
        snakemake.input.blocks, snakemake.input.patterns, settings.on_unusable
    )
    save_json(snakemake.output.subjects, screening)
