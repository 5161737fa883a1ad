"""Each node's mean and principal components, as weights of a recording's channels."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from chronnect.prepare.regions import Region, flips
from chronnect.prepare.storage import Prepared
from chronnect.spectral.compute.parameters import COMPONENTS
from chronnect.stats.rank import RANK_TOLERANCE


class Selected(NamedTuple):
    """The segments of one recording that are analysed, by their numbers."""

    recording: Prepared
    trials: np.ndarray


def node_weights(regions: Mapping[str, Region], selected: Sequence[Selected]) -> list[np.ndarray]:
    """For each recording, (nodes, the mean and then each component, its working channels).

    The components are those of all conditions together. One that a region lacks has no weights.
    """
    covariances = [_covariance(own) for own in selected]
    weights = [np.zeros((len(regions), 1 + COMPONENTS, len(own))) for own in covariances]
    for row, region in enumerate(regions.values()):
        kernels = [_kernel(region, own.recording) for own in selected]
        parts = (kernel @ own @ kernel.T for kernel, own in zip(kernels, covariances, strict=True))
        mixing = _mixing(region, sum(parts, np.zeros(1)))
        for own, kernel in zip(weights, kernels, strict=True):
            own[row] = mixing @ kernel
    return weights


def _covariance(selected: Selected) -> np.ndarray:
    channels = list(selected.recording.channels)
    covariance = np.zeros((len(channels),) * 2)
    for batch in selected.recording.some_trials(channels, selected.trials):
        samples = np.hstack(list(batch - batch.mean(axis=2, keepdims=True, dtype=float)))
        covariance += samples @ samples.T
    return covariance


def _kernel(region: Region, recording: Prepared) -> np.ndarray:
    """(the region's channels or sources, the recording's working channels)."""
    operator, channels = region.operators.get(recording.name), list(recording.channels)
    names = operator.channels if operator else [recording.find(name) for name in region.features]
    kernel = np.zeros((len(region.features), len(channels)))
    kernel[:, [channels.index(str(name)) for name in names]] = (
        operator.kernel if operator else np.eye(len(names))
    )
    return kernel


def _mixing(region: Region, covariance: np.ndarray) -> np.ndarray:
    """(the mean and the components, features), with every type of sensor on one scale."""
    types, scales = np.array(list(region.features.values())), np.ones(len(covariance))
    for kind in set(types) if len(set(types)) > 1 else ():
        scales[types == kind] = 1 / (np.sqrt(covariance.diagonal()[types == kind].mean()) or 1)
    powers, axes = np.linalg.eigh(covariance * np.outer(scales, scales))
    leading = axes[:, powers > RANK_TOLERANCE**2 * powers[-1]].T[::-1][:COMPONENTS]
    operator = next(iter(region.operators.values()), None)
    mixing = np.zeros((1 + COMPONENTS, len(scales)))
    mixing[0] = (flips(operator.normals) if operator else 1) / len(scales)
    mixing[1 : 1 + len(leading)] = leading
    return mixing * scales
