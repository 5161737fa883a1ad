"""What an analysis stores of its design's effects: a table, and what the report says of them."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from msgspec import Struct

from chronnect.results.findings import Finding, SubjectValues
from chronnect.results.tables import save_table
from chronnect.results.writing import save_json
from chronnect.stats.designs import Effect
from chronnect.study.designs import Design

Scheme = Literal["zero", "signs", "conditions", "omnibus", "groups", "score", "own"]
"""How an effect is tested. An analysis describes its `own` way itself."""


class EffectRow(Struct, frozen=True):
    """A row of effects.tsv, which docs/designs.md describes."""

    measure: str
    effect: str
    source: str | None
    target: str | None
    part: str | None
    value: float
    low: float
    high: float
    standardised: float
    standardised_low: float
    standardised_high: float
    n_subjects: int
    statistic: float
    p: float
    p_corrected: float
    significant: bool


class Summary(Struct, frozen=True, kw_only=True):
    """One effect in one measure."""

    noun: str
    effect: str
    scheme: Scheme
    sizes: list[int]
    """How many subjects it rests on, in each of its groups."""
    left_out: list[str]
    smallest_p: float
    clearest: EffectRow | None
    """The result with the smallest p."""
    values: SubjectValues | None
    is_stated: bool = True
    """Whether the analysis leaves it to these files to say what was found, or that nothing was."""


class Effects(Struct, frozen=True):
    """The file of an analysis's effects."""

    analysis: str
    findings: list[Finding]
    design: Design
    summaries: list[Summary]
    methods: list[str]
    """What only this kind of analysis does."""
    cautions: list[str]


class Assessed(NamedTuple):
    """One effect in one measure: its rows, its findings, and their summary."""

    rows: Iterable[EffectRow]
    findings: list[Finding]
    summary: Summary


class EffectFiles(NamedTuple):
    """The outputs of a rule `<method>_effects`."""

    table: str
    effects: str


def save_effects(
    files: EffectFiles,
    name: str,
    design: Design,
    assessed: Iterable[Assessed],
    methods: Sequence[str] = (),
    cautions: Sequence[str] = (),
) -> None:
    """Write both files."""
    tests = list(assessed)
    save_table(files.table, EffectRow, (row for test in tests for row in test.rows))
    save_json(files.effects, effects_record(name, design, tests, methods, cautions))


def effects_record(
    name: str,
    design: Design,
    tests: Sequence[Assessed],
    methods: Sequence[str] = (),
    cautions: Sequence[str] = (),
) -> Effects:
    """All but the rows."""
    findings = [finding for test in tests for finding in test.findings]
    summaries = [test.summary for test in tests]
    return Effects(name, findings, design, summaries, list(methods), list(cautions))


def summary_of(effect: Effect, noun: str, is_present: np.ndarray, design: Design) -> Summary:
    """The summary of a test of these subjects, as yet without a result."""
    between, sizes = effect.between, [int(is_present.sum())]
    is_wanted = np.isfinite(between.model.tested[:, 0]) if between and between.groups else True
    if between and between.groups:
        sizes = between.model.members[is_present].sum(axis=0).astype(int).tolist()
    return Summary(
        noun=noun,
        effect=effect.name,
        scheme=_scheme(effect),
        sizes=sizes,
        left_out=np.array(design.subjects, object)[is_wanted & ~is_present].tolist(),
        smallest_p=max(effect.smallest_p(is_present), 1 / design.permutations),
        clearest=None,
        values=None,
    )


def _scheme(effect: Effect) -> Scheme:
    if effect.between:
        return "groups" if effect.between.groups else "score"
    if len(effect.weights) == 1:
        return "zero"
    return "omnibus" if effect.is_omnibus else "signs" if effect.is_balanced else "conditions"
