"""What the report says about an analysis: its findings, what needs care, and its methods."""

from collections.abc import Iterator, Sequence

import numpy as np

from chronnect.study.problems import counted, listed
from chronnect.tmcn.compute.records import IntervalRow
from chronnect.tmcn.settings import Tmcn
from chronnect.tmcn.steps.details import FitDetails

HOW_TO_READ = [
    "The control's average spans a few spatial patterns. Goodness of fit is how much of a single "
    "trial they explain. An interval is a time in which the task's trials fit otherwise than "
    "held-out control trials.",
    "A change of gain or of noise also moves the fit: that is modulation. An interval is "
    "recruitment only if the task fits worse and more of its evoked power lies outside the "
    "control's patterns. A source too weak to be seen in the control looks new when it grows. "
    "Each subject is tested alone; there is no group test.",
]
SUBJECT_FIGURES = (
    "Above, each condition's fit, with the 95% band across one repeat's trials; dotted lines part "
    "the windows. Below, each condition's average, and its first components over the whole epoch, "
    "whose sign and scale mean nothing."
)


def findings(
    settings: Tmcn, subjects: Sequence[str], intervals: Sequence[IntervalRow]
) -> Iterator[str]:
    """A sentence for each kind of interval, and one for the subjects without any."""
    for kind, claim in (
        ("recruitment", "recruits a network that its control lacks"),
        ("modulation", "changes the fit, with no evidence of a new source,"),
    ):
        firsts = {row.subject: row for row in intervals[::-1] if row.kind == kind}
        if firsts:
            onset, offset = np.median([(row.onset, row.offset) for row in firsts.values()], axis=0)
            yield (
                f"'{settings.task}' {claim} in {len(firsts)} of "
                f"{counted(len(subjects), 'subject')}, first from {onset:.3f} to {offset:.3f} s "
                "(medians)."
            )
        elif kind == "recruitment":
            yield f"'{settings.task}' was not found to recruit a new network in any subject."
    if without := [name for name in subjects if all(row.subject != name for row in intervals)]:
        yield f"No interval was found in {counted(len(without), 'subject')}: {listed(without, 20)}."


def cautions(settings: Tmcn, subjects: Sequence[FitDetails], end: float) -> Iterator[str]:
    """What was left out, and what could make a result misleading."""
    yield from (
        f"Subject {subject.subject} was left out, having {subject.exclusion_reason}."
        for subject in subjects
        if subject.exclusion_reason
    )
    if len(settings.control) > 1:
        yield (
            "The controls' held-out trials are pooled. If the controls differ among themselves, a "
            "task that equals one of them can show modulation."
        )
    if few := [
        subject.subject
        for subject in subjects
        if not subject.exclusion_reason and min(subject.trials[0] // 2, subject.trials[1]) < 15
    ]:
        yield (
            f"Fewer than 15 trials a side were compared for {listed(few)} (the paper: 30), so "
            "intervals are easily missed."
        )
    if long := [
        f"{length:g}"
        for length in (settings.sensitivity.windows if settings.sensitivity else [])
        if length > end + 0.011
    ]:
        yield (
            f"The sensitivity analysis skipped the windows of {listed(long)} s, which are longer "
            "than the epoch."
        )


def methods(settings: Tmcn) -> str:
    """A paragraph for a paper, from the settings that ran."""
    kept = (
        f"first {counted(settings.components, 'component')}"
        if settings.components
        else f"components that held {100 * settings.threshold:g}% of the power"
    )
    sentences = [
        "Recruitment was sought after Banerjee et al. (2012, NeuroImage 62:1643).",
        f"Sensor types were put on one scale and sampled at no more than {settings.rate:g} Hz.",
        f"In each of {settings.repeats} repeats and each window of {settings.window:g} s, the "
        f"control subspace was the {kept} of the average of half of the trials of "
        f"{listed(settings.control)}.",
        "The share of each single trial's power inside it (our reading of the paper, which speaks "
        "of averages; its Eq. 5 is one minus this) was smoothed over 10 ms, and compared between "
        f"the other half and as many trials of {settings.task} by Student's t.",
        f"An interval began with 50 ms of p < {settings.alpha:g} that reached "
        f"{settings.alpha / 10:g}, ended with 50 ms above it, and is reported where over half of "
        "the repeats agree (the paper gives each repeat's first).",
        "The paper calls every interval recruitment. Here it was so called only if the task "
        "fitted worse and had a larger share of its evoked power outside the "
        "control's components above noise (permuting trials, p ≤ 0.01; more such power, where the "
        "control had no visible response), and otherwise modulation.",
    ]
    if settings.sensitivity:
        sentences.append(
            "The first interval's measures entered a three-way ANOVA (window, threshold, "
            "subject), without the cells that had no interval."
        )
    if settings.beamformer:
        sentences.append(
            "Band power was contrasted by an LCMV beamformer with a common filter (the paper: "
            "SAM) and equal numbers of trials, and tested by sign flips, corrected by the largest "
            "t."
        )
    return " ".join(sentences)
