"""The file of a subject's inverse operators. A reader takes only the rows that it needs."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
from msgspec import Struct

from chronnect.results.arrays import Variable, load_details, save_arrays

_AXES = (
    ("channel",),
    ("source",),
    ("source", "axis"),
    ("source", "channel"),
    ("source", "channel"),
)


class Operator(NamedTuple):
    """From some recordings' channels to sources, and back.

    All but `channels` have a row per source.
    """

    channels: np.ndarray
    vertices: np.ndarray
    normals: np.ndarray
    kernel: np.ndarray
    gain: np.ndarray
    """The lead field, or NaN if only an inverse was given."""


class Account(Struct):
    """How an operator was made. What came ready is `given`."""

    subject: str
    file: str
    """The first of its recordings."""
    recordings: list[str]
    coregistration: str = "given"
    error: float | None = None
    """The median distance of the digitised points from the scalp, in mm."""
    noise: str = "given"
    forward: str | None = None


class OperatorDetails(Struct, frozen=True):
    """An account of each operator, in their order."""

    accounts: list[Account]


def save_operators(
    path: str | Path, operators: Sequence[Operator], accounts: list[Account]
) -> None:
    """Write the operators, each with its account."""
    variables = {
        f"{field}_{number}": Variable(tuple(f"{axis}_{number}" for axis in axes), values)
        for number, operator in enumerate(operators)
        for field, axes, values in zip(Operator._fields, _AXES, operator, strict=True)
    }
    save_arrays(path, variables, {}, OperatorDetails(accounts))


def load_accounts(path: str | Path) -> list[Account]:
    """How each operator was made."""
    return load_details(path, OperatorDetails).accounts


def load_rows(path: str | Path, vertices: np.ndarray) -> dict[str, Operator]:
    """Each recording's operator, cut to those of the `vertices` that are sources in all of them."""
    accounts, operators = load_accounts(path), dict[str, Operator]()
    with h5py.File(path) as file:
        own = [file[f"vertices_{number}"][()] for number in range(len(accounts))]
        for sources in own:
            vertices = np.intersect1d(vertices, sources)
        for number, account in enumerate(accounts):
            rows = np.searchsorted(own[number], vertices)
            fields = (file[f"{field}_{number}"][rows] for field in Operator._fields[1:])
            operator = Operator(file[f"channels_{number}"].asstr()[()], *fields)
            operators |= dict.fromkeys(account.recordings, operator)
    return operators
