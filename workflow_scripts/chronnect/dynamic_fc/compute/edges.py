"""The plain result: a paired test of every edge."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from msgspec import Struct

from chronnect.dynamic_fc.compute.components import Group
from chronnect.stats.means import finite_mean
from chronnect.stats.permutations import max_t_test, sign_flips


class EdgeRow(Struct, frozen=True):
    """A row of edges.tsv. `r_first` and `r_second` are the means of the contrast's conditions."""

    node_a: str
    node_b: str
    difference: float
    t: float
    p_corrected: float
    significant: bool
    p: float
    r_first: float
    r_second: float


def edge_tests(group: Group, observations: np.ndarray) -> Iterator[EdgeRow]:
    """Swap conditions within subjects, and correct over the edges by the largest t."""
    design = group.design
    if not design.contrast:
        return
    differences = design.differences(observations)
    t, p, corrected = max_t_test(
        differences, sign_flips(design.names, group.permutations, group.seed)
    )
    first, second = (finite_mean(design.means(observations, name)) for name in design.contrast)
    for at, (node_a, node_b) in enumerate(combinations(group.nodes, 2)):
        yield EdgeRow(
            node_a,
            node_b,
            difference=first[at] - second[at],
            t=t[at],
            p_corrected=corrected[at],
            significant=bool(corrected[at] <= group.alpha),
            p=p[at],
            r_first=first[at],
            r_second=second[at],
        )
