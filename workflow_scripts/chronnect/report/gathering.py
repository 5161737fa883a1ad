"""The sections of a study, as its jobs wrote them."""

from collections.abc import Sequence
from pathlib import Path

from chronnect.results.sections import Section
from chronnect.results.writing import load_json
from chronnect.study.dataset_jobs import ReportJob


def sections_by_folder(files: Sequence[str]) -> dict[Path, Section]:
    """The files in one folder make one section."""
    folders: dict[Path, Section] = {}
    for file in map(Path, files):
        section, earlier = load_json(file, Section), folders.get(file.parent)
        folders[file.parent] = earlier.with_effects(section) if earlier else section
    return folders


def is_of_dataset(folder: Path) -> bool:
    """Otherwise it is an analysis's."""
    return folder.parent.name == "datasets"


def planted(job: ReportJob) -> dict[str, str]:
    """The truth behind each analysis of simulated data."""
    if not job.simulations:
        return {}
    from chronnect.simulate.recordings import planted_truth  # It loads MNE.

    return {name: planted_truth(simulation) for name, simulation in job.simulations.items()}
