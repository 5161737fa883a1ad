"""Choose, scale and difference one patient's channels."""

from typing import TYPE_CHECKING

from chronnect.ieeg_network.plan.jobs import PatientJob
from chronnect.ieeg_network.steps.patient import save_patient
from chronnect.prepare.regions import Subject
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, PatientJob) as settings:
    save_patient(snakemake.output.signals, Subject.open(snakemake.input.epochs), settings)
