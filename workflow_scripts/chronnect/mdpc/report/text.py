"""What the report says about an analysis: its findings, what needs care, and its methods."""

from collections import Counter
from collections.abc import Iterator
from math import comb

from chronnect.mdpc.compute.blocks import Block
from chronnect.mdpc.compute.clusters import ClusterRow
from chronnect.mdpc.compute.folds import ADVISED_TRIALS
from chronnect.mdpc.report.results import Results
from chronnect.stats.permutations import smallest_p_of_flips
from chronnect.study.problems import counted, listed

_MAX_FINDINGS = 10

HOW_TO_READ = [
    "A temporal transformation matrix (TTM) shows how well the pattern of one region at one time "
    "and that of another region at another time predict each other across trials.",
    "A lag is not causation: a third region may drive both. The diagonal, where there is no lag, "
    "also holds volume conduction, which filtering spreads to the cells beside it. A significant "
    "cluster shows that there is an effect in that pair, but does not test its exact borders.",
]

_ESTIMATORS = {
    "linear": "ridge regression, whose penalty was chosen by leave-one-out error (TL-MDPC)",
    "nonlinear": "a network with one hidden layer of tanh units, fitted by L-BFGS, whose penalty "
    "was chosen on the last fifth of each training fold, not on the test folds as in the authors' "
    "code (nTL-MDPC)",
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
        "surrogates": "Against re-paired trials",
    }[test]


def findings(results: Results) -> list[str]:
    """A sentence for each significant cluster, and one for each test that has none."""
    sentences = []
    for test in dict.fromkeys(
        [results.main_test, *(outcome.question.test for outcome in results.outcomes)]
    ):
        outcomes = results.of_test(test)
        rows = [
            outcome.describe(cluster)
            for outcome in outcomes
            for cluster in outcome.significant_clusters()
        ]
        rows.sort(key=lambda row: (row.p_corrected, -abs(row.summed_t)))
        sentences += [_finding(row, results) for row in rows[:_MAX_FINDINGS]]
        if len(rows) > _MAX_FINDINGS:
            rest = counted(len(rows) - _MAX_FINDINGS, "more significant cluster")
            sentences.append(f"{question(results, test)}: {rest}, in the tables.")
        if outcomes and not rows:
            sentences.append(f"{question(results, test)}: no significant cluster.")
    return sentences


def _finding(row: ClusterRow, results: Results) -> str:
    order = slice(None, None, row.sign)
    if row.test == "contrast":
        claim = "more coupled in '{}' than in '{}'".format(
            *(results.settings.contrast or [])[order]
        )
    elif row.test == "groups":
        claim = "{} is larger in group {} than in group {}".format(
            row.effect, *results.groups[order]
        )
    elif row.test == "estimators":
        claim = "{} is larger by {} than by {}".format(
            row.effect, *row.estimator.split(" - ")[order]
        )
    else:
        claim = f"coupled in {row.effect}"
    grid = f", grid {row.grid}" if len(results.means) > 1 else ""
    return (
        f"{row.roi_x} at {row.first_time_x:g} to {row.last_time_x:g} s and "
        f"{row.roi_y} at {row.first_time_y:g} to {row.last_time_y:g} s: {claim} "
        f"({row.estimator}{grid}, corrected p = {row.p_corrected:.2g})."
    )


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
    if results.groups and len({size for own in sizes.values() for size in own}) > 1:
        yield (
            "The subjects differ in their numbers of trials, which can make a difference between "
            "groups by itself. `trials: N` gives everyone the same number."
        )


def _is_unbalanced(blocks: list[Block]) -> bool:
    sizes: dict[str, Counter[int]] = {block.condition: Counter() for block in blocks}
    for block in blocks:
        sizes[block.condition][len(block.trials)] += 1
    return any(own != sizes[blocks[0].condition] for own in sizes.values())


def _test_cautions(results: Results) -> Iterator[str]:
    subjects, alpha = len(results.blocks), results.settings.alpha
    if subjects < 2:
        yield f"With {counted(subjects, 'subject')}, no group test was possible."
    elif results.settings.contrast and smallest_p_of_flips(subjects) > alpha:
        yield (
            f"With {subjects} subjects the contrast's p cannot fall below "
            f"{smallest_p_of_flips(subjects):g}, so nothing can be significant at {alpha:g}."
        )
    if results.groups and not results.of_test("groups"):
        yield "The groups were not compared: that needs at least two subjects in each."
    elif results.groups and 2 / comb(subjects, subjects // 2) > alpha:
        yield f"With {subjects} subjects, no difference between groups can reach {alpha:g}."
    hidden = [
        cluster
        for outcome in results.outcomes
        for cluster in outcome.clusters
        if cluster.significant and not cluster.shown
    ]
    if hidden:
        yield (
            f"Too small to be shown, but with a corrected p of at most {alpha:g}: "
            f"{counted(len(hidden), 'cluster')}. See clusters_small.tsv."
        )


def methods(results: Results) -> list[str]:
    """Paragraphs for a paper, from the settings that ran."""
    return [" ".join(_estimation(results)), " ".join(_testing(results))]


def _estimation(results: Results) -> Iterator[str]:
    settings = results.settings
    yield (
        "Time-lagged multidimensional pattern connectivity (Rahimi, Jackson and Hauk, 2025, Front. "
        f"Hum. Neurosci. 19:1533034) was computed between {listed(results.rois, 500)}."
    )
    for name, means in results.means.items():
        grid = settings.grids[name]
        lags = "" if grid.max_lag is None else f", for lags of up to {grid.max_lag:g} s"
        yield (
            f"Signals were low-passed at {0.5 / grid.step:.3g} Hz and sampled every "
            f"{grid.step:g} s from {means.times[0]:g} to {means.times[-1]:g} s{lags}."
        )
    yield {
        "matched": "Unlike in that paper, each subject's conditions were cut to "
        f"{settings.trials or 'equal numbers of'} trials, spread evenly over the recording.",
        "run": "Results were computed for each run, and averaged.",
        "none": "All trials of each condition were used together (the paper: run by run).",
    }[settings.blocks]
    yield "Each pattern was standardised as a whole."
    whole = settings.selection.keep_whole
    selects = set(settings.estimators) != {"unidimensional"}
    if selects and max(results.features.values(), default=0) > whole:
        yield (
            f"In regions of more than {whole} features, the one of highest variance in each "
            "k-means cluster was kept, with k at the elbow between 2 and "
            f"{settings.selection.max_clusters}."
        )
    if selects and any(count <= whole for count in results.features.values()):
        yield f"Regions of up to {whole} features were kept whole, where the paper selects in all."
    ways = "; and by ".join(_ESTIMATORS[name] for name in settings.estimators)
    yield f"Patterns were predicted from each other by {ways}."
    scored = (
        "in each fold and averaged"
        if settings.score == "folds"
        else "once over all folds (the paper: in each)"
    )
    yield (
        "Cross-validation had 10 unshuffled folds, or 5 with 50 trials or fewer, as in the "
        f"authors' code. Explained variance was taken {scored}, clipped at zero, and averaged over "
        "the two directions."
    )


def _testing(results: Results) -> Iterator[str]:
    settings = results.settings
    descriptions = {
        "contrast": "The contrast was tested by flipping subjects' signs (two-sided).",
        "estimators": "It was compared between estimators in the same way.",
        "groups": "Groups were compared by Student's t, reassigning subjects (two-sided).",
        "surrogates": f"TTMs were compared with {settings.surrogate_count()} TTMs of re-paired "
        "trials per subject, by drawing one of each subject's maps as the data (one-sided).",
    }
    yield from (description for test, description in descriptions.items() if results.of_test(test))
    if settings.coherence:
        yield (
            "For comparison, coherence between the regions' means was computed by mne-connectivity "
            "(Hann taper) and tested by sign flips, corrected by the largest t."
        )
    if results.outcomes:
        yield (
            f"Cells with p < {settings.cluster_alpha:g} formed clusters, weighed by their summed t "
            f"(Maris and Oostenveld, 2007), under {settings.permutations:,} permutations, or all "
            "sign flips if those were fewer. Beyond the paper, p-values were corrected over the "
            "pairs of regions by the heaviest cluster of each permutation, but not over estimators "
            f"or grids. Clusters of more than {100 * settings.min_cluster_share:g}% of the cells "
            f"are reported, as significant at a corrected p of at most {settings.alpha:g}."
        )
