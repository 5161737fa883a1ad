"""The design's effects in the edges and in the modes' scores, as findings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from msgspec import structs

from chronnect.dynamic_fc.compute.evidence import LEAST_REMAINDER
from chronnect.dynamic_fc.plan.jobs import EnvelopeEffectsJob
from chronnect.dynamic_fc.report.findings import ARTEFACTS, leakage_check, pattern_check
from chronnect.dynamic_fc.steps.contributions import Contributions
from chronnect.prepare.cautions import Circumstances
from chronnect.prepare.storage import Prepared
from chronnect.results.effect_checks import Witness, column
from chronnect.results.effect_files import Assessed
from chronnect.results.effects import Cell, Measured, assess
from chronnect.results.findings import Check
from chronnect.stats.designs import Effect, effects_of
from chronnect.stats.effects import ByCondition

METHODS = [
    "Each subject contributed their mean over the runs of a condition, for every edge and for the "
    "score on every mode above the noise floor. P-values were corrected over the edges, or over "
    "the modes, by the largest statistic of each permutation."
]


def assess_effects(
    found: Contributions, recordings: Sequence[Prepared], job: EnvelopeEffectsJob
) -> Iterator[Assessed]:
    """The primary contrast is among them for its sizes. Its findings are stated elsewhere."""
    design = structs.replace(job.effects.design, subjects=found.subjects)
    decibels = {node: column(found.decibels, at) for at, node in enumerate(found.nodes)}
    runs = {name: job.effects.runs[name] for name in found.subjects}
    circumstances = Circumstances(design, decibels, recordings, runs)
    measures = list(_measures(found, circumstances, job))
    for effect in effects_of(design, list(found.edges)):
        is_primary = effect.name == " - ".join(design.contrast or [])
        for measured in measures:
            own = assess(measured, effect, design, job.effects.checks and not is_primary)
            summary = structs.replace(own.summary, is_stated=not is_primary)
            yield Assessed(own.rows, [] if is_primary else own.findings, summary)


def _measures(
    found: Contributions, circumstances: Circumstances, job: EnvelopeEffectsJob
) -> Iterator[Measured]:
    def quiet(values: ByCondition) -> list[Witness]:
        what = "Without the moments of high joint power"
        return [Witness("artefacts", ARTEFACTS, what, values, LEAST_REMAINDER)]

    def scores(edges: ByCondition) -> dict[str, np.ndarray]:
        return {name: own @ found.loadings.T for name, own in edges.items()}

    def of_modes(effect: Effect, modes: np.ndarray) -> list[list[Check]]:
        shown = (effect.clearest(column(scores(found.edges), mode)) for mode in modes)
        return [
            [leakage_check(job.leakage), pattern_check(own.mean(found.edges), found.loadings[mode])]
            for own, mode in zip(shown, modes, strict=True)
        ]

    cells = [Cell(f"of {a} with {b}", None, a, b) for a, b in combinations(found.nodes, 2)]
    edges = Measured(
        measure="edge",
        noun="Envelope correlation",
        higher="stronger",
        values=found.edges,
        cell=cells.__getitem__,
        rival=ARTEFACTS,
        witnesses=quiet(found.quiet),
        checks=lambda _, significant: [[leakage_check(job.leakage)]] * len(significant),
        cautions=lambda effect, nodes: circumstances.cautions(effect, nodes or found.nodes),
    )
    yield edges
    if len(found.loadings):
        yield replace(
            edges,
            measure="mode",
            noun="The weighted sum of envelope correlations",
            higher="higher",
            values=scores(found.edges),
            cell=lambda index: Cell(f"in mode {index + 1}", part=f"mode {index + 1}"),
            witnesses=quiet(scores(found.quiet)),
            checks=of_modes,
        )
