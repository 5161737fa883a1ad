"""Scale and resample one subject's trials."""

from typing import TYPE_CHECKING

from chronnect.prepare.regions import Subject
from chronnect.tmcn.plan.jobs import TrialsJob
from chronnect.tmcn.steps.trials import save_trials
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, TrialsJob) as settings:
    save_trials(snakemake.output.trials, Subject.open(snakemake.input.epochs), settings)
