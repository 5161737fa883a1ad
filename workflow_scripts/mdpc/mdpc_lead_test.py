"""Run the permutation tests of one pair's lead maps."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import LeadTestJob
from chronnect.mdpc.steps.lead_inference import LeadInputs, save_lead_tests
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, LeadTestJob) as settings:
    save_lead_tests(snakemake.output.tests, LeadInputs(**snakemake.input), settings)
