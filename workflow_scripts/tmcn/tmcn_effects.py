"""Compare the subjects' first intervals."""

from typing import TYPE_CHECKING

from chronnect.results.effect_files import EffectFiles
from chronnect.study.jobs import EffectsJob
from chronnect.tmcn.report.effects import state_effects
from chronnect.tmcn.steps.contributions import load_contributions
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, EffectsJob) as settings:
    files = snakemake.input
    name, subjects = load_contributions(files.evoked, files.fits, files.trials)
    state_effects(EffectFiles(**snakemake.output), name, subjects, settings)
