"""Which trials go into each TTM.

Explained variance grows with the number of trials, so conditions are comparable only if their
blocks of trials are alike in size and in number.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chronnect.mdpc.compute.folds import MIN_TRIALS
from chronnect.mdpc.compute.parameters import BlockRule
from chronnect.stats.matching import spread_evenly
from chronnect.study.problems import counted


class Block(NamedTuple):
    """The trials of one TTM, numbered through all of a subject's recordings."""

    condition: str
    trials: list[int]


def choose_blocks(
    runs: Sequence[Sequence[str]], conditions: Sequence[str], rule: BlockRule, trials: int | None
) -> list[Block]:
    """Form blocks from each run's list of its trials' conditions, by the `blocks` setting.

    If no `conditions` are named, they are those that the subject has.
    """
    conditions = conditions or sorted({condition for run in runs for condition in run})
    condition_of = np.array([condition for run in runs for condition in run], dtype=object)
    whole = [Block(name, np.flatnonzero(condition_of == name).tolist()) for name in conditions]
    if rule == "run":
        run_of = np.repeat(np.arange(len(runs)), [len(run) for run in runs])
        return [part for block in whole for part in _by_run(block, run_of)]
    if rule == "matched" and whole and shortfall(whole, trials) is None:
        size = trials or min(len(block.trials) for block in whole)
        return [Block(block.condition, spread_evenly(block.trials, size)) for block in whole]
    return whole


def shortfall(blocks: Sequence[Block], trials: int | None) -> str | None:
    """Say which conditions have too few trials, if any has."""
    needed = trials or MIN_TRIALS
    short = [
        f"{counted(len(block.trials), 'trial')} of '{block.condition}'"
        for block in blocks
        if len(block.trials) < needed
    ]
    if not blocks:
        return "no trials"
    return f"{' and '.join(short)}, where at least {needed} are needed" if short else None


def _by_run(block: Block, run_of: np.ndarray) -> list[Block]:
    trials = np.array(block.trials, dtype=int)
    runs = run_of[trials]
    return [Block(block.condition, trials[runs == run].tolist()) for run in np.unique(runs)] or [
        block
    ]
