"""Draw an analysis's figures, and write its section of the report."""

from typing import TYPE_CHECKING

from chronnect.mdpc.report.results import ResultFiles, load_results
from chronnect.mdpc.report.section import describe_analysis
from chronnect.mdpc.settings import Mdpc
from chronnect.results.figures import drawing
from chronnect.study.jobs import SectionJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SectionJob[Mdpc]) as settings:
    results = load_results(settings, ResultFiles(**snakemake.input))
    with drawing(snakemake.output.figures, snakemake.threads) as gallery:
        describe_analysis(results, gallery).save(snakemake.output.section)
