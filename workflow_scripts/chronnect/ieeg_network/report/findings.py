"""Each significant link as a finding: its checks in words, and its statement."""

from collections.abc import Iterator

import numpy as np

from chronnect.ieeg_network.compute.evidence import LinkEvidence, corrected_lagged_p
from chronnect.ieeg_network.compute.parameters import Periods
from chronnect.ieeg_network.plan.jobs import FindingsJob
from chronnect.ieeg_network.steps.checking import Weighed
from chronnect.prepare.cautions import power_caution
from chronnect.results.findings import (
    Check,
    Finding,
    Result,
    Wording,
    conclude,
    outcome_of,
    tested_in,
    with_interval,
)
from chronnect.study.problems import counted

_WITHOUT_A_LAG = "a change without a lag (of an evoked response, a shared reference or power)"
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
        checks = []
        if job.checks:
            checks = [
                _lagged(link, corrected_lagged_p(link, weighed.links), alpha),
                _one_patient(link, alpha),
            ]
            checks += [_direction(link)] * result.directed
        cautions = power_caution(link.decibels, ["response", "baseline"], alpha)
        yield conclude(result, _wording(result, job.periods), checks, cautions)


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
    source, target, measure = result.source, result.target, result.measure.upper()
    if source == target:
        acts, link = f"The channels within {source} interact", f"within {source}"
    elif result.directed:
        acts, link = f"{source} drives {target}", f"from {source} to {target}"
    else:
        acts, link = f"{source} and {target} interact", f"between {source} and {target}"
    more, stronger = ("more", "stronger") if result.sign > 0 else ("less", "weaker")
    when = f"{compared(periods)}, in '{result.effect}'"
    size = with_interval(result.value, result.low, result.high)
    return Wording(
        robust=f"{acts} {more} {when}",
        plain=f"{measure} {link} is {stronger} {when}",
        figures=f"the share of {measure} values above their surrogates changes by {size}; "
        + tested_in(result),
        unchecked_rival=_WITHOUT_A_LAG,
    )


def _lagged(link: LinkEvidence, p: float, alpha: float) -> Check:
    window = min(own.window for own in link.checked)
    if np.isnan(p) or (p > alpha and window < _SHORTEST_WINDOW):
        detail = f"Periods of {window:.2g} s are too short to show a lag in these bands."
        return Check("lagged", "not_possible", detail, _WITHOUT_A_LAG)
    detail = (
        "Without the evoked response, the imaginary cross-spectrum must change too, however it is "
        f"normalised by power. The largest of its four p is {p:.2g}, corrected over the measure's "
        "significant links."
    )
    if p <= alpha and not link.lagged_agrees:
        detail += " But it changes the opposite way to the link."
    return Check("lagged", outcome_of(p <= alpha and link.lagged_agrees), detail, _WITHOUT_A_LAG)


def _direction(link: LinkEvidence) -> Check:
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
