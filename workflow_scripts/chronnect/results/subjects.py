"""Whose a file is, and whether that subject can be analysed."""

from collections.abc import Sequence

from msgspec import Struct, field

from chronnect.study.jobs import OnUnusable
from chronnect.study.problems import stop_unless_skipping


class SubjectDetails(Struct, frozen=True):
    """The details that begin a subject's file in an analysis."""

    subject: str
    label: str
    """The subject with their files, as a message names them."""
    exclusion_reason: str | None = field(name="lack")
    """It completes the words `the subject has`."""


def stop_for_excluded(everyone: Sequence[SubjectDetails], on_unusable: OnUnusable) -> None:
    """End the run if a subject has a reason for exclusion, unless they may be skipped."""
    reasons = {who.label: who.exclusion_reason for who in everyone if who.exclusion_reason}
    stop_unless_skipping(reasons, on_unusable, all(who.exclusion_reason for who in everyone))
