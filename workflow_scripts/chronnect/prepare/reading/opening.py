"""Everything about a recording that is known before its samples are read."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations

import mne
import numpy as np

from chronnect.prepare.reading import account
from chronnect.prepare.reading.bipolar import contacts_of, neighbours, site_between, without_leaps
from chronnect.prepare.reading.conditions import (
    WHOLE,
    Event,
    assign_conditions,
    near_misses,
    one_per_sample,
    select,
    taken_as_codes,
    tally,
)
from chronnect.prepare.reading.events import find_events
from chronnect.prepare.reading.formats import open_signals
from chronnect.prepare.reading.labelling import ELECTRODE_TYPES, label_channels, strangers
from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.positions import Placed, place_channels
from chronnect.prepare.reading.signals import Declared, Signals, blaming, types_of
from chronnect.prepare.reading.units import recorded_band, scales_to_volts
from chronnect.study.channels import ChannelFinder
from chronnect.study.headers import Header, Site
from chronnect.study.preparation import Preparation
from chronnect.study.problems import InputError, listed
from chronnect.study.recordings import Recording


@dataclass(frozen=True)
class Opened:
    """A recording with its channels labelled and placed, and its events sorted into conditions."""

    recording: Recording
    settings: Preparation
    signals: Signals
    types: dict[str, str]
    """The type of each channel in the file."""
    declared: Declared
    placed: Placed
    absent: dict[str, np.ndarray]
    """The online references that the file lacks and the cleaning adds, each with MNE's position."""
    scales: dict[str, float]
    """What turns a channel's values into volts, where they are not."""
    recorded_band: tuple[float, float]
    recorded_rate: float
    breaks: list[str]
    """The account of the file's own breaks and bad spans, since cleaning changes the marks."""
    events: list[Event]
    conditions: dict[int, list[str]]
    """The conditions of each event that is wanted, by its index."""
    log: Log

    @property
    def sites(self) -> dict[str, Site]:
        """Where each channel records."""
        return self.placed.sites

    @property
    def window(self) -> tuple[float, float] | None:
        """The first and the last time to cut. A segment ends a sample before the next could."""
        if length := self.settings.epochs.length:
            sfreq = self.settings.clean.resample or self.signals.info["sfreq"]
            return 0.0, (round(length * sfreq) - 1) / sfreq
        return self.settings.epochs.window

    @property
    def stays_whole(self) -> bool:
        """Whether it is continuous, and is not cut into trials."""
        return isinstance(self.signals, mne.io.BaseRaw) and self.window is None

    @property
    def wanted_events(self) -> np.ndarray:
        """The indices of the events that some condition wants."""
        return np.array(list(self.conditions), int)

    @property
    def samples_per_epoch(self) -> int:
        """In an epoched file, over all channels."""
        return len(self.signals.ch_names) * len(self.signals.times)

    def wanted_channels(self) -> dict[str, str]:
        """The type of each channel that the dataset asks for, bad ones included."""
        kept = self.settings.kept_types()
        return {name: kind for name, kind in self.types.items() if kind in kept}

    def can_be_repaired(self, name: str, kind: str) -> bool:
        """Whether the cleaning will rebuild this channel if it is bad."""
        clean, is_meg = self.settings.clean, kind in ("mag", "grad")
        is_placed_eeg = kind == "eeg" and self.sites[name]["position"] is not None
        return (is_meg and bool(clean.maxwell)) or (clean.interpolate and (is_meg or is_placed_eeg))

    def bipolar_pairs(self, types: dict[str, str]) -> dict[str, tuple[str, str]]:
        """The bipolar channels that the dataset wants made of these; their sites are noted."""
        if self.settings.clean.reference != ["bipolar"]:
            return {}
        contacts = [name for name, kind in types.items() if kind in ELECTRODE_TYPES]
        pairs = neighbours(contacts, self.settings.clean.bipolar_gap)
        pairs = without_leaps(pairs, self.sites, self.settings.clean.bipolar_gap)
        if not pairs and not any(map(contacts_of, contacts)):
            raise InputError(
                f"{self.recording.file}: no two working channels ({listed(contacts, 6)}) are "
                "neighbours on a shaft, as A1 and A2 are. Choose another `reference`."
            )
        for name, pair in pairs.items():
            self.sites[name] = site_between([self.sites[contact] for contact in pair], list(pair))
        return pairs

    def header(self) -> Header:
        """What the recording will be once prepared, if its samples hold no surprise."""
        signals, epochs, clean = self.signals, self.settings.epochs, self.settings.clean
        channels = self.wanted_channels()
        bad = {
            name: reason
            for name, reason in self.log.bad.items()
            if name in channels and not self.can_be_repaired(name, channels[name])
        }
        if pairs := self.bipolar_pairs({n: kind for n, kind in channels.items() if n not in bad}):
            contacts = channels
            channels = {name: channels[pair[0]] for name, pair in pairs.items()}
            channels |= {
                n: k for n, k in contacts.items() if k not in ELECTRODE_TYPES or contacts_of(n)
            }
        finder = ChannelFinder(self.types)
        named = [name for names in epochs.conditions.values() for name in names]
        matched = [name for name in named if select(name, self.events)]
        matched += [name for name in (*clean.bads, *clean.types) if finder.find(name)]
        whole_window = None if self.stays_whole else (signals.times[0], signals.times[-1])
        return Header(
            self.recording,
            clean.resample or signals.info["sfreq"],
            self.window or whole_window,
            len(signals.times) / signals.info["sfreq"],
            self.band(),
            sum(name not in self.log.bad for name in channels) - (clean.reference == ["average"]),
            channels,
            bad,
            {name: self.sites[name] for name in channels},
            tally(self.events),
            self._trials(),
            frozenset(matched),
            [*self.log.changes(), *self.log.warnings],
            account=self.account(),
            frame=self.placed.frame,
            as_codes=taken_as_codes(epochs.conditions, self.events),
            shared={
                frozenset(pair): self.events[index].onset
                for index, own in reversed(self.conditions.items())
                for pair in combinations(own, 2)
            },
        )

    def account(self) -> list[str]:
        """How it was understood, in sentences that recordings of one kind share."""
        made_of: dict[str, set[str]] = {}
        for index, own in [] if self.stays_whole else self.conditions.items():
            for condition in own:
                made_of.setdefault(condition, set()).add(self.events[index].name)
        wanted = self.wanted_channels()
        projectors = [own["desc"] for own in self.signals.info["projs"]]
        return [
            account.of_format(self.declared, self.recorded_rate, self.recorded_band),
            *account.of_channels(self.types, wanted, self.log),
            *account.of_units(wanted, self.declared, self.scales),
            *account.of_reference(wanted, self.settings.clean, self.absent, projectors, self.log),
            account.of_positions(wanted, self.placed),
            *self.breaks,
            *account.of_events(made_of, self.log),
        ]

    def band(self) -> tuple[float, float]:
        """What its filters pass once it is cleaned."""
        (low, high), clean = self.recorded_band, self.settings.clean
        edges = clean.bandpass or (None, None)
        nyquist = (clean.resample or math.inf) / 2
        return float(max(low, edges[0] or 0)), float(min(high, edges[1] or math.inf, nyquist))

    def _trials(self) -> Counter[str]:
        if self.stays_whole:
            return Counter([self.recording.condition or WHOLE])
        if isinstance(self.signals, mne.BaseEpochs):
            return Counter(name for own in self.conditions.values() for name in own)
        assert self.window is not None
        start, stop = (edge + self.settings.epochs.delay for edge in self.window)
        first, last = -start, self.signals.times[-1] - stop + 1e-9
        inside = (index for index in self.conditions if first <= self.events[index].onset <= last)
        return Counter(name for index in inside for name in self.conditions[index])


def open_recording(
    recording: Recording, settings: Preparation, signals: Signals | None = None
) -> Opened:
    """Open a recording's file, or take `signals` that stand in for it."""
    log, declared = Log(), Declared(settings.named_channels(), settings.types_of_artefacts())
    signals = open_signals(recording.file, declared, log) if signals is None else signals
    as_read = list(signals.ch_names)
    label_channels(signals, recording, settings, declared, log)
    _require_a_wanted_type(signals, recording, settings)
    placed = place_channels(signals, recording, settings.clean.montage, log)
    declared.rename(dict(zip(as_read, signals.ch_names, strict=True)))
    types = types_of(signals)
    brain = [name for name, kind in types.items() if kind in settings.kept_types()]
    with blaming(recording.file):
        scales = scales_to_volts(signals, types, declared, settings.clean.scale, log)
    band = recorded_band(signals, brain, declared, log)
    absent = _absent_references(signals, recording, settings, placed)
    _warn_of_added(signals, absent, placed, log)
    types |= dict.fromkeys(absent, _kind_of_reference(signals, settings))
    _warn_of_strangers(signals, settings, log)
    events = find_events(signals, recording, settings.epochs, declared, log)
    conditions = _conditions(signals, events, recording, settings, log)
    return Opened(
        recording,
        settings,
        signals,
        types,
        declared,
        placed,
        absent,
        scales,
        band,
        signals.info["sfreq"],
        [account.of_breaks(signals, declared)] if isinstance(signals, mne.io.BaseRaw) else [],
        events,
        conditions,
        log,
    )


def _require_a_wanted_type(signals: Signals, recording: Recording, settings: Preparation) -> None:
    if not settings.kept_types() & set(present := signals.get_channel_types()):
        raise InputError(
            f"{recording.file} has no channel of the types "
            f"{listed(sorted(settings.kept_types()))}; it has {listed(sorted(set(present)))}. "
            "Correct the dataset's `channels`, or its `clean.types`."
        )


def _kind_of_reference(signals: Signals, settings: Preparation) -> str:
    return next(
        (kind for kind in ELECTRODE_TYPES if kind in signals and kind in settings.kept_types()),
        "eeg",
    )


def _absent_references(
    signals: Signals, recording: Recording, settings: Preparation, placed: Placed
) -> dict[str, np.ndarray]:
    """Place them on a stand-in, since MNE adds channels only to samples that it has loaded."""
    finder = ChannelFinder(types_of(signals))
    if not (names := [name for name in settings.clean.add_reference if not finder.find(name)]):
        return {}
    kinds = [*signals.get_channel_types(), *[_kind_of_reference(signals, settings)] * len(names)]
    info = mne.create_info([*signals.ch_names, *names], 1, kinds)
    stand_in = mne.EvokedArray(np.zeros((len(kinds), 1)), info)
    sites = place_channels(stand_in, recording, settings.clean.montage, Log()).sites
    added = dict(zip(names, stand_in.info["chs"][-len(names) :], strict=True))
    placed.sites.update({name: sites[channel["ch_name"]] for name, channel in added.items()})
    return {name: channel["loc"] for name, channel in added.items()}


def _warn_of_added(signals: Signals, absent: Collection[str], placed: Placed, log: Log) -> None:
    if absent and signals.info["custom_ref_applied"]:
        log.warn(
            f"It has been re-referenced before, so {listed(absent)} may not be what its channels "
            "are measured against. If it is not, remove `clean.add_reference`."
        )
    unplaced = [name for name in absent if not placed.sites[name]["position"]]
    if unplaced and any(site["position"] for site in placed.sites.values()):
        log.warn(
            f"The added reference {listed(unplaced)} has no position in {placed.origin}. Check its "
            "spelling under `clean.add_reference`."
        )


def _warn_of_strangers(signals: Signals, settings: Preparation, log: Log) -> None:
    working = {name: kind for name, kind in types_of(signals).items() if name not in log.bad}
    is_averaged = settings.clean.reference == ["average"] or signals.info["projs"]
    named = ChannelFinder(working).find_all(settings.clean.types)
    if is_averaged and (odd := [name for name in strangers(working) if name not in named]):
        log.warn(
            f"{listed(odd)} match no montage while the other electrodes do, yet enter the average "
            "reference as EEG. Say under `clean.types` what they are."
        )


def _conditions(
    signals: Signals, events: list[Event], recording: Recording, settings: Preparation, log: Log
) -> dict[int, list[str]]:
    for warning in near_misses(settings.epochs.conditions, events):
        log.warn(warning)
    assigned = assign_conditions(events, settings.epochs.conditions, recording)
    if isinstance(signals, mne.BaseEpochs):
        return assigned
    sfreq = settings.clean.resample or signals.info["sfreq"]
    return one_per_sample(assigned, events, sfreq, settings.epochs.delay)
