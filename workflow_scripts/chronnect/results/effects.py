"""From each subject's values of a measure to the rows and the findings of an effect."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from chronnect.results.comparisons import (
    compared,
    in_sentence,
    signed,
    size_in_words,
    subject_values,
)
from chronnect.results.effect_checks import (
    Nuisance,
    Witness,
    column,
    held_constant,
    with_own_variances,
    without_each_subject,
    witnessed,
)
from chronnect.results.effect_files import Assessed, EffectRow, summary_of
from chronnect.results.findings import (
    Caution,
    Check,
    Finding,
    Result,
    SubjectValues,
    Wording,
    conclude,
    tested_in,
)
from chronnect.stats.designs import Effect
from chronnect.stats.effects import ByCondition
from chronnect.stats.inference import PermutationTest, Tested
from chronnect.stats.sizes import Size, sizes_of
from chronnect.study.designs import Design
from chronnect.study.problems import counted

_MOST_NAMED = 5


class Cell(NamedTuple):
    """What one column of a measure's values is about."""

    place: str
    """It follows the measure's noun: `between V1 and V2`."""
    acts: str | None = None
    """What may be said of a robust finding, if more than of the measure: `V1 and V2 interact`."""
    source: str | None = None
    target: str | None = None
    directed: bool = False
    part: str | None = None
    """What else tells it from the others, such as its band."""
    signals: Sequence[str] = ()
    """The names under which its power is known, if those are not its source and target."""


@dataclass(frozen=True, kw_only=True)
class Measured:
    """Everyone's (subjects, cells) values of one measure, by condition, and how to check them."""

    measure: str
    noun: str
    """As a sentence begins with it."""
    values: ByCondition
    cell: Callable[[int], Cell]
    rival: str
    """What a result cannot be told from if no check is made."""
    higher: str = "higher"
    unit: str = ""
    reverse: Callable[[int], Cell] | None = None
    """For a measure whose sign is a direction: the cell that its negative values are about."""
    corrected: Callable[[PermutationTest], Tested] = PermutationTest.by_largest
    witnesses: Sequence[Witness] = ()
    nuisances: Sequence[Nuisance] = ()
    checks: Callable[[Effect, np.ndarray], Sequence[Sequence[Check]]] = lambda _, cells: (
        [[]] * len(cells)
    )
    """Further checks, for each of an effect's significant cells."""
    cautions: Callable[[Effect, Sequence[str]], list[Caution]] = lambda effect, regions: []


class _Found(NamedTuple):
    """A significant cell, turned so that its source leads."""

    number: int
    cell: Cell
    shown: Effect
    size: Size
    result: Result
    checks: list[Check]
    orientation: int


def assess(
    measured: Measured, effect: Effect, design: Design, checks: bool, tested: Tested | None = None
) -> Assessed:
    """Test an effect over the subjects, unless it is `tested`, and check what is significant."""
    tested = tested or measured.corrected(PermutationTest.of(effect, measured.values, design))
    test = _Test(measured, effect, design, tested)
    is_present = np.isfinite(effect.per_subject(measured.values)).any(axis=1)
    summary = summary_of(effect, measured.noun, is_present, design)
    if len(test.ranked):
        best = int(test.ranked[0])
        summary = replace(summary, clearest=test.row(best), values=test.subject_values(best))
    rows = map(test.row, range(len(tested.p)))
    return Assessed(rows, list(test.findings(checks)), summary)


@dataclass(frozen=True)
class _Test:
    measured: Measured
    effect: Effect
    design: Design
    tested: Tested

    @cached_property
    def sizes(self) -> np.ndarray:
        return sizes_of(self.effect, self.measured.values)

    @cached_property
    def ranked(self) -> np.ndarray:
        """The tested cells, the clearest first."""
        order = np.lexsort([-np.abs(self.tested.statistic), self.tested.p_corrected])
        return order[np.isfinite(self.tested.p_corrected[order])]

    def row(self, index: int) -> EffectRow:
        cell, size = self.measured.cell(index), Size.of_row(self.sizes[index])
        statistic, p, corrected = (float(values[index]) for values in self.tested)
        return EffectRow(
            self.measured.measure,
            self.effect.name,
            cell.source,
            cell.target,
            cell.part,
            *size.plain,
            *size.standardised,
            size.subjects,
            statistic,
            p,
            corrected,
            corrected <= self.design.alpha,
        )

    def subject_values(self, index: int, orientation: int = 1) -> SubjectValues:
        label = self.measured.noun + f" ({self.measured.unit})" * bool(self.measured.unit)
        return subject_values(self.effect, self._values(index, orientation), self.design, label)

    def findings(self, with_checks: bool) -> Iterator[Finding]:
        """Many cells of one sign, whose checks agree, share a statement."""
        significant = self.ranked[self.tested.p_corrected[self.ranked] <= self.design.alpha]
        checks = self._checks(significant) if with_checks and len(significant) else None
        alike: dict[tuple[object, ...], list[_Found]] = {}
        for at, index in enumerate(significant):
            found = self._found(index, checks[at] if checks else [])
            side = compared(self.effect, found.shown, found.result.sign)
            alike.setdefault((side, *(own.outcome for own in found.checks)), []).append(found)
        for members in alike.values():
            for some in [members] if len(members) > _MOST_NAMED else [[one] for one in members]:
                yield from self._stated(some)

    def _retested(self) -> np.ndarray:
        values = self.measured.values
        test = PermutationTest.of(self.effect.without_extreme(values), values, self.design)
        return self.measured.corrected(test).p_corrected

    def _values(self, index: int, orientation: int) -> ByCondition:
        return {name: orientation * own[:, index] for name, own in self.measured.values.items()}

    def _checks(self, cells: np.ndarray) -> list[list[Check]]:
        measured = self.measured
        about = self.effect, column(measured.values, cells), self.design
        witnesses = (own._replace(values=column(own.values, cells)) for own in measured.witnesses)
        shared = [
            *(witnessed(witness, *about) for witness in witnesses),
            *(held_constant(own, *about) for own in measured.nuisances if self.effect.between),
            with_own_variances(
                self.effect,
                measured.values,
                self.design,
                lambda test: measured.corrected(test).p_corrected[cells],
            ),
            without_each_subject(*about, self._retested()[cells] if self.effect.is_slope else []),
        ]
        own = measured.checks(self.effect, cells)
        return [[*own[at], *(each[at] for each in shared if each)] for at in range(len(cells))]

    def _found(self, index: int, checks: list[Check]) -> _Found:
        measured, size = self.measured, Size.of_row(self.sizes[index])
        values, cell, orientation = column(measured.values, index), measured.cell(index), 1
        shown = self.effect.clearest(values)
        if measured.reverse:  # The condition, or the group, with the largest value tells who leads.
            parts = shown.parts(values).ravel()
            if parts[np.nanargmax(np.abs(parts))] < 0:
                cell, orientation = measured.reverse(index), -1
                shown = self.effect.clearest(self._values(index, -1))
        if not self.effect.is_omnibus:
            plain, standardised = (signed(own, orientation) for own in size[:2])
            size = Size(plain, standardised, size.subjects)
        result = Result(
            measure=measured.measure,
            effect=self.effect.name,
            source=cell.source,
            target=cell.target,
            directed=cell.directed,
            sign=1 if size.plain.value >= 0 else -1,
            **size.plain._asdict(),
            standardised=size.standardised.value,
            part=cell.part,
            n_subjects=size.subjects,
            p_corrected=float(self.tested.p_corrected[index]),
        )
        return _Found(index, cell, shown, size, result, checks, orientation)

    def _stated(self, members: Sequence[_Found]) -> Iterator[Finding]:
        ends = (
            name
            for own in members
            for name in own.cell.signals or (own.cell.source, own.cell.target)
            if name
        )
        cautions = self.measured.cautions(self.effect, list(dict.fromkeys(ends)))
        wording = self._wording(members)
        for at, own in enumerate(members):
            values = None if at else self.subject_values(own.number, own.orientation)
            yield conclude(own.result, wording, own.checks, cautions, values)

    def _wording(self, members: Sequence[_Found]) -> Wording:
        measured, first = self.measured, members[0]
        about = self.effect, first.shown, first.result.sign
        is_comparison = self.effect.between or len(self.effect.weights) > 1
        how = (
            compared(*about, measured.higher)
            if is_comparison
            else f"{'not zero' if measured.reverse else 'above chance'} {compared(*about)}"
        )
        size = size_in_words(
            first.shown,
            self._values(first.number, first.orientation),
            first.size,
            first.result.sign,
        )
        figures = f"in {measured.unit}, " * bool(measured.unit) + size
        figures += ", which selection by the test overstates" * (len(self.ranked) > 1)
        figures += f"; {tested_in(first.result)}"
        if len(members) > 1:
            places = [own.cell.place for own in members[:_MOST_NAMED]]
            rest = f"in {counted(len(members) - _MOST_NAMED, 'more case')}"
            claim = f"{measured.noun} is {how}: {'; '.join(places)}; and {rest}"
            return Wording(claim, claim, f"for the first, {figures}", measured.rival)
        plain = " ".join(filter(None, [measured.noun, first.cell.place, "is", how]))
        if not first.cell.acts:
            return Wording(plain, plain, figures, measured.rival)
        robust = f"{first.cell.acts} {compared(*about)}"
        return Wording(robust, plain, f"{in_sentence(measured.noun)}: {figures}", measured.rival)
