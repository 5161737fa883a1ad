"""Turn one subject's runs into the nodes' signals."""

from typing import TYPE_CHECKING

from chronnect.dynamic_fc.plan.jobs import NodesJob
from chronnect.dynamic_fc.steps.nodes import save_nodes
from chronnect.prepare.regions import Subject
from job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, NodesJob) as settings:
    subject = Subject.open(snakemake.input.epochs, snakemake.input.sources)
    save_nodes(snakemake.output.nodes, subject, settings)
