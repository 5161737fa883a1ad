"""Read a dataset's headers, and find the mistakes that they show."""

import math
from collections.abc import Callable, Iterator

from chronnect.prepare.problems import problems_with_header
from chronnect.prepare.reading.labelling import INTRACRANIAL
from chronnect.prepare.reading.opening import open_recording
from chronnect.prepare.reading.positions import read_montage
from chronnect.prepare.reading.signals import Signals
from chronnect.prepare.sources.problems import source_problems
from chronnect.study.datasets import DatasetPlan
from chronnect.study.files import locate
from chronnect.study.headers import Survey
from chronnect.study.preparation import Preparation
from chronnect.study.problems import InputError, Key, Problem, listed, suggest
from chronnect.study.recordings import Recording
from chronnect.study.tables import column_name

_MOVED_MM = 5


def survey_dataset(
    plan: DatasetPlan, stand_in: Callable[[Recording], Signals] | None = None
) -> tuple[Survey, list[Problem]]:
    """Read every header that can be read, and say why the others cannot.

    Recordings that are yet to be simulated have a `stand_in`.
    """
    settings, problems = _with_a_sound_montage(plan)
    headers, unread = [], set(plan.listing.unread)
    first_causes: dict[Key, str] = {}
    for recording in plan.listing.recordings:
        try:
            opened = open_recording(recording, settings, stand_in(recording) if stand_in else None)
            first_causes = dict(problems_with_header(opened)) | first_causes
            headers.append(opened.header())
        except InputError as error:
            problems.append(Problem(str(error)))
            unread.add(recording.subject)
    problems += [Problem(message, plan.key + key) for key, message in first_causes.items()]
    survey = Survey(headers, frozenset(unread))
    if headers:
        problems += [*_unknown_channels(plan, survey), *_unknown_events(plan, survey)]
        problems += _problems_with_regions(plan, survey)
        problems += [*_names_or_codes(plan, survey), *_moved_contacts(plan, survey)]
    if plan.settings.sources:
        problems += source_problems(plan, survey)
    return survey, problems


def _with_a_sound_montage(plan: DatasetPlan) -> tuple[Preparation, list[Problem]]:
    """A wrong montage is one mistake, and must not hide what else the recordings show."""
    settings, montage = plan.settings, plan.settings.clean.montage
    try:
        if montage and not locate(montage).is_file():
            read_montage(montage)
    except InputError as error:
        clean = settings.clean.model_copy(update={"montage": None, "interpolate": False})
        problem = Problem(str(error), (*plan.key, "clean", "montage"))
        return settings.model_copy(update={"clean": clean}), [problem]
    return settings, []


def _unknown_channels(plan: DatasetPlan, survey: Survey) -> Iterator[Problem]:
    headers, clean = survey.headers, plan.settings.clean
    unknown: list[tuple[Key, str]] = [
        (("rois", roi, "channels"), name)
        for roi, settings in plan.settings.rois.items()
        for name in settings.channels
        if not any(header.finder.find(name) for header in headers)
    ]
    unknown += [
        (("clean", key), name)
        for key, names in (("bads", clean.bads), ("types", clean.types))
        for name in names
        if not any(name in header.matched for header in headers)
    ]
    for key, name in unknown:
        channels = (channel for header in headers for channel in header.channels)
        message = f"No recording has the channel '{name}'. {suggest(name, channels)}"
        yield Problem(message, plan.key + key)


def _problems_with_regions(plan: DatasetPlan, survey: Survey) -> Iterator[Problem]:
    sites = [site for header in survey.headers for site in header.sites.values()]
    columns = sorted({column for site in sites for column in site["columns"]})
    for name, roi in plan.settings.rois.items():
        key = (*plan.key, "rois", name)
        if roi.labels and not plan.settings.sources:
            yield Problem("Labels need source estimates. Give the dataset `sources`.", key)
        if (
            (roi.mni or roi.hull)
            and not plan.settings.sources
            and not any(s["position"] for s in sites)
        ):
            yield Problem("No channel has a position. Give each recording `electrodes`.", key)
        for column in roi.electrodes:
            if column_name(column) not in columns:
                yield Problem(
                    f"No electrodes table has the column '{column}'. {suggest(column, columns)}",
                    key,
                )


def _unknown_events(plan: DatasetPlan, survey: Survey) -> Iterator[Problem]:
    events = sorted({name for header in survey.headers for name in header.events})
    for condition, names in plan.settings.epochs.conditions.items():
        for name in names:
            if not any(name in header.matched for header in survey.headers):
                message = f"No recording has the event '{name}'. {suggest(name, events)}"
                yield Problem(message, (*plan.key, "epochs", "conditions", condition))
    if plan.settings.epochs.window and not plan.settings.epochs.conditions and not events:
        message = "No recording has any event. Give each a table in the column `events`."
        yield Problem(message, (*plan.key, "epochs"))


def _names_or_codes(plan: DatasetPlan, survey: Survey) -> Iterator[Problem]:
    """A number that is a name in one recording must not pick another event's code in the next."""
    for header in survey.headers:
        for number in sorted(header.as_codes):
            # On a trigger channel, a name is a code as well.
            if named := [
                own for own in survey.headers if number in own.events and own.recording.events
            ]:
                message = (
                    f"'{number}' is an event's name in {named[0].recording.file}, but in "
                    f"{header.recording.file} only the code of an event with another name. If you "
                    "mean that too, list it by its name; if not, write `trial_type="
                    f"{number}`."
                )
                yield Problem(message, (*plan.key, "epochs", "conditions"))
                return


def _moved_contacts(plan: DatasetPlan, survey: Survey) -> Iterator[Problem]:
    """A subject's recordings are joined by the names of their channels."""
    for subject, (first, *others) in survey.by_subject().items() if plan.settings.rois else []:
        for header in (own for own in others if own.frame and own.frame == first.frame):
            places = {
                name: (site["position"], first.sites[name]["position"])
                for name, site in header.sites.items()
                if name in first.sites and header.channels[name] in INTRACRANIAL
            }
            moved = [
                name for name, (a, b) in places.items() if a and b and math.dist(a, b) > _MOVED_MM
            ]
            if moved:
                message = (
                    f"The contacts {listed(moved, 6)} of subject {subject} moved by over "
                    f"{_MOVED_MM} mm between {first.recording.file} and {header.recording.file}, "
                    "as after a second implantation. Choose one session, or list each as a subject "
                    "of its own."
                )
                yield Problem(message, plan.key)
                break
