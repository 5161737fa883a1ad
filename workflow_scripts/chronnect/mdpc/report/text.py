"""What an analysis did not find, what needs care in it, and its methods."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from chronnect.mdpc.compute.blocks import Block
from chronnect.mdpc.compute.clusters import Outcome
from chronnect.mdpc.compute.evidence import smallest_p
from chronnect.mdpc.compute.folds import ADVISED_TRIALS
from chronnect.mdpc.compute.inference import LEAD, effect_of
from chronnect.mdpc.report.results import Results
from chronnect.results.absences import nothing_found
from chronnect.results.effect_files import summary_of
from chronnect.study.problems import counted, in_words, listed

HOW_TO_READ = [
    "A temporal transformation matrix (TTM) shows how well the pattern of one region at one time "
    "and that of another region at another time predict each other across trials.",
    "A lag is not causation: a region that was not recorded may drive both. Leakage fills the "
    "diagonal, and also the cells at any lag over which a source resembles itself. So a TTM's "
    "cluster is robust only where the lead map, which leakage does not produce, agrees with it. A "
    "significant cluster shows that there is an effect in that pair, but does not test its edges.",
]

_ESTIMATORS = {
    "linear": "ridge regression, whose penalty was chosen by leave-one-out error (TL-MDPC)",
    "nonlinear": "a network with one hidden layer of tanh units, fitted by L-BFGS, whose penalty "
    "was chosen on the last fifth of each training fold, not on the test folds as in the authors' "
    "code, and whose weakest penalty was skipped where the next weakest overfitted (nTL-MDPC)",
    "unidimensional": (
        "ridge regression between the regions' means, which on the cortex are of absolute values "
        "(TL-UDC)"
    ),
}


def question(results: Results, test: str) -> str:
    """A heading for one kind of test."""
    return {
        "contrast": " against ".join(results.settings.contrast or []),
        "estimators": "The contrast compared between estimators",
        "groups": "Group " + " against group ".join(results.groups),
        "effects": "Further effects of the design",
        "surrogates": "Against re-paired trials",
    }[test]


def absences(results: Results) -> Iterator[str]:
    """A sentence for each test that has no significant cluster in any pair."""
    tests: dict[tuple[str, bool, str], list[Outcome]] = {}
    for outcome in results.outcomes + results.lead_outcomes:
        asked = outcome.question
        tests.setdefault((asked.test, asked.estimator == LEAD, asked.name), []).append(outcome)
    for (test, is_lead, name), outcomes in tests.items():
        if not any(cluster.significant for outcome in outcomes for cluster in outcome.clusters):
            what = f"{_tested(test, name)} {'lead' if is_lead else 'explained variance'}"
            pairs = {outcome.pair for outcome in outcomes}
            where = (
                f" in any of {len(pairs)} pairs"
                if len(pairs) > 1
                else f" for {in_words(min(pairs))}"
            )
            fullest = max(outcomes, key=lambda outcome: outcome.subjects)
            yield nothing_found(what, *_reach(fullest, results), results.settings.alpha, where)


def _reach(outcome: Outcome, results: Results) -> tuple[list[int], float]:
    """How many subjects a test has in each group, and the least p that they allow."""
    design, subjects = results.design, outcome.subjects
    if outcome.question.test == "surrogates":
        return [subjects], (1.0 + results.settings.surrogate_count()) ** -subjects
    if between := (effect := effect_of(outcome.question, design)).between:
        is_present = np.isin(design.subjects, list(results.blocks)) & between.model.is_known
        summary = summary_of(effect, "", is_present, design)
        return summary.sizes, summary.smallest_p
    return [subjects], smallest_p(outcome, design)


def _tested(test: str, effect: str) -> str:
    if test == "estimators":
        return f"For {effect}, the difference between the estimators in the"
    if test in ("groups", "effects"):
        return f"The effect '{effect}' in the"
    return f"The contrast {effect} in the" if test == "contrast" else f"In '{effect}', the"


def cautions(results: Results) -> Iterator[str]:
    """What was left out, and what could make a result misleading."""
    yield from results.warnings
    for subject, reason in results.skipped.items():
        yield f"Subject {subject} was left out, having {reason}."
    for (subject, roi), count in results.features.items():
        if not count:
            yield f"Subject {subject} was left out of the pairs of {roi}: no channel there works."
    if lacking := dict.fromkeys(
        subject for (subject, _), names in results.missing.items() if names
    ):
        yield f"Some of the regions' channels are lacking for {listed(lacking)}."
    yield from _trial_cautions(results)
    yield from _test_cautions(results)


def _trial_cautions(results: Results) -> Iterator[str]:
    sizes = {
        subject: [len(block.trials) for block in blocks]
        for subject, blocks in results.blocks.items()
    }
    if few := [subject for subject, own in sizes.items() if min(own) < ADVISED_TRIALS]:
        cure = " `score: pooled` deflates it less." if results.settings.score == "folds" else ""
        yield (
            f"Fewer than {ADVISED_TRIALS} trials went into a TTM for {listed(few)}. "
            f"So few deflate explained variance.{cure}"
        )
    if unequal := [subject for subject, blocks in results.blocks.items() if _is_unbalanced(blocks)]:
        yield (
            f"The conditions differ in their numbers of trials or of blocks for {listed(unequal)}. "
            "Explained variance grows with trials, and a mean of clipped TTMs is less skewed than "
            "one alone, so this can make a contrast by itself. `blocks: matched` prevents it."
        )
    if len({frozenset(block.condition for block in own) for own in results.blocks.values()}) > 1:
        yield "The subjects differ in their conditions. Each mean is over those who have it."
    if (
        results.design.compares_subjects
        and len({size for own in sizes.values() for size in own}) > 1
    ):
        yield (
            "The subjects' numbers of trials were not made equal, which can make a difference "
            "between subjects by itself. `trials: N` gives everyone the same number."
        )


def _is_unbalanced(blocks: list[Block]) -> bool:
    sizes: dict[str, Counter[int]] = {block.condition: Counter() for block in blocks}
    for block in blocks:
        sizes[block.condition][len(block.trials)] += 1
    return any(own != sizes[blocks[0].condition] for own in sizes.values())


def _test_cautions(results: Results) -> Iterator[str]:
    if (subjects := len(results.blocks)) < 2:
        yield (
            f"With {counted(subjects, 'subject')}, no group test was possible. A lead is tested "
            "within the subject, which says nothing of other people."
        )
    tested = {outcome.question.effect for outcome in results.lead_outcomes}
    conditions = {block.condition for own in results.blocks.values() for block in own}
    if untested := sorted(conditions - tested):
        yield (
            f"The lead could not be tested in {listed(untested)}, for too few times, subjects or "
            "trials. Of segments, only those that do not overlap count."
        )
    if len(results.groups) == 2 and not results.of_test("groups"):
        yield "The groups were not compared: that needs at least two subjects in each."


def methods(results: Results) -> list[str]:
    """Paragraphs for a paper, from the settings that ran."""
    return [" ".join(_estimation(results)), " ".join(_testing(results)), " ".join(_lead(results))]


def _estimation(results: Results) -> Iterator[str]:
    settings = results.settings
    yield (
        "Time-lagged multidimensional pattern connectivity (Rahimi et al., 2025) "
        f"was computed between {in_words(results.rois)}."
    )
    for name, means in results.means.items():
        grid = settings.grids[name]
        lags = "" if grid.max_lag is None else f", for lags of up to {grid.max_lag:g} s"
        yield (
            f"Signals were low-passed at {0.5 / grid.step:.3g} Hz and sampled every "
            f"{grid.step:g} s from {means.times[0]:g} to {means.times[-1]:g} s{lags}."
        )
    yield {
        "matched": "Unlike in the original method, each subject's conditions were cut to "
        f"{settings.trials or 'equal numbers of'} trials, spread evenly over the recording.",
        "run": "Results were computed for each run, and averaged.",
        "none": (
            "All trials of each condition were used together (the original method works run by "
            "run)."
        ),
    }[settings.blocks]
    if settings.blocks != "run":
        yield "Where a condition spanned several runs, each run's mean was subtracted."
    yield "At each time, a region's matrix of trials by features was standardised as a whole."
    whole = settings.selection.keep_whole
    selects = set(settings.estimators) != {"unidimensional"}
    if selects and max(results.features.values(), default=0) > whole:
        yield (
            f"In regions of more than {whole} features, the one of highest variance in each "
            "k-means cluster was kept, with k at the elbow between 2 and "
            f"{settings.selection.max_clusters}."
        )
    if selects and any(count <= whole for count in results.features.values()):
        yield (
            f"Regions of up to {whole} features were kept whole, whereas the original method "
            "selects features in all."
        )
    ways = "; and by ".join(_ESTIMATORS[name] for name in settings.estimators)
    yield f"Patterns were predicted from each other by {ways}."
    scored = (
        "in each fold and averaged"
        if settings.score == "folds"
        else "once over all folds, and not in each as in the original method"
    )
    yield (
        "Cross-validation had 10 unshuffled folds, or 5 with 50 trials or fewer, as in the "
        f"authors' code. Explained variance was taken {scored}, clipped at zero, and averaged over "
        "the two directions."
    )


def _testing(results: Results) -> Iterator[str]:
    settings = results.settings
    descriptions = {
        "estimators": "The contrast was compared between estimators by sign flips.",
        "surrogates": f"TTMs were compared with {settings.surrogate_count()} TTMs of re-paired "
        "trials per subject, by drawing one of each subject's maps as the data (one-sided).",
    }
    yield from (description for test, description in descriptions.items() if results.of_test(test))
    if settings.coherence:
        yield (
            "For comparison, coherence between the regions' means was computed by mne-connectivity "
            "(Hann taper) and tested by sign flips, corrected by the largest t."
        )
    touching = "along the two axes of time"
    touching += " and, unlike in the original method, along a constant lag" * (
        settings.neighbours == "lag"
    )
    if results.outcomes:
        yield (
            "We used cluster-based permutation tests (Maris and Oostenveld, 2007; cluster-forming "
            f"threshold p < {settings.cluster_alpha:g}, cluster mass, {settings.permutations:,} "
            f"permutations or all sign flips if those were fewer). Cells were adjacent {touching}. "
            "P-values were corrected over the pairs of regions by the largest "
            "cluster mass of each permutation, but not over estimators, effects or grids. Clusters "
            f"of any size were significant at a corrected p of at most {settings.alpha:g}."
        )


def _lead(results: Results) -> Iterator[str]:
    if not results.lead_outcomes:
        return
    yield (
        "Direction was assessed by the asymmetry of the lagged cross-covariance, which "
        "instantaneous mixing of independent sources does not produce. Successive trials of one "
        "condition, event and recording were subtracted to remove evoked responses and drift. Each "
        f"region was reduced to at most {results.settings.lead.components} principal components "
        "and whitened (shrinkage 0.05). For each time and lag, the squared cross-covariance with "
        "one region earlier, minus that with the other earlier, was estimated without bias from "
        "pairs of independent trials, after smoothing over three times."
    )
    flipped = "subjects" if len(results.blocks) > 1 else "blocks of trials"
    yield (
        f"These lead maps were cluster-tested against zero by flipping the signs of {flipped} "
        "(two-sided, corrected over pairs), and compared between conditions and groups as the TTMs "
        "were. A cluster's lag was that of the largest mean lead, with a bootstrap interval over "
        f"{flipped} widened by half a step on each side."
    )
    if results.settings.checks:
        yield (
            "A lead counted as robust if the asymmetry between the two regions exceeded the mean "
            "of those within them, both with and without whitening, and if a quarter of it "
            "remained after regressing out any third region that also led the target. A TTM's "
            "cluster counted as robust only if it overlapped such a lead of the same effect. To "
            "guard the direction, a quarter of the lead also had to remain after symmetric "
            "orthogonalisation of the two regions, and its peak had to exceed that of the opposite "
            "direction."
        )
