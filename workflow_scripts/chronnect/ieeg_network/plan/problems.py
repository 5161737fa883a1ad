"""Mistakes in an `ieeg_network` analysis that the recordings' headers show."""

from collections.abc import Iterator, Sequence

import numpy as np

from chronnect.ieeg_network.compute.coverage import assign_regions, uncovered_by
from chronnect.ieeg_network.compute.measures import Meter
from chronnect.ieeg_network.compute.parameters import MIN_TRIALS
from chronnect.ieeg_network.settings import IeegNetwork
from chronnect.study.headers import Header, Survey
from chronnect.study.plans import AnalysisPlan
from chronnect.study.problems import Problem, trial_shortfall

_LEAST_PERIOD_SECONDS = 0.05


def problems_with_headers(
    plan: AnalysisPlan[IeegNetwork], survey: Survey, rois: Sequence[str]
) -> Iterator[Problem]:
    """What the analysis asks for and the recordings do not have."""
    if problem := plan.problem_without_epochs(survey) or _problem_without_baseline(plan, survey):
        yield problem
        return
    settings = plan.settings
    bands = [(("bands", name), name, band) for name, band in settings.bands.items()]
    bands += (
        [(("responsive", "band"), "responsive", settings.responsive.band)]
        if settings.responsive
        else []
    )
    for key, name, (_, high) in bands:
        if message := min(survey.headers, key=lambda header: header.sfreq).above_nyquist(
            name, high
        ):
            yield Problem(message, plan.key + key)
    unknown = list(plan.unknown_conditions(survey, settings.conditions, "conditions"))
    yield from unknown
    regions = {name: plan.dataset.settings.rois[name].area for name in rois}
    reasons, covered = {}, False
    for subject, headers in survey.by_subject().items():
        working = {
            name: site for name, site in headers[0].sites.items() if name not in headers[0].bad
        }
        assigned = assign_regions(regions, headers[0].finder, working)
        channels = 0 if uncovered_by(assigned, settings.min_regions) else len(assigned)
        covered |= channels > 1
        if (
            channels > 1
            and not unknown
            and subject not in survey.unread
            and (reason := _exclusion_reason(plan, headers, channels))
        ):
            reasons[subject] = reason
    yield from plan.unusable_subjects(survey, reasons)
    if regions and not covered and not survey.unread:
        message = (
            "No patient has two channels in the regions. Widen them; positions are in mm, in MNI "
            "space."
        )
        yield Problem(message, (*plan.dataset.key, "rois"))


def _problem_without_baseline(plan: AnalysisPlan[IeegNetwork], survey: Survey) -> Problem | None:
    for header in survey.headers:
        assert header.window is not None
        (start, stop), slack = header.window, 1.01 / header.sfreq
        epochs = f"the epochs of {header.recording.file} run from {start:.3g} to {stop:.3g} s"
        defaults = {"baseline": (start, min(0, stop)), "response": (max(0, start), stop)}
        chosen = {"baseline": plan.settings.baseline, "response": plan.settings.response}
        for name, period in chosen.items():
            first, last = period or defaults[name]
            if (
                start - slack <= first <= last - _LEAST_PERIOD_SECONDS + 1e-9
                and last <= stop + slack
            ):
                continue
            if period:
                message = (
                    f"The {name} must last {_LEAST_PERIOD_SECONDS:g} s or more and lie within the "
                    f"epochs, but {epochs}. Times are in seconds."
                )
                return Problem(message, (*plan.key, name))
            message = (
                f"The analysis '{plan.name}' sets the time after the stimulus against a baseline "
                f"before it, but {epochs}. Cut them anew, as [-0.2, 0.8], or choose its `baseline` "
                "and `response`."
            )
            return Problem(message, (*plan.dataset.key, "epochs"))
    return None


def _exclusion_reason(
    plan: AnalysisPlan[IeegNetwork], headers: Sequence[Header], channels: int
) -> str | None:
    settings = plan.settings
    counts = plan.pooled_trials(headers, plan.settings.conditions)
    present = {name for header in headers for name in header.trials}
    if reason := trial_shortfall(present, settings.conditions, sum(counts), MIN_TRIALS):
        return reason
    slowest = min(headers, key=lambda header: header.sfreq)
    assert slowest.window is not None
    start, stop = np.round(np.multiply(slowest.window, slowest.sfreq))
    times = np.arange(start + 1, stop + 1) / slowest.sfreq
    # How many channels respond is not known yet, and it may be as few as two.
    sizes = sum(counts), 2 if settings.responsive else channels
    model = settings.dtf.parameters()
    reasons = (
        Meter(measure, [], times, slowest.sfreq, model, settings.periods()).exclusion_reason(*sizes)
        for measure in settings.measures
    )
    return next(filter(None, reasons), None)
