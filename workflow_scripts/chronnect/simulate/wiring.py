"""The connections of the model of visual working memory (Tagamets and Horwitz, 1998)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

SIDE = 9
UNITS = SIDE**2
MODULES = ("V1h", "V1v", "V4h", "V4v", "V4c", "IT", "C", "D1", "D2", "R")
_V4 = ("V4h", "V4v", "V4c")

# Units come in blocks: the excitatory ones of the network and of its non-specific copy, then their
# inhibitory partners, and last the two clamped inputs.
PAIRS = 2 * len(MODULES) * UNITS


class Projection(NamedTuple):
    """From each excitatory unit to a patch around its place, wrapping at the edges."""

    source: str
    target: str
    patch: np.ndarray
    """The mean weights."""
    spread: float = 0
    dropped: float = 0
    to_inhibitory: bool = False


def _projections() -> Iterator[Projection]:
    bar = np.full((7, 7), 0.003)
    plus = np.array([[0, 1, 0], [1, 1, 1], [0, 1, 0]])
    row = np.ones((1, 5))
    single = np.ones((1, 1))
    bar[2:5, 1:6] = [[0.006], [0.02], [0.006]]
    for v1, v4, receptive, line in ("V1h", "V4h", bar, row), ("V1v", "V4v", bar.T, row.T):
        yield Projection("LGN", v1, receptive, 0.003)
        yield Projection(v1, v4, 0.04 * line, 0.01, 0.5)
        yield Projection(v1, "V4c", 0.02 * plus, 0.01, 0.5)
        yield Projection(v4, v1, 0.001 * line, 0.001, 0.5)
    for v4 in _V4:
        yield Projection(v4, "IT", np.full((5, 5), 0.004), 0.002, 0.5)
        yield Projection("D2", v4, np.full((5, 5), 0.0014), 0.0007)
        yield Projection("IT", v4, np.full((4, 4), 0.00125), 0.0006)
    yield Projection("IT", "C", 0.2 * single, 0.02)
    excitatory = {
        "C D2": 0.07,
        "C R": 0.05,
        "D1 R": 0.06,
        "D1 D2": 0.105,
        "D2 D1": 0.1,
        "D2 IT": 0.01,
    }
    inhibitory = {"C D1": 0.05, "D1 C": 0.02, "D1 IT": 0.03, "R D1": 0.03, "R D2": 0.065}
    for names, weight in (excitatory | inhibitory).items():
        source, target = names.split()
        yield Projection(source, target, weight * single, to_inhibitory=names in inhibitory)


def block(module: str, copy: int = 0, inhibitory: bool = False) -> slice:
    """Where a module's units stand."""
    first = (
        2 * PAIRS + copy * UNITS
        if module == "LGN"
        else inhibitory * PAIRS + (copy * len(MODULES) + MODULES.index(module)) * UNITS
    )
    return slice(first, first + UNITS)


def wire(rng: np.random.Generator) -> sparse.csr_array:
    """(targets, sources) weights of the network, its copy, and the links from the copy."""
    weights = np.zeros((2 * PAIRS, 2 * PAIRS + 2 * UNITS), np.float32)
    pairs = np.arange(PAIRS)
    weights[pairs, pairs] = 0.6
    weights[PAIRS + pairs, pairs] = 0.15
    weights[pairs, PAIRS + pairs] = -0.15
    for copy in 0, 1:
        # These weights are learnt in the original model. Totals of this spread behave alike.
        into_it = rng.gamma(2.6, 0.139 / 2.6, (UNITS, 1)) / len(_V4)
        for projection in _projections():
            drawn = _draw(projection, rng)
            if projection.source in _V4 and projection.target == "IT":
                drawn *= into_it / np.maximum(drawn.sum(axis=1, keepdims=True), 1e-12)
            weights[
                block(projection.target, copy, projection.to_inhibitory),
                block(projection.source, copy),
            ] += drawn
    for module in MODULES:
        weights[block(module), block(module, 1)] = _draw(
            Projection(module, module, np.full((5, 5), 0.0008), 0.0004, 0.8), rng
        )
    return sparse.csr_array(weights)


def _draw(projection: Projection, rng: np.random.Generator) -> np.ndarray:
    weights = np.zeros((UNITS, UNITS))
    (rows, columns) = np.divmod(np.arange(UNITS), SIDE)
    for down, across in np.argwhere(projection.patch):
        height, width = projection.patch.shape
        targets = (rows + down - height // 2) % SIDE * SIDE + (columns + across - width // 2) % SIDE
        drawn = projection.patch[down, across] + rng.uniform(
            -projection.spread, projection.spread, UNITS
        )
        weights[targets, np.arange(UNITS)] = drawn * (rng.random(UNITS) >= projection.dropped)
    return weights
