"""The steps of cleaning, in their order. MNE does each; docs/cleaning.md gives the reasons."""

from collections.abc import Callable

import mne
import numpy as np

from chronnect.prepare.cleaning.artefacts import replace_stimulus
from chronnect.prepare.cleaning.excerpts import measure_ranks, noisy_channels, rank_by_header
from chronnect.prepare.cleaning.ica import fit_components, remove_components
from chronnect.prepare.cleaning.joins import resample_between_breaks
from chronnect.prepare.cleaning.maxwell import maxwell_filter
from chronnect.prepare.problems import line_frequency
from chronnect.prepare.reading.bipolar import contacts_of
from chronnect.prepare.reading.labelling import ELECTRODE_TYPES
from chronnect.prepare.reading.opening import Opened
from chronnect.prepare.reading.signals import Signals, blaming, types_of
from chronnect.study.channels import ChannelFinder
from chronnect.study.problems import InputError, listed

_SIGNALS = ("eeg", "mag", "grad", "ref_meg", "seeg", "ecog", "dbs", "eog")


class Cleaner:
    """Cleans a continuous recording, or one batch of epochs after another.

    What must be learnt from the data (noisy channels, ranks, components) is learnt from the first
    signals that it is given, and then applied to all.
    """

    def __init__(self, opened: Opened, seed: int, head_positions: np.ndarray | None = None) -> None:
        self.opened, self.log, self.settings = opened, opened.log, opened.settings.clean
        self._seed, self._head_positions = seed, head_positions
        self._is_learning = True
        self._decompositions: list[mne.preprocessing.ICA] = []

    def clean(self, signals: Signals) -> Signals:
        """Clean loaded signals, in place where MNE can."""
        settings = self.settings
        signals.info["bads"] = [name for name in self.log.bad if name in signals.ch_names]
        self._note_ranks(signals, "recorded")
        steps: list[tuple[str, object, Callable[[Signals], Signals]]] = [
            ("stimulus_artefact", settings.stimulus_artefact, self._stimulus_artefact),
            ("noisy", settings.noisy and self._is_learning, self._mark_noisy),
            ("maxwell", settings.maxwell, self._maxwell),
            (
                "projectors",
                not signals.proj and signals.info["projs"],
                lambda data: data.apply_proj(),
            ),
            ("bads", settings.noisy or signals.info["bads"], self._repair_or_drop),
            ("notch", settings.notch, self._notch),
            ("bandpass", settings.bandpass, self._bandpass),
            ("reference", settings.reference, self._reference),
            ("ica", settings.ica, self._ica),
            ("resample", settings.resample, self._resample),
        ]
        for name, is_wanted, step in steps:
            if is_wanted:
                with blaming(self.opened.recording.file, name):
                    signals = step(signals)
                if name in ("maxwell", "projectors", "bads", "reference", "ica"):
                    self._note_ranks(signals, name)
        self._is_learning = False
        return signals

    def working(self, signals: Signals) -> dict[str, str]:
        """The type of each channel that the dataset wants, and that is not marked bad."""
        kept, bad = self.opened.settings.kept_types(), signals.info["bads"]
        return {n: kind for n, kind in types_of(signals).items() if kind in kept and n not in bad}

    def _note_ranks(self, signals: Signals, step: str) -> None:
        if self._is_learning:
            ranks = measure_ranks(signals, self.working(signals))
            if "meg" in ranks and (most := rank_by_header(signals)):
                removed = sum(component.kind == "meg" for component in self.log.components)
                ranks["meg"] = min(ranks["meg"], most - removed)
            # Filtering out drift can make rounding errors look like a dimension regained.
            before = [*self.log.ranks.values(), ranks][-2 if self.log.ranks else -1]
            self.log.ranks[step] = {k: min(rank, before.get(k, rank)) for k, rank in ranks.items()}

    def _stimulus_artefact(self, signals: Signals) -> Signals:
        assert self.settings.stimulus_artefact is not None
        events, delay = self.opened.events, self.opened.settings.epochs.delay
        onsets = [events[index].onset + delay for index in self.opened.conditions]
        replace_stimulus(signals, onsets, self.settings.stimulus_artefact.window)
        return signals

    def _mark_noisy(self, signals: Signals) -> Signals:
        assert self.settings.noisy is not None
        flat = *self.opened.absent, self.log.online_reference
        judged = {name: kind for name, kind in self.working(signals).items() if name not in flat}
        noisy = noisy_channels(signals, judged, self.settings.noisy)
        self.log.bad |= dict.fromkeys(noisy, "noisy")
        signals.info["bads"] += noisy
        return signals

    def _maxwell(self, signals: Signals) -> Signals:
        assert self.settings.maxwell is not None
        filtered = maxwell_filter(signals, self.settings.maxwell, self._head_positions)
        self.log.repaired += [n for n in signals.info["bads"] if n not in filtered.info["bads"]]
        return filtered

    def _repair_or_drop(self, signals: Signals) -> Signals:
        types, bad = types_of(signals), list(signals.info["bads"])
        repairable = [name for name in bad if self.opened.can_be_repaired(name, types[name])]
        if repairable:
            unplaced = [
                name for name in types if not self.opened.can_be_repaired(name, types[name])
            ]
            signals.interpolate_bads(exclude=unplaced)
            self.log.repaired += [name for name in repairable if name not in self.log.repaired]
        return signals.drop_channels([name for name in bad if name not in repairable])

    def _notch(self, signals: Signals) -> Signals:
        mains = line_frequency(self.opened)
        nyquist = signals.info["sfreq"] / 2
        assert mains is not None
        highest = min(nyquist - 2, 2 * ((self.settings.bandpass or (0, 0))[1] or nyquist))
        harmonics = np.arange(mains, max(highest, mains + 1), mains)
        if isinstance(signals, mne.io.BaseRaw):
            return signals.notch_filter(harmonics, picks=self._picks(signals))
        for frequency in harmonics:  # An FIR notch is longer than any epoch.
            self._filter(signals, frequency + 1, frequency - 1, method="iir")
        return signals

    def _bandpass(self, signals: Signals) -> Signals:
        assert self.settings.bandpass is not None
        return self._filter(signals, *(edge or None for edge in self.settings.bandpass))

    def _filter(self, signals: Signals, *edges: float | None, method: str = "fir") -> Signals:
        if isinstance(signals, mne.BaseEpochs):
            self.log.warn("It was filtered after it was cut, which distorts the epochs' edges.")
        return signals.filter(*edges, picks=self._picks(signals), method=method)

    def _picks(self, signals: Signals) -> list[str]:
        """What is subtracted from the signals must have been filtered like them."""
        types = types_of(signals)
        reference = ChannelFinder(types).find_all(self.settings.reference)
        return [name for name, kind in types.items() if kind in _SIGNALS or name in reference]

    def _reference(self, signals: Signals) -> Signals:
        reference = self.settings.reference
        if reference == ["bipolar"]:
            return self._bipolar(signals)
        kinds = sorted(set(self.working(signals).values()) & set(ELECTRODE_TYPES))
        if reference == ["average"]:
            for kind in kinds:
                signals.set_eeg_reference("average", ch_type=kind)
            return signals
        channels = ChannelFinder(types_of(signals)).find_all(reference)
        if len(channels) < len(reference):
            raise InputError(
                f"{self.opened.recording.file}: a channel of the reference ({listed(reference)}) "
                "is bad. Set `interpolate: true`, or choose another `reference`."
            )
        return signals.set_eeg_reference(channels, ch_type=kinds)

    def _bipolar(self, signals: Signals) -> Signals:
        """As MNE's `set_bipolar_reference`, but in place: that one holds three copies at once."""
        working = self.working(signals)
        pairs = self.opened.bipolar_pairs(working)
        for first, second in pairs.values():  # In this order, `second` is still as recorded.
            subtrahend = signals.get_data([second])[..., 0, :]
            signals.apply_function(
                lambda minuend, other: minuend - other[..., None, :],
                [first],
                channel_wise=False,
                other=subtrahend,
            )
        contacts = [
            n for n, kind in working.items() if kind in ELECTRODE_TYPES and not contacts_of(n)
        ]
        names = {first: name for name, (first, _) in pairs.items()}
        paired = {contact for pair in pairs.values() for contact in pair}
        self.log.bad |= {name: "without a neighbour" for name in contacts if name not in paired}
        signals.drop_channels([name for name in contacts if name not in names])
        return signals.rename_channels(names)

    def _ica(self, signals: Signals) -> Signals:
        if self._is_learning and (settings := self.settings.ica):
            self._decompositions = fit_components(
                signals, self.working(signals), settings, self._seed, self.log
            )
        remove_components(signals, self._decompositions)
        return signals

    def _resample(self, signals: Signals) -> Signals:
        assert self.settings.resample is not None
        if isinstance(signals, mne.BaseEpochs):
            return signals.resample(self.settings.resample)
        return resample_between_breaks(signals, self.settings.resample)
