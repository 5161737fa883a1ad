"""The part of an analysis's section about its design: sizes, subjects' values and methods."""

from collections.abc import Iterator, Sequence

from chronnect.report.subject_values import values_figure
from chronnect.results.absences import nothing_found
from chronnect.results.comparisons import in_sentence
from chronnect.results.effect_files import EffectRow, Effects, Summary
from chronnect.results.figures import Gallery
from chronnect.results.sections import Part, Picture, Section, Table, number, table_of
from chronnect.study.design_problems import design_warnings
from chronnect.study.designs import Design
from chronnect.study.problems import counted, in_words, listed

_PANELS_PER_FIGURE, _MOST_PANELS = 8, 32
_DIRECTED = ("lead", "dtf", "pdc", "trgc", "delay")
_SCHEMES = {
    "signs": "Contrasts with balanced weights were tested by flipping the signs of the subjects' "
    "weighted sums (one-sample t, two-sided).",
    "conditions": "Contrasts with unbalanced weights have a skewed null distribution, and were "
    "tested by permuting the conditions within subjects (t of the weighted sum, two-sided).",
    "omnibus": "Any difference between the conditions was tested by the repeated-measures F, with "
    "the conditions permuted within subjects.",
}


def describe_effects(effects: Effects, gallery: Gallery) -> Section:
    """A section that the report joins to the analysis's own."""
    rows = [row for summary in effects.summaries if (row := summary.clearest)]
    tables = [_table(rows)] if rows else []
    pictures = list(_pictures(effects.summaries, gallery))
    parts = [
        Part("Effects, and each subject's value", [_count(effects.summaries)], tables, pictures),
        Part("Methods", [" ".join([*effects.methods, *_methods(effects)])]),
    ]
    cautions = [*design_warnings(effects.design), *_left_out(effects), *effects.cautions]
    if len({summary.effect for summary in effects.summaries}) > 1:
        cautions.append(_count(effects.summaries))
    return Section(effects.analysis, "", list(_absences(effects)), cautions, parts)


def _count(summaries: Sequence[Summary]) -> str:
    names = dict.fromkeys(summary.effect for summary in summaries)
    return (
        f"The design has {counted(len(names), 'effect')} ({'; '.join(list(names)[:8])}"
        f"{'; and more' * (len(names) > 8)}), which with the measures makes "
        f"{counted(len(summaries), 'test')}. Each p is corrected within its own test alone."
    )


def _absences(effects: Effects) -> Iterator[str]:
    """One sentence for the measures that an effect was not found in with the same subjects."""
    alike: dict[tuple[str, tuple[int, ...], float], list[str]] = {}
    for own in effects.summaries:
        if own.is_stated and not (own.clearest and own.clearest.significant):
            alike.setdefault((own.effect, tuple(own.sizes), own.smallest_p), []).append(
                in_sentence(own.noun)
            )
    for (effect, sizes, least), nouns in alike.items():
        what = f"In {in_words(nouns)}, the effect '{effect}'"
        yield nothing_found(what, sizes, least, effects.design.alpha)


def _left_out(effects: Effects) -> Iterator[str]:
    """Those without a value. `design_warnings` has named those without a score."""
    design, tests = effects.design, dict[tuple[str, ...], list[str]]()
    columns = *design.scores, *design.covariates
    for own in effects.summaries:
        absent = [who for who in own.left_out if all(who in column.values for column in columns)]
        if absent and own.is_stated:
            tests.setdefault(tuple(absent), []).append(f"'{own.effect}'")
    for absent_subjects, names in tests.items():
        yield (
            f"These subjects lack a value in some measure, and are left out of its test of "
            f"{listed(dict.fromkeys(names), 4)}: {listed(absent_subjects, 40)}."
        )


def _table(rows: Sequence[EffectRow]) -> Table:
    def span(low: float, high: float) -> str:
        return f"{number(low, '.2g')} to {number(high, '.2g')}"

    return table_of(
        "The clearest result of each test. Having been picked as that, it overstates the truth",
        sorted(rows, key=lambda row: row.p_corrected),
        {
            "Effect": lambda row: row.effect,
            "Measure": lambda row: row.measure,
            "Where": _where,
            "Size": lambda row: number(row.value, ".2g"),
            "95% interval": lambda row: span(row.low, row.high),
            "d or r": lambda row: number(row.standardised, ".2f"),
            "Its interval": lambda row: span(row.standardised_low, row.standardised_high),
            "Subjects": lambda row: number(row.n_subjects),
            "p corrected": lambda row: number(row.p_corrected, ".2g"),
        },
        most=100,
    )


def _where(row: EffectRow) -> str:
    ends = (" to " if row.measure in _DIRECTED else ", ").join(
        filter(None, [row.source, row.target])
    )
    return ", ".join(filter(None, [ends, row.part]))


def _pictures(summaries: Sequence[Summary], gallery: Gallery) -> Iterator[Picture]:
    panels = sorted(
        ((own.clearest, own.values) for own in summaries if own.clearest and own.values),
        key=lambda panel: panel[0].p_corrected,
    )
    drawn = panels[:_MOST_PANELS]
    for start in range(0, len(drawn), _PANELS_PER_FIGURE):
        titled = [
            ([row.effect, _where(row), f"corrected p = {row.p_corrected:.2g}"], values)
            for row, values in drawn[start : start + _PANELS_PER_FIGURE]
        ]
        yield gallery.add(
            f"subjects_{1 + start // _PANELS_PER_FIGURE}",
            values_figure(titled),
            "Each subject's value in the clearest result of each test, before any covariate is "
            "removed. Bars are means, and grey lines join one subject's conditions."
            + f" Only {len(drawn)} of {len(panels)} tests are drawn."
            * (len(drawn) < len(panels)),
        )


def _methods(effects: Effects) -> Iterator[str]:
    design, schemes = effects.design, {summary.scheme for summary in effects.summaries}
    for name, weights in design.contrasts:
        terms = in_words(f"'{condition}' by {weight:.3g}" for condition, weight in weights.items())
        yield f"The contrast '{name}' weighted {terms}."
    yield from (sentence for scheme, sentence in _SCHEMES.items() if scheme in schemes)
    if schemes & {"groups", "score"}:
        yield from _between_subjects(design)
    if schemes - {"own"}:
        yield (
            f"Tests over subjects used {design.permutations:,} permutations, or all sign flips if "
            f"those were fewer, and a significance level of {design.alpha:g} after correction."
        )
    yield (
        f"We tested {counted(len({own.effect for own in effects.summaries}), 'effect')}, and did "
        "not correct across effects or measures. Effect sizes are given in the measure's units "
        "with 95% confidence intervals, and as Cohen's d"
        + " or the partial correlation" * bool(design.scores)
        + "."
    )


def _between_subjects(design: Design) -> Iterator[str]:
    terms = [f"group ({in_words(group.name for group in design.groups)})"] * bool(design.groups)
    terms += [score.name for score in design.scores]
    held = in_words(column.name for column in design.covariates)
    subject = "The effects of {} were each" if len(terms) > 1 else "The effect of {} was"
    yield (
        f"{subject.format(in_words(terms))} tested in a linear model"
        + f" that also held {held}" * bool(held)
        + ", by permuting the residuals of the model without that term (Freedman and Lane, 1983; "
        "Winkler et al., 2014)."
    )
    if design.variance == "pooled":
        yield "The statistic was t, or F for three groups or more, with a pooled variance."
        return
    if design.groups:
        yield (
            "Groups were compared by Welch's t or F (Welch, 1951), generalised by the HC2 "
            "estimator (MacKinnon and White, 1985) and converted to common degrees of freedom."
        )
    if design.scores:
        yield "Slopes were tested by t with the HC3 estimator (MacKinnon and White, 1985)."
