"""Find where a dataset's regions, labels and channels lie."""

from typing import TYPE_CHECKING

from chronnect.prepare.report.places import places_of
from chronnect.prepare.sources.cortex import Cortex
from chronnect.prepare.storage import open_prepared
from chronnect.results.writing import save_json
from chronnect.study.dataset_jobs import PlacesJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PlacesJob) as settings:
    recordings = list(map(open_prepared, snakemake.input.epochs))
    cortex = Cortex.load(snakemake.input.cortices[0]) if snakemake.input.cortices else None
    save_json(snakemake.output.places, places_of(recordings, cortex, settings.regions))
