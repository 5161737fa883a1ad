"""EDF and BDF. MNE drops their transducers, most spellings of a unit, and every pause."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np

from chronnect.prepare.reading.breaks import JOIN
from chronnect.prepare.reading.kinds import kind_by_header
from chronnect.prepare.reading.signals import Clock, Declared, truncated
from chronnect.prepare.reading.units import volts_per
from chronnect.stats.runs import runs_of
from chronnect.study.channels import channel_key
from chronnect.study.marks import is_mark

_SCALED_BY_MNE = {"uV": 1e-6, "µV": 1e-6, "\x83\xcaV": 1e-6, "mV": 1e-3}
_WIDTHS = {"label": 16, "transducer": 80, "unit": 8, "limits": 32, "prefilter": 80, "samples": 8}
_ENTRY = re.compile(rb"([+-][\d.]+)(?:\x15([\d.]+))?\x14(.*?)\x14\0", re.DOTALL)
_NEW_EPOCH, _CMS_IN_RANGE = 1 << 0, 1 << 4  # In the highest byte of BioSemi's status.


class _Signal(NamedTuple):
    label: str
    transducer: str
    unit: str
    prefilter: str
    samples: int
    """In each record."""

    @property
    def is_annotations(self) -> bool:
        return self.label.endswith("DF Annotations")


class _Layout(NamedTuple):
    signals: list[_Signal]
    seconds: float
    """Of one record."""
    is_paused: bool
    records: np.ndarray
    """(records, bytes), on disk."""

    def bytes_of(self, signal: _Signal) -> np.ndarray:
        """One signal's part of every record."""
        edges = np.cumsum([0, *(own.samples for own in self.signals)])
        at = self.signals.index(signal)
        start, stop = edges[at : at + 2] * (self.records.shape[1] // edges[-1])
        return self.records[:, start:stop]


def read_edf(file: Path, declared: Declared) -> mne.io.BaseRaw:
    """At the rate of the electrodes, with its pauses marked and its events at their samples."""
    layout = _read_layout(file, sample_bytes=3 if declared.format == "BDF" else 2)
    signals = [signal for signal in layout.signals if not signal.is_annotations]
    declared.left_out = too_fast = _faster_than_the_electrodes(signals, declared)
    raw = _read(file, too_fast, declared)
    kept = (signal for signal in signals if signal.label not in too_fast)
    for name, signal in zip(raw.ch_names, kept, strict=True):
        if kind := kind_by_header(signal.label, signal.unit, signal.transducer):
            declared.kinds[name] = kind
        volts = volts_per(signal.unit)
        declared.units[name] = signal.unit if volts else ""
        declared.scales[name] = (volts or 1) / _SCALED_BY_MNE.get(signal.unit, 1)
        declared.bands[name] = _band(signal.prefilter, signal.samples / layout.seconds)
    if layout.is_paused:
        _follow_the_clock(raw, layout, declared)
    if declared.format == "BDF":
        _heed_the_status(raw, layout)
    return raw


def _read(file: Path, excluded: list[str], declared: Declared) -> mne.io.BaseRaw:
    read = mne.io.read_raw_bdf if declared.format == "BDF" else mne.io.read_raw_edf
    try:
        return read(file, exclude=excluded)
    except Exception as error:
        if "encoding" not in str(error):
            raise
    # The standard asks for UTF-8 annotations, but clinical systems write Latin-1.
    return read(file, exclude=excluded, encoding="latin1")


def _read_layout(file: Path, sample_bytes: int) -> _Layout:
    with file.open("rb") as content:
        header = content.read(256).replace(b"\0", b" ")
        count, columns = int(header[252:256]), dict[str, list[str]]()
        if file.stat().st_size < 256 * (count + 1):
            raise truncated(file, "it ends within its header")
        for name, width in _WIDTHS.items():
            cells = (content.read(width).split(b"\0")[0] for _ in range(count))
            columns[name] = [cell.strip().decode("latin1") for cell in cells]
    texts = (columns[name] for name in ("label", "transducer", "unit", "prefilter"))
    signals = list(map(_Signal, *texts, map(int, columns["samples"])))
    size, start = sample_bytes * sum(signal.samples for signal in signals), 256 * (count + 1)
    present, declared = (file.stat().st_size - start) // size, int(header[236:244])
    if present < max(1, declared):
        raise truncated(file, f"it has {present} of {max(1, declared)} records")
    records = np.memmap(file, np.uint8, "r", start, (present, size))
    return _Layout(signals, float(header[244:252]) or 1, header[195:197] == b"+D", records)


def _faster_than_the_electrodes(signals: list[_Signal], declared: Declared) -> list[str]:
    """MNE would bring all channels to the rate of a microphone."""
    kinds = [kind_by_header(*signal[:1], signal.unit, signal.transducer) for signal in signals]
    rates = [signal.samples for signal, kind in zip(signals, kinds, strict=True) if not kind]
    named = set(map(channel_key, declared.named))
    return [
        signal.label
        for signal, kind in zip(signals, kinds, strict=True)
        if kind and kind[0] not in ("stim", *declared.needed)
        if channel_key(signal.label) not in named and signal.samples > max(rates, default=np.inf)
    ]


def _band(prefilter: str, rate: float) -> tuple[float, float]:
    def edge(side: str) -> float:
        found = re.search(rf"{side}\s*:?\s*(\d*[.,]?\d+)\s*(khz|s\b)?", prefilter.lower())
        value = float(found[1].replace(",", ".")) if found else 0
        if found and found[2] == "s" and value:  # A time constant.
            return 1 / (2 * np.pi * value)
        return value * (1000 if found and found[2] == "khz" else 1)

    low, high = edge("hp"), min(edge("lp") or np.inf, rate / 2)
    return (low, high) if low < high else (0, rate / 2)


def _entries(layout: _Layout) -> Iterator[tuple[int, float, float, list[str]]]:
    """Each annotation's record, onset, duration and texts. A record's first gives its start."""
    for signal in (own for own in layout.signals if own.is_annotations):
        for record, content in enumerate(layout.bytes_of(signal)):
            for onset, duration, texts in _ENTRY.findall(content.tobytes()):
                try:
                    text = texts.decode()
                except UnicodeDecodeError:
                    text = texts.decode("latin1")
                yield record, float(onset), float(duration or 0), text.split("\x14")


def _follow_the_clock(raw: mne.io.BaseRaw, layout: _Layout, declared: Declared) -> None:
    entries, by_record = list(_entries(layout)), dict[int, float]()
    for record, onset, _, _ in entries:
        by_record.setdefault(record, onset)
    records, starts = np.array(list(by_record)), np.array(list(by_record.values()))
    paused = np.abs(np.diff(starts) - np.diff(records) * layout.seconds) > 0.5 / raw.info["sfreq"]
    if not paused.any():
        return
    firsts = np.append(True, paused)
    declared.clock = Clock(starts[firsts] - starts[0], records[firsts] * layout.seconds)
    raw.set_annotations(mne.Annotations(declared.clock.in_file[1:], 0, JOIN))
    for _, onset, duration, texts in entries:
        is_recorded = declared.clock.to_file(onset - starts[0]) is not None
        for text in (own for own in texts if own and (is_recorded or is_mark(own))):
            raw.annotations.append(*declared.clock.span_in_file(onset - starts[0], duration), text)


def _heed_the_status(raw: mne.io.BaseRaw, layout: _Layout) -> None:
    """BioSemi marks where recording resumed, and where its ground electrodes had lost contact."""
    for signal in (own for own in layout.signals if own.label == "Status"):
        status, rate = layout.bytes_of(signal)[:, 2::3].ravel(), signal.samples / layout.seconds
        if (is_new := status & _NEW_EPOCH > 0).mean() < 0.5:
            for start, _ in runs_of(is_new):
                raw.annotations.append(start / rate, 0, JOIN)
        if (is_out := status & _CMS_IN_RANGE == 0).mean() < 0.5:
            for start, stop in runs_of(is_out):
                raw.annotations.append(start / rate, (stop - start) / rate, "BAD_CMS out of range")
