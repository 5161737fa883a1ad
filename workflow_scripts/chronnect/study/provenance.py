"""What a study's results were made from."""

from collections.abc import Iterator
from importlib import metadata
from platform import python_version

from msgspec import Struct

from chronnect import __version__
from chronnect.study.dataset_jobs import CortexJob, HeadJob
from chronnect.study.datasets import DatasetPlan
from chronnect.study.fingerprints import data_fingerprint, size_of
from chronnect.study.loading import Study

_PACKAGES = (
    "mne",
    "mne-connectivity",
    "nilearn",
    "numba",
    "numpy",
    "scikit-learn",
    "scikit-network",
    "scipy",
    "snakemake",
    "statsmodels",
)


class FileState(Struct, frozen=True):
    """What an input file was like."""

    bytes: int
    fingerprint: str


class Input(Struct, frozen=True):
    """A row of the recordings table, and every file that it stands for."""

    subject: str
    session: str | None
    run: str | None
    condition: str | None
    group: str | None
    bads: str | None
    files: dict[str, FileState]


class Anatomy(Struct, frozen=True):
    """What the jobs that read surfaces, atlases and labels see, which has their fingerprints."""

    cortex: dict[str, CortexJob]
    head: dict[str, HeadJob]
    labels: dict[str, str]


class Provenance(Struct, frozen=True):
    """The settings with every default, the seed that all others follow from, and the inputs."""

    seed: int
    datasets: dict[str, dict[str, object]]
    analyses: dict[str, dict[str, object]]
    inputs: dict[str, list[Input]]
    anatomy: dict[str, Anatomy]
    code: dict[str, str] = {}
    """Each step's fingerprint."""
    versions: dict[str, str | None] = {}


def describe_study(study: Study) -> Provenance:
    """All but the `code` and the `versions`, which only the workflow and its jobs know."""
    datasets = {plan.name: plan for plan in study.datasets.values()}
    return Provenance(
        seed=study.seed,
        datasets={
            name: plan.settings.model_dump() | {"region_order": list(plan.settings.rois)}
            for name, plan in datasets.items()
        },
        analyses={plan.name: plan.settings.model_dump() for plan in study.analyses.values()},
        inputs={
            name: list(_inputs(plan))
            for name, plan in datasets.items()
            if not plan.settings.simulate
        },
        anatomy={name: _anatomy(plan) for name, plan in datasets.items() if plan.settings.sources},
    )


def _inputs(dataset: DatasetPlan) -> Iterator[Input]:
    for subject, recordings in dataset.recordings.items():
        for name, row in recordings.items():
            paths = [*dataset.files(subject, name), row.trans, row.forward, row.inverse]
            files = {
                str(path): FileState(size_of([path]), data_fingerprint([path]))
                for path in filter(None, paths)
            }
            yield Input(
                row.subject, row.session, row.run, row.condition, row.group, row.bads, files
            )


def _anatomy(dataset: DatasetPlan) -> Anatomy:
    heads = {dataset.head_of(subject) for subject in dataset.subjects}
    return Anatomy(
        cortex={head: dataset.map_cortex(head) for head in heads},
        head={head: dataset.model_head(head) for head in heads},
        labels={name: dataset.region(name).label_files for name in dataset.settings.rois},
    )


def versions() -> dict[str, str | None]:
    """Those of the packages that numbers depend on. A conda environment need not hold them all."""

    def version(name: str) -> str | None:
        return next((found.version for found in metadata.distributions(name=name)), None)

    return {"chronnect": __version__, "python": python_version()} | {
        name: version(name) for name in _PACKAGES
    }
