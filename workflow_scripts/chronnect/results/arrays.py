"""Labelled arrays as NetCDF. `xarray.open_dataset` reads them; small jobs cannot afford xarray."""

import io
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Generic, NamedTuple

import h5netcdf
import h5py
import numpy as np
from numpy.typing import ArrayLike

from chronnect.results.writing import FORMAT_VERSION, replacing
from chronnect.study.records import Record, from_plain, to_plain

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class Variable(NamedTuple):
    """Values with the names of their axes."""

    dimensions: tuple[str, ...]
    values: ArrayLike
    units: str | None = None


Arrays = dict[str, np.ndarray]
"""A file's variables and coordinates, by name."""


@dataclass(frozen=True)
class Stored(Generic[Record]):
    """A file's arrays, and the record of details that came with them."""

    arrays: Arrays
    details: Record

    def __getitem__(self, name: str) -> np.ndarray:
        return self.arrays[name]


def labels(dimension: str, names: Sequence[str] | np.ndarray) -> Variable:
    """A coordinate of text."""
    return Variable((dimension,), np.array(names, dtype=object))


def save_arrays(
    path: str | Path,
    variables: Mapping[str, Variable],
    coordinates: Mapping[str, Variable],
    details: object = None,
) -> None:
    """Write a file whole, or not at all. `details` is a record."""
    with creating(path) as file:
        add_variables(file, variables, coordinates)
        set_details(file, details)


def set_details(file: h5netcdf.File, details: object) -> None:
    """Store a record, or nothing, as JSON."""
    file.attrs["details"] = json.dumps({} if details is None else to_plain(details))


@contextmanager
def creating(path: str | Path) -> Iterator[h5netcdf.File]:
    """A new file, for results too large to be written at once."""
    with replacing(path) as draft, _PatientFile(draft, "w+") as stream:
        try:
            with h5netcdf.File(stream, "w") as file:
                file.attrs["format_version"] = FORMAT_VERSION
                yield file
        finally:
            if stream.failure:
                raise stream.failure


class _PatientFile(io.FileIO):
    """Keeps a failure to write for later, since HDF5 crashes when it meets a full disk itself."""

    failure: OSError | None = None

    def write(self, content: "ReadableBuffer") -> int:
        left = whole = memoryview(content).cast("B")
        try:
            while left and not self.failure:
                left = left[super().write(left) :]
        except OSError as error:
            self.failure = error
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        return 0 if self.failure else super().truncate(size)


def add_variables(
    file: h5netcdf.File, variables: Mapping[str, Variable], coordinates: Mapping[str, Variable]
) -> None:
    """Write variables, and mark which of them describe the axes of the others."""
    for name, (dimensions, given, units) in {**coordinates, **variables}.items():
        values = np.asarray(given)
        for dimension, size in zip(dimensions, values.shape, strict=True):
            if dimension not in file.dimensions:
                file.dimensions[dimension] = size
        dtype = h5py.string_dtype() if values.dtype == object else values.dtype
        stored = file.create_variable(name, dimensions, dtype)
        if values.size:
            stored[...] = values
        if units:
            stored.attrs["units"] = units
    if auxiliary := [name for name in coordinates if name not in file.dimensions]:
        file.attrs["coordinates"] = " ".join(auxiliary)


def load_arrays(path: str | Path, only: Sequence[str] = ()) -> Arrays:
    """Read a file, or `only` some variables. NetCDF is HDF5, which h5py opens faster."""
    with h5py.File(path) as file:
        return {
            name: (stored.asstr() if stored.dtype == object else stored)[()]
            for name, stored in file.items()
            if name in only or not only
        }


def load_details(path: str | Path, kind: type[Record]) -> Record:
    """Read a file's details alone."""
    with h5py.File(path) as file:
        return from_plain(json.loads(file.attrs.get("details", "{}")), kind)


def load_stored(path: str | Path, kind: type[Record], only: Sequence[str] = ()) -> Stored[Record]:
    """Read a file's arrays, or `only` some, with its details."""
    return Stored(load_arrays(path, only), load_details(path, kind))
