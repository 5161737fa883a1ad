"""Mistakes in a `tmcn` analysis that can be found before it runs."""

from collections import Counter
from collections.abc import Iterator

from chronnect.study.headers import Header, Survey
from chronnect.study.plans import AnalysisPlan
from chronnect.study.problems import Problem
from chronnect.tmcn.compute.parameters import shortfall
from chronnect.tmcn.settings import Tmcn


def inconsistencies(plan: AnalysisPlan[Tmcn]) -> Iterator[Problem]:
    """Settings that contradict each other or the dataset."""
    settings = plan.settings
    if settings.task in settings.control:
        yield Problem(
            f"'{settings.task}' is also a control. Name another condition.", (*plan.key, "task")
        )
    if settings.components and "threshold" in settings.model_fields_set:
        yield Problem(
            "This replaces `threshold`. Remove one of the two.", (*plan.key, "components")
        )
    has_no_forward = any(row.inverse and not row.forward for row in plan.dataset.listing.recordings)
    if settings.beamformer and (has_no_forward or not plan.dataset.settings.sources):
        message = (
            "This needs a head model. Give the dataset `sources`, and any ready `inverse` its "
            "`forward`."
        )
        yield Problem(message, (*plan.key, "beamformer"))


def problems_with_headers(plan: AnalysisPlan[Tmcn], survey: Survey) -> Iterator[Problem]:
    """Lengths, bands and trials that the recordings do not have."""
    if problem := plan.problem_without_epochs(survey):
        yield problem
        return
    yield from {
        problem.key: problem
        for header in survey.headers[::-1]
        for problem in _problems_with_header(plan, header)
    }.values()
    settings = plan.settings
    unknown = [
        *plan.unknown_conditions(survey, settings.control, "control"),
        *plan.unknown_conditions(survey, [settings.task], "task"),
    ]
    yield from unknown
    reasons = {
        subject: reason
        for subject, headers in survey.by_subject().items()
        if not unknown
        and subject not in survey.unread
        and (
            reason := shortfall(
                sum((header.trials for header in headers), Counter()),
                settings.control,
                settings.task,
            )
        )
    }
    yield from plan.unusable_subjects(survey, reasons)


def _problems_with_header(plan: AnalysisPlan[Tmcn], header: Header) -> Iterator[Problem]:
    assert header.window is not None
    (start, stop), file = header.window, header.recording.file
    if start > 0.501 / header.sfreq:
        yield Problem(
            f"The epochs of {file} begin {start:.3g} s after the stimulus. Cut them from 0 or "
            "before.",
            (*plan.key, "dataset"),
        )
    elif plan.settings.window > stop + 1.501 / header.sfreq:
        message = (
            f"{plan.settings.window:g} s is longer than the epochs of {file}, which end "
            f"{stop:.4g} s after the stimulus. Shorten it; times are in seconds."
        )
        yield Problem(message, (*plan.key, "window"))
    for name, (_, high) in (
        plan.settings.beamformer.bands.items() if plan.settings.beamformer else ()
    ):
        if cause := header.above_nyquist(name, high):
            yield Problem(cause, (*plan.key, "beamformer", "bands", name))
