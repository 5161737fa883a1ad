"""The table of every edge's tests."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from msgspec import Struct

from chronnect.results.effect_files import EffectRow


class EdgeRow(Struct, frozen=True):
    """A row of edges.tsv. In an omnibus test, `t` is F."""

    measure: str
    band: str
    window: str
    effect: str
    source: str | None
    target: str | None
    value: float
    t: float
    p: float
    p_corrected: float
    significant: bool
    low: float
    high: float
    standardised: float
    standardised_low: float
    standardised_high: float
    n_subjects: int


def edge_rows(
    rows: Iterable[EffectRow], bands: Sequence[str], windows: Sequence[str], nodes: int
) -> Iterator[EdgeRow]:
    """From the rows of one test."""
    cells = product(bands, windows, range(nodes * (nodes - 1) // 2))
    for row, (band, window, _) in zip(rows, cells, strict=True):
        yield EdgeRow(
            row.measure,
            band,
            window,
            row.effect,
            row.source,
            row.target,
            row.value,
            row.statistic,
            row.p,
            row.p_corrected,
            row.significant,
            row.low,
            row.high,
            row.standardised,
            row.standardised_low,
            row.standardised_high,
            row.n_subjects,
        )
