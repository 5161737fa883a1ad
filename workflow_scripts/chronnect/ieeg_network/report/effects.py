"""The design's effects in the links, as findings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import permutations
from typing import TypeVar

import numpy as np
from msgspec import structs
from numpy.typing import ArrayLike

from chronnect.ieeg_network.compute.contrasts import pooled_test
from chronnect.ieeg_network.compute.evidence import LaggedLink, LinkEvidence, PatientChecks
from chronnect.ieeg_network.compute.links import LinkRow, hochberg, possible_links
from chronnect.ieeg_network.compute.parameters import Link, Measure
from chronnect.ieeg_network.plan.jobs import LinkEffectsJob
from chronnect.ieeg_network.report.findings import (
    WITHOUT_A_LAG,
    direction_check,
    link_cell,
    link_checks,
)
from chronnect.ieeg_network.steps.contrasts import PatientContrast
from chronnect.ieeg_network.steps.contributions import Contributions
from chronnect.ieeg_network.steps.pools import tally_of
from chronnect.prepare.cautions import Circumstances
from chronnect.prepare.storage import Prepared
from chronnect.results.absences import unequal_trials
from chronnect.results.effect_checks import Witness, column, trials_as_nuisance
from chronnect.results.effect_files import Assessed, EffectFiles, save_effects
from chronnect.results.effects import Cell, Measured, assess
from chronnect.results.findings import Check
from chronnect.stats.designs import Effect, effects_of, models_of
from chronnect.stats.effects import ByCondition
from chronnect.stats.inference import Tested

_WITHIN = (
    "To compare conditions, each patient's trials were cut to equal numbers, each condition's "
    "evoked response was subtracted, and each measure was averaged over the response period, the "
    "bands and a link's pairs of channels. The null distribution of the patients' mean was built "
    "by permuting the trials' labels within patients and drawing one permutation of each "
    "(two-sided; Hochberg's correction over links). This tests the recorded patients, and not the "
    "population from which they come."
)
_BETWEEN = (
    "Tests between patients took each link's strength over the pooled trials, and each contrast of "
    "conditions, in the patients who covered it, corrected over links by the largest statistic."
)
_Key = TypeVar("_Key")
_LAGGED = "In the squared imaginary coherency"


def state_effects(
    files: EffectFiles, found: Contributions, recordings: Sequence[Prepared], job: LinkEffectsJob
) -> None:
    """Test every effect, and write what is found."""
    design, assessed = job.effects.design, list[Assessed]()
    within = [own for own in effects_of(design, design.conditions) if not own.between]
    for effect, patients in zip(within, found.contrasts, strict=True):
        assessed += assess_contrast(effect, patients, recordings, job)
    assessed += _of_strengths(found, job) if design.compares_subjects else []
    methods = [_WITHIN] * bool(within) + [_BETWEEN] * design.compares_subjects
    trials = {"": np.array([count or np.nan for count in found.trials])}
    save_effects(files, job.effects.name, design, assessed, methods, unequal_trials(trials, design))


def assess_contrast(
    effect: Effect,
    patients: Sequence[PatientContrast],
    recordings: Sequence[Prepared],
    job: LinkEffectsJob,
) -> Iterator[Assessed]:
    """An effect within patients, and unless it is an omnibus test, its effects between them."""
    design, checks = job.effects.design, job.effects.checks
    for measure in job.measures:
        contrast = _Contrast(effect, patients, measure, job)
        measured, (tested, least) = contrast.measured(recordings), contrast.tested()
        own = assess(replace(measured, checks=contrast.checks), effect, design, checks, tested)
        yield own._replace(summary=structs.replace(own.summary, scheme="own", smallest_p=least))
        for model in [] if effect.is_omnibus else models_of(design):
            yield assess(
                contrast.between_patients(measured), replace(effect, between=model), design, checks
            )


@dataclass(frozen=True)
class _Contrast:
    """Everyone's part in one effect of conditions, in one measure."""

    effect: Effect
    patients: Sequence[PatientContrast]
    measure: Measure
    job: LinkEffectsJob

    @cached_property
    def links(self) -> list[Link]:
        return possible_links(self.measure, self.job.rois)

    @cached_property
    def pools(self) -> dict[Link, dict[str, np.ndarray]]:
        pools: dict[Link, dict[str, np.ndarray]] = {link: {} for link in self.links}
        for patient in self.patients:
            for own in (own for own in patient.links if own.measure == self.measure):
                pools[own.link][patient.subject] = np.array(own.pool)
        return pools

    @cached_property
    def values(self) -> ByCondition:
        return self._by_condition(
            [
                {
                    link: pool[own.subject][0]
                    for link, pool in self.pools.items()
                    if own.subject in pool
                }
                for own in self.patients
            ],
            self.links,
        )

    def measured(self, recordings: Sequence[Prepared]) -> Measured:
        design, rois = self.job.effects.design, self.job.rois
        levels = self._by_condition((own.decibels for own in self.patients), rois)
        decibels = {name: column(levels, at) for at, name in enumerate(rois)}
        runs = {
            own.subject: self.job.effects.runs[own.subject] for own in self.patients if own.links
        }
        return _measured(
            self.measure, self.links, self.values, Circumstances(design, decibels, recordings, runs)
        )

    def between_patients(self, measured: Measured) -> Measured:
        squares = self._by_condition(
            [
                {
                    (a, b): lagged.squares
                    for lagged in own.lagged
                    for a, b in permutations(lagged.regions)
                }
                for own in self.patients
            ],
            self.links,
        )
        trials = np.array([min(own.trials) or np.nan for own in self.patients])
        return replace(
            measured,
            witnesses=[Witness("lagged", WITHOUT_A_LAG, _LAGGED, squares)],
            nuisances=[trials_as_nuisance(dict.fromkeys(squares, trials))],
            checks=partial(_directions, self.measure, self.links, self._checked(self.effect)),
        )

    def tested(self) -> tuple[Tested, float]:
        """Every link's test, and the smallest p that any could have."""
        rows = [self._row(link, self.pools[link]) for link in self.links]
        sizes, p = np.array([(row.strength, row.p) for row in rows]).T
        corrected = p.copy()
        corrected[np.isfinite(p)] = hochberg(p[np.isfinite(p)]) if np.isfinite(p).any() else []
        return Tested(sizes, p, corrected), min(
            [1, *(row.smallest_p for row in rows if row.covered)]
        )

    def checks(self, _: Effect, cells: np.ndarray) -> list[list[Check]]:
        evidence = list(map(self._evidence, cells))
        return [link_checks(link, evidence, self.job.effects.design.alpha) for link in evidence]

    def _evidence(self, index: int) -> LinkEvidence:
        link, values = self.links[index], column(self.values, index)
        pools, shown = self.pools[link], self.effect.clearest(values)
        without = {
            name: self._row(link, {who: pool for who, pool in pools.items() if who != name})
            for name in pools
        }
        checked = [own for own in self._checked(shown) if own.subject in pools]
        return LinkEvidence(
            self._row(link, pools), int(np.sign(shown.mean(values))), without, checked
        )

    def _checked(self, shown: Effect) -> list[PatientChecks]:
        weights = [shown.weights.get(name, 0) for name in sorted(self.effect.weights)]
        return [
            PatientChecks(
                own.subject,
                [
                    LaggedLink(d.regions, d.scores, np.dot(weights, d.squares), d.slope)
                    for d in own.lagged
                ],
                {},
                own.window,
            )
            for own in self.patients
        ]

    def _row(self, link: Link, pools: Mapping[str, np.ndarray]) -> LinkRow:
        if not pools:
            return LinkRow(self.measure, *link)
        design, weights = (
            self.job.effects.design,
            np.array([w for _, w in sorted(self.effect.weights.items())]),
        )
        size, p, least = pooled_test(pools, weights, design.permutations, design.seed)
        return LinkRow(self.measure, *link, strength=size, p=p, covered=True, smallest_p=least)

    def _by_condition(
        self, patients: Iterable[Mapping[_Key, ArrayLike]], keys: Sequence[_Key]
    ) -> ByCondition:
        names = sorted(self.effect.weights)
        absent = np.full(len(names), np.nan)
        values = np.array([[own.get(key, absent) for key in keys] for own in patients])
        return dict(zip(names, np.moveaxis(values, 2, 0), strict=True))


def _of_strengths(found: Contributions, job: LinkEffectsJob) -> Iterator[Assessed]:
    """Between patients: each link's change from the baseline, in the pooled trials."""
    design = job.effects.design
    name = " + ".join(sorted({own for pool in found.pools for own in pool.details.conditions}))
    trials = {name: np.array([count or np.nan for count in found.trials])}
    decibels = {
        roi: {name: np.array([own.decibels.get(roi, np.nan) for own in found.checked])}
        for roi in job.rois * bool(found.checked)
    }
    growth = [
        {link: lagged.growth for lagged in own.links for link in permutations(lagged.regions)}
        for own in found.checked
    ]
    for measure in job.measures:
        links = possible_links(measure, job.rois)
        strengths = np.full((len(design.subjects), len(links)), np.nan)
        for pool in (pool for pool in found.pools if pool.details.measure == measure):
            tally, row = tally_of(pool), design.subjects.index(pool.details.subject)
            strengths[row, list(map(links.index, tally.links))] = tally.strengths[0] / tally.pairs
        lagged = np.array([[own.get(link, np.nan) for link in links] for own in growth])
        measured = replace(
            _measured(
                measure, links, {name: strengths}, Circumstances(design, decibels, trials=trials)
            ),
            noun=f"The rise of {measure.upper()} above its baseline",
            cell=partial(_rise, measure, links),
            witnesses=[Witness("lagged", WITHOUT_A_LAG, _LAGGED, {name: lagged})],
            nuisances=[trials_as_nuisance(trials)],
            checks=partial(_directions, measure, links, found.checked),
        )
        for model in models_of(design):
            yield assess(measured, Effect(name, {name: 1}, model), design, job.effects.checks)


def _rise(measure: Measure, links: Sequence[Link], index: int) -> Cell:
    return link_cell(measure, *links[index])._replace(acts=None)


def _measured(
    measure: Measure, links: Sequence[Link], values: ByCondition, circumstances: Circumstances
) -> Measured:
    return Measured(
        measure=measure,
        noun=measure.upper(),
        higher="stronger",
        values=values,
        cell=lambda index: link_cell(measure, *links[index]),
        rival=WITHOUT_A_LAG,
        cautions=circumstances.cautions,
    )


def _directions(
    measure: Measure,
    links: Sequence[Link],
    checked: list[PatientChecks],
    _: Effect,
    cells: np.ndarray,
) -> list[list[Check]]:
    return [
        [direction_check(LinkEvidence(LinkRow(measure, *links[at]), 1, {}, checked))]
        * link_cell(measure, *links[at]).directed
        for at in cells
    ]
