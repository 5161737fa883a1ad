"""What a subject's files say about themselves."""

from msgspec import Struct

from chronnect.results.subjects import SubjectDetails
from chronnect.tmcn.compute.records import (
    CellRow,
    EvokedInterval,
    FirstInterval,
    Interval,
    WindowSubspaces,
)


class TrialDetails(SubjectDetails, frozen=True):
    """The details of a subject's trials. Someone who is excluded has no `sfreq`."""

    control: list[str]
    task: str
    sfreq: float = 0


class FitDetails(TrialDetails, frozen=True):
    """The details of a subject's fit."""

    intervals: list[Interval] = []
    repeats: list[FirstInterval] = []
    windows: list[WindowSubspaces] = []
    trials: list[int] = []
    """How many the control has, and the task."""


class EvokedDetails(TrialDetails, frozen=True):
    """The details of a subject's evoked test."""

    intervals: list[EvokedInterval] = []
    decibels: float = 0
    """The task's variance between trials over the control's."""


class Cells(Struct, frozen=True):
    """A subject's part of the sensitivity analysis at one window."""

    rows: list[CellRow]
