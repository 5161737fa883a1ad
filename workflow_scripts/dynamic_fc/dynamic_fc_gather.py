"""Stop for unusable subjects, and gather everyone's matrices."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.steps.gathering import save_gathered
from chronnect.study.jobs import ScreeningJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, ScreeningJob) as settings:
    save_gathered(snakemake.output.gathered, snakemake.input.subjects, settings.on_unusable)
