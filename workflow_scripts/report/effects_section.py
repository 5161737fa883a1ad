"""Draw each subject's values, and describe an analysis's design."""

from typing import TYPE_CHECKING

from chronnect.report.effects import describe_effects
from chronnect.results.effect_files import Effects
from chronnect.results.figures import drawing
from chronnect.results.writing import load_json
from chronnect.study.jobs import PlainJob
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PlainJob):
    effects = load_json(snakemake.input.effects, Effects)
    with drawing(snakemake.output.figures) as gallery:
        describe_effects(effects, gallery).save(snakemake.output.section)
