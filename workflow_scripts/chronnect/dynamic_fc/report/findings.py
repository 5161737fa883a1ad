"""Each significant result as a finding: its checks in words, and its statement."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec.structs import replace

from chronnect.dynamic_fc.compute.components import WindowComponentRow
from chronnect.dynamic_fc.compute.edges import EdgeRow
from chronnect.dynamic_fc.compute.evidence import Evidence
from chronnect.dynamic_fc.compute.parameters import Leakage
from chronnect.dynamic_fc.compute.similarity import ComparisonRow, ConditionRow
from chronnect.dynamic_fc.plan.jobs import FindingsJob
from chronnect.dynamic_fc.steps.checking import ModeEvidence, Weighed
from chronnect.dynamic_fc.steps.tracking import GroupTestRow, SubjectTestRow
from chronnect.prepare.cautions import power_caution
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
from chronnect.stats.effects import Estimate
from chronnect.study.problems import counted, in_words

ARTEFACTS = "brief artefacts that reach several nodes"
_LEAKAGE = "leakage between the nodes"
_EDGES_OF_A_MODE, _MOST_EDGES_NAMED = 10, 5
_COMPARED = {
    "same run - other run": "within a run than between runs",
    "same run - other condition": "within a run than between the conditions",
    "other run - other condition's other run": "between the runs of one condition than between "
    "the conditions",
}


def state_findings(weighed: Weighed, job: FindingsJob) -> Iterator[Finding]:
    """The modes, the edges, the trajectories, and the similarity in time."""
    for mode in weighed.modes:
        yield _mode(mode, weighed, job)
    yield from _edges(weighed, job)
    for test, evidence in weighed.trajectories:
        yield _trajectory(test, evidence, weighed, job)
    for comparison, evidence in weighed.similarity:
        yield _similarity(comparison, evidence, weighed, job)


def _mode(mode: ModeEvidence, weighed: Weighed, job: FindingsJob) -> Finding:
    row, (first, second) = mode.row, job.tables.contrast
    of_windows = isinstance(row, WindowComponentRow)
    # A mode's sign is a convention: an edge with a negative loading is weaker where it scores high.
    sign, size = 1 if mode.loadings.sum() >= 0 else -1, mode.evidence.size
    signed = Estimate(sign * size.value, *sorted([sign * size.low, sign * size.high]))
    measure = "window_mode" if of_windows else "mode"
    result = _result(measure, mode.evidence._replace(size=signed), row.p_condition, weighed, job)
    result, edges = replace(result, sign=sign), _largest_edges(mode.loadings, weighed.tables.edges)
    named = [
        f"{word} in '{first}' than in '{second}' for {_named(own)}"
        for word, sign in (("stronger", 1), ("weaker", -1))
        if (own := [edge for edge in edges if sign * edge.difference > 0])
    ]
    claim = (
        f"Mode {row.component}{' of the windows' * of_windows}, with {row.explained_variance:.1%} "
        f"of the variance, separates '{first}' from '{second}'"
    )
    brief = claim
    if named:
        claim += f": among its largest edges, envelope correlation is {', and '.join(named)}"
    figures = f"its scores differ by {with_interval(*mode.evidence.size)}; {tested_in(result)}"
    wording = Wording(claim, claim, figures, ARTEFACTS, brief)
    checks = _checks(mode.evidence, weighed, job)
    if job.checks and len({row.condition for row in weighed.tables.scores}) > 2:
        differences = np.array([edge.difference for edge in weighed.tables.edges])
        checks.append(pattern_check(differences, mode.loadings))
    return conclude(
        result,
        wording,
        checks,
        _cautions(edges, weighed, job),
        _values(f"Score on mode {row.component}", mode.evidence),
    )


def pattern_check(effect: np.ndarray, loadings: np.ndarray) -> Check:
    """A mode that another effect has made can pick this one up through its smallest loadings."""
    likeness = abs(effect @ loadings) / (np.linalg.norm(effect) or 1)
    detail = (
        f"The effect's own pattern of edges has a cosine of {likeness:.2f} with the mode; it must "
        "have 0.5."
    )
    return Check(
        "pattern",
        outcome_of(bool(likeness >= 0.5)),
        detail,
        "an effect in other edges than the mode's",
    )


def _largest_edges(loadings: np.ndarray, edges: Sequence[EdgeRow]) -> list[EdgeRow]:
    """Those with at least half the largest loading, whose own difference agrees with it."""
    sizes = np.abs(loadings)
    return [
        edges[index]
        for index in np.argsort(-sizes, kind="stable")[:_EDGES_OF_A_MODE]
        if sizes[index] >= sizes.max() / 2 and edges[index].difference * loadings[index] > 0
    ]


def _edges(weighed: Weighed, job: FindingsJob) -> Iterator[Finding]:
    """Each edge is a finding. Those of one sign, whose checks agree, share a statement."""
    alike: dict[tuple[object, ...], list[tuple[EdgeRow, Evidence]]] = {}
    for edge, evidence in sorted(weighed.edges, key=lambda found: -abs(found[0].t)):
        outcomes = (check.outcome for check in _checks(evidence, weighed, job))
        alike.setdefault((edge.difference > 0, *outcomes), []).append((edge, evidence))
    for members in alike.values():
        edges = [edge for edge, _ in members]
        wording, cautions = _edge_wording(edges, weighed, job), _cautions(edges, weighed, job)
        for edge, evidence in members:
            result = replace(
                _result("edge", evidence, edge.p_corrected, weighed, job),
                source=edge.node_a,
                target=edge.node_b,
                sign=1 if edge.difference > 0 else -1,
            )
            checks = _checks(evidence, weighed, job, f"{edge.node_a} with {edge.node_b}: ")
            label = f"Envelope correlation of {edge.node_a} with {edge.node_b}"
            yield conclude(result, wording, checks, cautions, _values(label, evidence))


def _edge_wording(edges: Sequence[EdgeRow], weighed: Weighed, job: FindingsJob) -> Wording:
    first, second = job.tables.contrast
    word = "stronger" if edges[0].difference > 0 else "weaker"
    start = f"Envelope correlation is {word} in '{first}' than in '{second}' for"
    claim, clearest = f"{start} {_named(edges)}", f"{edges[0].node_a} with {edges[0].node_b}"
    brief = f"{start} {clearest}" + f" and {counted(len(edges) - 1, 'more edge')}" * (
        len(edges) > 1
    )
    largest = max(edge.p_corrected for edge in edges)
    figures = f"corrected p {'=' if len(edges) == 1 else '≤'} {largest:.2g}"
    figures += f", {counted(weighed.subjects, 'subject')}"
    return Wording(claim, claim, figures, ARTEFACTS, brief)


def _named(edges: Sequence[EdgeRow]) -> str:
    names = [
        f"{edge.node_a} with {edge.node_b} (r = {edge.r_first:z.2f} against {edge.r_second:z.2f})"
        for edge in edges[:_MOST_EDGES_NAMED]
    ]
    rest = len(edges) - len(names)
    return in_words(names + [counted(rest, "more edge")] * bool(rest))


def _trajectory(
    row: GroupTestRow | SubjectTestRow, evidence: Evidence, weighed: Weighed, job: FindingsJob
) -> Finding:
    (first, second), size = job.tables.contrast, with_interval(*evidence.size)
    mode = f"mode {weighed.tables.trajectory_group[0].mode}"
    if isinstance(row, GroupTestRow):
        result = replace(
            _result("trajectory", evidence, row.p, weighed, job), n_subjects=row.n_subjects
        )
        claim = (
            f"In the windows' scores on {mode}, runs lie further apart between '{first}' and "
            f"'{second}' than within a condition"
        )
        figures, cautions = f"by {size}; {tested_in(result)}", _cautions([], weighed, job)
    else:
        result = _result("subject_trajectory", evidence, row.p_corrected, weighed, job)
        result = replace(result, n_subjects=1)
        claim = (
            f"Within subject {row.subject}, the windows' median score on their own version of "
            f"{mode} differs between '{first}' and '{second}'"
        )
        figures, cautions = f"by {size}; corrected p = {row.p_corrected:.2g}", weighed.cautions
    checks = _checks(evidence, weighed, job)
    if isinstance(row, SubjectTestRow) and job.checks:
        checks.append(_between_runs(row))
    values = _values("Distance of the runs' scores", evidence)
    return conclude(result, Wording(claim, claim, figures, ARTEFACTS), checks, cautions, values)


def _between_runs(row: SubjectTestRow) -> Check:
    """Shuffling a subject's windows takes their runs to be alike, and real runs never are."""
    rival = "a difference between runs"
    if np.isnan(row.between_runs):
        return Check("runs", "not_possible", "The subject has one run of each condition.", rival)
    detail = (
        f"The squared distance of runs is {row.between_conditions:.2g} between the conditions and "
        f"{row.between_runs:.2g} within them. It must be larger between them."
    )
    return Check("runs", outcome_of(row.between_conditions > row.between_runs), detail, rival)


def _similarity(
    row: ComparisonRow, evidence: Evidence, weighed: Weighed, job: FindingsJob
) -> Finding:
    condition = row.condition if isinstance(row, ConditionRow) else None
    result = _result("similarity", evidence, row.p_corrected, weighed, job)
    result = replace(result, effect=condition or "all conditions")
    where = f"In '{condition}'" if condition else "With the conditions pooled"
    claim = (
        f"{where}, connectivity in simultaneous windows is more similar across subjects "
        f"{_COMPARED[row.comparison]}"
    )
    figures = f"r differs by {with_interval(*evidence.size)}; {tested_in(result)}"
    is_contrast = "condition" in row.comparison and job.tables.contrast
    cautions = _cautions([], weighed, job) if is_contrast else []
    wording = Wording(claim, claim, figures, ARTEFACTS)
    return conclude(result, wording, _checks(evidence, weighed, job), cautions)


def _values(label: str, evidence: Evidence) -> SubjectValues | None:
    if not (sides := evidence.values):
        return None
    subjects = list(next(iter(sides.values())))
    return SubjectValues(
        label, subjects, list(sides), [list(own.values()) for own in sides.values()]
    )


def _result(
    measure: str, evidence: Evidence, p: float, weighed: Weighed, job: FindingsJob
) -> Result:
    return Result(
        measure=measure,
        effect=" - ".join(job.tables.contrast),
        sign=1,
        value=evidence.size.value,
        low=evidence.size.low,
        high=evidence.size.high,
        n_subjects=weighed.subjects,
        p_corrected=p,
    )


def _checks(evidence: Evidence, weighed: Weighed, job: FindingsJob, about: str = "") -> list[Check]:
    if (left := evidence.remainder) is None:
        return []
    holds = left.holds(job.tables.alpha)
    detail = (
        "Too little is left without the moments of high joint power."
        if holds is None
        else f"{left.share:.0%} of the effect remains (p = {left.p:.2g}) without the moments of "
        f"high joint power, which are {1 - weighed.share_kept:.1%} of a run. Half must remain, and "
        "be significant."
    )
    artefacts = Check("artefacts", outcome_of(holds), about + detail, ARTEFACTS)
    return [leakage_check(job.leakage), artefacts]


def leakage_check(leakage: Leakage) -> Check:
    """It asks only whether leakage was corrected."""
    corrected = leakage != "none"
    detail = f"Leakage was {f'corrected ({leakage})' if corrected else 'not corrected'}."
    return Check("leakage", outcome_of(corrected), detail, _LEAKAGE)


def _cautions(edges: Sequence[EdgeRow], weighed: Weighed, job: FindingsJob) -> list[Caution]:
    """The power of the nodes that these edges join; without any, of all."""
    nodes = [node for edge in edges for node in (edge.node_a, edge.node_b)] or weighed.decibels
    decibels = {node: weighed.decibels[node] for node in nodes}
    return power_caution(decibels, job.tables.contrast, job.tables.alpha) + weighed.cautions
