"""One subject's files of the lead map: each region's features, and each pair's maps."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from chronnect.mdpc.compute.blocks import Block
from chronnect.mdpc.compute.lead_features import (
    LeadFeatures,
    LeadMaps,
    lead_features,
    lead_maps,
    segment_series,
    series_of,
)
from chronnect.mdpc.plan.jobs import LeadFeaturesJob, LeadJob
from chronnect.mdpc.steps.blocks import load_blocks
from chronnect.mdpc.steps.patterns import activity_on_grid
from chronnect.mdpc.steps.storage import lead_axes
from chronnect.prepare.regions import Subject
from chronnect.prepare.storage import Prepared
from chronnect.results.arrays import Variable, labels, load_arrays, save_arrays


def save_lead_features(path: str, subject: Subject, blocks_file: str, job: LeadFeaturesJob) -> None:
    """Take all trials of the analysed conditions: the lead does not grow with their number."""
    conditions = {block.condition for block in load_blocks(blocks_file)}
    region, features = subject.region(job.region.area), LeadFeatures({}, np.empty(0), {})
    if conditions and region.features:
        activity = activity_on_grid(region, subject.recordings, np.array(job.times), job.step)
        series = [block for block in _series(subject.recordings) if block.condition in conditions]
        features = lead_features(activity, series, job.components)
    variables = {
        f"differences_{number}": Variable(("time", f"trial_{number}", "component"), values, "1")
        for number, values in enumerate(features.differences.values())
    }
    variables |= {
        "variance": Variable(("component",), features.variances),
        "power": Variable(("condition",), list(features.power.values())),
    }
    coordinates = {
        "time": Variable(("time",), job.times, "s"),
        "condition": labels("condition", list(features.differences)),
    }
    save_arrays(path, variables, coordinates)


def _series(recordings: Sequence[Prepared]) -> Iterator[Block]:
    first = 0
    for recording in recordings:
        if step := recording.details.segment_step:
            own = segment_series(
                recording.conditions[0], recording.onsets, step, recording.times[-1]
            )
        else:
            own = series_of(recording.conditions, recording.events)
        yield from (Block(name, [first + trial for trial in trials]) for name, trials in own)
        first += len(recording.conditions)


def load_lead_features(path: str) -> LeadFeatures:
    """Read what `save_lead_features` wrote."""
    stored = load_arrays(path)
    return LeadFeatures(
        {name: stored[f"differences_{number}"] for number, name in enumerate(stored["condition"])},
        stored["variance"],
        load_power(path),
    )


def load_power(path: str) -> dict[str, float]:
    """Read each condition's power alone."""
    stored = load_arrays(path, only=["condition", "power"])
    return dict(zip(stored["condition"], stored["power"], strict=True))


def save_pair_lead(path: str, x: str, y: str, job: LeadJob) -> None:
    """Write each condition's lead, and the asymmetries that its check needs."""
    maps = lead_maps(load_lead_features(x), load_lead_features(y), job.most_lags)
    axes = lead_axes(job.times)
    size = np.size(axes["lag"].values)

    def variable(values: Mapping[str, np.ndarray], *kinds: str) -> Variable:
        shape = (len(values), *[2] * len(kinds), size, size)
        return Variable(("condition", *kinds, *axes), np.reshape([*values.values()], shape), "1")

    variables = {
        "lead": variable(maps.lead),
        "between": variable(maps.between, "scaling"),
        "within": variable(maps.within, "scaling"),
    }
    coordinates = {
        "condition": labels("condition", list(maps.lead)),
        "scaling": labels("scaling", ["whitened", "scaled"]),
    }
    save_arrays(path, variables, coordinates | axes)


def load_lead_maps(path: str) -> LeadMaps:
    """Read what `save_pair_lead` wrote."""
    stored = load_arrays(path)
    return LeadMaps(
        *(dict(zip(stored["condition"], stored[name], strict=True)) for name in LeadMaps._fields)
    )
