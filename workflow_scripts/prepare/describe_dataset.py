"""Write a dataset's section of the report."""

from typing import TYPE_CHECKING

from chronnect.prepare.report.section import describe_dataset
from chronnect.prepare.storage import open_prepared
from chronnect.results.figures import drawing
from chronnect.study.dataset_jobs import DatasetSectionJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, DatasetSectionJob) as settings:
    recordings = [open_prepared(path) for path in snakemake.input.epochs]
    with drawing(snakemake.output.figures) as gallery:
        section = describe_dataset(settings, recordings, snakemake.input.operators, gallery)
    section.save(snakemake.output.section)
