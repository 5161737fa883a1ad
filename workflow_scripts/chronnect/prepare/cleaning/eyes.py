"""Remove blinks and eye movements by independent component analysis."""

from collections.abc import Mapping

import mne
import numpy as np

from chronnect.prepare.cleaning.excerpts import high_passed_excerpt, sensor_kinds
from chronnect.prepare.details import RemovedComponent
from chronnect.prepare.reading.formats import Signals
from chronnect.prepare.reading.labelling import types_of
from chronnect.prepare.reading.log import Log
from chronnect.study.channels import ChannelFinder
from chronnect.study.preparation import Ica

_NEAR_THE_EYES = ("Fp1", "Fp2", "Fpz")
_SAMPLES_AT_ONCE = 1_000_000


def eye_channels(types: Mapping[str, str], settings: Ica) -> list[str]:
    """The channels to take the eyes' activity from."""
    finder = ChannelFinder(types)
    eog = [name for name, kind in types.items() if kind == "eog"]
    return finder.find_all(settings.eyes) or eog or finder.find_all(_NEAR_THE_EYES)


def fit_eyes(
    signals: Signals, types: Mapping[str, str], settings: Ica, seed: int, log: Log
) -> list["mne.preprocessing.ICA"]:
    """A decomposition for each kind of sensor, with the components that follow the eyes marked."""
    if not (eyes := eye_channels(types_of(signals), settings)):
        log.warn("No ICA was done, because every channel that shows the eyes is bad.")
        return []
    excerpt = high_passed_excerpt(signals)
    ranks = list(log.ranks.values())[-1]
    fitted = []
    for kind, names in sensor_kinds(types).items():
        if (components := min(settings.components, ranks[kind])) < 2:
            continue
        ica = mne.preprocessing.ICA(components, rng=seed).fit(excerpt, picks=names)
        ica.exclude, scores = ica.find_bads_eog(
            excerpt, eyes, threshold=settings.threshold, measure="correlation"
        )
        strongest = np.abs(np.atleast_2d(scores)).max(axis=0)
        maps = ica.get_components()
        for number in ica.exclude:
            pattern = dict(zip(ica.ch_names, maps[:, number].tolist(), strict=True))
            log.components.append(RemovedComponent(kind, float(strongest[number]), pattern))
        fitted.append(ica)
    return fitted


def remove_eyes(signals: Signals, decompositions: list["mne.preprocessing.ICA"]) -> None:
    """Subtract the marked components, piece by piece, since MNE makes several copies of each."""
    for ica in (ica for ica in decompositions if ica.exclude):
        if isinstance(signals, mne.BaseEpochs):
            ica.apply(signals, on_baseline="ignore")
            continue
        size = _SAMPLES_AT_ONCE // len(signals.ch_names)
        for start in range(0, signals.n_times, size):
            ica.apply(signals, start=start, stop=min(start + size, int(signals.n_times)))
