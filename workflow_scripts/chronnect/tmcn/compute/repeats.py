"""A subject's intervals over all repeats, for the main setting and for the sensitivity analysis."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import subspace_angles

from chronnect.stats.runs import runs_of
from chronnect.study.seeds import seed_for
from chronnect.tmcn.compute.fit import Components, Trials, fits, subspace
from chronnect.tmcn.compute.intervals import MEASURES, Measures, compare, find_intervals, measures
from chronnect.tmcn.compute.parameters import Repeats
from chronnect.tmcn.compute.records import Cell, FirstInterval, Interval, WindowSubspaces
from chronnect.tmcn.compute.recruitment import is_new_source, signal_components

_PERCENTILES = 2.5, 97.5


class Outcome(NamedTuple):
    """What the repeats agree on."""

    intervals: list[Interval]
    firsts: list[FirstInterval]
    """The first interval of each repeat that has one."""
    fit: np.ndarray
    """(control and task, times), averaged over repeats."""
    error: np.ndarray
    """The same for its standard error across one repeat's trials."""
    share: np.ndarray
    """Of the repeats, how many have each time in an interval."""


def analyse(trials: Trials, window: float, threshold: float, repeats: Repeats) -> Outcome:
    """The times that lie in an interval in over half of the repeats."""
    found, firsts = [], []
    sums = np.zeros((2, 2, len(trials.data)))
    for repeat, (split, (fit,)) in enumerate(
        fits(trials, window, [threshold], repeats.count, repeats.seed)
    ):
        curves = compare(fit)
        rng = np.random.default_rng(seed_for(repeats.seed, repeat, "recruitment"))
        sums += np.array([[curves.control, curves.task], curves.errors])
        intervals = find_intervals(curves.t, len(split.compared), trials.sfreq, repeats.alpha)
        firsts += [
            FirstInterval(
                repeat=repeat + 1,
                **measures(interval, curves.control, curves.task, trials.sfreq)._asdict(),
            )
            for interval in intervals[:1]
        ]
        lower = [own for own in intervals if curves.task[own].mean() < curves.control[own].mean()]
        known = signal_components(trials, split.halves) if lower else np.empty(0)
        for interval in intervals:
            is_new = interval in lower and is_new_source(trials, split, known, interval, rng)
            found.append((repeat, interval, is_new))
    (fit, error) = sums / repeats.count
    share = np.zeros(len(trials.data))
    for _, interval, _ in found:
        share[interval] += 1
    agreed = [
        _agreed(slice(*edges), found, fit, trials.sfreq, repeats.count)
        for edges in runs_of(2 * share > repeats.count).tolist()
    ]
    return Outcome(agreed, firsts, fit, error, share / repeats.count)


def _agreed(
    interval: slice,
    found: Sequence[tuple[int, slice, bool]],
    fit: np.ndarray,
    sfreq: float,
    repeats: int,
) -> Interval:
    def overlap(other: slice) -> int:
        return min(interval.stop, other.stop) - max(interval.start, other.start)

    # Each repeat votes once, with its interval that overlaps most.
    votes = {
        repeat: (interval, is_new)
        for repeat, interval, is_new in sorted(found, key=lambda row: overlap(row[1]))
        if overlap(interval) > 0
    }
    own = [measures(vote, fit[0], fit[1], sfreq) for vote, _ in votes.values()]
    new = float(np.mean([is_new for _, is_new in votes.values()]))
    onsets, offsets = np.percentile(
        [(vote.onset, vote.offset) for vote in own], _PERCENTILES, axis=0
    ).T
    whole = measures(interval, fit[0], fit[1], sfreq)
    return Interval(
        onset=whole.onset,
        offset=whole.offset,
        divergence=whole.divergence,
        kind="recruitment" if new > 0.5 else "modulation",
        onset_low=onsets[0],
        onset_high=onsets[1],
        offset_low=offsets[0],
        offset_high=offsets[1],
        share_of_repeats=len(votes) / repeats,
        share_recruitment=new,
    )


def sensitivity_cells(
    trials: Trials, window: float, thresholds: Sequence[float], repeats: Repeats
) -> Iterator[Cell]:
    """For each threshold, the first interval's mean measures, if most repeats have one."""
    firsts: list[list[Measures]] = [[] for _ in thresholds]
    for split, fit in fits(trials, window, thresholds, repeats.count, repeats.seed):
        curves = compare(fit)
        for own, control, task, t in zip(
            firsts, curves.control, curves.task, curves.t, strict=True
        ):
            own += [
                measures(interval, control, task, trials.sfreq)
                for interval in find_intervals(t, len(split.compared), trials.sfreq, repeats.alpha)[
                    :1
                ]
            ]
    for threshold, own in zip(thresholds, firsts, strict=True):
        share = len(own) / repeats.count
        means = np.mean(own, axis=0) if share > 0.5 else np.full(len(MEASURES), np.nan)
        yield Cell(
            window=window,
            threshold=threshold,
            share_of_repeats=share,
            **dict(zip(MEASURES, means, strict=True)),
            n_windows=len(trials.windows(window)),
        )


def window_subspaces(trials: Trials, length: float, threshold: float) -> Iterator[WindowSubspaces]:
    """The components that each condition's whole average needs, and the angles between them."""
    for window in trials.windows(length):
        averages = trials.averages(window, [*trials.controls, trials.task])
        control, task = (subspace(own, [threshold])[0] for own in (averages[:-1], averages[-1:]))
        angles = np.degrees(subspace_angles(control.T, task.T))
        yield WindowSubspaces(
            start=window.start / trials.sfreq,
            stop=window.stop / trials.sfreq,
            components_control=len(control),
            components_task=len(task),
            smallest_angle=float(angles.min()),
            largest_angle=float(angles.max()),
        )


def leading_maps(trials: Trials, count: int) -> np.ndarray:
    """(control and task, count, channels): the first components of the whole epoch."""
    averages = trials.averages(slice(None), [np.concatenate(list(trials.controls)), trials.task])
    control, task = (Components(average).maps(count) for average in averages)
    return np.array([control, task * np.where((control * task).sum(axis=1) < 0, -1, 1)[:, None]])
