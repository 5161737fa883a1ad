"""The group's tables and heatmaps, from the patients' pools."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from chronnect.ieeg_network.compute.links import LinkRow, link_rows, possible_links
from chronnect.ieeg_network.plan.jobs import LinksJob
from chronnect.ieeg_network.steps.details import Pool, PoolDetails
from chronnect.ieeg_network.steps.pools import band_names, tally_of
from chronnect.results.arrays import Variable, labels, load_stored, save_arrays
from chronnect.results.tables import save_table
from chronnect.study.problems import InputError, stop_unless_skipping


class LinkFiles(NamedTuple):
    """The outputs of the rule `ieeg_network_links`."""

    increases: str
    decreases: str
    channels: str
    heatmaps: str


class ChannelRow(Struct, frozen=True):
    """A row of channels.tsv. Positions are in mm."""

    subject: str
    channel: str
    region: str
    x: float = np.nan
    y: float = np.nan
    z: float = np.nan


def save_links(files: LinkFiles, pool_files: Sequence[str], job: LinksJob) -> None:
    """Write the increases, the decreases, the channels and the heatmaps."""
    pools = [load_stored(file, PoolDetails) for file in pool_files]
    everyone = [pool.details for pool in pools]
    usable = [pool for pool in pools if not pool.details.is_empty]
    reasons = {who.label: who.exclusion_reason for who in everyone if who.exclusion_reason}
    stop_unless_skipping(reasons, job.on_unusable, is_everyone=not usable)
    if not usable:
        raise InputError(
            f"No patient of '{job.name}' has two channels in the regions. Widen them, or ask "
            "less of the channels."
        )
    for path, sign in (files.increases, 1), (files.decreases, -1):
        save_table(path, LinkRow, _links(usable, sign, job))
    _save_channels(files.channels, [who for who in everyone if who.measure == job.measures[0]])
    _save_heatmaps(files.heatmaps, usable, job.rois)


def _links(pools: Sequence[Pool], sign: int, job: LinksJob) -> Iterator[LinkRow]:
    for measure in job.measures:
        own = (pool for pool in pools if pool.details.measure == measure)
        patients = {pool.details.subject: tally_of(pool) for pool in own}
        links = possible_links(measure, job.rois)
        yield from link_rows(patients, measure, links, sign, job.draws, job.seed, job.alpha)


def _save_channels(path: str, patients: Sequence[PoolDetails]) -> None:
    rows = (
        ChannelRow(patient.subject, name, patient.regions[name], *site["position"] or ())
        for patient in patients
        for name, site in patient.sites.items()
    )
    save_table(path, ChannelRow, rows)


def _save_heatmaps(path: str | Path, pools: Sequence[Pool], rois: list[str]) -> None:
    bands = band_names(pools)
    variables: dict[str, Variable] = {}
    coordinates = {
        "source": labels("source", rois),
        "target": labels("target", rois),
        "band": labels("band", bands),
    }
    for measure in dict.fromkeys(pool.details.measure for pool in pools):
        own = [pool for pool in pools if pool.details.measure == measure]
        times = min((pool["time"] for pool in own), key=len)
        counts, pairs = np.zeros((2, len(rois), len(rois), len(bands), len(times)))
        for pool in own:
            # Patients may differ in their rate. Each gives its nearest sample, where it has one.
            nearest = np.abs(pool["time"][:, None] - times).argmin(axis=0)
            has = np.abs(pool["time"][nearest] - times) <= np.diff(pool["time"]).max()
            found = tally_of(pool)
            for link, count, size in zip(found.links, found.counts, found.pairs, strict=True):
                for source, target in {link, link[::-1]} if measure == "plv" else [link]:
                    cell = rois.index(source), rois.index(target), slice(len(count))
                    counts[cell] += count[:, nearest] * has
                    pairs[cell] += size * has
        axis = f"time_{measure}"
        variables[measure] = Variable(
            ("source", "target", "band", axis), counts / np.where(pairs, pairs, np.nan), "1"
        )
        coordinates[axis] = Variable((axis,), times, "s")
    save_arrays(path, variables, coordinates)
