"""What an analysis did not find, what needs care in it, and its methods."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from chronnect.dynamic_fc.compute.components import count_above_noise
from chronnect.dynamic_fc.settings import DynamicFc
from chronnect.dynamic_fc.steps.details import Gathered
from chronnect.dynamic_fc.steps.results import Tables
from chronnect.dynamic_fc.steps.tracking import SubjectTestRow
from chronnect.results.absences import nothing_found
from chronnect.stats.filters import ORDER
from chronnect.stats.permutations import smallest_p_of_flips
from chronnect.study.problems import counted, listed

HOW_TO_READ = [
    "Two nodes are connected if their amplitudes rise and fall together. A mode is a pattern of "
    "connections that varies from run to run, and a run's score says how much of it the run has. "
    "A mode is condition-specific if the scores differ between the conditions.",
    "Correction for leakage removes all coupling without a lag, the true with the false. Two "
    "conditions that differ in their signal-to-noise ratio can also differ in connectivity.",
]

_LEAKAGE = {
    "symmetric": "after symmetric orthogonalisation (Colclough et al., 2015)",
    "pairwise": ("as absolute values after pairwise orthogonalisation (Hipp et al., 2012)"),
    "none": "without correction for leakage",
}
_SIGNALS = {
    "centre": "the source at its centre of mass",
    "mean_flip": "its sources' mean, with signs aligned",
    "pca_flip": "its sources' first principal component",
}


def absences(settings: DynamicFc, tables: Tables, subjects: int) -> Iterator[str]:
    """A sentence for each test that found nothing."""
    least = smallest_p_of_flips(subjects)
    nothing = partial(nothing_found, subjects=[subjects], smallest_p=least, alpha=settings.alpha)
    leading = count_above_noise(tables.components)
    contrast = f"contrast {' - '.join(settings.contrast or [])}"
    if not (leading and settings.contrast):
        yield f"Above the noise floor: {counted(leading, 'mode')}, and none was tested."
    elif not any(row.condition_specific for row in tables.components):
        yield nothing(f"In the {counted(leading, 'mode')} above the noise floor, the {contrast}")
    if tables.edges and not any(row.significant for row in tables.edges):
        yield nothing(f"In each of the {len(tables.edges):,} edges, the {contrast}")
    for row in tables.trajectory_group:
        if np.isfinite(row.p) and not row.significant:
            yield (
                f"In the trajectory of mode {row.mode}, runs did not lie significantly further "
                f"apart between the conditions than within them (p = {row.p:.2g})."
            )
    for condition in dict.fromkeys(row.condition for row in tables.similarity_conditions):
        own = (row for row in tables.similarity_conditions if row.condition == condition)
        if not any(row.significant for row in own):
            yield nothing(f"In '{condition}', the similarity of subjects' windows")


def _too_short(tests: Sequence[SubjectTestRow], alpha: float) -> list[str]:
    """The subjects whose smallest possible p would not survive the correction."""
    return [
        row.subject for row in tests if row.smallest_p * len(tests) > alpha and not row.significant
    ]


def cautions(settings: DynamicFc, tables: Tables, gathered: Gathered) -> Iterator[str]:
    """What was left out, what could not be done, and what could mislead."""
    for subject, reason in gathered.details.skipped.items():
        yield f"Subject {subject} was left out, having {reason}."
    if unshared := gathered.details.unshared:
        yield (
            f"Not every subject has the nodes {listed(unshared)}, so the group's results leave "
            "them out."
        )
    if len(set(gathered["subject"])) < 2:
        yield "With 1 subject, no group test was possible."
    if settings.alpha * (settings.surrogates.count + 1) < 1 - 1e-9:
        yield f"No mode can be above noise at {settings.alpha:g} with so few `surrogates`."
    if gathered["run"].max() < 2:
        yield "With one run per condition, nothing could be compared between runs."
    if any(low == 0 for low, _ in gathered.details.bands):
        yield "The data is not high-passed, so drift is part of the envelopes. Set a `band`."
    if settings.leakage == "none":
        yield "Without correction, leakage passes for connectivity."
    if tables.trajectory_tests and settings.trajectories.shuffle == "windows":
        yield (
            "Shuffling single windows, as published, finds a difference far more often than 5% of "
            "the time where there is none."
        )
    if short := _too_short(tables.trajectory_tests, settings.alpha):
        yield (
            f"The runs of {listed(short)} hold too few blocks for a trajectory to be significant "
            "within the subject."
        )
    if settings.trajectories.mode and not tables.trajectory_tests:
        yield (
            f"Mode {settings.trajectories.mode} was not followed: that needs a contrast, two "
            "subjects, and so many modes."
        )


def methods(settings: DynamicFc, tables: Tables, gathered: Gathered) -> str:
    """A paragraph for a paper, from the settings that ran."""
    bands = listed(f"{low:g} to {high:g} Hz" for low, high in gathered.details.bands)
    sentences = [
        "We analysed amplitude-envelope connectivity following Zhu et al. (2020).",
        f"A region's signal was {_SIGNALS[settings.signal]}." * gathered.details.on_cortex,
        _band_filter(settings),
        f"Hilbert envelopes of {len(gathered['node_a'])} nodes ({bands}) were correlated "
        f"{_LEAKAGE[settings.leakage]}, over whole runs and in windows of {settings.window:g} s "
        f"every {settings.step:g} s.",
        "The runs' connectivity matrices were decomposed into principal components (modes). "
        "Leading modes were retained while their share of variance exceeded "
        f"{100 * (1 - settings.alpha):g}% of those of {settings.surrogates.count:,} "
        "phase-randomised surrogate studies.",
    ]
    return " ".join([*filter(None, sentences), *_tests_that_ran(settings, tables)])


def _band_filter(settings: DynamicFc) -> str:
    if not settings.band:
        return "The nodes were not filtered beyond the recordings' own preparation."
    low, high = settings.band
    return (
        f"Each node was band-passed from {low:g} to {high:g} Hz by a Butterworth filter of order "
        f"{ORDER}, applied forwards and backwards (zero phase, -6 dB at the band's edges)."
    )


def _tests_that_ran(settings: DynamicFc, tables: Tables) -> Iterator[str]:
    if any(np.isfinite(row.p_condition) for row in tables.components):
        yield (
            "Their scores were compared between the conditions by a paired permutation test, "
            "corrected over modes by the largest t."
        )
    if tables.edges:
        yield (
            "Each edge was compared between the conditions by a paired "
            "permutation test, corrected over edges by the largest t."
        )
    if tables.trajectory_tests:
        is_published = settings.trajectories.shuffle == "windows"
        blocks = "blocks of four window lengths"
        yield (
            "To follow a mode through time, we took each subject's own component that best matched "
            "the other subjects' mode. Its scores were compared between conditions by shuffling "
            f"{'single windows' if is_published else blocks}, with Holm's correction; distances "
            "between runs were tested by relabelling each subject's runs."
        )
    if tables.similarity:
        yield (
            "The similarity of simultaneous windows between subjects was tested by "
            f"relabelling each subject's runs (up to {settings.permutations:,} permutations), in "
            "each condition and over both."
        )
    if settings.checks:
        yield (
            "Each significant result was tested again without the moments at which the nodes' "
            "joint log power over 0.25 s lay three robust standard deviations above its median, "
            "and 0.25 s on each side. It counted as robust if half of the effect remained and was "
            "significant."
        )
