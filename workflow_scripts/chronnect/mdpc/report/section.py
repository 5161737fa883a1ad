"""An analysis's section of the report."""

from collections.abc import Iterator, Sequence

from chronnect.mdpc.compute.clusters import Outcome
from chronnect.mdpc.compute.parameters import RoiPair
from chronnect.mdpc.report import figures, text
from chronnect.mdpc.report.comparisons import coherence_part, leakage_part
from chronnect.mdpc.report.lead import lead_parts
from chronnect.mdpc.report.results import Results
from chronnect.results.figures import Gallery
from chronnect.results.sections import Part, Picture, Section, Table, number, table_of, yes_or_no
from chronnect.study.names import slug
from chronnect.study.problems import counted

# Past these, figures show the strongest evidence only. The tables on disk are always complete.
_MAX_PAIR_FIGURES = 28
_MAX_MATRIX_REGIONS = 8
_MAX_OVERVIEW_PAIRS = 5

_T_MAPS = (
    "Red is positive and blue negative. Solid outlines mark the clusters that are significant "
    "after correction over all pairs, and full colour those that the paper's rule of size would "
    "show. Dashes mark clusters that are significant within their pair only."
)


def describe_analysis(results: Results, gallery: Gallery) -> Section:
    """Draw the figures, and set them among the tables and the text."""
    parts = [Part("How to read this", text.HOW_TO_READ)]
    for grid in results.means:
        parts.extend(_grid_parts(results, grid, gallery))
    parts += lead_parts(results, gallery)
    parts += [leakage_part(table, gallery) for table in results.files.leakage]
    parts += [
        coherence_part(table, results.rois, results.settings.alpha, gallery)
        for table in results.files.coherence
    ]
    parts += [
        Part("Trials and channels", tables=[_subject_table(results)], folded=True),
        Part("Methods", text.methods(results)),
    ]
    subtitle = f"Time-lagged pattern connectivity, {counted(len(results.blocks), 'subject')}"
    return Section(
        results.name, subtitle, list(text.absences(results)), list(text.cautions(results)), parts
    )


def _grid_parts(results: Results, grid: str, gallery: Gallery) -> Iterator[Part]:
    on_grid = f" (grid {grid})" if len(results.means) > 1 else ""
    main = [own for own in results.of_test(results.main_test, grid) if not own.question.between]
    if main:
        pictures = list(_summary_pictures(results, grid, main, gallery))
        yield Part(
            text.question(results, results.main_test) + on_grid, [], _cluster_table(main), pictures
        )
    yield Part(f"Each pair{on_grid}", pictures=list(_pair_pictures(results, grid, main, gallery)))
    drawn = {own.question for own in main}
    for test in "effects", "estimators", "groups", "surrogates":
        outcomes = [own for own in results.of_test(test, grid) if own.question not in drawn]
        if outcomes:
            every_pair = list(results.means[grid].values)
            pairs = _strongest(every_pair, outcomes, _MAX_OVERVIEW_PAIRS)
            caption = f"t maps of {_share(len(pairs), len(every_pair), 'pair')}. {_T_MAPS}"
            picture = gallery.add(
                f"{slug(grid)}_{test}", figures.overview_figure(outcomes, pairs), caption
            ).showing(dict.fromkeys(own.question.estimator for own in outcomes))
            heading = text.question(results, test) + on_grid
            yield Part(heading, [], _cluster_table(outcomes), [picture], folded=True)


def _summary_pictures(
    results: Results, grid: str, outcomes: Sequence[Outcome], gallery: Gallery
) -> Iterator[Picture]:
    ranked = dict.fromkeys(
        roi for outcome in sorted(outcomes, key=Outcome.rank) for roi in outcome.pair
    )
    rois = [roi for roi in results.rois if roi in list(ranked)[:_MAX_MATRIX_REGIONS]]
    for index, effect in enumerate(dict.fromkeys(outcome.question.name for outcome in outcomes), 1):
        own = [outcome for outcome in outcomes if outcome.question.name == effect]
        drawn = [outcome for outcome in own if set(outcome.pair) <= set(rois)]
        triangles = [
            triangle
            for estimator in results.settings.estimators
            if (
                triangle := [
                    outcome for outcome in drawn if outcome.question.estimator == estimator
                ]
            )
        ]
        for start in range(0, len(triangles), 2):
            yield gallery.add(
                f"{slug(grid)}_matrix_{index}_{triangles[start][0].question.estimator}",
                figures.matrix_figure(rois, triangles[start : start + 2]),
                f"t maps between {_share(len(rois), len(results.rois), 'region')}. Above a map's "
                f"own diagonal, the column's region is earlier; below it, the row's. {_T_MAPS}",
            )
        if results.settings.windows and any(outcome.significant_clusters() for outcome in own):
            yield gallery.add(
                f"{slug(grid)}_networks_{index}",
                figures.network_figure(results.rois, own, results.settings.windows),
                "A link is as wide as the summed t of its significant cells. A cell counts in the "
                "window that holds the mean of its two times. Links have no direction.",
            )


def _pair_pictures(
    results: Results, grid: str, outcomes: Sequence[Outcome], gallery: Gallery
) -> Iterator[Picture]:
    means = results.means[grid]
    pairs = _strongest(list(means.values), outcomes, _MAX_PAIR_FIGURES)
    for roi_x, roi_y in pairs:
        own = [outcome for outcome in outcomes if outcome.pair == (roi_x, roi_y)]
        subjects = means.subjects[roi_x, roi_y]
        whose = (
            f"subject {subjects[0]}"
            if len(subjects) == 1
            else f"the mean of {len(subjects)} subjects"
        )
        sentences = [
            f"{roi_x} and {roi_y}: explained variance in {whose}, on a square-root colour scale.",
            _T_MAPS if own else "",
            f"Only {len(pairs)} of {len(means.values)} pairs are drawn."
            if len(pairs) < len(means.values)
            else "",
        ]
        figure = figures.pair_figure(means, (roi_x, roi_y), results.settings.estimators, own)
        name = f"{slug(grid)[:40]}_{slug(roi_x)}+{slug(roi_y)}"
        yield gallery.add(name, figure, " ".join(filter(None, sentences))).showing(
            results.settings.estimators, (roi_x, roi_y)
        )


def _strongest(pairs: list[RoiPair], outcomes: Sequence[Outcome], most: int) -> list[RoiPair]:
    ranked = dict.fromkeys(
        [*(outcome.pair for outcome in sorted(outcomes, key=Outcome.rank)), *pairs]
    )
    return sorted(list(ranked)[:most], key=pairs.index)


def _share(shown: int, of: int, noun: str) -> str:
    return (
        f"all {noun}s"
        if shown == of
        else f"the {shown} of {of} {noun}s with the strongest evidence"
    )


def _cluster_table(outcomes: Sequence[Outcome]) -> list[Table]:
    rows = [
        outcome.describe(cluster)
        for outcome in outcomes
        for cluster in outcome.clusters
        if cluster.shown
    ]
    rows.sort(key=lambda row: (row.p_corrected, -abs(row.summed_t)))
    table = table_of(
        "The clusters large enough to show",
        rows,
        {
            "Estimator": lambda row: row.estimator,
            "Effect": lambda row: row.effect,
            "X": lambda row: row.roi_x,
            "Y": lambda row: row.roi_y,
            "Summed t": lambda row: number(row.summed_t, "+.1f"),
            "Cells": lambda row: number(row.size),
            "Peak in X (s)": lambda row: number(row.peak_time_x),
            "Peak in Y (s)": lambda row: number(row.peak_time_y),
            "Subjects": lambda row: number(row.n_subjects),
            "p": lambda row: number(row.p, ".4g"),
            "p corrected": lambda row: number(row.p_corrected, ".4g"),
            "Significant": lambda row: yes_or_no(row.significant),
        },
    )
    return [table] if rows else []


def _subject_table(results: Results) -> Table:
    rows = [
        [
            subject,
            ", ".join(f"{block.condition}: {len(block.trials)}" for block in blocks),
            ", ".join(f"{roi}: {results.features[subject, roi]}" for roi in results.rois),
            ", ".join(name for roi in results.rois for name in results.missing[subject, roi]),
        ]
        for subject, blocks in results.blocks.items()
    ]
    columns = ["Subject", "Trials in each block", "Features before selection", "Channels lacking"]
    return Table("What each subject's TTMs rest on", columns, rows)
