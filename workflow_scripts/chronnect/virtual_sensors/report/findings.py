"""Each pair's coupling as a finding: how many subjects have it, its checks and its statement."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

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
    with_interval,
    with_prevalence,
)
from chronnect.stats.effects import Estimate, mean_estimate
from chronnect.stats.prevalence import binomial_p, is_beyond_chance, prevalence
from chronnect.study.problems import counted
from chronnect.virtual_sensors.compute.couplings import Coupling, couplings_of
from chronnect.virtual_sensors.compute.interaction import MEASURES
from chronnect.virtual_sensors.plan.jobs import FindingsJob
from chronnect.virtual_sensors.steps.peaks import PairPeaks

_BOOTSTRAPS = 2000
CROSS_TALK = "one generator that both sensors see"
_NAMES = {"cc": "correlation", "gcmi": "mutual information"}


@dataclass(frozen=True)
class Tally:
    """The couplings of one pair and measure, among all who have trial groups."""

    source: str
    target: str
    measure: str
    everyone: Sequence[PairPeaks]
    couplings: list[Coupling]

    def beyond_chance(self, alpha: float) -> Iterator[list[Coupling]]:
        """The couplings of each direction that more subjects have than chance gives."""
        for direction in 1, -1, 0:
            own = [coupling for coupling in self.couplings if coupling.direction == direction]
            if is_beyond_chance(len(own), len(self.everyone), alpha, alpha):
                yield own


def tallies(subjects: Sequence[PairPeaks], alpha: float) -> Iterator[Tally]:
    """One for each pair and measure."""
    pairs = dict.fromkeys((own.source, own.target) for own in subjects if own.peaks)
    for (source, target), measure in product(pairs, MEASURES):
        everyone = [
            own for own in subjects if (own.source, own.target) == (source, target) and own.peaks
        ]
        peaks = ([peak for peak in own.peaks if peak.measure == measure] for own in everyone)
        couplings = (coupling for own in peaks for coupling in couplings_of(own, alpha))
        yield Tally(source, target, measure, everyone, list(couplings))


def state_findings(subjects: Sequence[PairPeaks], job: FindingsJob) -> Iterator[Finding]:
    """Delays of opposite sign are separate findings."""
    for tally in tallies(subjects, job.alpha):
        for couplings in tally.beyond_chance(job.alpha):
            checks, passing = (
                _checks(couplings, tally, job.alpha) if job.checks else ([], couplings)
            )
            result = _result(passing, tally, job)
            wording = _wording(result, passing, tally, job.alpha)
            yield conclude(result, wording, checks, (), _delays(passing, tally, result))


def _delays(couplings: Sequence[Coupling], tally: Tally, result: Result) -> SubjectValues:
    """Those of the subjects who show the coupling."""
    owners = {id(peak): own.subject for own in tally.everyone for peak in own.peaks}
    peaks = (coupling.typical() for coupling in couplings)
    delays = {owners[id(peak)]: 1000 * abs(peak.delay) for peak in peaks}
    return SubjectValues.of("Delay (ms)", result.effect, delays)


def absences(subjects: Sequence[PairPeaks], alpha: float) -> Iterator[str]:
    """What no finding covers."""
    for tally in tallies(subjects, alpha):
        covered = sum(len(coupling.peaks) for own in tally.beyond_chance(alpha) for coupling in own)
        peaks = {
            (own.subject, place): peak
            for own in tally.everyone
            for place, peak in enumerate(own.peaks)
            if peak.measure == tally.measure
        }
        groups = counted(
            len({(who, peak.group) for (who, _), peak in peaks.items()}), "trial group"
        )
        about = f"The {_NAMES[tally.measure]} of {tally.source} and {tally.target}"
        further = "further " * bool(covered)
        if others := sum(min(peak.p.values()) <= alpha for peak in peaks.values()) - covered:
            yield (
                f"{about} has {counted(others, f'{further}significant peak')} in "
                f"{groups}, which no finding covers, being too rare or weaker than another of its "
                "direction. interactions.tsv lists them."
            )
        elif not covered:
            yield f"{about} does not change significantly after the stimulus, in {groups}."


def _checks(
    couplings: list[Coupling], tally: Tally, alpha: float
) -> tuple[list[Check], list[Coupling]]:
    """Each check counts among the subjects who met those that passed before it."""
    demands: list[tuple[str, Callable[[Coupling], bool], str, str]] = [
        (
            "reliable",
            lambda coupling: coupling.peaks[0].reliable,
            "Both sensors respond in trials that did not build them",
            "a sensor built on noise",
        ),
        (
            "trial_specific",
            lambda coupling: coupling.p_trial_specific <= alpha,
            "A trial's two responses go together more than those of different trials",
            "two responses that each follow the stimulus",
        ),
        (
            "cross_talk",
            lambda coupling: coupling.p_asymmetry <= alpha,
            "The delayed covariance is significant without its zero-lag part",
            CROSS_TALK,
        ),
    ]
    checks, total = [], len(tally.everyone)
    for name, meets, demand, rival in demands:
        passing = list(filter(meets, couplings))
        holds = is_beyond_chance(len(passing), total, alpha, alpha)
        detail = (
            f"{demand}: " + (in_subjects(len(passing), total) if passing else "in nobody") + "."
        )
        checks.append(
            Check(
                name,
                outcome_of(holds),
                detail + " That must be beyond chance." * (total > 1),
                rival,
            )
        )
        couplings = passing if holds else couplings
    return checks, couplings


def _result(couplings: Sequence[Coupling], tally: Tally, job: FindingsJob) -> Result:
    peaks, total = [coupling.typical() for coupling in couplings], len(tally.everyone)
    direction = couplings[0].direction
    source, target = (tally.source, tally.target)[:: direction or 1]
    lag = _median(np.abs([peak.delay for peak in peaks]), job.seed) if direction else Estimate()
    return Result(
        measure=tally.measure,
        effect=" + ".join(sorted({name for own in tally.everyone for name in own.conditions})),
        source=source,
        target=target,
        directed=bool(direction),
        sign=1,
        **mean_estimate(np.array([peak.value for peak in peaks]))._asdict(),
        time=float(np.median([peak.latency + min(0, peak.delay) for peak in peaks])),
        lag=lag.value,
        lag_low=lag.low,
        lag_high=lag.high,
        n_subjects=total,
        p_corrected=binomial_p(len(couplings), total, job.alpha) if total > 1 else couplings[0].p,
    )


def _median(delays: np.ndarray, seed: int) -> Estimate:
    if len(delays) < 2:
        return Estimate(float(delays[0]))
    medians = np.median(np.random.default_rng(seed).choice(delays, (_BOOTSTRAPS, len(delays))), 1)
    return Estimate(float(np.median(delays)), *np.quantile(medians, [0.025, 0.975]))


def _wording(result: Result, couplings: Sequence[Coupling], tally: Tally, alpha: float) -> Wording:
    peaks, name = [coupling.typical() for coupling in couplings], _NAMES[tally.measure]
    who = in_subjects(len(peaks), result.n_subjects)
    when = f"in the window around {1000 * result.time:.0f} ms after the stimulus, {who}"
    delay = f"{1000 * result.lag:.1f} ms"
    order = f"with {result.source} earlier by {delay}" if result.directed else "without a delay"
    is_inverse = np.median([peak.excess for peak in peaks]) < 0
    relation = "vary inversely" if is_inverse else "vary together"
    relation = relation if tally.measure == "cc" else "depend on each other"
    share = prevalence(len(couplings), result.n_subjects, alpha)
    size = with_interval(result.value, result.low, result.high)
    return Wording(
        robust=f"{result.source} leads {result.target} by {delay}, and their responses {relation} "
        f"from trial to trial, {when}",
        plain=f"The {name} of {tally.source} and {tally.target} changes, {order}, {when}",
        figures=f"at its peak, the {name}{' in bits' * (tally.measure == 'gcmi')} is {size}; "
        + with_prevalence(share, result.n_subjects, result.p_corrected),
        unchecked_rival=CROSS_TALK,
    )
