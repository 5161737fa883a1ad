"""Bring a recording's sensors and an anatomy into one frame."""

from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np
from mne.io.constants import FIFF

from chronnect.study.problems import InputError

_POINTS_FOR_A_FIT = 8


class Coregistration(NamedTuple):
    """From head to MRI coordinates, and how well."""

    trans: mne.Transform
    origin: str
    error: float | None
    """The median distance of the digitised points from the scalp, in mm."""


def coregister(info: mne.Info, anatomy: Path, trans_file: Path | None, file: str) -> Coregistration:
    """Take the given transform, or fit the landmarks and then all digitised points to the scalp."""
    kinds = [point["kind"] for point in info["dig"] or []]
    on_scalp = sum(kind in (FIFF.FIFFV_POINT_EEG, FIFF.FIFFV_POINT_EXTRA) for kind in kinds)
    if trans_file:
        trans, origin = mne.read_trans(trans_file), trans_file.name
    elif kinds.count(FIFF.FIFFV_POINT_CARDINAL) < 3:
        raise InputError(
            f"{file} has no landmarks to fit to the anatomy. Give a file in the column `trans`."
        )
    else:
        fit = mne.coreg.Coregistration(info, anatomy.name, anatomy.parent).fit_fiducials()
        origin = "fitted to the landmarks"
        if on_scalp >= _POINTS_FOR_A_FIT:
            fit.fit_icp(nasion_weight=2)
            origin = "fitted to the scalp"
        trans = fit.trans
    return Coregistration(trans, origin, _error(info, trans, anatomy) if on_scalp else None)


def _error(info: mne.Info, trans: mne.Transform, anatomy: Path) -> float | None:
    try:
        distances = mne.dig_mri_distances(
            info, trans, anatomy.name, anatomy.parent, ("eeg", "extra")
        )
    except OSError:  # A head model for MEG need not have a scalp.
        return None
    return float(1000 * np.median(distances))
