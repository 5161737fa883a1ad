"""The finding: in how many subjects the task's response differs, and whether by a new source."""

from collections.abc import Iterator, Sequence

import numpy as np

from chronnect.results.findings import (
    Check,
    Finding,
    Result,
    SubjectValues,
    Wording,
    conclude,
    in_subjects,
    outcome_of,
    tested_in,
    with_interval,
    with_prevalence,
)
from chronnect.stats.prevalence import binomial_p, is_beyond_chance, prevalence
from chronnect.study.problems import counted, in_words
from chronnect.tmcn.compute.parameters import EVOKED_ALPHA, NEW_SOURCE_CHANCE
from chronnect.tmcn.compute.records import EvokedInterval
from chronnect.tmcn.plan.jobs import FindingsJob
from chronnect.tmcn.steps.checking import PowerPeak, Weighed

_MODULATION = "a change in the strength or timing of the control's own sources"

_Subjects = Sequence[Sequence[EvokedInterval]]


def state_findings(weighed: Weighed, job: FindingsJob) -> Iterator[Finding]:
    """That of the evoked test, and then the beamformer's."""
    differing, total = list(filter(None, weighed.subjects)), len(weighed.subjects)
    if is_beyond_chance(len(differing), total, EVOKED_ALPHA, EVOKED_ALPHA):
        yield _recruitment(differing, weighed, job)
    for peak in weighed.peaks:
        yield _power(peak, weighed, job)


def _recruitment(differing: _Subjects, weighed: Weighed, job: FindingsJob) -> Finding:
    count, total = len(differing), len(weighed.subjects)
    share = prevalence(count, total, EVOKED_ALPHA)
    p = binomial_p(count, total, EVOKED_ALPHA) if total > 1 else _clearest(differing[0]).p_corrected
    result = Result(
        measure="recruitment",
        effect=_effect(job),
        sign=1,
        **share._asdict(),
        time=float(np.median([_middle(own) for own in differing])),
        n_subjects=total,
        p_corrected=p,
    )
    new = ([row for row in own if row.kind == "recruitment"] for own in differing)
    recruiting = list(filter(None, new))
    plain = (
        f"The evoked response of '{job.task}' differs from that of {_controls(job)} "
        f"{in_subjects(count, total)}, {_when(differing)}"
    )
    robust = f"{plain}; it recruits a source that the control lacks"
    if recruiting:
        robust += f" in {len(recruiting)} of them" * (total > 1) + f", {_when(recruiting)}"
    # The figures follow the clause on recruitment, and would pass for that one's.
    figures = f"for the difference, {with_prevalence(share, total, p)}"
    wording = Wording(robust, plain, figures, _MODULATION)
    checks = [_new_source(len(recruiting), total)] * job.checks
    times = {
        name: _middle(own)
        for name, own in zip(weighed.names, weighed.subjects, strict=False)
        if own
    }
    values = SubjectValues.of("When the responses differ most clearly (s)", result.effect, times)
    return conclude(result, wording, checks, weighed.cautions, values)


def _new_source(count: int, total: int) -> Check:
    detail = (
        "More of the task's evoked power lies outside the control's components in "
        f"{count} of {counted(total, 'subject')}. Without a new source, that happens in up to "
        f"{NEW_SOURCE_CHANCE:.0%} of subjects"
    )
    if total > 1:
        detail += f"; against that rate, p = {binomial_p(count, total, NEW_SOURCE_CHANCE):.2g}"
    holds = is_beyond_chance(count, total, NEW_SOURCE_CHANCE, EVOKED_ALPHA)
    return Check("new_source", outcome_of(holds), f"{detail}.", _MODULATION)


def _clearest(intervals: Sequence[EvokedInterval]) -> EvokedInterval:
    return min(
        intervals, key=lambda row: (row.p_corrected, -row.divergence * (row.offset - row.onset))
    )


def _middle(intervals: Sequence[EvokedInterval]) -> float:
    """That of the clearest interval, since a cluster's edges are not tested."""
    clearest = _clearest(intervals)
    return (clearest.onset + clearest.offset) / 2


def _when(subjects: _Subjects) -> str:
    middles = list(map(_middle, subjects))
    spread = f" (median; from {min(middles):.2f} to {max(middles):.2f} s between subjects)"
    return f"around {np.median(middles):.2f} s" + spread * bool(np.ptp(middles) >= 0.01)


def _power(peak: PowerPeak, weighed: Weighed, job: FindingsJob) -> Finding:
    result = Result(
        measure="band_power",
        effect=_effect(job),
        sign=1 if peak.decibels.value > 0 else -1,
        **peak.decibels._asdict(),
        part=peak.band,
        n_subjects=peak.subjects,
        p_corrected=peak.p_corrected,
    )
    claim = (
        f"Power in the band {peak.band} is {'higher' if result.sign > 0 else 'lower'} in "
        f"'{job.task}' than in {_controls(job)}, most clearly at MNI "
        f"{', '.join(f'{mm:z.0f}' for mm in peak.position)} mm"
    )
    figures = f"in dB at that peak, which overstates it, {with_interval(*peak.decibels)}; "
    wording = Wording(claim, claim, figures + tested_in(result), _MODULATION)
    values = SubjectValues.of("Difference in power (dB)", result.effect, peak.values)
    return conclude(result, wording, [], weighed.cautions, values)


def _effect(job: FindingsJob) -> str:
    return f"{job.task} - {' + '.join(job.control)}"


def _controls(job: FindingsJob) -> str:
    return in_words(f"'{name}'" for name in job.control) + " pooled" * (len(job.control) > 1)
