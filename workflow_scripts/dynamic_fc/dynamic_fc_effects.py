"""Test the design in the edges and in the modes' scores."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.plan.jobs import EnvelopeEffectsJob
from chronnect.dynamic_fc.report.effects import METHODS, assess_effects
from chronnect.dynamic_fc.steps.contributions import ContributionFiles, load_contributions
from chronnect.prepare.storage import open_prepared
from chronnect.results.effect_files import EffectFiles, save_effects
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, EnvelopeEffectsJob) as settings:
    found = load_contributions(ContributionFiles(**snakemake.input))
    assessed = assess_effects(found, list(map(open_prepared, snakemake.input.epochs)), settings)
    name, design = settings.effects.name, settings.effects.design
    save_effects(EffectFiles(**snakemake.output), name, design, assessed, METHODS)
