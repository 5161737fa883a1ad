"""Compute one subject's coherence between the regions."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import CoherenceJob
from chronnect.mdpc.steps.coherence import save_coherence
from chronnect.prepare.regions import Subject
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, CoherenceJob) as settings:
    subject = Subject.open(snakemake.input.epochs, snakemake.input.sources)
    save_coherence(snakemake.output.coherence, subject, snakemake.input.blocks, settings)
