"""Record what the results were made from."""

from typing import TYPE_CHECKING

from msgspec.structs import replace

from chronnect.results.writing import save_json
from chronnect.study.provenance import Provenance, versions
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, Provenance) as settings:
    save_json(snakemake.output.provenance, replace(settings, versions=versions()), indent=1)
