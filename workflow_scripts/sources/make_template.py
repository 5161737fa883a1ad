"""Write the built-in anatomy, or download fsaverage."""

from pathlib import Path
from typing import TYPE_CHECKING

from chronnect.prepare.sources.template import fetch_fsaverage, write_builtin
from chronnect.study.jobs import PlainJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PlainJob):
    folder = Path(snakemake.output.anatomy)
    write_builtin(folder) if folder.name == "builtin" else fetch_fsaverage(folder)
