"""Simulate one recording."""

from typing import TYPE_CHECKING

from chronnect.simulate.recordings import simulate_recording
from chronnect.study.dataset_jobs import SimulationJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SimulationJob) as settings:
    path = snakemake.output.recording
    simulate_recording(settings.simulation, settings.recording, settings.seed, path)
