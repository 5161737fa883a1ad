"""The compiled loop of the measures that weigh each segment's cross-spectrum on its own."""

import numpy as np

from chronnect.native.compiling import compiled, kernel


@compiled
def debiased_wpli(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    """(nodes, nodes) of one frequency's (segments, tapers, nodes) (Vinck et al., 2011)."""
    segments, tapers, nodes = real.shape
    found, products = np.zeros((nodes, nodes)), np.zeros(nodes)
    signed, absolute, squared = np.empty(nodes), np.empty(nodes), np.empty(nodes)
    for node in range(1, nodes):
        lagged = products[:node]
        signed[:] = absolute[:] = squared[:] = 0
        for segment in range(segments):
            for taper in range(tapers):
                _add_products(real[segment, taper], imaginary[segment, taper], node, lagged)
            _move(lagged, signed, absolute, squared)
        for other in range(node):
            weight = absolute[other] ** 2 - squared[other]
            if weight > 0:
                found[node, other] = found[other, node] = (
                    signed[other] ** 2 - squared[other]
                ) / weight
    return found


@kernel
def _add_products(real: np.ndarray, imaginary: np.ndarray, node: int, lagged: np.ndarray) -> None:
    own_real, own_imaginary = real[node], imaginary[node]
    for other in range(len(lagged)):
        lagged[other] += own_imaginary * real[other] - own_real * imaginary[other]


@kernel
def _move(
    lagged: np.ndarray, signed: np.ndarray, absolute: np.ndarray, squared: np.ndarray
) -> None:
    for other in range(len(lagged)):
        value = lagged[other]
        signed[other] += value
        absolute[other] += abs(value)
        squared[other] += value * value
        lagged[other] = 0
