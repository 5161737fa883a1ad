"""The file of a patient's tally of one measure."""

from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np
from msgspec.structs import asdict, replace

from chronnect.ieeg_network.compute.parameters import Link, Measure
from chronnect.ieeg_network.compute.periods import Sides
from chronnect.ieeg_network.compute.tallies import Tally, tally
from chronnect.ieeg_network.plan.jobs import PoolJob
from chronnect.ieeg_network.steps.details import BatchDetails, PatientDetails, Pool, PoolDetails
from chronnect.results.arrays import (
    Variable,
    labels,
    load_arrays,
    load_details,
    load_stored,
    save_arrays,
)


def save_pool(path: str | Path, signals_file: str, batches: Sequence[str], job: PoolJob) -> None:
    """Write a patient's tally of one measure."""
    names = ["band", "low", "source", "target", "time", "is_baseline", "is_response"]
    axes = load_arrays(batches[0], only=names)
    details = _details(signals_file, load_details(batches[0], BatchDetails), job.measure)
    if details.is_empty:
        save_arrays(path, {}, {}, details)
        return

    def read(band: int, pairs: slice) -> np.ndarray:
        return np.concatenate([_read(file, band, pairs) for file in batches])

    links = [_link(pair, details, job) for pair in zip(axes["source"], axes["target"], strict=True)]
    is_baseline = axes["is_baseline"] > 0  # In the batches of 0.1.0, all the rest is response.
    sides = Sides(is_baseline, axes.get("is_response", ~is_baseline) > 0)
    found = tally(read, (job.members, len(axes["band"])), links, sides, job.percentile)
    variables = {
        "pairs": Variable(("link",), found.pairs),
        "strength": Variable(("member", "link"), found.strengths, "1"),
        "count": Variable(("link", "band", "time"), found.counts),
    }
    coordinates = {
        "source": labels("link", [source for source, _ in found.links]),
        "target": labels("link", [target for _, target in found.links]),
        "band": labels("band", axes["band"]),
        "low": Variable(("band",), axes["low"], "Hz"),
        "time": Variable(("time",), axes["time"], "s"),
    }
    save_arrays(path, variables, coordinates, details)


def _details(signals_file: str, batch: BatchDetails, measure: Measure) -> PoolDetails:
    signals = load_stored(signals_file, PatientDetails, only=["channel", "region"])
    reason = signals.details.exclusion_reason or batch.exclusion_reason
    return PoolDetails(
        **asdict(replace(signals.details, exclusion_reason=reason)),
        measure=measure,
        regions=dict(zip(signals["channel"], signals["region"], strict=True)),
        is_empty=batch.is_empty,
        dependent=batch.dependent,
    )


def tally_of(stored: Pool) -> Tally:
    """The tally in what `save_pool` wrote."""
    links = list(zip(stored["source"], stored["target"], strict=True))
    return Tally(links, stored["pairs"], stored["strength"], stored["count"])


def band_names(pools: Sequence[Pool]) -> list[str]:
    """Every patient's bands. Those sampled slowly may lack the highest octaves."""
    return list(dict.fromkeys(name for pool in pools for name in pool.arrays.get("band", [])))


def _read(path: str, band: int, pairs: slice) -> np.ndarray:
    with h5py.File(path) as file:
        return file["value"][:, band, pairs]


def _link(pair: tuple[str, str], patient: PoolDetails, job: PoolJob) -> Link | None:
    if not (job.shared_contacts or patient.are_apart(*pair)):
        return None
    regions = [patient.regions[channel] for channel in pair]
    source, target = sorted(regions, key=job.rois.index) if job.measure == "plv" else regions
    return source, target
