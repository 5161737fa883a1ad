"""The file of one subject's spectra, which is written a few segments at a time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import h5netcdf
import h5py
import numpy as np
from msgspec.structs import replace

from chronnect.prepare.nodes import areas_of
from chronnect.prepare.regions import Subject
from chronnect.prepare.sampling import on_times
from chronnect.prepare.storage import common_times, trial_batches
from chronnect.results.arrays import (
    Variable,
    add_variables,
    creating,
    labels,
    load_details,
    set_details,
)
from chronnect.spectral.compute.parameters import MULTIVARIATE, WHOLE, frequencies_of
from chronnect.spectral.compute.spectra import Dependence, spectra_of, subtract_means, tapers_of
from chronnect.spectral.plan.jobs import SpectraJob
from chronnect.spectral.plan.limits import shortfall
from chronnect.spectral.steps.details import SpectraDetails
from chronnect.spectral.steps.nodes import Selected, node_weights
from chronnect.stats.evoked import equally_many, kinds_of
from chronnect.stats.matching import spread_evenly


def save_spectra(path: str | Path, subject: Subject, job: SpectraJob) -> None:
    """Write equal numbers of each condition's segments; or say what the subject lacks."""
    conditions, events = (np.array(own, object) for own in subject.labels([]))
    counts = Counter(conditions)
    names = job.conditions or sorted(counts)
    regions = {name: subject.region(area) for name, area in areas_of(subject, job.regions).items()}
    regions = {name: region for name, region in regions.items() if region.features}
    reason = shortfall({name: counts[name] for name in names}, job.segments)
    reason = reason or ("fewer than two working nodes" if len(regions) < 2 else None)
    details = SpectraDetails(job.subject.label, subject.label, reason)
    with creating(path) as file:
        if not reason:
            size = job.segments or min(counts[name] for name in names)
            overlap = _overlap(subject)
            # Thinning segments that overlap would leave one condition's more independent.
            rows = (np.flatnonzero(conditions == name).tolist() for name in names)
            kept = np.sort(
                np.concatenate(
                    [own[:size] if overlap else spread_evenly(own, size) for own in rows]
                )
            )
            kinds = kinds_of(conditions[kept].tolist(), events[kept].tolist())
            selected = list(_by_recording(subject, kept))
            coordinates = {
                "condition": labels("segment", conditions[kept]),
                "kind": Variable(("segment",), equally_many(kinds, conditions[kept])),
            }
            add_variables(file, {}, coordinates)
            details = replace(
                details,
                nodes=list(regions),
                conditions=names,
                segments=size,
                seconds=_write(file, selected, node_weights(regions, selected), job),
                rank=min(
                    sum([*own.recording.details.ranks.values()][-1].values()) for own in selected
                ),
                has_evoked=job.subtract_evoked and not selected[0].recording.details.segment_step,
                overlap=overlap,
                sfreq=min(own.recording.details.sfreq for own in selected),
                on_cortex=any(region.operators for region in regions.values()),
                has_components=any(len(region.features) > 1 for region in regions.values()),
            )
        set_details(file, details)


def _overlap(subject: Subject) -> bool:
    first = subject.recordings[0]
    return (first.details.segment_step or np.inf) < first.times[-1] - first.times[0]


def _by_recording(subject: Subject, kept: np.ndarray) -> Iterator[Selected]:
    for recording in subject.recordings:
        if len(own := kept[(kept >= 0) & (kept < len(recording.conditions))]):
            yield Selected(recording, own)
        kept = kept - len(recording.conditions)


def _write(
    file: h5netcdf.File,
    selected: Sequence[Selected],
    weights: Sequence[np.ndarray],
    job: SpectraJob,
) -> list[tuple[str, float]]:
    """Return each window's name and length."""
    times = common_times([own.recording for own in selected])
    sfreq = min(own.recording.details.sfreq for own in selected)
    spans = {name: _samples(times, edges) for name, edges in job.windows} or {WHOLE: slice(None)}
    file.dimensions.update(
        {"node": weights[0].shape[0], "component": weights[0].shape[1], "part": 2}
    )
    windows = []
    for number, span in enumerate(spans.values()):
        tapers = np.sqrt(2 / sfreq) * tapers_of(
            len(times[span]), sfreq, job.multitaper
        )  # A density.
        frequencies = frequencies_of(len(times[span]), sfreq, job.highest)
        add_variables(
            file, {}, {f"frequency_{number}": Variable((f"frequency_{number}",), frequencies, "Hz")}
        )
        file.dimensions[f"taper_{number}"] = len(tapers)
        axes = "segment", "component", f"frequency_{number}", f"taper_{number}", "node", "part"
        windows.append((span, tapers, file.create_variable(f"spectra_{number}", axes, "f4")))
    done, most_tapers = 0, max(len(tapers) for _, tapers, _ in windows)
    for signals in _signals(selected, weights, times, most_tapers):
        for span, tapers, stored in windows:
            spectra = spectra_of(signals[..., span], tapers, stored.shape[2]).transpose(
                1, 4, 0, 2, 3
            )
            stored[done : done + len(signals)] = np.stack(
                [spectra.real, spectra.imag], axis=-1, dtype="f4"
            )
        done += len(signals)
    return [(name, len(times[span]) / sfreq) for name, span in spans.items()]


def _samples(times: np.ndarray, window: tuple[float, float]) -> slice:
    """From the sample nearest its start, so many that windows of one length resolve alike."""
    first = int(np.abs(times - window[0]).argmin())
    return slice(first, first + 1 + round((window[1] - window[0]) / (times[1] - times[0])))


def _signals(
    selected: Sequence[Selected], weights: Sequence[np.ndarray], times: np.ndarray, tapers: int
) -> Iterator[np.ndarray]:
    """(segments, nodes, the mean and the components, times), a few segments at a time."""
    for (recording, trials), own in zip(selected, weights, strict=True):
        used = own.any(axis=(0, 1))
        channels, flat = (
            np.array(list(recording.channels))[used].tolist(),
            own[..., used].reshape(-1, used.sum()),
        )
        for batch in recording.some_trials(channels, trials):
            for some in trial_batches(len(batch), tapers * len(flat) * len(times)):
                signals = flat @ on_times(batch[some], recording.times, times)
                yield signals.reshape(len(signals), *own.shape[:2], -1)


def load_spectra(path: str, window: int, measure: str, condition: str) -> np.ndarray:
    """One condition's, of the nodes' means or of their components, less any evoked response."""
    details = load_details(path, SpectraDetails)
    components = (
        slice(1, None if details.has_components else 2) if measure in MULTIVARIATE else slice(1)
    )
    with h5py.File(path) as file:
        rows = np.flatnonzero(file["condition"].asstr()[()] == condition)
        stored = file[f"spectra_{window}"]
        spectra = np.empty((len(rows), *stored[0, components].shape[:-1]), np.complex64)
        for segment, row in zip(spectra, rows, strict=True):
            segment[:] = stored[row, components].view(np.complex64)[..., 0]
    spectra = spectra.transpose(2, 0, 3, 4, 1)
    subtract_means(spectra, load_dependence(path, condition).kinds)
    return spectra


def load_dependence(path: str, condition: str) -> Dependence:
    """How one condition's segments depend on each other."""
    details = load_details(path, SpectraDetails)
    with h5py.File(path) as file:
        kinds = file["kind"][()][file["condition"].asstr()[()] == condition]
    return Dependence(kinds if details.has_evoked else None, details.overlap)
