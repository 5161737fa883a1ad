"""Test every effect, check what is significant, and state it as findings."""

from typing import TYPE_CHECKING

from chronnect.prepare.storage import open_prepared
from chronnect.spectral.plan.jobs import TestsJob
from chronnect.spectral.report.tests import ResultFiles, save_tests
from chronnect.spectral.steps.gathering import Shelf
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, TestsJob) as settings:
    shelf = Shelf(snakemake.input.measures, snakemake.input.surrogates)
    recordings = list(map(open_prepared, snakemake.input.epochs))
    save_tests(ResultFiles(**snakemake.output), shelf, recordings, settings)
