"""An analysis's section of the report."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from chronnect.results.arrays import Arrays, load_arrays, load_stored
from chronnect.results.figures import Gallery
from chronnect.results.sections import Columns, Part, Section, number, table_of
from chronnect.results.tables import load_table
from chronnect.study.jobs import SectionJob
from chronnect.study.names import slug
from chronnect.study.problems import counted, listed
from chronnect.tmcn.compute.records import (
    AnovaRow,
    CellRow,
    EvokedRow,
    IntervalRow,
    RepeatRow,
    WindowRow,
)
from chronnect.tmcn.report import figures, text
from chronnect.tmcn.report.evoked import (
    components_figure,
    evoked_figure,
    grand_average,
    grand_average_figure,
)
from chronnect.tmcn.settings import Tmcn
from chronnect.tmcn.steps.details import EvokedDetails, FitDetails

_MAX_SUBJECTS_DRAWN = 20
_INTERVALS: Columns[IntervalRow] = {
    "Subject": lambda row: row.subject,
    "Kind": lambda row: row.kind,
    "Onset (s)": lambda row: f"{row.onset:.3f}",
    "95% of repeats": lambda row: f"{row.onset_low:.3f} to {row.onset_high:.3f}",
    "Offset (s)": lambda row: f"{row.offset:.3f}",
    "Its 95%": lambda row: f"{row.offset_low:.3f} to {row.offset_high:.3f}",
    "Divergence": lambda row: f"{row.divergence:.3f}",
}
_EVOKED: Columns[EvokedRow] = {
    "Subject": lambda row: row.subject,
    "Kind": lambda row: row.kind,
    "From (s)": lambda row: f"{row.onset:.3f} ({row.onset_low:.3f} to {row.onset_high:.3f})",
    "To (s)": lambda row: f"{row.offset:.3f} ({row.offset_low:.3f} to {row.offset_high:.3f})",
    "p corrected": lambda row: number(row.p_corrected, ".2g"),
}

_WINDOWS: Columns[WindowRow] = {
    "Subject": lambda row: row.subject,
    "Window (s)": lambda row: f"{row.start:g} to {row.stop:g}",
    "Control": lambda row: number(row.components_control),
    "Task": lambda row: number(row.components_task),
    "Angles (°)": lambda row: f"{row.smallest_angle:.0f} to {row.largest_angle:.0f}",
}
_ANOVA: Columns[AnovaRow] = {
    "Measure": lambda row: row.measure,
    "Factor": lambda row: row.factor,
    "df": lambda row: f"{row.df}, {row.df_residual}",
    "F": lambda row: number(row.F, ".2f"),
    "p": lambda row: number(row.p, ".2g"),
}


class ResultFiles(NamedTuple):
    """The inputs of the rule `tmcn_section`. An optional result's list is empty without it."""

    intervals: str
    evoked_intervals: str
    repeats: str
    windows: str
    subjects: Sequence[str]
    evoked: Sequence[str]
    sensitivity: Sequence[str]
    anova: Sequence[str]
    power: Sequence[str]


def describe_analysis(job: SectionJob[Tmcn], files: ResultFiles, gallery: Gallery) -> Section:
    """Draw the figures, and set them among the tables and the text."""
    settings = job.settings
    everyone = {path: load_stored(path, FitDetails, only=["time"]) for path in files.subjects}
    usable = {
        subject.details.subject: path
        for path, subject in everyone.items()
        if not subject.details.exclusion_reason
    }
    intervals = load_table(files.intervals, IntervalRow)
    evoked = load_table(files.evoked_intervals, EvokedRow)
    repeats, windows = load_table(files.repeats, RepeatRow), load_table(files.windows, WindowRow)
    end = max(everyone[path]["time"][-1] for path in usable.values())
    angles = "The components that each condition needs, and the principal angles between them"
    parts = [
        Part("How to read this", text.HOW_TO_READ),
        _evoked(list(usable), evoked, files.evoked, end, gallery),
        _averages(list(usable.values()), gallery),
        _intervals(list(usable), intervals, repeats, end, gallery),
        _subjects(usable, gallery),
        Part("Subspaces", tables=[table_of(angles, windows, _WINDOWS, 60)], folded=True),
    ]
    for cells, anova in zip(files.sensitivity, files.anova, strict=True):
        parts.append(_sensitivity(cells, anova, gallery))
    parts += [_power(load_arrays(path), gallery) for path in files.power]
    parts.append(Part("Methods", [text.methods(settings)]))
    subtitle = f"Network recruitment, {counted(len(usable), 'subject')}"
    findings = [
        *text.absences(settings, list(usable), evoked),
        text.single_trials(list(usable), intervals),
    ]
    cautions = text.cautions(settings, [subject.details for subject in everyone.values()], end)
    return Section(job.name, subtitle, findings, list(cautions), parts)


def _evoked(
    subjects: list[str],
    rows: Sequence[EvokedRow],
    files: Sequence[str],
    end: float,
    gallery: Gallery,
) -> Part:
    caption = "When each subject's averages differ. The line is the onset's 95% bootstrap interval."
    pictures = [
        gallery.add(
            "timeline_evoked", figures.timeline_figure(subjects, rows, end), caption
        ).showing(["recruitment", "onset", "length", "divergence"])
    ]
    outcomes = (load_stored(path, EvokedDetails) for path in files)
    for outcome in islice((own for own in outcomes if own.details.intervals), _MAX_SUBJECTS_DRAWN):
        caption = (
            f"Subject {outcome.details.subject}: the distance between the averages, with its "
            "threshold. Each map is the task's strongest pattern outside the control's components."
        )
        pictures.append(
            gallery.add(f"evoked_{slug(outcome.details.subject)}", evoked_figure(outcome), caption)
        )
    caption = "Every cluster, with its edges' 95% bootstrap intervals. The edges are not tested"
    return Part(
        "The evoked test",
        tables=[table_of(caption, rows, _EVOKED, 30)] * bool(rows),
        pictures=pictures,
    )


def _averages(files: Sequence[str], gallery: Gallery) -> Part:
    only = ["time", "channel", "channel_type", "position", "evoked"]
    subjects = [load_stored(path, FitDetails, only=only) for path in files]
    average = grand_average(subjects)
    pictures = [
        gallery.add(
            "grand_average",
            grand_average_figure(average),
            "The mean over subjects: all channels, and those that differ most, which is no test.",
        ),
        gallery.add(
            "components",
            components_figure(average, subjects),
            "In each window, the grand averages' first components with their share of the power "
            "and the angle between them. Below, how many components each subject's control needs.",
        ),
    ]
    return Part("Grand averages", pictures=pictures, folded=True)


def _intervals(
    subjects: list[str],
    intervals: Sequence[IntervalRow],
    repeats: Sequence[RepeatRow],
    end: float,
    gallery: Gallery,
) -> Part:
    caption = (
        "The times that lie in an interval in over half of the repeats. The line spans 95% of "
        "the repeats' onsets."
    )
    pictures = [gallery.add("timeline", figures.timeline_figure(subjects, intervals, end), caption)]
    if repeats:
        caption = (
            "The first interval of every repeat that has one, of either kind. Repeats share "
            "their trials, so this spread is no confidence interval."
        )
        pictures.append(
            gallery.add("first_intervals", figures.distribution_figure(repeats), caption)
        )
    tables = [table_of("Every interval", intervals, _INTERVALS, 30)] if intervals else []
    return Part("The fit of single trials", tables=tables, pictures=pictures)


def _subjects(files: Mapping[str, str], gallery: Gallery) -> Part:
    pictures = [
        gallery.add(
            f"subject_{slug(name)}",
            figures.subject_figure(load_stored(path, FitDetails)),
            f"Subject {name}.",
        )
        for name, path in list(files.items())[:_MAX_SUBJECTS_DRAWN]
    ]
    heading = f"Subjects ({len(pictures)} of {len(files)})"
    return Part(heading, [text.SUBJECT_FIGURES], pictures=pictures, folded=len(pictures) > 4)


def _sensitivity(cells_file: str, anova_file: str, gallery: Gallery) -> Part:
    cells = load_table(cells_file, CellRow)
    anova = load_table(anova_file, AnovaRow)
    found = [row for row in cells if np.isfinite(row.onset)]
    without = sorted({row.subject for row in cells} - {row.subject for row in found})
    paragraphs = [
        f"A cell is one subject at one window and threshold. In {len(found)} of {len(cells)} "
        "cells, over half of the repeats have an interval. The ANOVA leaves out the other cells, "
        "with type II sums of squares, so it describes intervals where they exist. Of the lengths "
        "that leave the epoch in one piece, it takes the longest alone."
        + f" With no interval in any cell, and so left out: {listed(without, 20)}."
        * bool(without),
        "A subject's cells share their trials, so read these p as a description. Scheffé's "
        "comparisons are in scheffe.tsv."
        if anova
        else "Too few cells have an interval for an ANOVA.",
    ]
    pictures = (
        [
            gallery.add(
                "sensitivity",
                figures.sensitivity_figure(cells),
                "The first interval, averaged over the subjects who have one. A blank cell has "
                "none.",
            )
        ]
        if found
        else []
    )
    return Part(
        "Sensitivity",
        paragraphs,
        [table_of("The three-way ANOVA", anova, _ANOVA)] * bool(anova),
        pictures,
    )


def _power(maps: Arrays, gallery: Gallery) -> Part:
    name = "t" if np.isfinite(maps["t"]).any() else "mean"
    peaks = np.abs(np.nan_to_num(maps[name])).argmax(axis=1)
    table = table_of(
        "Each band's peak",
        list(enumerate(peaks)),
        {
            "Band": lambda peak: maps["band"][peak[0]],
            "MNI (mm)": lambda peak: ", ".join(f"{mm:.0f}" for mm in maps["position"][peak[1]]),
            "dB": lambda peak: number(maps["mean"][peak], "+.2f"),
            "t": lambda peak: number(maps["t"][peak], "+.1f"),
            "p corrected": lambda peak: number(maps["p_corrected"][peak], ".2g"),
        },
    )
    caption = (
        "Band power in the task against the control, in the tenth of the cortex where it differs "
        "most, significant or not. It cannot tell recruitment from modulation."
    )
    return Part(
        "Where the power differs",
        tables=[table],
        pictures=[
            gallery.add("power", figures.power_figure(maps, name), caption).showing(["band_power"])
        ],
    )
