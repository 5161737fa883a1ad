"""Check each significant cluster, and state it as a finding."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import FindingsJob
from chronnect.mdpc.report.effects import assess_effects
from chronnect.mdpc.report.findings import state_findings
from chronnect.mdpc.steps.checking import EvidenceFiles, save_lead_clusters, weigh_evidence
from chronnect.results.effect_files import EffectFiles, save_effects
from chronnect.results.findings import save_findings
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, FindingsJob) as settings:
    weighed = weigh_evidence(EvidenceFiles(**snakemake.input), settings)
    save_lead_clusters(snakemake.output.lead_clusters, weighed)
    save_findings(snakemake.output.findings, settings.name, state_findings(weighed, settings))
    files = EffectFiles(snakemake.output.table, snakemake.output.effects)
    save_effects(files, settings.name, settings.design, assess_effects(weighed, settings))
