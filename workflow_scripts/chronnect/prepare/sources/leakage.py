"""How much of one region's activity appears in another's estimate."""

from collections.abc import Mapping

import numpy as np

from chronnect.prepare.regions import Region


def leakage(regions: Mapping[str, Region]) -> dict[tuple[str, str], float]:
    """By (source, target): the resolution matrix's mean absolute value, over the target's own.

    It is averaged over the subject's recordings.
    """
    on_cortex = {
        name: region for name, region in regions.items() if region.features and region.operators
    }

    def spread(source: str, target: str) -> np.ndarray:
        gains, kernels = on_cortex[source].operators, on_cortex[target].operators
        return np.array(
            [np.abs(kernels[name].kernel @ gains[name].gain.T).mean() for name in kernels]
        )

    own = {name: spread(name, name) for name in on_cortex}
    return {
        (source, target): float(np.mean(spread(source, target) / own[target]))
        for source in own
        for target in own
    }
