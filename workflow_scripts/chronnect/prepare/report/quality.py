"""One row of figures for each subject, with those that stand out marked."""

from collections.abc import Callable, Sequence

import numpy as np

from chronnect.prepare.storage import Prepared
from chronnect.results.figures import sensor_unit
from chronnect.results.sections import Table, number

_OUTLIER = 3.5  # Robust standard deviations (Iglewicz and Hoaglin, 1993).
_Figure = Callable[[Sequence[Prepared]], float]


def quality_table(recordings: Sequence[Prepared]) -> Table:
    """Over each subject's recordings."""
    subjects: dict[str, list[Prepared]] = {}
    for recording in recordings:
        subjects.setdefault(recording.details.subject, []).append(recording)
    figures = _figures(recordings)
    values = np.array(
        [[figure(own) for figure, _ in figures.values()] for own in subjects.values()]
    )
    marked = [
        (int(row), 1 + column)
        for column, (_, least) in enumerate(figures.values())
        for row in outliers(values[:, column], least)
    ]
    rows = [
        [name, *(number(value, ".0f" if value >= 100 else ".3g") for value in own)]
        for name, own in zip(subjects, values, strict=True)
    ]
    caption = (
        f"Each subject, once cleaned. A marked value lies over {_OUTLIER} robust standard "
        "deviations from the median"
    )
    return Table(caption, ["Subject", *figures], rows, marked)


def outliers(values: np.ndarray, least: float) -> np.ndarray:
    """Their numbers. The spread counts as `least` or more, and as a tenth of the median."""
    if np.isfinite(values).sum() < 3:
        return np.empty(0, int)
    distances = np.abs(values - np.nanmedian(values))
    spread = max(1.4826 * np.nanmedian(distances), least, 0.1 * np.nanmedian(values))
    return np.flatnonzero(distances > _OUTLIER * spread)


def _figures(recordings: Sequence[Prepared]) -> dict[str, tuple[_Figure, float]]:
    """Each column's figure, and the least spread that is worth noticing in it."""
    is_continuous = any(own.details.continuous for own in recordings)
    figures: dict[str, tuple[_Figure, float]] = {
        "Channels": (lambda own: min(len(one.channels) for one in own), 1),
        "Bad channels": (
            lambda own: len(
                {
                    name
                    for one in own
                    for name in one.details.lost_channels | one.details.repaired_channels
                }
            ),
            0.5,
        ),
        "Components removed": (lambda own: max(len(one.details.components) for one in own), 1),
        "Good seconds" if is_continuous else "Trials": (
            lambda own: sum(_kept_and_lost(one)[0] for one in own),
            1,
        ),
        "Left out (%)": (_share_lost, 3),
    }
    for kind in sorted({kind for own in recordings for kind in own.details.amplitudes}):
        figures[f"Amplitude, {kind} ({sensor_unit(kind)[1]})"] = _amplitude(kind), 0
    return figures


def _kept_and_lost(recording: Prepared) -> tuple[float, float]:
    details = recording.details
    if not details.continuous:
        return len(recording.conditions), sum(details.lost_trials.values())
    is_good = np.full(len(recording.times), bool(recording.conditions))
    for start, stop, _ in details.bad_spans:
        is_good[slice(*np.searchsorted(recording.times, [start, stop]))] = False
    return is_good.sum() / details.sfreq, (~is_good).sum() / details.sfreq


def _share_lost(recordings: Sequence[Prepared]) -> float:
    kept, lost = np.sum(list(map(_kept_and_lost, recordings)), axis=0)
    return 100 * lost / (kept + lost or np.nan)


def _amplitude(kind: str) -> _Figure:
    def largest(recordings: Sequence[Prepared]) -> float:
        sizes = [
            own.details.amplitudes[kind] for own in recordings if kind in own.details.amplitudes
        ]
        return sensor_unit(kind)[0] * max(sizes, default=np.nan)

    return largest
