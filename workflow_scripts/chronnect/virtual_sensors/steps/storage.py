"""Files that hold several trial groups: a group's variables end in its number."""

from collections.abc import Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np
from msgspec import Struct

from chronnect.results.arrays import Arrays, Stored, Variable, load_stored
from chronnect.results.subjects import SubjectDetails

Account = TypeVar("Account")
_NEAR_SECONDS = 0.002


class SensorAccount(Struct, frozen=True):
    """A sensor in one trial group."""

    latency: float
    sample: int
    reliable: bool
    snr: float
    p_held_out: float
    n_trials: int
    file: str
    sfreq: float
    conditions: list[str] = []


class ClusterAccount(Struct, frozen=True):
    """The clusters of one trial group."""

    selected: int
    modularity: float
    modularity_baseline: float


class PairAccount(Struct, frozen=True):
    """A pair of sensors in one trial group."""

    n_trials: int
    reliable: bool
    selected: int


class SensorDetails(SubjectDetails, Generic[Account], frozen=True):
    """The details of a sensor's file, or of that of its clusters."""

    sensor: str
    kind: str
    stretches: int
    """How many lie between disturbances, analysed or not."""
    groups: list[Account]


class PairDetails(Struct, frozen=True):
    """The details of a pair's file."""

    subject: str
    source: str
    target: str
    groups: list[PairAccount]


SensorFile = Stored[SensorDetails[SensorAccount]]
ClusterFile = Stored[SensorDetails[ClusterAccount]]
PairFile = Stored[PairDetails]


def load_sensor(path: str) -> SensorFile:
    """Read a sensor."""
    return load_stored(path, SensorDetails[SensorAccount])


def load_clusters(path: str) -> ClusterFile:
    """Read a sensor's clusters."""
    return load_stored(path, SensorDetails[ClusterAccount])


def numbered(variables: Mapping[str, Variable], number: int) -> dict[str, Variable]:
    """One group's variables, to be saved beside the others'."""
    return {
        f"{name}_{number}": variable._replace(
            dimensions=tuple(f"{axis}_{number}" for axis in variable.dimensions)
        )
        for name, variable in variables.items()
    }


def groups_of(arrays: Arrays, accounts: Sequence[Account]) -> dict[int, Stored[Account]]:
    """Each trial group's variables and account, by its number."""
    parts = {name.rpartition("_"): values for name, values in arrays.items()}
    return {
        number: Stored(
            {name: values for (name, _, ending), values in parts.items() if ending == str(number)},
            account,
        )
        for number, account in enumerate(accounts, 1)
    }


def signed_near_peak(group: Stored[PairAccount]) -> np.ndarray:
    """The mean of each cluster's signed map within 2 ms of the peak, in latency and in delay."""
    near = (
        np.abs(group[axis] - group[axis][at]) <= _NEAR_SECONDS + 1e-9
        for axis, at in zip(("latency", "delay"), group["peak"], strict=True)
    )
    return group["cluster_signed"][:, np.outer(*near)].mean(axis=1)
