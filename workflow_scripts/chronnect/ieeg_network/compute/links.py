"""The test of each link between regions, over the patients who cover it."""

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement, product

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from statsmodels.stats.multitest import multipletests

from chronnect.ieeg_network.compute.parameters import Link, Measure
from chronnect.ieeg_network.compute.tallies import Tally
from chronnect.stats.permutations import pool_draws


class LinkRow(Struct, frozen=True):
    """A row of links.tsv. Nothing is known of a link that no patient covers."""

    measure: Measure
    source: str
    target: str
    n_subjects: int = 0
    n_pairs: int = 0
    strength: float = np.nan
    p: float = np.nan
    p_corrected: float = np.nan
    significant: bool = False
    covered: bool = False
    smallest_p: float = np.nan


def possible_links(measure: str, rois: Sequence[str]) -> list[Link]:
    """Every link, those within a region included."""
    return list(combinations_with_replacement(rois, 2) if measure == "plv" else product(rois, rois))


def link_rows(
    patients: Mapping[str, Tally],
    measure: Measure,
    links: Sequence[Link],
    sign: int,
    draws: int,
    seed: int,
    alpha: float,
) -> list[LinkRow]:
    """Test each link for an increase after the stimulus, or with a `sign` of -1 for a decrease."""
    drawn = _drawn(patients, draws, seed)
    rows = [_tested(measure, link, drawn, sign) for link in links]
    if covered := [index for index, row in enumerate(rows) if row.covered]:
        for index, p in zip(covered, hochberg([rows[at].p for at in covered]), strict=True):
            rows[index] = replace(rows[index], p_corrected=p, significant=bool(p <= alpha))
    return rows


def without_each_patient(
    patients: Mapping[str, Tally], row: LinkRow, sign: int, draws: int, seed: int
) -> dict[str, LinkRow]:
    """A link's test again, with each patient who covers it left out in turn."""
    link = row.source, row.target
    covering = {name: tally for name, tally in patients.items() if link in tally.links}
    drawn = _drawn(covering, draws, seed)
    return {
        name: _tested(row.measure, link, drawn[:index] + drawn[index + 1 :], sign)
        for index, name in enumerate(covering)
    }


def _drawn(patients: Mapping[str, Tally], draws: int, seed: int) -> list[tuple[Tally, np.ndarray]]:
    return [
        (tally, pool_draws([name], len(tally.strengths), 1 + draws, seed)[:, 0])
        for name, tally in patients.items()
    ]


def _tested(
    measure: Measure, link: Link, drawn: Sequence[tuple[Tally, np.ndarray]], sign: int
) -> LinkRow:
    """Each patient's tally comes with the member of their pool that each draw takes."""
    shares = [
        (tally, members, tally.links.index(link)) for tally, members in drawn if link in tally.links
    ]
    if not shares:
        return LinkRow(measure, *link)
    pairs = sum(int(tally.pairs[at]) for tally, _, at in shares)
    null = np.sum([tally.strengths[members, at] for tally, members, at in shares], axis=0) / pairs
    smallest_p = max(1 / len(null), float(len(shares[0][0].strengths)) ** -len(shares))
    # The draws may miss the data by chance.
    p = max(float(np.mean(sign * null >= sign * null[0] - 1e-12)), smallest_p)
    return LinkRow(
        measure, *link, len(shares), pairs, null[0], p, covered=True, smallest_p=smallest_p
    )


def hochberg(p: Sequence[float]) -> np.ndarray:
    """Hochberg's step-up correction."""
    return multipletests(p, method="simes-hochberg")[1]
