"""Mistakes in a `dynamic_fc` analysis that the recordings' headers show."""

from collections.abc import Iterator, Sequence

from chronnect.dynamic_fc.compute.parameters import passband, too_many_nodes
from chronnect.dynamic_fc.settings import MAX_NODES, DynamicFc
from chronnect.prepare.nodes import node_count
from chronnect.study.headers import Header, Survey
from chronnect.study.nodes import Nodes
from chronnect.study.plans import AnalysisPlan
from chronnect.study.problems import Problem


def problems_with_headers(
    plan: AnalysisPlan[DynamicFc], survey: Survey, nodes: Nodes
) -> Iterator[Problem]:
    """What the analysis asks for and the recordings do not have."""
    settings = plan.settings
    if cut := [header.recording.file for header in survey.headers if header.window]:
        message = (
            f"This needs continuous recordings, but {cut[0]} is cut into trials. Give it a dataset "
            "without `epochs`."
        )
        yield Problem(message, (*plan.key, "dataset"))
        return
    unknown = list(plan.problems_with_design(survey))
    compared = plan.named_conditions if settings.contrast else []
    yield from nodes.unknown_channels(survey, plan.key)
    count = node_count(nodes, survey.headers[0]) if nodes.names or nodes.are_on_cortex else 0
    problems = (_problem_with_header(plan, header, count) for header in survey.headers)
    if problem := next(filter(None, problems), None):
        yield problem
    reasons = {
        subject: reason
        for subject, headers in survey.by_subject().items()
        if not unknown
        and subject not in survey.unread
        and (reason := _exclusion_reason(settings, compared, headers))
    }
    yield from plan.unusable_subjects(survey, reasons)


def _problem_with_header(
    plan: AnalysisPlan[DynamicFc], header: Header, nodes: int
) -> Problem | None:
    settings, file = plan.settings, header.recording.file
    if settings.band and (message := header.above_nyquist("band", settings.band[1])):
        return Problem(message, (*plan.key, "band"))
    low, high = passband(header.band, settings.band)
    if low >= high:
        return Problem(
            f"{file} holds only {header.band[0]:g} to {header.band[1]:g} Hz. Choose a band within "
            "that.",
            (*plan.key, "band"),
        )
    working = [kind for name, kind in header.channels.items() if name not in header.bad]
    rank = header.rank
    if plan.needs_sources():  # Source estimates average-reference the EEG, if nothing has yet.
        rank -= "eeg" in working and plan.dataset.settings.clean.reference != ["average"]
    if (nodes := nodes or (0 if plan.needs_sources() else len(working))) > MAX_NODES:
        return Problem(
            f"{nodes} nodes are past the limit of {MAX_NODES}. Define fewer regions.", plan.key
        )
    if settings.leakage == "symmetric" and (
        cause := too_many_nodes(nodes, rank, settings.window, high - low)
    ):
        return Problem(f"{file} has at most {cause}.", (*plan.key, "leakage"))
    return None


def _exclusion_reason(
    settings: DynamicFc, compared: Sequence[str], headers: Sequence[Header]
) -> str | None:
    if absent := [name for name in compared if not any(header.trials[name] for header in headers)]:
        return f"no run of '{absent[0]}'"
    wanted = [header for header in headers if not compared or set(header.trials) & set(compared)]
    shortest = min(header.duration for header in wanted)
    return (
        f"a run of {shortest:.3g} s, shorter than a `window`"
        if shortest < settings.window
        else None
    )
