"""The leakage between an analysis's regions of cortex."""

from collections.abc import Sequence
from itertools import islice

from msgspec import Struct

from chronnect.mdpc.plan.jobs import LeakageJob
from chronnect.prepare.regions import Subject
from chronnect.prepare.sources.leakage import leakage
from chronnect.results.tables import save_table


class LeakageRow(Struct, frozen=True):
    """A row of leakage.tsv."""

    subject: str
    source: str
    target: str
    leakage: float


def save_leakage(path: str, epochs: Sequence[str], sources: Sequence[str], job: LeakageJob) -> None:
    """Write each subject's leakage. Both lists of files run through the subjects in order."""
    recordings, models, rows = iter(epochs), iter(sources), []
    for who in job.subjects:
        own = list(islice(recordings, len(who.recordings)))
        subject = Subject.open(own, list(islice(models, 2)))
        regions = {region.name: subject.region(region.area) for region in job.regions}
        rows += [LeakageRow(who.label, *pair, value) for pair, value in leakage(regions).items()]
    save_table(path, LeakageRow, rows)
