"""The file of one measure in a batch of a patient's pool."""

from pathlib import Path

import numpy as np

from chronnect.ieeg_network.compute.autoregression import independent_channels
from chronnect.ieeg_network.compute.measures import Meter, channel_pairs, octaves, pool_members
from chronnect.ieeg_network.compute.periods import sides_of
from chronnect.ieeg_network.plan.jobs import MeasureJob
from chronnect.ieeg_network.steps.details import BatchDetails, PatientDetails
from chronnect.results.arrays import (
    Variable,
    add_variables,
    creating,
    labels,
    load_stored,
    save_arrays,
    set_details,
)


def save_batch(path: str | Path, signals_file: str, job: MeasureJob) -> None:
    """Measure each member in turn, and write it before the next is made."""
    patient = load_stored(signals_file, PatientDetails)
    signals, sfreq = patient["signals"], patient.details.sfreq
    bands = job.bands or octaves(sfreq)
    meter = Meter(
        job.measure, [edges for _, edges in bands], patient["time"], sfreq, job.model, job.periods
    )
    reason = meter.exclusion_reason(*signals.shape[:2]) if signals.size else None
    if reason or not signals.size:
        save_arrays(path, {}, {}, BatchDetails(reason, is_empty=True))
        return
    kept = (
        np.arange(signals.shape[1])
        if meter.measure == "plv"
        else np.array(independent_channels(signals))
    )
    sources, targets = channel_pairs(meter.measure, len(kept)).T
    times, sides = meter.result_times()
    coordinates = {
        "member": Variable(("member",), job.numbers),
        "band": labels("band", [name for name, _ in bands]),
        "low": Variable(("band",), [low for low, _ in meter.bands], "Hz"),
        "source": labels("pair", patient["channel"][kept[sources]]),
        "target": labels("pair", patient["channel"][kept[targets]]),
        "time": Variable(("time",), times, "s"),
        "is_baseline": Variable(("time",), sides.baseline.astype(np.int8)),
        "is_response": Variable(("time",), sides.response.astype(np.int8)),
    }
    is_baseline = sides_of(job.periods, patient["time"]).baseline
    members = pool_members(signals[:, kept], is_baseline, job.kind, job.seed, job.numbers)
    with creating(path) as file:
        add_variables(file, {}, coordinates)
        values = file.create_variable("value", ("member", "band", "pair", "time"), "f4")
        values.attrs["units"] = "1"
        for row, member in enumerate(members if len(sources) else []):
            values[row] = meter.values(member)[:, sources, targets]
        dependent = np.delete(patient["channel"], kept).tolist()
        set_details(file, BatchDetails(None, not len(sources), dependent))
