"""Set each subject's windows against the others'."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.plan.jobs import SimilarityJob
from chronnect.dynamic_fc.steps.similarity import SimilarityFiles, save_similarity
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SimilarityJob) as settings:
    files = SimilarityFiles(**snakemake.output)
    save_similarity(files, snakemake.input.subjects, snakemake.input.gathered, settings)
