"""Check each significant coupling, and state it as a finding."""

from typing import TYPE_CHECKING

from chronnect.results.findings import save_findings
from chronnect.results.writing import load_json
from chronnect.virtual_sensors.plan.jobs import FindingsJob
from chronnect.virtual_sensors.report.findings import state_findings
from chronnect.virtual_sensors.steps.peaks import PairPeaks
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, FindingsJob) as settings:
    subjects = [load_json(file, PairPeaks) for file in snakemake.input.peaks]
    save_findings(snakemake.output.findings, settings.name, state_findings(subjects, settings))
