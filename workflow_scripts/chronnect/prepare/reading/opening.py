"""Everything about a recording that is known before its samples are read."""

import math
from collections import Counter
from dataclasses import dataclass

import mne

from chronnect.prepare.reading.bipolar import contacts_of, neighbours, site_between, without_leaps
from chronnect.prepare.reading.events import (
    WHOLE,
    Event,
    assign_conditions,
    find_events,
    select,
    tally,
)
from chronnect.prepare.reading.formats import Signals, open_signals
from chronnect.prepare.reading.labelling import ELECTRODE_TYPES, label_channels, types_of
from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.positions import place_channels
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
    sites: dict[str, Site]
    events: list[Event]
    conditions: dict[int, str]
    """The condition of each event that is wanted, by its index."""
    log: Log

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
            self._band(),
            sum(name not in self.log.bad for name in channels) - (clean.reference == ["average"]),
            channels,
            bad,
            {name: self.sites[name] for name in channels},
            tally(self.events),
            self._trials(),
            frozenset(matched),
            [*self.log.changes(), *self.log.warnings],
        )

    def _band(self) -> tuple[float, float]:
        info, clean = self.signals.info, self.settings.clean
        low, high = clean.bandpass or (None, None)
        return max(info["highpass"], low or 0), min(
            info["lowpass"], high or math.inf, (clean.resample or math.inf) / 2
        )

    def _trials(self) -> Counter[str]:
        if self.stays_whole:
            return Counter([self.recording.condition or WHOLE])
        if isinstance(self.signals, mne.BaseEpochs):
            return Counter(self.conditions.values())
        assert self.window is not None
        start, stop = (edge + self.settings.epochs.delay for edge in self.window)
        first, last = -start, self.signals.times[-1] - stop + 1e-9
        inside = (index for index in self.conditions if first <= self.events[index].onset <= last)
        return Counter(self.conditions[index] for index in inside)


def open_recording(
    recording: Recording, settings: Preparation, signals: Signals | None = None
) -> Opened:
    """Open a recording's file, or take `signals` that stand in for it."""
    log = Log()
    signals = open_signals(recording.file, log) if signals is None else signals
    label_channels(signals, recording, settings, log)
    if not settings.kept_types() & set(present := signals.get_channel_types()):
        raise InputError(
            f"{recording.file} has no channel of the types "
            f"{listed(sorted(settings.kept_types()))}; it has {listed(sorted(set(present)))}. "
            "Correct the dataset's `channels`, or its `clean.types`."
        )
    sites = place_channels(signals, recording, settings.clean.montage, log)
    events = find_events(signals, recording, settings.epochs, log)
    conditions = assign_conditions(events, settings.epochs.conditions, recording)
    return Opened(recording, settings, signals, types_of(signals), sites, events, conditions, log)
