"""Test the design in the responses and their interactions."""

from typing import TYPE_CHECKING

from chronnect.prepare.storage import open_prepared
from chronnect.results.effect_files import EffectFiles
from chronnect.results.writing import load_json
from chronnect.study.jobs import EffectsJob
from chronnect.virtual_sensors.report.effects import state_effects
from chronnect.virtual_sensors.steps.conditions import SubjectConditions
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, EffectsJob) as settings:
    subjects = [load_json(file, SubjectConditions) for file in snakemake.input.subjects]
    recordings = list(map(open_prepared, snakemake.input.epochs))
    state_effects(EffectFiles(**snakemake.output), subjects, recordings, settings)
