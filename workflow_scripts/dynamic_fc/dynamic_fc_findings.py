"""Check each significant result, and state it as a finding."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.plan.jobs import FindingsJob
from chronnect.dynamic_fc.report.findings import state_findings
from chronnect.dynamic_fc.steps.checking import EvidenceFiles, weigh_evidence
from chronnect.results.findings import save_findings
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, FindingsJob) as settings:
    weighed = weigh_evidence(EvidenceFiles(**snakemake.input), settings)
    save_findings(snakemake.output.findings, settings.name, state_findings(weighed, settings))
