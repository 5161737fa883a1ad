"""Measure each of a subject's conditions, through sensors built on all together."""

from typing import TYPE_CHECKING

from chronnect.prepare.regions import Subject
from chronnect.virtual_sensors.plan.jobs import ConditionsJob
from chronnect.virtual_sensors.steps.conditions import save_conditions
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, ConditionsJob) as settings:
    save_conditions(snakemake.output.conditions, Subject.open(snakemake.input.epochs), settings)
