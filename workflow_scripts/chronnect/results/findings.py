"""Findings: significant results, each with the checks that a reviewer would ask for.

Every analysis fills this one model, and the report's summary is written from it.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import asdict

from chronnect.results.tables import save_table
from chronnect.results.writing import load_json, save_json
from chronnect.stats.effects import Estimate
from chronnect.study.problems import counted, in_words

CheckOutcome = Literal["passed", "failed", "not_possible"]
Verdict = Literal["robust", "ambiguous", "unchecked"]
VERDICTS: tuple[Verdict, ...] = ("robust", "unchecked", "ambiguous")


class Check(Struct, frozen=True):
    """Whether an ordinary cause could give a result."""

    name: str
    outcome: CheckOutcome
    detail: str
    rival: str
    """That cause, as it completes `this cannot be told from`."""


class Caution(NamedTuple):
    """Another way in which two conditions differ. It does not change a verdict."""

    name: Literal["power", "order", "amount"]
    sentence: str


class Result(Struct, frozen=True, kw_only=True):
    """A significant result. docs/findings.md describes each field, as a column of findings.tsv."""

    measure: str
    effect: str
    source: str | None = None
    target: str | None = None
    directed: bool = False
    sign: int
    value: float
    low: float = math.nan
    high: float = math.nan
    lag: float = math.nan
    lag_low: float = math.nan
    lag_high: float = math.nan
    n_subjects: int
    p_corrected: float
    standardised: float = math.nan
    time: float = math.nan
    part: str | None = None


class SubjectValues(Struct, frozen=True):
    """Each subject's part in an effect."""

    label: str
    subjects: list[str]
    columns: list[str]
    """Conditions, or groups, or the name of a score."""
    values: list[list[float]]
    """(columns, subjects), with NaN for a subject of another group."""
    scores: list[float] = []

    @classmethod
    def of(cls, label: str, name: str, values: Mapping[str, float]) -> "SubjectValues":
        """One value for each of some subjects."""
        return cls(label, list(values), [name], [list(map(float, values.values()))])

    def offsets(self) -> list[float]:
        """How far to draw each subject beside their column, so that equal values both show."""
        return [0.36 * (number * 0.618 % 1 - 0.5) for number in range(len(self.subjects))]


class Conclusion(Result, frozen=True, kw_only=True):
    """A result, and what may be said of it."""

    verdict: Verdict
    cautions: str | None
    statement: str
    headline: str


class Finding(NamedTuple):
    """A conclusion, and the checks that it rests on."""

    conclusion: Conclusion
    checks: list[Check]
    values: SubjectValues | None = None


class AnalysisFindings(Struct, frozen=True):
    """The file of an analysis's findings."""

    analysis: str
    findings: list[Finding]


class FindingRow(Conclusion, frozen=True):
    """A row of findings.tsv. These two columns come first."""

    analysis: str
    finding: int


class CheckRow(Struct, frozen=True):
    """A row of checks.tsv."""

    analysis: str
    finding: int
    check: str
    outcome: CheckOutcome
    detail: str


class ValueRow(Struct, frozen=True):
    """A row of subject_values.tsv."""

    analysis: str
    finding: int
    subject: str
    quantity: str
    level: str
    value: float
    score: float


class Wording(NamedTuple):
    """What a result is said to show."""

    robust: str
    """Only this may say that regions interact, or that one leads or drives another."""
    plain: str
    """What was measured, whatever its cause."""
    figures: str
    """Its size and its p."""
    unchecked_rival: str
    """What it cannot be told from if no check is made."""
    brief: str = ""
    """What was measured in fewer words, for the headline."""


def with_interval(value: float, low: float, high: float) -> str:
    """A size, with its 95% interval if it has one."""
    return f"{value:.2g}" + ("" if math.isnan(low) else f", 95% interval {low:.2g} to {high:.2g}")


def tested_in(result: Result) -> str:
    """The last of a statement's figures."""
    return f"corrected p = {result.p_corrected:.2g}, {counted(result.n_subjects, 'subject')}"


def in_subjects(count: int, subjects: int) -> str:
    """How many show a result."""
    return "in the one subject" if subjects == 1 else f"in {count} of {subjects} subjects"


def with_prevalence(share: Estimate, subjects: int, p: float) -> str:
    """The last of the figures of a statement that counts subjects."""
    if subjects == 1:
        return f"corrected p = {p:.2g}"
    return (
        f"prevalence {share.value:.0%}, 95% interval {share.low:.0%} to {share.high:.0%}; binomial "
        f"p = {p:.2g}"
    )


def outcome_of(passes: bool | None) -> CheckOutcome:
    """`None` is a check that could not be made."""
    return "not_possible" if passes is None else "passed" if passes else "failed"


def verdict_of(checks: Iterable[Check]) -> Verdict:
    """Robust if there are checks and all passed; ambiguous if one failed; otherwise unchecked."""
    outcomes = {check.outcome for check in checks}
    return (
        "ambiguous" if "failed" in outcomes else "robust" if outcomes == {"passed"} else "unchecked"
    )


def conclude(
    result: Result,
    wording: Wording,
    checks: Sequence[Check],
    cautions: Sequence[Caution] = (),
    values: SubjectValues | None = None,
) -> Finding:
    """Give a result its verdict, and a statement that claims no more than the checks allow."""
    verdict = verdict_of(checks)
    claim, doubt = wording.robust if verdict == "robust" else wording.plain, ""
    if verdict != "robust":
        open_outcome = "failed" if verdict == "ambiguous" else "not_possible"
        rivals = dict.fromkeys(check.rival for check in checks if check.outcome == open_outcome)
        verb = "cannot be told from" if verdict == "ambiguous" else "was not checked against"
        doubt = f", but this {verb} {in_words(rivals or [wording.unchecked_rival], 'or')}"
    conclusion = Conclusion(
        **asdict(result),
        verdict=verdict,
        cautions=", ".join(dict.fromkeys(caution.name for caution in cautions)) or None,
        statement=" ".join(
            [f"{claim} ({wording.figures}){doubt}.", *(own.sentence for own in cautions)]
        ),
        headline=f"{wording.brief or claim}{doubt}.",
    )
    return Finding(conclusion, list(checks), values)


def save_findings(path: str | Path, analysis: str, findings: Iterable[Finding]) -> None:
    """Write an analysis's findings."""
    save_json(path, AnalysisFindings(analysis, list(findings)))


def load_findings(files: Iterable[str | Path]) -> dict[str, list[Finding]]:
    """Each analysis's, from all its files: the robust first, and otherwise in the order given."""
    analyses: dict[str, list[Finding]] = {}
    for stored in (load_json(file, AnalysisFindings) for file in files):
        own = analyses.setdefault(stored.analysis, [])
        own += stored.findings
        own.sort(key=lambda finding: VERDICTS.index(finding.conclusion.verdict))
    return analyses


class StudyTables(NamedTuple):
    """The outputs of the rule `findings`."""

    findings: str
    checks: str
    subjects: str


def save_study_findings(tables: StudyTables, files: Iterable[str]) -> None:
    """Write the study's tables from the analyses' files."""
    numbered = [
        (analysis, number, finding)
        for analysis, own in load_findings(files).items()
        for number, finding in enumerate(own, 1)
    ]
    findings = (
        FindingRow(name, number, **asdict(own.conclusion)) for name, number, own in numbered
    )
    checks = (
        CheckRow(name, number, check.name, check.outcome, check.detail)
        for name, number, own in numbered
        for check in own.checks
    )
    save_table(tables.findings, FindingRow, findings)
    save_table(tables.checks, CheckRow, checks)
    values = (_value_rows(name, number, own.values) for name, number, own in numbered if own.values)
    save_table(tables.subjects, ValueRow, chain.from_iterable(values))


def _value_rows(analysis: str, finding: int, own: SubjectValues) -> Iterator[ValueRow]:
    for level, values in zip(own.columns, own.values, strict=True):
        scores = own.scores or [math.nan] * len(values)
        for subject, value, score in zip(own.subjects, values, scores, strict=True):
            if math.isfinite(value):
                yield ValueRow(analysis, finding, subject, own.label, level, value, score)
