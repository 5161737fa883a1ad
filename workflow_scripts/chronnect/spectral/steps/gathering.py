"""Everyone's values on one list of nodes, with NaN for what a subject lacks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from chronnect.results.arrays import Variable, labels, load_arrays, load_details, save_arrays
from chronnect.results.subjects import stop_for_excluded
from chronnect.spectral.compute.subjects import edges_of, matrices_of
from chronnect.spectral.plan.jobs import GatherJob
from chronnect.spectral.steps.details import GroupDetails, MeasureDetails, SpectraDetails
from chronnect.stats.effects import ByCondition

AXES = "subject", "condition", "measure", "band", "window", "source", "target"


@dataclass(frozen=True)
class Shelf:
    """The subjects' files. Cells run by band, then window, then edge."""

    values: Sequence[str]
    surrogates: Sequence[str] = ()

    @cached_property
    def details(self) -> dict[str, MeasureDetails]:
        """By file."""
        return {
            file: load_details(file, MeasureDetails) for file in (*self.values, *self.surrogates)
        }

    @cached_property
    def everyone(self) -> list[SpectraDetails]:
        """In the study's order."""
        return list({own.spectra.subject: own.spectra for own in self.details.values()}.values())

    @cached_property
    def subjects(self) -> list[SpectraDetails]:
        """Those who are not excluded."""
        return [own for own in self.everyone if not own.exclusion_reason]

    @cached_property
    def nodes(self) -> list[str]:
        """In the order of the subject who has most."""
        fullest = sorted(self.subjects, key=lambda own: -len(own.nodes))
        return list(dict.fromkeys(name for own in fullest for name in own.nodes))

    @cached_property
    def conditions(self) -> list[str]:
        """Those that anyone has."""
        return sorted({name for own in self.subjects for name in own.conditions})

    @property
    def bands(self) -> list[str]:
        """From low to high."""
        return self.details[self.values[0]].bands

    @property
    def windows(self) -> list[str]:
        """From early to late."""
        return [name for name, _ in self.subjects[0].seconds]

    def edges(self, measure: str, variable: str = "value") -> ByCondition:
        """(subjects, cells)."""
        each = [
            self.of_subject(own, measure, self.files(own, measure)[0], variable)
            for own in self.subjects
        ]
        return self._by_condition([values.reshape(len(values), -1) for values in each])

    def decibels(self, measure: str) -> ByCondition:
        """(subjects, bands and windows, nodes)."""
        each = []
        for own in self.subjects:
            power = load_arrays(self.files(own, measure)[0], ["power"])["power"]
            levels = np.full((*power.shape[:-1], len(self.nodes)), np.nan)
            levels[..., list(map(self.nodes.index, own.nodes))] = 10 * np.log10(
                np.where(power > 0, power, np.nan)
            )
            each.append(levels.reshape(len(levels), -1, len(self.nodes)))
        return self._by_condition(each)

    def deviations(self, measure: str, condition: str) -> np.ndarray:
        """(subjects, the data and its surrogates, cells), without their mean over that pool."""
        pools = np.empty((0, 0, 0), np.float32)
        for row, own in enumerate(self.subjects):
            if condition in own.conditions:
                at = own.conditions.index(condition)
                data, *batches = (
                    self.of_subject(own, measure, file)[at] for file in self.files(own, measure)
                )
                pool = np.concatenate([data[None], *batches]).reshape(-1, data.size)
                pools = (
                    pools
                    if pools.size
                    else np.full((len(self.subjects), *pool.shape), np.nan, np.float32)
                )
                pools[row] = pool - pool.mean(axis=0)
        return pools

    def files(self, subject: SpectraDetails, measure: str) -> list[str]:
        """That of a subject's values, and then those of their surrogates."""
        return [
            file
            for file, own in self.details.items()
            if (own.spectra.subject, own.measure) == (subject.subject, measure)
        ]

    def of_subject(
        self, subject: SpectraDetails, measure: str, file: str, variable: str = "value"
    ) -> np.ndarray:
        """A variable whose last axis is the subject's own edges, on everyone's edges."""
        values = load_arrays(file, [variable])[variable]
        if subject.nodes == self.nodes:
            return values
        count, places = len(subject.nodes), list(map(self.nodes.index, subject.nodes))
        numbers = np.full((len(self.nodes),) * 2, np.nan)
        numbers[np.ix_(places, places)] = matrices_of(
            1.0 + np.arange(values.shape[-1]), count, measure
        )
        signed = edges_of(numbers)
        return values[..., np.nan_to_num(np.abs(signed) - 1).astype(int)] * np.sign(signed)

    def _by_condition(self, each: Sequence[np.ndarray]) -> ByCondition:
        found = {name: np.full((len(each), *each[0].shape[1:]), np.nan) for name in self.conditions}
        for row, (own, values) in enumerate(zip(self.subjects, each, strict=True)):
            for name, value in zip(own.conditions, values, strict=True):
                found[name][row] = value
        return found


def save_connectivity(path: str | Path, shelf: Shelf, job: GatherJob) -> None:
    """Stop for unusable subjects, and write the others' matrices."""
    stop_for_excluded(shelf.everyone, job.on_unusable)
    subjects, conditions = (
        [own.subject for own in shelf.subjects],
        job.conditions or shelf.conditions,
    )
    names: tuple[Sequence[str], ...] = (
        subjects,
        conditions,
        job.measures,
        shelf.bands,
        shelf.windows,
        shelf.nodes,
        shelf.nodes,
    )
    values = np.empty([len(own) for own in names], np.float32)
    for column, measure in enumerate(job.measures):
        edges = shelf.edges(measure)
        for row, name in enumerate(conditions):
            own = edges[name].reshape(len(subjects), len(shelf.bands), len(shelf.windows), -1)
            values[:, row, column] = matrices_of(own.astype(np.float32), len(shelf.nodes), measure)
    coordinates = {axis: labels(axis, own) for axis, own in zip(AXES, names, strict=True)}
    details = GroupDetails([replace(own, nodes=[]) for own in shelf.everyone])
    save_arrays(path, {"connectivity": Variable(AXES, values, "1")}, coordinates, details)
