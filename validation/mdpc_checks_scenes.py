"""Studies of the regions x and y, with the nuisances that make pattern connectivity see too much.

A scene's `coupling` makes y follow x in the first condition alone.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import mne
import numpy as np
from scipy import signal, stats

from chronnect.prepare.sources.template import GEOMETRIC_LABELS
from chronnect.results.findings import Conclusion
from chronnect.simulate import cortical, heads, mixtures
from chronnect.simulate.mixtures import Head, follow, in_epoch, sources
from validation.experiments import PUBLIC_DATA

CONDITIONS, LAG = ("first", "second"), 0.1
_POSTERIOR = ["O1", "Oz", "O2", "PO7", "PO8", "POz"]
_FRONTAL = ["F3", "F1", "Fz", "F2", "F4", "AFz"]


class Recorded(NamedTuple):
    """One subject: each region's (trials, channels, times), and each trial's labels."""

    regions: dict[str, np.ndarray]
    times: np.ndarray
    conditions: list[str]
    events: list[str]


@dataclass(frozen=True)
class Scene(ABC):
    """A kind of study."""

    coupling: float = 0
    delay: float = LAG

    @property
    def lag(self) -> float:
        """The true lag from x to y, or 0 if nothing is planted."""
        return self.delay if self.coupling else 0

    def holds(self, finding: Conclusion) -> bool:
        """Whether a finding is true."""
        is_planted = (finding.source, finding.target, finding.sign) == ("x", "y", 1)
        return bool(self.coupling) and is_planted and finding.effect != CONDITIONS[1]

    @abstractmethod
    def subjects(self, conditions: Sequence[str], rng: np.random.Generator) -> Iterator[Recorded]:
        """Ten subjects for a contrast, and otherwise eight."""


@dataclass(frozen=True)
class Mixtures(Scene):
    """Regions of six channels that mix four sources. Couplings join two sources to two others."""

    leakage: float = 0
    gain: float = 1
    """Of x's sources in the first condition."""
    noise: float = 0.4
    """In the second condition. The first has 0.4."""
    constant: float = 0
    """A coupling from x to y in both conditions, between sources other than those of `coupling`."""
    within: float = 0
    """A coupling inside x, with a lag of 50 ms."""
    driver: float = 0
    """A third region reaches x after 50 ms and y after 125 ms."""
    is_driver_recorded: bool = False
    evoked: float = 0
    """The first condition pools two events, whose responses have this size and differ."""
    drift: float = 0
    """The channels' offsets drift together over the session, with this deviation."""
    drifting_responses: float = 0
    """An early response in x and a late one in y grow and shrink together, by a random walk."""
    wave: float = 0
    """A rhythm from elsewhere sweeps over x, and 25 ms later over y."""
    has_one_mixing: bool = False
    count: int | None = None
    trials: int = 50

    def holds(self, finding: Conclusion) -> bool:
        """The constant coupling is true in each condition, and so are the driver's."""
        if "z" in (finding.source, finding.target):
            return finding.source == "z" or not finding.directed
        is_constant = finding.effect in CONDITIONS and finding.source == "x"
        return super().holds(finding) or (bool(self.constant) and is_constant)

    def subjects(self, conditions: Sequence[str], rng: np.random.Generator) -> Iterator[Recorded]:
        """Each condition is a block of trials."""
        names = "xyz" if self.is_driver_recorded else "xy"
        head = Head.at_random(len(names), self.leakage, rng)
        for _ in range(self.count or 6 + 2 * len(conditions)):
            head = head if self.has_one_mixing else Head.at_random(len(names), self.leakage, rng)
            noises = dict(zip(CONDITIONS, (0.4, self.noise), strict=True))
            data = np.hstack(
                [
                    head.record(self._activity(name, rng)[: len(names)], noises[name], rng)
                    for name in conditions
                ]
            )
            labels = np.repeat(conditions, self.trials).tolist()
            events = self._add_responses(data, labels, rng)
            yield Recorded(dict(zip(names, data, strict=True)), mixtures.TIMES, labels, events)

    def _activity(self, condition: str, rng: np.random.Generator) -> np.ndarray:
        activity = np.array([sources(self.trials, rng) for _ in range(3 if self.driver else 2)])
        x, y, is_first = activity[0], activity[1], condition == CONDITIONS[0]
        if self.driver:
            follow(x[:, 2:], activity[2, :, :2], 0.05, self.driver)
            follow(y[:, 2:], activity[2, :, :2], 0.125, self.driver)
        follow(x[:, 2:], x[:, :2], 0.05, self.within)
        follow(y[:, 2:], x[:, 2:], LAG, self.constant)
        follow(y[:, :2], x[:, :2], self.delay, self.coupling * is_first)
        if self.wave:
            rhythm = self.wave * sources(self.trials, rng, 2)[:, 1]
            x[:, 3] += rhythm
            y[:, 3, 2:] += rhythm[:, :-2]
        x *= self.gain if is_first else 1
        return activity

    def _add_responses(
        self, data: np.ndarray, conditions: list[str], rng: np.random.Generator
    ) -> list[str]:
        """Add responses and drift to (regions, trials, channels, times), and name the events."""
        trials, patterns = len(conditions), rng.normal(size=(3, len(data), 1, data.shape[2], 1))
        is_other = np.equal(conditions, CONDITIONS[0]) & (
            rng.random(trials) < 0.5 * bool(self.evoked)
        )
        peaks = np.array([0.1, 0.2, 0.3])[: len(data), None, None, None]
        waves = np.exp(-0.5 * ((mixtures.TIMES - peaks) / 0.04) ** 2)
        walk = stats.zscore(rng.normal(size=trials).cumsum())[:, None, None]
        data += self.evoked * np.where(is_other[:, None, None], patterns[0], patterns[1]) * waves
        data += walk * patterns[2] * (self.drift + self.drifting_responses * waves)
        return np.where(is_other, "other", conditions).tolist()


@dataclass(frozen=True)
class Reversing(Scene):
    """Each of three sources of y follows one of x, in a way that can turn the lead round."""

    leakage: float = 0
    """Into the very source that it is coupled with."""
    rhythm: float = 0
    """The sources' frequency. Without one, they forget their past within 100 ms."""

    def subjects(self, conditions: Sequence[str], rng: np.random.Generator) -> Iterator[Recorded]:
        """Each subject has a mixing of their own."""
        step, samples = 1 / mixtures.SFREQ, len(mixtures.TIMES)
        pole = np.exp(step * (2j * np.pi * self.rhythm - (5 if self.rhythm else 10)))
        recursion = np.poly([pole, pole.conjugate()] if self.rhythm else [pole]).real
        for _ in range(8):
            x, y = signal.lfilter([1], recursion, rng.normal(size=(2, 50, 3, 3 * samples)))
            y += self.coupling * np.roll(x, round(self.delay / step), axis=2)
            leaked = (
                np.array([x + self.leakage * y, y + self.leakage * x])[..., -samples:] / x.std()
            )
            data = rng.normal(size=(2, 1, 6, 3)) / np.sqrt(3) @ leaked
            data += 0.4 * rng.normal(size=data.shape)
            labels = [conditions[0]] * 50
            yield Recorded(dict(zip("xy", data, strict=True)), mixtures.TIMES, labels, labels)


@cache
def _template_head() -> tuple[np.ndarray, np.ndarray, list[list[int]]]:
    """The average-referenced lead field of 400 dipoles, their places, and the regions' channels."""
    info = heads.sensor_info(["eeg"], mixtures.SFREQ)
    dipoles = heads.cortical_dipoles(400, np.random.default_rng(0))
    gain = heads.lead_field(info, dipoles)
    gain -= gain.mean(axis=0)
    rows = [[info.ch_names.index(name) for name in region] for region in (_POSTERIOR, _FRONTAL)]
    return gain / gain.std(), dipoles[0], rows


@dataclass(frozen=True)
class Cortex(Scene):
    """Posterior and frontal electrodes over one head, with 24 sources at the same places in all.

    Four lie under each region, and 16 anywhere.
    """

    elsewhere: float = 0
    """A coupling between sources that lie in the middle third of the cortex, under neither."""

    def subjects(self, conditions: Sequence[str], rng: np.random.Generator) -> Iterator[Recorded]:
        """The sources' places are drawn anew for each study."""
        gain, places, rows = _template_head()
        back_to_front = np.array_split(np.argsort(places[:, 1]), 6)
        zones = back_to_front[0], back_to_front[-1], np.concatenate(back_to_front[2:4])
        chosen = [
            *(rng.choice(zone, 4, replace=False) for zone in zones),
            rng.choice(len(places), 12),
        ]
        seen = gain[:, np.concatenate(chosen)] / np.sqrt(24)
        for _ in range(8):
            activity = sources(50, rng, 24)
            follow(activity[:, 4:6], activity[:, :2], self.delay, self.coupling)
            follow(activity[:, 10:12], activity[:, 8:10], LAG, self.elsewhere)
            x, y = (seen[own] @ in_epoch(activity) for own in rows)
            regions = {"x": x, "y": y}
            for data in regions.values():
                data += 0.2 * rng.standard_normal(data.shape)
            yield Recorded(regions, mixtures.TIMES, [conditions[0]] * 50, [conditions[0]] * 50)


@cache
def _patch_model() -> tuple[np.ndarray, list[np.ndarray], list[np.ndarray]]:
    """A lead field of 64 electrodes, two parcels' dipoles, and their rows of its minimum norm."""
    rng, parcels = np.random.default_rng(0), (cortical.SOURCE, cortical.TARGET)
    patches = [
        heads.cortical_dipoles(40, rng, (GEOMETRIC_LABELS.index(name), side))
        for name, side in parcels
    ]
    dipoles = heads.join(*patches, heads.cortical_dipoles(400, rng))
    gain = heads.lead_field(heads.sensor_info(["eeg"], mixtures.SFREQ), dipoles)
    gain = (gain - gain.mean(axis=0)) / gain.std()
    gram = gain @ gain.T
    inverse = np.linalg.solve(gram + gram.trace() / len(gram) / 9 * np.eye(len(gram)), gain).T
    members = [np.arange(40), np.arange(40, 80)]
    return gain, members, [inverse[own] for own in members]


@dataclass(frozen=True)
class Patches(Scene):
    """Source estimates of the demo's two parcels: four active dipoles in each, and 40 elsewhere."""

    def subjects(self, conditions: Sequence[str], rng: np.random.Generator) -> Iterator[Recorded]:
        """Each subject has dipoles of their own."""
        gain, members, inverses = _patch_model()
        for _ in range(8):
            active = [
                *(rng.choice(own, 4, replace=False) for own in members),
                rng.choice(gain.shape[1], 40),
            ]
            activity = sources(50, rng, 48)
            activity[:, 8:] *= 0.5
            follow(activity[:, 4:6], activity[:, :2], self.delay, self.coupling)
            sensors = gain[:, np.concatenate(active)] @ in_epoch(activity)
            sensors += 0.2 * sensors.std() * rng.standard_normal(sensors.shape, np.float32)
            regions = {
                name: inverse @ sensors for name, inverse in zip("xy", inverses, strict=True)
            }
            yield Recorded(regions, mixtures.TIMES, [conditions[0]] * 50, [conditions[0]] * 50)


def _standardised(signals: mne.io.BaseRaw | mne.BaseEpochs) -> list[np.ndarray]:
    signals.set_eeg_reference("average", verbose="error")
    names = {name.rstrip(".").casefold(): name for name in signals.ch_names}
    regions = (
        signals.get_data([names[name.casefold()] for name in own]) for own in (_POSTERIOR, _FRONTAL)
    )
    return [region / region.std() for region in regions]


@cache
def _resting() -> list[list[np.ndarray]]:
    files = sorted((PUBLIC_DATA / "physionet-eyes").glob("*.edf"))
    with mne.use_log_level("error"):
        raws = (mne.io.read_raw_edf(file, preload=True).crop(0, 59).filter(1, 30) for file in files)
        return [_standardised(raw.resample(mixtures.SFREQ)) for raw in raws]


@dataclass(frozen=True)
class RealLeakage(Scene):
    """Resting EEG: posterior channels against frontal ones from 20 s later, cross-mixed at 0.3."""

    has_one_mixing: bool = False

    def subjects(self, conditions: Sequence[str], rng: np.random.Generator) -> Iterator[Recorded]:
        """Eight of the 14 people, each with eyes open or closed, from a start at random."""
        mixing, samples = rng.normal(size=(2, 6, 6)), len(mixtures.TIMES)
        for person in rng.choice(len(_resting()) // 2, 8, replace=False):
            mixing = mixing if self.has_one_mixing else rng.normal(size=mixing.shape)
            posterior, frontal = _resting()[2 * person + rng.integers(2)]
            start = rng.integers(posterior.shape[1])
            x, y = (
                np.roll(posterior, -start, 1),
                np.roll(frontal, -start - 20 * int(mixtures.SFREQ), 1),
            )
            follow(y[:2], x[:2], self.delay, self.coupling)
            mixed = x + 0.3 * mixing[0] @ y, y + 0.3 * mixing[1] @ x
            x, y = (
                data[:, : 50 * samples].reshape(6, 50, samples).swapaxes(0, 1) for data in mixed
            )
            yield Recorded(
                {"x": x, "y": y}, mixtures.TIMES, [conditions[0]] * 50, [conditions[0]] * 50
            )


@cache
def _pictures() -> list[tuple[list[np.ndarray], np.ndarray, list[str]]]:
    subjects = []
    for file in sorted((PUBLIC_DATA / "uci-erp").glob("*.fif")):
        epochs = mne.read_epochs(file, verbose="error").resample(mixtures.SFREQ, verbose="error")
        names = {code: name for name, code in epochs.event_id.items()}
        subjects.append(
            (_standardised(epochs), epochs.times, [names[code] for code in epochs.events[:, 2]])
        )
    return subjects


@dataclass(frozen=True)
class Halves(Scene):
    """Each UCI subject's trials, dealt into halves of which the second gets 30% noise."""

    def holds(self, finding: Conclusion) -> bool:
        """Whatever is found within a half may be the brain's own."""
        return finding.effect in CONDITIONS or super().holds(finding)

    def subjects(self, conditions: Sequence[str], rng: np.random.Generator) -> Iterator[Recorded]:
        """The halves are drawn anew for each study."""
        for regions, times, events in _pictures():
            is_first = rng.permutation(len(events)) % 2 == 0
            x, y = (region.copy() for region in regions)
            follow(planted := y[is_first, :2], x[is_first, :2], self.delay, self.coupling)
            y[is_first, :2] = planted
            for data in x, y:
                data[~is_first] += 0.3 * rng.standard_normal(data[~is_first].shape)
            yield Recorded(
                {"x": x, "y": y}, times, np.where(is_first, *conditions).tolist(), events
            )
