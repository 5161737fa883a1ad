"""Each significant link as a finding: its checks in words, and its statement."""

from collections.abc import Iterator, Sequence

import numpy as np

from chronnect.ieeg_network.compute.evidence import LinkEvidence, corrected_lagged_p
from chronnect.ieeg_network.compute.parameters import Periods
from chronnect.ieeg_network.plan.jobs import FindingsJob
from chronnect.ieeg_network.steps.checking import Weighed
from chronnect.prepare.cautions import power_caution
from chronnect.results.effects import Cell
from chronnect.results.findings import (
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
from chronnect.study.problems import counted

WITHOUT_A_LAG = "a change without a lag (of an evoked response, a shared reference or power)"
_ONE_PATIENT = "an effect in one patient alone"

_SHORTEST_WINDOW = 0.09


def state_findings(weighed: Weighed, job: FindingsJob) -> Iterator[Finding]:
    """A finding for each link, measure and sign."""
    alpha = job.links.alpha
    for link in weighed.links:
        row, size = link.row, link.strength
        result = Result(
            measure=row.measure,
            effect=" + ".join(weighed.conditions),
            source=row.source,
            target=row.target,
            directed=row.measure != "plv" and row.source != row.target,
            sign=link.sign,
            **size._asdict(),
            n_subjects=row.n_subjects,
            p_corrected=row.p_corrected,
        )
        checks = link_checks(link, weighed.links, alpha) if job.checks else []
        cautions = power_caution(link.decibels, ["response", "baseline"], alpha)
        values = SubjectValues.of(
            f"Strength of the link, by {row.measure.upper()}", result.effect, link.strengths
        )
        yield conclude(result, _wording(result, job.periods), checks, cautions, values)


def link_checks(
    link: LinkEvidence, significant: Sequence[LinkEvidence], alpha: float
) -> list[Check]:
    """`lagged`, `one_patient` and, for a directed link, `direction`."""
    checks = [
        _lagged(link, corrected_lagged_p(link, significant), alpha),
        _one_patient(link, alpha),
    ]
    return (
        checks
        + [direction_check(link)]
        * link_cell(link.row.measure, link.row.source, link.row.target).directed
    )


def link_cell(measure: str, source: str, target: str) -> Cell:
    """A link, in words."""
    if source == target:
        return Cell(f"within {source}", f"The channels within {source} interact", source, target)
    if measure == "plv":
        return Cell(
            f"between {source} and {target}", f"{source} and {target} interact", source, target
        )
    return Cell(f"from {source} to {target}", f"{source} drives {target}", source, target, True)


def compared(periods: Periods) -> str:
    """The two periods, as they follow `stronger`."""
    if not (periods.baseline or periods.response):
        return "after the stimulus than before it"
    response, baseline = (
        "from {:g} to {:g} s".format(*period) if period else f"{side} the stimulus"
        for period, side in ((periods.response, "after"), (periods.baseline, "before"))
    )
    return f"{response} than {baseline}"


def _wording(result: Result, periods: Periods) -> Wording:
    link, acts, *_ = link_cell(result.measure, str(result.source), str(result.target))
    measure = result.measure.upper()
    more, stronger = ("more", "stronger") if result.sign > 0 else ("less", "weaker")
    when = f"{compared(periods)}, in '{result.effect}'"
    size = with_interval(result.value, result.low, result.high)
    return Wording(
        robust=f"{acts} {more} {when}",
        plain=f"{measure} {link} is {stronger} {when}",
        figures=f"the share of {measure} values above their surrogates changes by {size}; "
        + tested_in(result),
        unchecked_rival=WITHOUT_A_LAG,
    )


def _lagged(link: LinkEvidence, p: float, alpha: float) -> Check:
    window = min(own.window for own in link.checked)
    if np.isnan(p) or (p > alpha and window < _SHORTEST_WINDOW):
        detail = f"Periods of {window:.2g} s are too short to show a lag in these bands."
        return Check("lagged", "not_possible", detail, WITHOUT_A_LAG)
    detail = (
        "Without the evoked response, the imaginary cross-spectrum must change too, however it is "
        f"normalised by power. The largest of its four p is {p:.2g}, corrected over the measure's "
        "significant links."
    )
    if p <= alpha and not link.lagged_agrees:
        detail += " But it changes the opposite way to the link."
    return Check("lagged", outcome_of(p <= alpha and link.lagged_agrees), detail, WITHOUT_A_LAG)


def direction_check(link: LinkEvidence) -> Check:
    """A true link makes the imaginary cross-spectrum change for its reverse as well."""
    slopes, rival = link.slopes, "a link the other way round"
    if not slopes.any():
        return Check("direction", "not_possible", "The bands are too narrow for a slope.", rival)
    detail = (
        f"The phase slope of the change must put {link.row.source} first. Its mean is "
        f"{slopes.mean():+.2g}, and it is positive in {(slopes > 0).sum()} of "
        f"{counted(len(slopes), 'patient')}."
    )
    return Check("direction", outcome_of(bool(slopes.mean() > 0)), detail, rival)


def _one_patient(link: LinkEvidence, alpha: float) -> Check:
    if len(link.without) < 2 or any(row.smallest_p > alpha for row in link.without.values()):
        detail = "Too few patients cover the link for it to be significant without one of them."
        return Check("one_patient", "not_possible", detail, _ONE_PATIENT)
    name, row = max(link.without.items(), key=lambda item: item[1].p)
    detail = (
        "The link must be significant, without correction, whichever patient is left out. Its "
        f"largest p is {row.p:.2g}, without patient {name}."
    )
    return Check("one_patient", outcome_of(row.p <= alpha), detail, _ONE_PATIENT)
