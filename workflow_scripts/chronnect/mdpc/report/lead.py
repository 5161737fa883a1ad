"""The part of the report about the lead maps."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from chronnect.mdpc.compute.clusters import Outcome
from chronnect.mdpc.compute.inference import LEAD
from chronnect.mdpc.compute.parameters import RoiPair
from chronnect.mdpc.report import panels
from chronnect.mdpc.report.results import Results
from chronnect.mdpc.steps.checking import LeadClusterRow
from chronnect.results.arrays import Arrays, load_arrays
from chronnect.results.figures import NEUTRAL, Gallery, colours, shortened
from chronnect.results.sections import Columns, Part, Picture, number, table_of, yes_or_no
from chronnect.results.tables import load_table
from chronnect.stats.designs import contrasts_of
from chronnect.stats.means import finite_mean
from chronnect.study.designs import Design
from chronnect.study.names import slug

_MAX_PAIR_FIGURES = 10
_HOW_TO_READ = (
    "The lead is how much better one region's pattern predicts the other's later pattern than the "
    "other way round. Leakage of independent sources gives no lead, and evoked responses and slow "
    "drift are removed. It cannot see coupling without a lag, or coupling that is equal both ways."
)
_CLUSTERS: Columns[LeadClusterRow] = {
    "Effect": lambda row: row.effect + " between groups" * (row.test == "groups"),
    "Earlier": lambda row: row.source or "",
    "Later": lambda row: row.target or "",
    "Lag (s)": lambda row: number(row.lag),
    "95% interval": lambda row: f"{row.lag_low:g} to {row.lag_high:g}".replace("to nan", "or more"),
    "Cells": lambda row: number(row.size),
    "p": lambda row: number(row.p, ".4g"),
    "p corrected": lambda row: number(row.p_corrected, ".4g"),
    "Significant": lambda row: yes_or_no(row.significant),
}


def lead_parts(results: Results, gallery: Gallery) -> Iterator[Part]:
    """For each grid, the clusters and the maps of the pairs with the strongest evidence."""
    clusters = load_table(results.files.lead_clusters, LeadClusterRow)
    for grid, path in zip(results.means, results.files.leads, strict=True):
        stored = load_arrays(path)
        if not np.isfinite(stored["lead"]).any():
            continue
        rows = [row for row in clusters if row.grid == grid and row.source]
        rows.sort(key=lambda row: (row.p_corrected, -abs(row.summed_t)))
        table = table_of("The clusters that are significant within their pair", rows, _CLUSTERS)
        outcomes = [outcome for outcome in results.lead_outcomes if outcome.grid == grid]
        yield Part(
            "Which region comes first" + f" (grid {grid})" * (len(results.means) > 1),
            [_HOW_TO_READ],
            [table] if rows else [],
            list(_pictures(grid, stored, outcomes, results.design, gallery)),
        )


def _pictures(
    grid: str, stored: Arrays, outcomes: Sequence[Outcome], design: Design, gallery: Gallery
) -> Iterator[Picture]:
    pairs = list(zip(stored["roi_x"], stored["roi_y"], strict=True))
    ranked = dict.fromkeys(
        [*(outcome.pair for outcome in sorted(outcomes, key=Outcome.rank)), *pairs]
    )
    drawn = list(ranked)[:_MAX_PAIR_FIGURES]
    for x, y in sorted(drawn, key=pairs.index):
        maps = stored["lead"][:, :, pairs.index((x, y))]
        if np.isfinite(maps).any():
            own = [o for o in outcomes if o.pair == (x, y) and not o.question.between]
            yield gallery.add(
                f"{slug(grid)[:35]}_lead_{slug(x)}+{slug(y)}",
                lead_figure(stored, maps, (x, y), own, design),
                f"{x} and {y}: the mean lead, red where {x} comes first and blue where {y} does. A "
                "contrast is the weighted sum of the maps before it. Solid outlines are "
                "significant after correction over all pairs, and dashed ones within this pair "
                "only. On the right, the mean over all starts, with its standard error."
                + f" Only {len(drawn)} of {len(pairs)} pairs are drawn."
                * (len(drawn) < len(pairs)),
            ).showing([LEAD], (x, y))


def lead_figure(
    stored: Arrays, maps: np.ndarray, pair: RoiPair, outcomes: Sequence[Outcome], design: Design
) -> Figure:
    """From (subjects, conditions, starts, lags): each effect's mean map, and the lead by lag."""
    effects = dict(zip(stored["condition"], maps.swapaxes(0, 1), strict=True))
    tested = {outcome.question.effect: outcome for outcome in outcomes}
    effects |= {
        own.name: own.per_subject(effects) for own in contrasts_of(design) if own.name in tested
    }
    means = {name: finite_mean(values) for name, values in effects.items()}
    # The map's edges rest on fewer products, and must not set the scale.
    limit = np.nanpercentile(np.abs(list(means.values())), 99) or 1
    figure = Figure(figsize=(2.1 * len(means) + 3.4, 2.5))
    *row, by_lag = figure.subplots(1, len(means) + 1)
    edges = panels.edges_of(stored["start"]), panels.edges_of(stored["lag"])
    for axes, (name, mean) in zip(row, means.items(), strict=True):
        image = axes.pcolormesh(*edges, mean.T, cmap="RdBu_r", norm=Normalize(-limit, limit))
        axes.set(title=shortened(name, 26), xlabel="Time of the earlier pattern (s)")
        if name in tested:
            panels.outline_clusters(axes, tested[name].clusters, edges)
    row[0].set_ylabel("Lag (s)")
    first, second = (shortened(name, 12) for name in pair)
    panels.add_bar(figure, row, image, f"{second} first  ←→  {first} first")
    _draw_by_lag(by_lag, stored["lag"], {name: effects[name] for name in stored["condition"]})
    return figure


def _draw_by_lag(axes: Axes, lags: np.ndarray, conditions: Mapping[str, np.ndarray]) -> None:
    axes.axhline(0, color=NEUTRAL, linewidth=0.5)
    for (name, maps), colour in zip(conditions.items(), colours(len(conditions)), strict=True):
        subjects = finite_mean(maps, 1)
        mean, count = finite_mean(subjects), np.isfinite(subjects).sum(axis=0)
        error = np.sqrt(finite_mean((subjects - mean) ** 2) / np.maximum(count - 1, 1))
        axes.plot(lags, mean, color=colour, label=f" {shortened(name, 14)}")
        axes.fill_between(lags, mean - error, mean + error, color=colour, alpha=0.2, linewidth=0)
    axes.set(xlabel="Lag (s)", ylabel="Lead")
    axes.legend(fontsize=7)
