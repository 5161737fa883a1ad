"""Run the permutation tests of one pair of regions."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import PairTestJob
from chronnect.mdpc.steps.inference import save_pair_tests
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PairTestJob) as settings:
    save_pair_tests(
        snakemake.output.tests, snakemake.input.ttms, snakemake.input.surrogates, settings
    )
