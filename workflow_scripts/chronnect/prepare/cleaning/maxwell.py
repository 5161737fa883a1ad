"""Maxwell filtering, with its temporal extension and compensation for head movement."""

from pathlib import Path

import mne
import numpy as np

from chronnect.study.files import locate
from chronnect.study.preparation import Maxwell


def head_positions(raw: mne.io.BaseRaw, file: Path | None) -> np.ndarray:
    """The head's position over time, from MaxFilter's file or else from the recorded coils."""
    if file:
        return mne.chpi.read_head_pos(file)
    if raw.compensation_grade is not None and any(name[:3] == "HLC" for name in raw.ch_names):
        coils = mne.chpi.extract_chpi_locs_ctf(raw)
    else:
        coils = mne.chpi.compute_chpi_locs(raw.info, mne.chpi.compute_chpi_amplitudes(raw))
    return mne.chpi.compute_head_pos(raw.info, coils)


def maxwell_filter(
    raw: mne.io.BaseRaw, settings: Maxwell, positions: np.ndarray | None
) -> mne.io.BaseRaw:
    """Return the recording without what comes from outside the head; bad sensors are rebuilt."""
    if raw.compensation_grade:
        raw.apply_gradient_compensation(0)
    # The file's MEG projectors were made for noise that the filter is about to remove.
    meg = set(mne.pick_info(raw.info, mne.pick_types(raw.info, meg=True, exclude=[])).ch_names)
    stale = [
        i
        for i, projector in enumerate(raw.info["projs"])
        if meg & set(projector["data"]["col_names"])
    ]
    raw.del_proj([index for index in stale if not raw.info["projs"][index]["active"]])
    return mne.preprocessing.maxwell_filter(
        raw,
        origin=np.array(settings.origin) / 1000 if settings.origin else "auto",
        calibration=settings.calibration and locate(settings.calibration),
        cross_talk=settings.cross_talk and locate(settings.cross_talk),
        st_duration=settings.window and min(settings.window, raw.times[-1]),
        st_correlation=settings.correlation,
        destination=settings.destination and np.array(settings.destination) / 1000,
        head_pos=positions,
    )
