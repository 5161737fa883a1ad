"""Where the task's band power differs from the control's, by MNE's LCMV beamformer."""

from collections.abc import Sequence
from pathlib import Path

import mne
import numpy as np
from scipy.spatial import KDTree

from chronnect.prepare.regions import Subject
from chronnect.prepare.sources.inverses import modelled_sensors, respell
from chronnect.prepare.sources.noise import session_rank
from chronnect.prepare.sources.operators import load_accounts, load_rows
from chronnect.prepare.sources.template import cortex_grid
from chronnect.results.arrays import Variable, save_arrays
from chronnect.stats.filters import band_passed
from chronnect.stats.matching import spread_evenly
from chronnect.tmcn.plan.jobs import BeamformerJob
from chronnect.tmcn.steps.trials import exclusion_reason


def save_contrast(
    path: str | Path, subject: Subject, info_files: Sequence[str], job: BeamformerJob
) -> None:
    """Write (bands, places of the template) in dB; NaN for a subject who is left out."""
    places = cortex_grid()
    contrast = np.full((len(job.bands), len(places)), np.nan)
    if not exclusion_reason(subject, job.control, job.task):
        mni, at_sources = _contrast(subject, info_files, job)
        contrast = at_sources[:, KDTree(mni).query(places)[1]]
    save_arrays(
        path,
        {"contrast": Variable(("band", "place"), contrast, "dB")},
        {"position": Variable(("place", "axis"), places, "mm")},
    )


def _contrast(
    subject: Subject, info_files: Sequence[str], job: BeamformerJob
) -> tuple[np.ndarray, np.ndarray]:
    """The sources' positions, and their (bands, sources), through the first recording's model."""
    first, operators = subject.recordings[0], subject.source_files[0]
    mni = subject.cortex.joined("mni")
    modelled = load_rows(operators, np.arange(len(mni)))[first.name].channels
    channels = [name for name in modelled if name in subject.channels]
    names = [recording.name for recording in subject.all_recordings]
    info = modelled_sensors(info_files[names.index(first.name)], channels, [])
    forward = mne.read_forward_solution(load_accounts(operators)[0].forward)
    respell(forward, first)
    left, right = (side["vertno"] for side in forward["src"])
    vertices = np.concatenate([left, len(subject.cortex.hemispheres["lh"].mni) + right])
    ranks = session_rank(subject.recordings, info)
    bands = [
        decibels(info, forward, channels, covariances, ranks, job.regularisation)
        for covariances in _covariances(subject, channels, job)
    ]
    return mni[vertices], np.array(bands)


def matched_roles(conditions: Sequence[str], control: Sequence[str], task: str) -> np.ndarray:
    """Which trials serve as (control, task). Both get as many, spread over the recording.

    A common filter adapts more to the noise of the condition with fewer trials, and suppresses it:
    alike in every subject, which a group test would take for an effect.
    """
    roles = [np.flatnonzero(np.isin(conditions, names)).tolist() for names in (control, [task])]
    is_used = np.zeros((2, len(conditions)), bool)
    for row, trials in zip(is_used, roles, strict=True):
        row[spread_evenly(trials, min(map(len, roles)))] = True
    return is_used


def _covariances(subject: Subject, channels: list[str], job: BeamformerJob) -> np.ndarray:
    """(bands, control and task, channels, channels), from the stimulus on."""
    bands = [band for _, band in job.bands]
    sums = np.zeros((len(bands), 2, len(channels), len(channels)))
    counts = np.zeros((2, 1, 1))
    conditions = [name for recording in subject.recordings for name in recording.conditions]
    is_used = matched_roles(conditions, job.control, job.task)
    for recording in subject.recordings:
        own, is_used = np.hsplit(is_used, [len(recording.conditions)])
        names, is_after = [str(recording.find(name)) for name in channels], recording.times >= 0
        for role, trials in enumerate(map(np.flatnonzero, own)):
            for batch in recording.some_trials(names, trials):
                counts[role] += len(batch) * is_after.sum()
                for band, filtered in enumerate(band_passed(batch, recording.details.sfreq, bands)):
                    samples = np.hstack(list(filtered[..., is_after]))
                    sums[band, role] += samples @ samples.T
    return sums / counts


def decibels(
    info: mne.Info,
    forward: mne.Forward,
    channels: list[str],
    covariances: np.ndarray,
    ranks: dict[str, int],
    regularisation: float,
) -> np.ndarray:
    """The task's power over the control's at each source, from their two `covariances`."""
    control, task, common = (
        mne.Covariance(matrix, channels, [], info["projs"], 1)
        for matrix in (*covariances, covariances.mean(axis=0))
    )
    # The noise only puts the types of sensor on one scale.
    filters = mne.beamformer.make_lcmv(
        info,
        forward,
        common,
        regularisation,
        mne.make_ad_hoc_cov(info),
        pick_ori="max-power",
        rank=ranks,
        weight_norm="unit-noise-gain",
        reduce_rank="eeg" not in ranks,
    )
    powers = [
        mne.beamformer.apply_lcmv_cov(covariance, filters).data[:, 0]
        for covariance in (task, control)
    ]
    return 10 * np.log10(powers[0] / powers[1])
