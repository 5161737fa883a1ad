"""Test the contrast of coherence over the subjects."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import CoherenceTestJob
from chronnect.mdpc.steps.coherence import save_coherence_test
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, CoherenceTestJob) as settings:
    save_coherence_test(snakemake.output.table, snakemake.input.coherence, settings)
