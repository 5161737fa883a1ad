"""The design's tests, each with its significant clusters or else its heaviest."""

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from chronnect.mdpc.compute.evidence import ClusterEffect, LeadEvidence
from chronnect.mdpc.compute.inference import LEAD, effect_of
from chronnect.mdpc.plan.jobs import FindingsJob
from chronnect.mdpc.report.findings import values_in
from chronnect.mdpc.steps.checking import Weighed
from chronnect.results.effect_files import Assessed, EffectRow, summary_of


def assess_effects(weighed: Weighed, job: FindingsJob) -> Iterator[Assessed]:
    """Their findings are stated with the analysis's others."""
    significant = [own for own in (*weighed.leads, *weighed.ttms) if own.cluster.significant]
    clusters = sorted(
        [*significant, *weighed.clearest],
        key=lambda own: (own.cluster.p_corrected, -abs(own.cluster.weight)),
    )
    for question, grid in dict.fromkeys((own.question, own.grid) for own in weighed.tested):
        effect = effect_of(question, job.design)
        is_present = np.asarray(effect.stacked(weighed.is_present).all(axis=1))
        is_present &= effect.between.model.is_known if effect.between else True
        noun = "The lead" if question.estimator == LEAD else f"The {question.estimator} TTM"
        summary = replace(summary_of(effect, noun, is_present, job.design), is_stated=False)
        own = [c for c in clusters if (c.outcome.question, c.outcome.grid) == (question, grid)]
        rows = [_row(found, job) for found in own]
        if own:
            summary = replace(summary, clearest=rows[0], values=values_in(own[0], job.design))
        yield Assessed(rows, [], summary)


def _row(found: ClusterEffect, job: FindingsJob) -> EffectRow:
    outcome, cluster = found.outcome, found.cluster
    ends = (found.source, found.target) if isinstance(found, LeadEvidence) else outcome.pair
    return EffectRow(
        outcome.question.estimator,
        outcome.question.name,
        *ends,
        f"grid {outcome.grid}" if len(job.grids) > 1 else None,
        *found.size.plain,
        *found.size.standardised,
        outcome.subjects,
        float(np.abs(cluster.weight)) * found.sign,
        cluster.p,
        cluster.p_corrected,
        cluster.significant,
    )
