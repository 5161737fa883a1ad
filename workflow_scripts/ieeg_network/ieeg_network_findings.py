"""Check each significant link, and state it as a finding."""

from typing import TYPE_CHECKING

from chronnect.ieeg_network.plan.jobs import FindingsJob
from chronnect.ieeg_network.report.findings import state_findings
from chronnect.ieeg_network.steps.checking import EvidenceFiles, weigh_evidence
from chronnect.results.findings import save_findings
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, FindingsJob) as settings:
    weighed = weigh_evidence(EvidenceFiles(**snakemake.input), settings.links)
    save_findings(snakemake.output.findings, settings.links.name, state_findings(weighed, settings))
