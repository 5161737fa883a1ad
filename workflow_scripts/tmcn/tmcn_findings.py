"""Count the subjects whose response differs, and state that as a finding."""

from typing import TYPE_CHECKING

from chronnect.results.findings import save_findings
from chronnect.tmcn.plan.jobs import FindingsJob
from chronnect.tmcn.report.findings import state_findings
from chronnect.tmcn.steps.checking import EvidenceFiles, weigh_evidence
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, FindingsJob) as settings:
    weighed = weigh_evidence(EvidenceFiles(**snakemake.input), settings)
    save_findings(snakemake.output.findings, settings.name, state_findings(weighed, settings))
