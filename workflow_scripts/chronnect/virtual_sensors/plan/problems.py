"""Mistakes in a `virtual_sensors` analysis that can be found before it runs."""

from collections.abc import Iterator

from chronnect.study.headers import Header, Survey
from chronnect.study.plans import AnalysisPlan
from chronnect.study.problems import Problem, listed, trial_shortfall, unknown
from chronnect.virtual_sensors.compute.parameters import odd_samples
from chronnect.virtual_sensors.settings import MAX_CELLS, MIN_WINDOW_SAMPLES, VirtualSensors


def inconsistencies(plan: AnalysisPlan[VirtualSensors]) -> Iterator[Problem]:
    """Pairs of sensors that are not defined, and sensors outside the period."""
    settings = plan.settings
    yield from plan.problems_outside(settings.conditions)
    for pair in settings.pairs:
        for name in (name for name in pair if name not in settings.sensors):
            yield Problem(unknown("sensor", name, settings.sensors), (*plan.key, "pairs"))
        if pair[0] == pair[1]:
            message = f"'{pair[0]}' is paired with itself. Name two sensors."
            yield Problem(message, (*plan.key, "pairs"))
    start, stop = settings.period
    for name, sensor in settings.sensors.items():
        if not start <= sensor.period()[0] <= sensor.period()[1] <= stop:
            message = (
                f"This lies outside the `period` from {start:g} to {stop:g} s, and times are "
                "in seconds. Move one of the two."
            )
            yield Problem(message, (*plan.key, "sensors", name))


def problems_with_headers(plan: AnalysisPlan[VirtualSensors], survey: Survey) -> Iterator[Problem]:
    """Rates, types and trials that the recordings do not have."""
    if problem := plan.problem_without_epochs(survey):
        yield problem
        return
    by_setting = {
        problem.key: problem
        for header in survey.headers[::-1]
        for problem in _problems_with_header(plan, header)
    }
    yield from by_setting.values()
    conditions = plan.settings.conditions
    least = plan.settings.clusters.least_trials()
    yield from (absent := list(plan.unknown_conditions(survey, conditions, "conditions")))
    reasons = {
        subject: f"{reason} in one recording to cluster them"
        for subject, headers in survey.by_subject().items()
        if not absent
        and subject not in survey.unread
        and (
            reason := trial_shortfall(
                {n for header in headers for n in header.trials},
                conditions,
                max(plan.pooled_trials(headers, conditions)),
                least,
            )
        )
    }
    yield from plan.unusable_subjects(survey, reasons)


def _problems_with_header(plan: AnalysisPlan[VirtualSensors], header: Header) -> Iterator[Problem]:
    settings = plan.settings
    file = header.recording.file
    kinds = sorted(set(header.channels.values()))
    for name, sensor in settings.sensors.items():
        if sensor.channels not in kinds:
            message = (
                f"{file} has no channel of the type {sensor.channels}. Choose from: "
                f"{listed(kinds)}."
            )
            yield Problem(message, (*plan.key, "sensors", name, "channels"))
        if sensor.period()[1] <= settings.period[1] and (
            outside := header.outside("This", *sensor.period())
        ):
            yield Problem(outside, (*plan.key, "sensors", name))
    if settings.pairs and (cause := _map_problem(plan, header)):
        yield Problem(cause, (*plan.key, "window"))


def _map_problem(plan: AnalysisPlan[VirtualSensors], header: Header) -> str | None:
    assert header.window is not None
    settings, file = plan.settings, header.recording.file
    if (samples := odd_samples(settings.window, header.sfreq)) < MIN_WINDOW_SAMPLES:
        return (
            f"At the {header.sfreq:g} Hz of {file}, {settings.window:g} s is {samples} "
            f"samples, and a window needs {MIN_WINDOW_SAMPLES}. Use a sampling rate of "
            f"{(MIN_WINDOW_SAMPLES - 1) / settings.window:.0f} Hz or more, or a longer window."
        )
    start = max(header.window[0], settings.period[0])
    stop = min(header.window[1], settings.period[1])
    margin = settings.window / 2 + settings.max_delay
    if stop - start < 2 * margin + 4 * settings.window or stop <= margin + 2 / header.sfreq:
        return (
            f"From {start:.3g} to {stop:.3g} s of {file} is too short for this window and "
            "`max_delay`. Shorten them, or lengthen the epochs and the `period`."
        )
    if (cells := (stop - start) * 2 * settings.max_delay * header.sfreq**2) > MAX_CELLS:
        return (
            f"A map would have {cells:,.0f} cells, past the limit of {MAX_CELLS:,}. Shorten "
            "the `period`, or set `clean.resample`."
        )
    return None
