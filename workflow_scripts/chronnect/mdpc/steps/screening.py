"""What each subject brings to an analysis, and whether that is enough."""

from collections.abc import Iterable

from msgspec import Struct

from chronnect.mdpc.steps.blocks import ChosenTrials
from chronnect.mdpc.steps.storage import PatternDetails
from chronnect.results.arrays import load_stored
from chronnect.results.writing import load_json
from chronnect.study.jobs import OnUnusable
from chronnect.study.problems import listed, stop_unless_skipping


class RegionSize(Struct, frozen=True):
    """How many features a subject's region has before selection, and the channels that it lacks."""

    features: int
    missing: list[str]


class ScreenedSubject(ChosenTrials, frozen=True):
    """A subject's blocks and regions."""

    regions: dict[str, RegionSize] = {}

    def empty_regions(self) -> list[str]:
        """The regions in which nothing works."""
        return [name for name, region in self.regions.items() if not region.features]


class Screening(Struct, frozen=True):
    """Every subject, by label."""

    subjects: dict[str, ScreenedSubject]


def screen_subjects(
    blocks: Iterable[str], patterns: Iterable[str], on_unusable: OnUnusable
) -> Screening:
    """Gather each subject's blocks and regions, and stop for the unusable unless they may go."""
    everyone = (load_json(path, ScreenedSubject) for path in blocks)
    subjects = {screened.subject: screened for screened in everyone}
    for stored in (load_stored(path, PatternDetails, only=["feature"]) for path in patterns):
        size = RegionSize(len(stored["feature"]), stored.details.missing)
        subjects[stored.details.subject].regions[stored.details.roi] = size
    reasons, usable = {}, 0
    for label, subject in subjects.items():
        empty = subject.empty_regions()
        if subject.exclusion_reason or empty:
            reasons[f"{label} ({listed(subject.files)})"] = (
                subject.exclusion_reason
                or f"no working channel or source in the region {listed(empty)}"
            )
        usable += not subject.exclusion_reason and len(subject.regions) - len(empty) >= 2
    stop_unless_skipping(reasons, on_unusable, is_everyone=not usable)
    return Screening(subjects)
