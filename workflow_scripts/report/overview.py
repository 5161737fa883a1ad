"""Draw who leads whom, and when."""

from typing import TYPE_CHECKING

from chronnect.report.overview import describe_overview
from chronnect.results.figures import drawing
from chronnect.results.findings import load_findings
from chronnect.results.places import Places
from chronnect.results.writing import load_json
from chronnect.study.dataset_jobs import OverviewJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, OverviewJob) as settings:
    findings = load_findings(snakemake.input.analyses)
    places = [load_json(file, Places) for file in snakemake.input.places]
    with drawing(snakemake.output.figures) as gallery:
        describe_overview(findings, places, settings, gallery).save(snakemake.output.section)
