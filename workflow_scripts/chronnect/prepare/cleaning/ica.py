"""Remove blinks, eye movements and heartbeats by independent component analysis."""

from collections.abc import Mapping

import mne
import numpy as np

from chronnect.prepare.cleaning.excerpts import high_passed_excerpt, sensor_kinds
from chronnect.prepare.details import RemovedComponent
from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.signals import Signals, types_of
from chronnect.study.channels import ChannelFinder
from chronnect.study.preparation import Ica

_NEAR_THE_EYES = ("Fp1", "Fp2", "Fpz")
_SAMPLES_AT_ONCE, _HEART_CORRELATION = 1_000_000, 0.5


def eye_channels(types: Mapping[str, str], settings: Ica) -> list[str]:
    """The channels to take the eyes' activity from."""
    finder = ChannelFinder(types)
    eog = [name for name, kind in types.items() if kind == "eog"]
    return finder.find_all(settings.eyes) or eog or finder.find_all(_NEAR_THE_EYES)


def fit_components(
    signals: Signals, types: Mapping[str, str], settings: Ica, seed: int, log: Log
) -> list["mne.preprocessing.ICA"]:
    """A decomposition for each kind of sensor, with the components of artefacts marked."""
    if not (eyes := eye_channels(types_of(signals), settings)):
        log.warn("No ocular component was removed, because no working channel shows the eyes.")
    if not eyes and not settings.heart:
        return []
    excerpt, ranks, fitted = high_passed_excerpt(signals), list(log.ranks.values())[-1], []
    for kind, names in sensor_kinds(types).items():
        if (components := min(settings.components, ranks[kind])) < 2:
            continue
        ica = mne.preprocessing.ICA(components, rng=seed).fit(excerpt, picks=names)
        found = {"eyes": _ocular(ica, excerpt, eyes, settings.threshold) if eyes else {}}
        found["heart"] = _cardiac(ica, excerpt, log) if settings.heart else {}
        for cause, scores in found.items():
            for number in (number for number in scores if number not in ica.exclude):
                ica.exclude.append(number)
                pattern = dict(
                    zip(ica.ch_names, ica.get_components()[:, number].tolist(), strict=True)
                )
                log.components.append(RemovedComponent(kind, scores[number], pattern, cause))
        fitted.append(ica)
    return fitted


def _ocular(
    ica: "mne.preprocessing.ICA", excerpt: mne.io.RawArray, eyes: list[str], threshold: float
) -> dict[int, float]:
    numbers, scores = ica.find_bads_eog(excerpt, eyes, threshold=threshold, measure="correlation")
    return {number: float(np.abs(np.atleast_2d(scores))[:, number].max()) for number in numbers}


def _cardiac(ica: "mne.preprocessing.ICA", excerpt: mne.io.RawArray, log: Log) -> dict[int, float]:
    """By correlation with the ECG; or by locking to the beats that MNE finds in the MEG's mean."""
    leads = [name for name, kind in types_of(excerpt).items() if kind == "ecg"]
    working = [n for n in leads if n not in excerpt.info["bads"] and np.ptp(excerpt.get_data([n]))]
    if working:
        numbers, scores = ica.find_bads_ecg(
            excerpt,
            working[0],
            method="correlation",
            measure="correlation",
            threshold=_HEART_CORRELATION,
        )
    elif "meg" in excerpt:
        numbers, scores = ica.find_bads_ecg(excerpt.copy().drop_channels(leads), method="ctps")
    else:
        log.warn("No cardiac component was removed, because the ECG channel is bad or flat.")
        return {}
    return {number: float(abs(scores[number])) for number in numbers}


def remove_components(signals: Signals, decompositions: list["mne.preprocessing.ICA"]) -> None:
    """Subtract the marked components, piece by piece, since MNE makes several copies of each."""
    for ica in (ica for ica in decompositions if ica.exclude):
        if isinstance(signals, mne.BaseEpochs):
            ica.apply(signals, on_baseline="ignore")
            continue
        size = _SAMPLES_AT_ONCE // len(signals.ch_names)
        for start in range(0, signals.n_times, size):
            ica.apply(signals, start=start, stop=min(start + size, int(signals.n_times)))
