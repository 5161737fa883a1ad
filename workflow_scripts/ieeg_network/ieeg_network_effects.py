"""Test the design in the links."""

from typing import TYPE_CHECKING

from chronnect.ieeg_network.plan.jobs import LinkEffectsJob
from chronnect.ieeg_network.report.effects import state_effects
from chronnect.ieeg_network.steps.contributions import ContributionFiles, load_contributions
from chronnect.prepare.storage import open_prepared
from chronnect.results.effect_files import EffectFiles
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, LinkEffectsJob) as settings:
    found = load_contributions(ContributionFiles(**snakemake.input))
    recordings = list(map(open_prepared, snakemake.input.epochs))
    state_effects(EffectFiles(**snakemake.output), found, recordings, settings)
