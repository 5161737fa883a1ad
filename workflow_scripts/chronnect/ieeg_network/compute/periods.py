"""Which samples, or windows, belong to the baseline and which to the response."""

from typing import NamedTuple

import numpy as np

from chronnect.ieeg_network.compute.parameters import Periods


class Sides(NamedTuple):
    """A flag for each sample or window. Some may belong to neither."""

    baseline: np.ndarray
    response: np.ndarray


def sides_of(periods: Periods, starts: np.ndarray, length: float = 0, slack: float = 1e-9) -> Sides:
    """A window lies wholly within a chosen period. By default it is baseline if it starts before 0.

    A window may start `slack` early, since it starts on a sample.
    """

    def within(period: tuple[float, float]) -> np.ndarray:
        return (starts >= period[0] - 2 * slack) & (starts + length <= period[1] + 2 * slack)

    response = within(periods.response) if periods.response else starts >= -slack
    baseline = within(periods.baseline) if periods.baseline else starts < -slack
    return Sides(baseline & ~response, response)
