"""What each patient brings to the design's tests."""

from collections.abc import Sequence
from typing import NamedTuple

from chronnect.ieeg_network.compute.evidence import PatientChecks
from chronnect.ieeg_network.steps.contrasts import PatientContrast
from chronnect.ieeg_network.steps.details import Pool, PoolDetails
from chronnect.results.arrays import load_arrays, load_stored
from chronnect.results.writing import load_json


class ContributionFiles(NamedTuple):
    """The inputs of the rule `ieeg_network_effects`. The table is there to stop for exclusions."""

    table: str
    signals: Sequence[str]
    pools: Sequence[str]
    lagged: Sequence[str]
    contrasts: Sequence[str]
    epochs: Sequence[str]


class Contributions(NamedTuple):
    """Everyone's results, in the order of the patients."""

    trials: list[int]
    pools: list[Pool]
    """Those that are not empty."""
    checked: list[PatientChecks]
    contrasts: list[list[PatientContrast]]
    """For each effect within patients."""


def load_contributions(files: ContributionFiles) -> Contributions:
    """The files of contrasts are in order of effect and patient."""
    pools = (load_stored(file, PoolDetails) for file in files.pools)
    contrasts, count = (
        [load_json(file, PatientContrast) for file in files.contrasts],
        len(files.signals),
    )
    return Contributions(
        [len(load_arrays(file, ["kind"])["kind"]) for file in files.signals],
        [pool for pool in pools if not pool.details.is_empty],
        [load_json(file, PatientChecks) for file in files.lagged],
        [contrasts[start : start + count] for start in range(0, len(contrasts), count)],
    )
