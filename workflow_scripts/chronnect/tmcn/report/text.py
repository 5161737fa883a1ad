"""What the report says about an analysis: its findings, what needs care, and its methods."""

from collections.abc import Iterator, Sequence

from chronnect.stats.prevalence import is_beyond_chance
from chronnect.study.problems import counted, listed
from chronnect.tmcn.compute.parameters import EVOKED_ALPHA, NEW_SOURCE_CHANCE
from chronnect.tmcn.compute.records import EvokedRow, IntervalRow
from chronnect.tmcn.settings import Tmcn
from chronnect.tmcn.steps.details import FitDetails

HOW_TO_READ = [
    "The evoked test asks, in each subject, when the task's average differs from the control's. "
    "Such an interval is recruitment if more of the task's evoked power lies outside the control's "
    "spatial patterns, and otherwise modulation. The summary counts the subjects. A source too "
    "weak to be seen in the control looks new when it grows, and so does a moved head.",
    "The paper's own test asks how much of a single trial those patterns explain. It needs "
    "responses that stand out of single trials, and so is nearly blind in most EEG. A change of "
    "gain or of noise also moves that fit.",
]
SUBJECT_FIGURES = (
    "Above, each condition's fit, with the 95% band across one repeat's trials; dotted lines part "
    "the windows. Below, each condition's average, and its first components over the whole epoch, "
    "whose sign and scale mean nothing."
)


def absences(settings: Tmcn, subjects: Sequence[str], evoked: Sequence[EvokedRow]) -> Iterator[str]:
    """What the evoked test found if it is no finding."""
    differing, total = sorted({row.subject for row in evoked}), len(subjects)
    if not is_beyond_chance(len(differing), total, EVOKED_ALPHA, EVOKED_ALPHA):
        least = next(
            count
            for count in range(1, total + 1)
            if is_beyond_chance(count, total, EVOKED_ALPHA, EVOKED_ALPHA)
        )
        who = f" ({listed(differing, 20)})" * bool(differing)
        yield (
            f"The evoked response of '{settings.task}' differs significantly from its control's in "
            f"{len(differing)} of {counted(total, 'subject')}{who}."
            + f" To be beyond chance, it would have to in {least}."
            * (total > 1)
        )


def single_trials(subjects: Sequence[str], intervals: Sequence[IntervalRow]) -> str:
    """What the paper's own test found."""
    if not intervals:
        return "No interval was found in the fit of single trials, which is the paper's own test."
    new = {row.subject for row in intervals if row.kind == "recruitment"}
    return (
        "The fit of single trials, which is the paper's own test and has no verdict, has an "
        f"interval in {len({row.subject for row in intervals})} of "
        f"{counted(len(subjects), 'subject')}, and one of recruitment in {len(new)}."
    )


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
        "We tested whether the task recruits sources that its control does not, following Banerjee "
        "et al. (2012).",
        f"Sensor types were put on one scale and sampled at no more than {settings.rate:g} Hz.",
        f"In each of {settings.repeats} repeats and each window of {settings.window:g} s, the "
        f"control subspace was the {kept} of the average of half of the trials of "
        f"{listed(settings.control)}.",
        "The share of each single trial's power inside that subspace was smoothed over 10 ms, and "
        f"compared between the other half and as many trials of {settings.task} by Student's t.",
        f"An interval began with 50 ms of p < {settings.alpha:g} that reached "
        f"{settings.alpha / 10:g}, ended with 50 ms above it, and is reported where over half of "
        "the repeats agree.",
        "Unlike in the original method, an interval was called recruitment only if the task "
        "fitted worse and had a larger share of its evoked power outside the "
        "components of the control's whole epoch that exceeded noise (permuting trials, p ≤ 0.01), "
        "and also more such power, and otherwise modulation.",
        "The reported findings come from a test of the evoked responses. Trials were whitened by "
        "their noise covariance (shrinkage 0.3). The squared distance between the two averages, "
        "estimated from products of different trials and divided by its noise, entered a "
        "cluster-based permutation test over time (1,000 "
        "permutations, cluster-forming threshold at the 95th percentile, cluster mass, p ≤ "
        f"{EVOKED_ALPHA:g}). A cluster was called recruitment by the evoked power alone, "
        "in the majority of 21 splits.",
        "Subjects with a cluster were counted against chance by the binomial test, and their "
        "prevalence was estimated after Ince et al. (2021).",
    ]
    if settings.checks:
        sentences.append(
            "Recruitment counted as robust if the subjects who showed it exceeded a rate of "
            f"{NEW_SOURCE_CHANCE:.0%}, which simulations without a new source stayed below."
        )
    if settings.sensitivity:
        sentences.append(
            "The first interval's measures entered a three-way ANOVA (window, threshold, "
            "subject), without the cells that had no interval."
        )
    if settings.beamformer:
        sentences.append(
            "Band power was contrasted by an LCMV beamformer with a common filter (Van Veen et "
            "al., 1997) and equal numbers of trials, and tested by sign flips, corrected by the "
            "largest t."
        )
    return " ".join(sentences)
