"""The tables of clusters and networks."""

from collections.abc import Sequence
from typing import NamedTuple

from chronnect.mdpc.compute.clusters import ClusterRow, LinkRow
from chronnect.mdpc.plan.jobs import TablesJob
from chronnect.mdpc.steps.inference import load_outcomes
from chronnect.results.tables import save_table


class TableFiles(NamedTuple):
    """A table of clusters for each test, one of those too `small` to show, and the `networks`."""

    contrast: str
    estimators: str
    groups: str
    effects: str
    surrogates: str
    small: str
    networks: str


def save_tables(files: TableFiles, tests: Sequence[str], job: TablesJob) -> None:
    """Correct the `tests` over pairs, and write the tables."""
    outcomes = load_outcomes(tests, job.alpha, job.min_cluster_share)
    by_test = {
        "contrast": files.contrast,
        "estimators": files.estimators,
        "groups": files.groups,
        "effects": files.effects,
        "surrogates": files.surrogates,
    }
    rows: dict[str, list[ClusterRow]] = {path: [] for path in (*by_test.values(), files.small)}
    for outcome in outcomes:
        for cluster in outcome.clusters:
            path = by_test[outcome.question.test] if cluster.shown else files.small
            rows[path].append(outcome.describe(cluster))
    for path, clusters in rows.items():
        save_table(path, ClusterRow, clusters)
    links = (link for outcome in outcomes for link in outcome.links(job.windows))
    save_table(files.networks, LinkRow, links)
