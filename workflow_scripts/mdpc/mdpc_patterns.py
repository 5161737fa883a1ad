"""Turn one subject's region into patterns, once for all its pairs."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import PatternsJob
from chronnect.mdpc.steps.patterns import save_region_patterns
from chronnect.prepare.regions import Subject
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PatternsJob) as settings:
    subject = Subject.open(snakemake.input.epochs, snakemake.input.sources)
    save_region_patterns(snakemake.output.patterns, subject, snakemake.input.blocks, settings)
