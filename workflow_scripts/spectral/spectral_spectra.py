"""Turn one subject's segments into the nodes' spectra."""

from typing import TYPE_CHECKING

from chronnect.prepare.regions import Subject
from chronnect.spectral.plan.jobs import SpectraJob
from chronnect.spectral.steps.spectra import save_spectra
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, SpectraJob) as settings:
    subject = Subject.open(snakemake.input.epochs, snakemake.input.sources)
    save_spectra(snakemake.output.spectra, subject, settings)
