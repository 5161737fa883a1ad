"""Map one subject's contrast of power."""

from typing import TYPE_CHECKING

from chronnect.prepare.regions import Subject
from chronnect.tmcn.plan.jobs import BeamformerJob
from chronnect.tmcn.steps.beamformer import save_contrast
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, BeamformerJob) as settings:
    subject = Subject.open(snakemake.input.epochs, snakemake.input.sources)
    save_contrast(snakemake.output.contrast, subject, snakemake.input.infos, settings)
