"""What the recordings' headers show of a `spectral` analysis: mistakes, and causes for doubt."""

from collections import Counter
from collections.abc import Iterator, Sequence

from chronnect.prepare.nodes import node_count
from chronnect.spectral.compute.parameters import (
    COMPONENTS,
    MULTIVARIATE,
    WHOLE,
    bins_of,
    frequencies_of,
)
from chronnect.spectral.plan.limits import doubts, shortfall
from chronnect.spectral.settings import MAX_NODES, Spectral
from chronnect.study.headers import Header, Survey
from chronnect.study.nodes import Nodes
from chronnect.study.plans import AnalysisPlan
from chronnect.study.problems import Key, Problem

_LEAST_SAMPLES = 8


def problems_with_headers(
    plan: AnalysisPlan[Spectral], survey: Survey, nodes: Nodes, conditions: Sequence[str]
) -> Iterator[Problem]:
    """What the analysis asks for and the recordings do not have."""
    if problem := plan.problem_without_epochs(survey):
        yield problem
        return
    yield from nodes.unknown_channels(survey, plan.key)
    further = [name for name in conditions if name not in plan.named_conditions]
    yield from plan.unknown_conditions(survey, further, "conditions")
    causes = {
        key: cause
        for header in survey.headers[::-1]
        for key, cause in _unserved(plan.settings, header)
    }
    yield from (Problem(cause, plan.key + key) for key, cause in causes.items())
    header = min(survey.headers, key=lambda own: own.rank)
    if (count := node_count(nodes, header)) > MAX_NODES:
        yield Problem(
            f"{count} nodes are past the limit of {MAX_NODES}. Define fewer regions.", plan.key
        )
    is_multivariate = nodes.are_on_cortex and set(plan.settings.measures) & set(MULTIVARIATE)
    if header.rank < (needed := 2 * COMPONENTS if is_multivariate else 2):
        message = (
            f"{header.recording.file} has a rank of {header.rank}, and two nodes need {needed} "
            "dimensions. Keep more channels, or remove fewer components."
        )
        yield Problem(message, plan.key)
    if set(conditions) <= set(survey.conditions()):
        reasons = {
            subject: reason
            for subject, counts in _counts(survey, conditions).items()
            if subject not in survey.unread
            and (reason := shortfall(counts, plan.settings.segments))
        }
        yield from plan.unusable_subjects(survey, reasons)


def warnings(
    settings: Spectral, survey: Survey, nodes: Nodes, conditions: Sequence[str]
) -> Iterator[str]:
    """What the report will say too."""
    if all(header.window for header in survey.headers):
        header = min(survey.headers, key=lambda own: own.rank)
        segments = {
            subject: settings.segments or min(counts.values(), default=0)
            for subject, counts in _counts(survey, conditions).items()
        }
        lengths = {name: stop - start for name, (start, stop) in _windows(settings, header).items()}
        yield from doubts(settings.bands, lengths, segments, node_count(nodes, header), header.rank)


def _windows(settings: Spectral, header: Header) -> dict[str, tuple[float, float]]:
    assert header.window is not None
    return settings.windows or {WHOLE: (header.window[0], header.window[1] + 1 / header.sfreq)}


def _counts(survey: Survey, conditions: Sequence[str]) -> dict[str, dict[str, int]]:
    totals = {
        name: sum((own.trials for own in headers), Counter[str]())
        for name, headers in survey.by_subject().items()
    }
    return {
        subject: {name: own[name] for name in conditions or own} for subject, own in totals.items()
    }


def _unserved(settings: Spectral, header: Header) -> Iterator[tuple[Key, str]]:
    for band, (_, high) in settings.bands.items():
        if cause := header.above_nyquist(band, high):
            yield ("bands", band), cause
    for window, (start, stop) in _windows(settings, header).items():
        samples = round((stop - start) * header.sfreq) + bool(settings.windows)
        what = f"The window '{window}'" if settings.windows else "An epoch"
        if settings.windows and (cause := header.outside(what, start, stop)):
            yield ("windows", window), cause
        elif samples < _LEAST_SAMPLES:
            yield ("windows", window), f"{what} has only {samples} samples. Lengthen it."
        else:
            frequencies = frequencies_of(samples, header.sfreq, header.sfreq)
            resolution = f"{what} of {stop - start:.3g} s resolves {frequencies[1]:.3g} Hz"
            for band, edges in settings.bands.items():
                if edges[1] < header.sfreq / 2 and not len(bins_of(frequencies, edges)):
                    yield (
                        ("bands", band),
                        f"{resolution}, and has no frequency in this band. Widen one of the two.",
                    )
            if settings.multitaper and not frequencies[1] <= settings.multitaper < header.sfreq / 2:
                yield (
                    ("multitaper",),
                    f"{resolution}. Choose a bandwidth from that to a few times that.",
                )
