"""Open a recording of any format by MNE's readers, without loading its samples where they can."""

import importlib.util
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import mne

from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.readers import ctf, edf, matlab, vendors
from chronnect.prepare.reading.signals import Declared, Signals, blaming, truncated
from chronnect.study.formats import SUFFIXES, format_of
from chronnect.study.problems import InputError, listed

# MNE only warns of these, and goes on with whatever part it could read.
_SIGNS_OF_TRUNCATION = ("Invalid tag with only", "tag directory missing", "likely truncated")
# These say nothing, or are of what the readers here put right.
_HARMLESS = (
    "naming conventions",
    "Cannot guess the correct type",
    "has multiple events",
    "mixed sampling frequencies",
    "Channels contain different",
    "Highpass cutoff frequency",
    "meas date",
    "'boundary' events",
)


class _Reader(NamedTuple):
    read: Callable[[Path, Declared], Signals]
    package: str | None = None


def _plain(name: str, package: str | None = None) -> _Reader:
    """MNE's reader as it is. It is looked up late, since each costs an import."""
    return _Reader(lambda file, _: getattr(mne.io, f"read_raw_{name}")(file), package)


_READERS = {
    "ANT Neuro": _plain("ant", "antio"),
    "Artemis 123": _plain("artemis123"),
    "BCI2000": _Reader(vendors.read_bci2000),
    "BDF": _Reader(edf.read_edf),
    "Blackrock": _Reader(vendors.read_blackrock),
    "BrainVision": _Reader(vendors.read_brainvision),
    "BTi": _Reader(vendors.read_bti),
    "CTF": _Reader(ctf.read_ctf),
    "Curry": _plain("curry", "curryreader"),
    "EDF": _Reader(edf.read_edf),
    "EEGLAB": _Reader(matlab.read_eeglab),
    "EGI": _plain("egi"),
    "EGI MFF": _plain("egi", "mffpy"),
    "eXimia": _Reader(vendors.read_eximia),
    "FieldTrip": _Reader(matlab.read_fieldtrip),
    "FIF": _Reader(vendors.read_fif),
    "FIL OPM": _plain("fil"),
    "GDF": _Reader(vendors.read_gdf),
    "KIT": _plain("kit"),
    "MEF": _plain("mef", "pymef"),
    "Neuralynx": _plain("neuralynx", "neo"),
    "Neuroelectrics": _plain("nedf", "defusedxml"),
    "Neuroscan": _Reader(vendors.read_neuroscan),
    "Nicolet": _Reader(vendors.read_nicolet),
    "Nihon Kohden": _plain("nihon"),
    "Persyst": _Reader(vendors.read_persyst),
}


def open_signals(file: Path, declared: Declared, log: Log) -> Signals:
    """A continuous recording or epochs, whichever the file holds. It fills in `declared`."""
    reader = _reader_of(file, declared)
    with (
        blaming(file),
        warnings.catch_warnings(record=True) as caught,
        mne.use_log_level("warning"),
    ):
        warnings.simplefilter("always")
        try:
            signals = reader.read(file, declared)
            _read_the_end(signals)
        finally:
            told = (own for own in caught if issubclass(own.category, RuntimeWarning | UserWarning))
            _heed(file, [str(warning.message) for warning in told], declared, log)
    return signals


def _reader_of(file: Path, declared: Declared) -> _Reader:
    if not (name := format_of(file)):
        raise InputError(
            f"{file} is of no format that is read here ({listed(SUFFIXES, 50)}, or a folder of BTi "
            "or Neuralynx). Convert it to one, such as FIF or EDF."
        )
    declared.format, reader = name, _READERS[name]
    if reader.package and not importlib.util.find_spec(reader.package):
        raise InputError(
            f"{file} is in the format of {name}, whose reader needs the package {reader.package}. "
            f"Run `pip install {reader.package}`, or install chronnect with its extra `formats`."
        )
    return reader


def _heed(file: Path, messages: list[str], declared: Declared, log: Log) -> None:
    for message in messages:
        if message.startswith("Omitted") and declared.format == "BrainVision":
            raise truncated(file, "its markers go on after its data has ended")
        if any(sign.lower() in message.lower() for sign in _SIGNS_OF_TRUNCATION):
            raise truncated(file, message.rstrip("."))
        # By the clock, a paused recording's events outrun its samples. They were read anew.
        is_put_right = declared.clock and message.startswith(("Omitted", "Limited"))
        if not is_put_right and not any(sign in message for sign in _HARMLESS):
            log.warn(f"In reading: {' '.join(message.split())}")


def _read_the_end(signals: Signals) -> None:
    if signals.preload:
        return
    if isinstance(signals, mne.BaseEpochs):
        signals.get_data(item=slice(-1, None))
    else:
        signals.get_data(start=signals.n_times - 1)
