"""Turn one subject's region into the lead map's features, once for all its pairs."""

from typing import TYPE_CHECKING

from chronnect.mdpc.plan.jobs import LeadFeaturesJob
from chronnect.mdpc.steps.lead import save_lead_features
from chronnect.prepare.regions import Subject
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, LeadFeaturesJob) as settings:
    subject = Subject.open(snakemake.input.epochs, snakemake.input.sources)
    save_lead_features(snakemake.output.features, subject, snakemake.input.blocks, settings)
