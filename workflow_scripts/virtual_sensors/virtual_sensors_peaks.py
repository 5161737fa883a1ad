"""Find the one cell that stands for each map of a pair, and test it for cross-talk."""

from typing import TYPE_CHECKING

from chronnect.virtual_sensors.plan.jobs import PeaksJob
from chronnect.virtual_sensors.steps.interaction import PairFiles
from chronnect.virtual_sensors.steps.peaks import save_peaks
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PeaksJob) as settings:
    files = PairFiles(snakemake.input.source, snakemake.input.target, snakemake.input.clusters)
    save_peaks(snakemake.output.peaks, files, snakemake.input.interaction, settings)
