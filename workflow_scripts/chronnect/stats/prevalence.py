"""How common an effect is, from how many subjects show it (Ince et al., 2021)."""

import numpy as np
from scipy import special

from chronnect.stats.effects import Estimate


def binomial_p(count: int, subjects: int, chance: float) -> float:
    """How often at least `count` of the subjects would show it by chance."""
    return float(special.bdtrc(count - 1, subjects, chance))


def is_beyond_chance(count: int, subjects: int, chance: float, alpha: float) -> bool:
    """By the binomial test. One subject speaks for themselves."""
    return count == 1 if subjects == 1 else binomial_p(count, subjects, chance) <= alpha


def prevalence(count: int, subjects: int, chance: float) -> Estimate:
    """The likeliest share of the population with the effect, and its 95% highest-density interval.

    The rate of significant subjects has a beta distribution, cut to what lies above `chance`.
    """
    shape = count + 1, subjects - count + 1
    above = special.betaincc(*shape, chance)
    below = np.linspace(0, 0.05, 501)
    edges = special.betainccinv(*shape, above * np.array([1 - below, 0.05 - below]))
    rates = np.array([count / subjects, *edges[:, np.diff(edges, axis=0).argmin()]])
    return Estimate(*np.clip((rates - chance) / (1 - chance), 0, 1).tolist())
