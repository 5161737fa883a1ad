"""Sentences for a test that found nothing, or could not have."""

from collections.abc import Sequence

from chronnect.stats.effects import detectable_size
from chronnect.study.problems import counted


def nothing_found(
    what: str, subjects: Sequence[int], smallest_p: float, alpha: float, where: str = ""
) -> str:
    """Say `what` was tested and `where`, and what so many subjects, in one group or two, miss."""
    who = counted(subjects[0], "subject")
    if len(subjects) > 1:
        who = f"groups of {subjects[0]} and {subjects[1]} subjects"
    if smallest_p > alpha:
        return f"{what} could not be significant: with {who}, p cannot fall below {smallest_p:.2g}."
    if sum(subjects) <= len(subjects):
        return f"{what} was not significant{where}, in the one subject."
    return (
        f"{what} was not significant{where}. With {who}, effects below "
        f"{detectable_size(*subjects):.1f} standard deviations are often missed, even without "
        "correction (power under 80%)."
    )
