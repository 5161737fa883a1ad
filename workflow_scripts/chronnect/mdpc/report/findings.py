"""Each significant result as a finding: its checks in words, and its statement."""

from collections.abc import Iterator, Sequence

import numpy as np

from chronnect.mdpc.compute.clusters import Outcome
from chronnect.mdpc.compute.evidence import ClusterEffect, LeadEvidence, TtmEvidence
from chronnect.mdpc.compute.inference import LEAD
from chronnect.mdpc.plan.jobs import FindingsJob
from chronnect.mdpc.steps.checking import Weighed
from chronnect.mdpc.steps.coherence import CoherenceRow
from chronnect.results.comparisons import compared, signed, size_in_words, subject_values
from chronnect.results.effect_checks import without_each_subject
from chronnect.results.findings import (
    Caution,
    Check,
    Finding,
    Result,
    SubjectValues,
    Wording,
    conclude,
    outcome_of,
    tested_in,
    with_interval,
)
from chronnect.stats.designs import contrasts_of
from chronnect.stats.effects import Estimate
from chronnect.study.designs import Design
from chronnect.study.problems import in_words

_LEAKAGE = "leakage between the regions"
_WITHIN = "a lagged coupling within one region that leaks into the other"
_SELECTED = "in the cells that the test selected, which overstates it"


def state_findings(weighed: Weighed, job: FindingsJob) -> Iterator[Finding]:
    """The lead maps' findings, then the TTMs', then those of coherence."""
    leads = (lead for lead in weighed.leads if lead.cluster.significant)
    for lead in sorted(leads, key=_strength):
        yield lead_finding(lead, job, _cautions(lead, weighed))
    for ttm in sorted(weighed.ttms, key=_strength):
        yield ttm_finding(ttm, job, _cautions(ttm, weighed))
    for row in (row for row in weighed.coherence if row.significant):
        circumstances, contrast = weighed.circumstances[job.grids[0]], contrasts_of(job.design)[0]
        cautions = circumstances.cautions(contrast, [row.roi_x, row.roi_y])
        yield _coherence_finding(row, job, cautions)


def lead_finding(lead: LeadEvidence, job: FindingsJob, cautions: Sequence[Caution]) -> Finding:
    """A cluster of a lead map."""
    outcome, lag = lead.outcome, _milliseconds(lead.lag.value)
    result = Result(
        measure=LEAD,
        effect=outcome.question.name,
        source=lead.source,
        target=lead.target,
        directed=True,
        sign=lead.sign,
        **lead.size.plain._asdict(),
        standardised=lead.size.standardised.value,
        time=outcome.times[outcome.peak(lead.cluster)[0]],
        lag=lead.lag.value,
        lag_low=lead.lag.low,
        lag_high=lead.lag.high,
        n_subjects=outcome.subjects,
        p_corrected=lead.cluster.p_corrected,
    )
    where = compared(lead.effect, lead.shown, lead.sign)
    interval = f"95% interval of the lag {_milliseconds(lead.lag.low)} to "
    if np.isnan(lead.lag.high):
        lag, interval = f"{lag} ms or more", f"{interval}beyond the longest that was measured"
    else:
        lag, interval = f"{lag} ms", f"{interval}{_milliseconds(lead.lag.high)} ms"
    size = _difference(lead, lead.sign)
    wording = Wording(
        robust=f"{lead.source} leads {lead.target} by {lag}, {where}",
        plain=f"The pattern of {lead.source} predicts that of {lead.target} {lag} later better "
        f"than the other way round, {where}",
        figures=f"{interval}; asymmetry {size}, {_SELECTED}; {_tested(outcome, result, job)}",
        unchecked_rival=f"{_WITHIN}, or an input from a third region",
    )
    checks = [*_direction_checks(lead), *_lead_checks(lead), *_of_slope(lead, job)]
    return conclude(result, wording, checks * job.checks, cautions, values_in(lead, job.design))


def ttm_finding(ttm: TtmEvidence, job: FindingsJob, cautions: Sequence[Caution]) -> Finding:
    """A cluster of a TTM, or of the difference between two estimators."""
    outcome, sign = ttm.outcome, 1 if ttm.cluster.weight > 0 else -1
    (x, y), (test, estimator, effect, _) = outcome.pair, outcome.question
    result = Result(
        measure=estimator,
        effect=outcome.question.name,
        source=x,
        target=y,
        sign=sign,
        **ttm.size.plain._asdict(),
        time=outcome.times[min(outcome.peak(ttm.cluster))],
        standardised=ttm.size.standardised.value,
        n_subjects=outcome.subjects,
        p_corrected=ttm.cluster.p_corrected,
    )
    time_x, time_y = outcome.times[list(outcome.peak(ttm.cluster))]
    when = f"most clearly between {x} at {time_x:g} s and {y} at {time_y:g} s"
    size = f"explained variance {_difference(ttm, sign)}, {_SELECTED}"
    if test == "estimators":
        first, second = estimator.split(" - ")[::sign]
        claim = f"Between {x} and {y}, the contrast {effect} is larger by the {first} estimator "
        claim += f"than by the {second}, {when}"
        figures = f"{size}; {_tested(outcome, result, job)}"
        wording = Wording(claim, claim, figures, _LEAKAGE)
        return conclude(result, wording, [], cautions, values_in(ttm, job.design))
    where = compared(ttm.effect, ttm.shown, sign)
    wording = Wording(
        robust=f"{x} and {y} interact {where}, {when}",
        plain=f"The patterns of {x} and {y} predict each other {where}, {when}",
        figures=f"{estimator} estimator; {size}; {_tested(outcome, result, job)}",
        unchecked_rival=_rival_of_ttm(outcome),
    )
    checks = [*_ttm_checks(ttm), *_of_slope(ttm.support, job)]
    return conclude(result, wording, checks * job.checks, cautions, values_in(ttm, job.design))


def _coherence_finding(row: CoherenceRow, job: FindingsJob, cautions: Sequence[Caution]) -> Finding:
    contrast, sign = job.design.contrast or [], 1 if row.difference > 0 else -1
    result = Result(
        measure="coherence",
        effect=" - ".join(contrast),
        source=row.roi_x,
        target=row.roi_y,
        sign=sign,
        part=f"{row.band}, {row.window}",
        value=row.difference,
        low=row.low,
        high=row.high,
        n_subjects=row.n_subjects,
        p_corrected=row.p_corrected,
    )
    higher, lower = contrast[::sign]
    claim = (
        f"Coherence between {row.roi_x} and {row.roi_y} is higher in '{higher}' than in '{lower}', "
        f"in the band {row.band} and the window {row.window}"
    )
    size = with_interval(*signed(Estimate(row.difference, row.low, row.high), sign))
    wording = Wording(claim, claim, f"by {size}; {tested_in(result)}", _LEAKAGE)
    check = Check("leakage", "failed", "Coherence includes coupling without a lag.", _LEAKAGE)
    return conclude(result, wording, [check] * job.checks, cautions)


def _ttm_checks(ttm: TtmEvidence) -> Iterator[Check]:
    rival = _rival_of_ttm(ttm.outcome)
    if lead := ttm.support:
        detail = (
            f"It overlaps a significant cluster of the lead map, from {lead.source} to "
            f"{lead.target} (corrected p = {lead.cluster.p_corrected:.2g})."
        )
        yield Check("leakage", "passed", detail, rival)
        yield from _lead_checks(lead)
    elif ttm.has_lead_test:
        detail = (
            "No significant cluster of the lead map overlaps it. Leakage has no lead, but neither "
            "has true coupling that lacks a lag or is equal both ways."
        )
        yield Check("leakage", "failed", detail, rival)
    else:
        detail = "There are too few subjects, or times, for the lead map's test to be significant."
        yield Check("leakage", "not_possible", detail, rival)


def _rival_of_ttm(outcome: Outcome) -> str:
    if outcome.question.test == "surrogates":
        return "leakage, or responses and drift that both regions share"
    return "leakage, or a difference in power, noise or evoked responses"


def _direction_checks(lead: LeadEvidence) -> Iterator[Check]:
    yield Check("leakage", "passed", "Leakage of independent sources has no lead.", _LEAKAGE)
    if direction := lead.direction:
        detail = (
            f"Without the regions' correlation at zero lag, {direction.unmixed:.0%} of the lead "
            f"remains; a quarter must. The peak of the opposite direction is "
            f"{direction.opposite:.0%} of its own; it must be smaller."
        )
        rival = "a coupling the other way round, which leakage or a rhythm has reversed"
        yield Check("direction", outcome_of(direction.holds), detail, rival)


def _lead_checks(lead: LeadEvidence) -> Iterator[Check]:
    detail = (
        f"The lagged part of the coupling is {lead.between[0]:.2g} between the regions and "
        f"{lead.within[0]:.2g} within them; without whitening, {lead.between[1]:.2g} and "
        f"{lead.within[1]:.2g}. It must be larger between them both times."
    )
    yield Check("within_region", outcome_of(lead.exceeds_within), detail, _WITHIN)
    if lead.remainders:
        left = (
            f"{name} cannot be removed"
            if np.isnan(share)
            else f"without {name}, {share:.0%} remains"
            for name, share in lead.remainders.items()
        )
        detail = f"Other regions lead {lead.target} too: {in_words(left)}. A quarter must remain."
        rival = (
            f"an input to {lead.target} from {in_words(lead.explained_by or lead.remainders, 'or')}"
        )
        yield Check("third_region", outcome_of(lead.survives_others), detail, rival)


def _of_slope(lead: LeadEvidence | None, job: FindingsJob) -> list[Check]:
    """A TTM's cluster shares this check with the lead that supports it."""
    if lead is None:
        return []
    values = {name: own[:, None] for name, own in lead.values.items()}
    return without_each_subject(lead.effect, values, job.design, [lead.p_without_extreme])


def values_in(found: ClusterEffect, design: Design) -> SubjectValues:
    """Each subject's mean in a cluster."""
    label = "Lead" if isinstance(found, LeadEvidence) else "Explained variance"
    return subject_values(found.effect, found.values, design, label)


def _cautions(found: ClusterEffect, weighed: Weighed) -> list[Caution]:
    return weighed.circumstances[found.outcome.grid].cautions(found.effect, found.outcome.pair)


def _difference(found: ClusterEffect, sign: int) -> str:
    size = size_in_words(found.shown, found.values, found.size, sign)
    return f"with {size}" if size.startswith("a ") else size


def _tested(outcome: Outcome, result: Result, job: FindingsJob) -> str:
    return tested_in(result) + (f"; grid {outcome.grid}" if len(job.grids) > 1 else "")


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.4g}"


def _strength(evidence: LeadEvidence | TtmEvidence) -> tuple[bool, float, float]:
    """The contrast comes first."""
    cluster, test = evidence.cluster, evidence.outcome.question.test
    return test != "contrast", cluster.p_corrected, -abs(cluster.weight)
