"""Mistakes in an `mdpc` analysis that can be found before it runs."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from chronnect.mdpc.compute.blocks import choose_blocks, shortfall
from chronnect.mdpc.settings import Grid, Mdpc
from chronnect.study.headers import Header, Survey
from chronnect.study.plans import AnalysisPlan
from chronnect.study.problems import Problem, listed


def inconsistencies(plan: AnalysisPlan[Mdpc]) -> Iterator[Problem]:
    """Settings that contradict each other, or name what the dataset does not define."""
    settings = plan.settings
    rois = plan.dataset.settings.rois
    if len(settings.rois or rois) < 2:
        place = plan.key if settings.rois else plan.dataset.key
        message = f"The analysis '{plan.name}' needs at least two regions. Add to them."
        yield Problem(message, (*place, "rois"))
    yield from plan.unknown_rois(settings.rois, "rois")
    if "windows" in settings.model_fields_set:
        spans = [grid.times()[[0, -1]] for grid in settings.grids.values()]
        for name, (start, stop) in settings.windows.items():
            if all(stop < first or start > last for first, last in spans):
                message = "This lies outside every grid. Move it; times are in seconds."
                yield Problem(message, (*plan.key, "windows", name))
    if settings.trials and settings.blocks != "matched":
        message = f"This has no effect with `blocks: {settings.blocks}`. Remove one of the two."
        yield Problem(message, (*plan.key, "trials"))
    if settings.coherence and not (settings.contrast and settings.windows):
        yield Problem("This needs a `contrast` and `windows`. Add them.", (*plan.key, "coherence"))
    yield from plan.problems_outside(settings.conditions)


def warnings(plan: AnalysisPlan[Mdpc], rois: Sequence[str]) -> Iterator[str]:
    """Settings that run, but may mislead."""
    for pair in combinations(rois, 2):
        first, second = (
            roi.channels + roi.labels for roi in map(plan.dataset.settings.rois.__getitem__, pair)
        )
        if shared := [name for name in first if name.casefold() in map(str.casefold, second)]:
            yield (
                f"The regions {pair[0]} and {pair[1]} share {listed(shared)}. "
                "A signal predicts itself, so they will seem coupled."
            )
    groups = sorted(set(plan.dataset.groups.values()))
    if plan.settings.groups is None and len(groups) > 2:
        yield f"The groups {listed(groups)} are not compared. Name them under `groups`."


def problems_with_headers(
    plan: AnalysisPlan[Mdpc], survey: Survey, conditions: Sequence[str], rois: Sequence[str]
) -> Iterator[Problem]:
    """What the analysis asks for and the recordings do not have."""
    if problem := plan.problem_without_epochs(survey):
        yield problem
        return
    for name, grid in plan.settings.grids.items():
        if message := _grid_problem(grid, survey.headers):
            yield Problem(message, (*plan.key, "grids", name))
    if message := _coherence_problem(plan.settings, survey.headers):
        yield Problem(message, (*plan.key, "coherence"))
    further = [name for name in conditions if name not in plan.named_conditions]
    yield from plan.unknown_conditions(survey, further, "conditions")
    known = [name for name in conditions if name in survey.conditions()]
    subjects = survey.by_subject()
    reasons = {
        subject: reason
        for subject, headers in subjects.items()
        if (known or (survey.conditions() and not conditions))
        and subject not in survey.unread
        and (
            reason := _too_few_trials(plan, headers, known)
            or _lost_region(plan, headers, rois, survey)
        )
    }
    yield from plan.unusable_subjects(survey, reasons)


def _grid_problem(grid: Grid, headers: Sequence[Header]) -> str | None:
    first, last = grid.times()[[0, -1]]
    for header in headers:
        if message := header.outside("The grid", first, last):
            return message
        interval = 1 / header.sfreq
        if grid.step < 0.999 * interval:
            return (
                f"A step of {grid.step:g} s is finer than the {header.sfreq:g} Hz of "
                f"{header.recording.file}. Raise it to {interval:.4g} s or more."
            )
    return None


def _coherence_problem(settings: Mdpc, headers: Sequence[Header]) -> str | None:
    bands = settings.coherence.bands if settings.coherence else {}
    for header, band, window in product(headers, bands, settings.windows):
        (low, high), (start, stop) = bands[band], settings.windows[window]
        if message := header.above_nyquist(band, high) or header.outside(
            f"The window '{window}'", start, stop
        ):
            return message
        if (high - low) * (stop - start) < 0.999:
            return (
                f"The window '{window}' of {stop - start:g} s resolves {1 / (stop - start):.3g} "
                f"Hz, which is more than the width of '{band}'. Widen one of the two."
            )
    return None


def _too_few_trials(
    plan: AnalysisPlan[Mdpc], headers: list[Header], conditions: list[str]
) -> str | None:
    runs = [list(header.trials.elements()) for header in headers]
    blocks = choose_blocks(runs, conditions, plan.settings.blocks, plan.settings.trials)
    return shortfall(blocks, plan.settings.trials)


def _lost_region(
    plan: AnalysisPlan[Mdpc], headers: list[Header], rois: Sequence[str], survey: Survey
) -> str | None:
    def is_in(roi: str, header: Header) -> bool:
        members = plan.dataset.settings.rois[roi].area.members
        return plan.dataset.is_on_cortex(roi) or bool(members(header.finder, header.sites))

    for roi in rois:
        # A region that nobody has is reported with its unknown channels.
        if not all(is_in(roi, header) for header in headers) and any(
            is_in(roi, header) for header in survey.headers
        ):
            return f"no channel of the region '{roi}'"
    return None
