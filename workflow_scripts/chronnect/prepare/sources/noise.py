"""The noise covariance of a session.

It is pooled over the session's runs and conditions. Were each run whitened by its own noise, the
runs would have different inverses, and that alone could make a contrast between them.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import mne
import numpy as np

from chronnect.prepare.cleaning.excerpts import measure_ranks, sensor_kinds
from chronnect.prepare.reading.signals import types_of
from chronnect.prepare.storage import Prepared
from chronnect.study.sources import Sources

_MAX_SAMPLES = 30_000
_MIN_SAMPLES_PER_TRIAL = 5


class Noise(NamedTuple):
    """A covariance, the rank of each kind of sensor, and the estimator that made it."""

    covariance: mne.Covariance
    rank: dict[str, int] | None
    method: str


def estimate_noise(recordings: Sequence[Prepared], info: mne.Info, settings: Sources) -> Noise:
    """From the trials' baselines by MNE's model selection; ad hoc where there are none."""
    masks = [_in_window(recording.times, settings.noise_window) for recording in recordings]
    has_baseline = all(
        not recording.details.continuous and mask.sum() >= _MIN_SAMPLES_PER_TRIAL
        for recording, mask in zip(recordings, masks, strict=True)
    )
    if "ad_hoc" in settings.noise or not has_baseline:
        return Noise(mne.make_ad_hoc_cov(info), None, "ad hoc")
    total = sum(
        len(recording.conditions) * mask.sum()
        for recording, mask in zip(recordings, masks, strict=True)
    )
    samples = []
    for recording, mask in zip(recordings, masks, strict=True):
        for batch in recording.batches(info.ch_names):
            baseline = batch[:, :, mask].astype(float)
            baseline -= baseline.mean(axis=2, keepdims=True)
            samples.append(np.hstack(list(baseline))[:, :: 1 + total // _MAX_SAMPLES].copy())
    epochs = mne.EpochsArray(np.hstack(samples)[None], info, proj=True)
    rank = session_rank(recordings, info, measure_ranks(epochs, types_of(epochs)))
    covariance = mne.compute_covariance(epochs, method=list(settings.noise), rank=rank)
    return Noise(covariance, rank, covariance["method"])


def session_rank(
    recordings: Sequence[Prepared], info: mne.Info, measured: Mapping[str, int] | None = None
) -> dict[str, int]:
    """The rank of the modelled sensors, under the names that MNE wants.

    Preparation's count is the limit: in float32, large offsets leave errors that pass for rank.
    """
    types = info.get_channel_types()
    sensors = sensor_kinds(
        {name: kind for name, kind in zip(info.ch_names, types, strict=True) if kind != "ref_meg"}
    )
    bound = measured or {kind: len(names) - (kind == "eeg") for kind, names in sensors.items()}
    known = [list(recording.details.ranks.values())[-1] for recording in recordings]
    rank = {kind: min(count, max(ranks[kind] for ranks in known)) for kind, count in bound.items()}
    if "meg" in rank and len(kinds := {"mag", "grad"} & set(types)) == 1:
        rank[kinds.pop()] = rank.pop("meg")
    return rank


def _in_window(times: np.ndarray, window: tuple[float | None, float]) -> np.ndarray:
    return (times >= (times[0] if window[0] is None else window[0])) & (times <= window[1])
