"""Build one sensor in each of a subject's trial groups."""

from typing import TYPE_CHECKING

from chronnect.prepare.regions import Subject
from chronnect.virtual_sensors.plan.jobs import SensorJob
from chronnect.virtual_sensors.steps.sensors import save_sensor
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SensorJob) as settings:
    save_sensor(snakemake.output.sensor, Subject.open(snakemake.input.epochs), settings)
