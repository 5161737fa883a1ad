"""The LCMV beamformer of a session.

Its covariance is that of all runs and conditions together. A filter of its own would let each
condition suppress other activity, and that alone could make a contrast.
"""

from collections.abc import Iterator, Sequence

import mne
import numpy as np

from chronnect.prepare.sources.noise import Noise, session_rank
from chronnect.prepare.storage import Prepared


def beamformer_kernel(
    recordings: Sequence[Prepared],
    info: mne.Info,
    forward: mne.Forward,
    noise: Noise,
    regularisation: float,
) -> tuple[list[str], np.ndarray]:
    """Its channels, and (sources, channels) weights of unit noise gain.

    Each source takes its orientation of most power, since a template's own normals are too far off
    for a beamformer. MNE signs that orientation to agree with the normal.
    """
    names = list(noise.covariance.ch_names)
    sums, count = np.zeros((len(names),) * 2), 0
    for samples in (samples for own in recordings for samples in _good_samples(own, names)):
        sums, count = sums + samples @ samples.T, count + samples.shape[1]
    rank = noise.rank or session_rank(recordings, info)
    filters = mne.beamformer.make_lcmv(
        info,
        forward,
        mne.Covariance(sums / count, names, [], info["projs"], count),
        regularisation,
        noise.covariance,
        pick_ori=None if mne.forward.is_fixed_orient(forward) else "max-power",
        rank=rank,
        weight_norm="unit-noise-gain",
        reduce_rank="eeg" not in rank and not mne.forward.is_fixed_orient(forward),
    )
    sensors = mne.pick_info(info, [info.ch_names.index(name) for name in filters["ch_names"]])
    identity = mne.EvokedArray(np.eye(sensors["nchan"]), sensors)
    return sensors.ch_names, mne.beamformer.apply_lcmv(identity, filters).data


def _good_samples(recording: Prepared, channels: Sequence[str]) -> Iterator[np.ndarray]:
    """(channels, samples) without their trial's or stretch's mean, and outside the bad spans."""
    if not recording.details.continuous:
        for batch in recording.batches(channels):
            yield np.hstack(list(batch - batch.mean(axis=2, keepdims=True, dtype=float)))
        return
    is_good = np.ones(len(recording.times), bool)
    for start, stop, _ in recording.details.bad_spans:
        is_good[slice(*np.searchsorted(recording.times, [start, stop]))] = False
    for stretch in recording.stretches(channels):
        own, is_good = np.split(is_good, [stretch.shape[1]])
        if own.any():
            yield stretch[:, own] - stretch[:, own].mean(axis=1, keepdims=True, dtype=float)
