"""Run some of an experiment's studies."""

from typing import TYPE_CHECKING

from chronnect.results.writing import save_json
from validation.experiments import run_batch

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

job = snakemake.wildcards
save_json(snakemake.output[0], run_batch(job.method, job.experiment, int(job.first)))
