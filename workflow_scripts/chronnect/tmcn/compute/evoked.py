"""When the task's average differs from the control's, and whether by a new source.

At the signal-to-noise ratio of real EEG, the fit of single trials is nearly blind.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chronnect.stats.runs import runs_of
from chronnect.study.seeds import seed_for
from chronnect.tmcn.compute.fit import Components, Trials
from chronnect.tmcn.compute.parameters import EVOKED_ALPHA
from chronnect.tmcn.compute.records import EvokedInterval
from chronnect.tmcn.compute.recruitment import is_new_source, signal_components

_SHRINKAGE, _CLUSTER_QUANTILE = 0.3, 0.95


class Draws(NamedTuple):
    """How many relabellings (the data's included), bootstrap samples and splits."""

    permutations: int = 1000
    bootstraps: int = 200
    splits: int = 21


class EvokedOutcome(NamedTuple):
    """One subject's test."""

    intervals: list[EvokedInterval]
    distance: np.ndarray
    """At each time, in the noise's variance and for the average channel."""
    threshold: np.ndarray
    outside: np.ndarray
    """(intervals, channels): the task's strongest pattern outside the control's components."""


def evoked_test(trials: Trials, draws: Draws, seed: int) -> EvokedOutcome:
    """A cluster-based permutation test of the distance between the two averages."""
    white, colouring = whitened(trials)
    rng = np.random.default_rng(seed_for(seed, "evoked"))
    is_task = np.isin(np.arange(trials.data.shape[1]), trials.task)
    labels = np.tile(is_task, (draws.permutations, 1))
    labels[1:] = rng.permuted(labels[1:], axis=1)
    null, noise = distances(white.data, labels, ~labels)
    # Relabelling evens out the noise, which the condition with fewer trials may have more of.
    ratios = null / noise
    centre, spread = ratios.mean(axis=0), ratios.std(axis=0).clip(1e-20)
    z = (ratios - centre) / spread
    level = np.quantile(z, _CLUSTER_QUANTILE)
    clusters = list(_significant_clusters(z, level))
    threshold, intervals, outside = (
        noise[0] * (centre + level * spread),
        [],
        np.empty((0, len(colouring))),
    )
    if clusters:
        spans = [span for span, _ in clusters]
        resampled, _ = distances(white.data, *_bootstrap_counts(is_task, draws.bootstraps, rng))
        shares = _shares_new(white, spans, draws.splits, seed)
        intervals = [
            _interval(span, p, share, null[0], resampled > threshold, trials.sfreq)
            for (span, p), share in zip(clusters, shares, strict=True)
        ]
        outside = np.array(list(_patterns_outside(white, spans))) @ colouring
    return EvokedOutcome(intervals, null[0], threshold, outside)


def whitened(trials: Trials) -> tuple[Trials, np.ndarray]:
    """By the trials' covariance about their conditions' means; and the matrix that undoes that."""
    flat, groups = trials.data.reshape(-1, trials.data.shape[2]), [*trials.controls, trials.task]
    scatter = np.zeros((flat.shape[1],) * 2)
    for group in groups:
        rest = trials.data[:, group]
        rest = (rest - rest.mean(axis=1, keepdims=True)).reshape(-1, flat.shape[1])
        scatter += rest.T @ rest
    powers, axes = np.linalg.eigh(scatter / len(flat))
    scales = np.sqrt(powers.clip(0) + (_SHRINKAGE * powers.mean() or 1))
    data = (flat @ np.float32(axes / scales)).reshape(trials.data.shape)
    return replace(trials, data=data), (axes * scales).T


def distances(
    data: np.ndarray, task: np.ndarray, control: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(draws, times) each: squared distances between averages, and their noise.

    A draw says how often each trial of (times, trials, channels) enters each average. The distances
    are of products of different trials, and two copies of one trial are not different trials.
    """
    counts = np.array([task, control], np.float32)
    sizes = counts.sum(axis=2)
    pairs = np.maximum(sizes**2 - np.square(counts).sum(axis=2), 1)
    values, noise = np.empty((2, len(task), len(data)))
    for time, sample in enumerate(data):
        sample = sample - sample.mean(axis=0)  # An offset would only cost precision.
        if sample.shape[1] > len(sample):  # Fewer columns with the same products.
            sample = np.asarray(np.linalg.qr(sample.T, mode="r")).T
        sums = counts @ sample
        squares, powers = np.einsum("gdc,gdc->gd", sums, sums), np.square(sample).sum(axis=1)
        within = squares - counts**2 @ powers
        noise[:, time] = ((counts @ powers - squares / sizes) / (sizes * (sizes - 1))).sum(axis=0)
        between = np.einsum("dc,dc->d", sums[0], sums[1]) / sizes.prod(axis=0)
        values[:, time] = (within / pairs).sum(axis=0) - 2 * between
    return values / data.shape[2], noise.clip(1e-12) / data.shape[2]


def _significant_clusters(z: np.ndarray, level: float) -> Iterator[tuple[slice, float]]:
    mass, heaviest = np.zeros((2, len(z)))
    for values in z.T:
        mass = (mass + values) * (values > level)
        np.maximum(heaviest, mass, out=heaviest)
    for start, stop in runs_of(z[0] > level).tolist():
        p = float(np.mean(heaviest >= z[0, start:stop].sum() * (1 - 1e-9)))
        if p <= EVOKED_ALPHA:
            yield slice(start, stop), p


def _bootstrap_counts(
    is_task: np.ndarray, count: int, rng: np.random.Generator
) -> list[np.ndarray]:
    return [rng.multinomial(own.sum(), own / own.sum(), count) for own in (is_task, ~is_task)]


def _shares_new(trials: Trials, spans: Sequence[slice], splits: int, seed: int) -> np.ndarray:
    votes = []
    for number in range(splits):
        split = trials.split(seed, number)
        rng = np.random.default_rng(seed_for(seed, number, "recruitment"))
        known = signal_components(trials, split.halves)
        votes.append([is_new_source(trials, split, known, span, rng) for span in spans])
    return np.mean(votes, axis=0)


def _interval(
    span: slice, p: float, share: float, distance: np.ndarray, above: np.ndarray, sfreq: float
) -> EvokedInterval:
    """Each bootstrap sample gives the edges of its own run that overlaps the cluster most."""
    edges = []
    for runs in (runs_of(flags) for flags in above if flags[span].any()):
        overlaps = np.minimum(runs[:, 1], span.stop) - np.maximum(runs[:, 0], span.start)
        edges.append(runs[overlaps.argmax()])
    seconds = np.minimum([(span.start, span.stop), *edges], len(distance) - 1) / sfreq
    low, high = np.quantile(seconds, [0.025, 0.975], axis=0)
    return EvokedInterval(
        onset=seconds[0, 0],
        offset=seconds[0, 1],
        divergence=float(distance[span].mean()),
        kind="recruitment" if share > 0.5 else "modulation",
        onset_low=low[0],
        onset_high=high[0],
        offset_low=low[1],
        offset_high=high[1],
        share_of_repeats=len(edges) / len(above),
        share_recruitment=share,
        p_corrected=p,
    )


def _patterns_outside(trials: Trials, spans: Sequence[slice]) -> Iterator[np.ndarray]:
    known = signal_components(trials, trials.controls)
    for span in spans:
        (average,) = trials.averages(span, [trials.task])
        rest = average - average @ known.T @ known
        (pattern,) = Components(rest).first(1)
        course = rest @ pattern
        yield pattern * course[np.abs(course).argmax()]
