"""Open a recording of any format by MNE's readers, without loading its samples where they can."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import mne
import numpy as np

from chronnect.prepare.reading.log import Log
from chronnect.study.companions import companions
from chronnect.study.problems import InputError

Signals: TypeAlias = mne.io.BaseRaw | mne.BaseEpochs

# MNE only warns of these, and goes on with whatever part it could read.
_SIGNS_OF_TRUNCATION = ("Invalid tag with only", "tag directory missing", "Tag directory missing")
_HARMLESS = ("naming conventions", "Cannot guess the correct type", "has multiple events")
_LARGEST_EEG_VOLTS = 0.05
_COPY_AGAIN = "Copy or export it again."


def open_signals(file: Path, log: Log) -> Signals:
    """A continuous recording or epochs, whichever the file holds."""
    suffix = ".fif" if file.name.lower().endswith(".fif.gz") else file.suffix.lower()
    if suffix not in _READERS:
        raise InputError(
            f"{file} is of no format that is read here ({', '.join(_READERS)}). "
            "Open it with MNE, and save it as FIF."
        )
    with (
        blaming(file),
        warnings.catch_warnings(record=True) as caught,
        mne.use_log_level("warning"),
    ):
        warnings.simplefilter("always")
        try:
            signals = _READERS[suffix](file)
            _read_the_end(signals)
        finally:
            _heed(file, [str(warning.message) for warning in caught], log)
    return signals


@contextmanager
def blaming(file: Path, step: str | None = None) -> Iterator[None]:
    """Turn whatever MNE raises, in reading or in a `step`, into a message that names the file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split()) or type(error).__name__
        if step:
            raise InputError(f"{file}: `{step}` failed ({cause}). Change or remove it.") from error
        raise InputError(
            f"{file} cannot be read ({cause}). It may be truncated, or not of the format that its "
            f"name says. {_COPY_AGAIN}"
        ) from error


def _heed(file: Path, messages: list[str], log: Log) -> None:
    for message in messages:
        markers_outrun_data = file.suffix.lower() == ".vhdr" and message.startswith("Omitted")
        if markers_outrun_data or any(sign in message for sign in _SIGNS_OF_TRUNCATION):
            raise InputError(f"{file} is truncated: {message.rstrip('.')}. {_COPY_AGAIN}")
        if not any(sign in message for sign in _HARMLESS):
            log.warn(f"In reading: {' '.join(message.split())}")


def _read_the_end(signals: Signals) -> None:
    if signals.preload:
        return
    if isinstance(signals, mne.BaseEpochs):
        signals.get_data(item=slice(-1, None))
    else:
        signals.get_data(start=signals.n_times - 1)


def _fif(file: Path) -> Signals:
    try:
        return mne.io.read_raw_fif(file, allow_maxshield=True)
    except ValueError as error:
        if "No raw data" not in str(error):
            raise
    try:
        return mne.read_epochs(file, proj=False, preload=False)
    except ValueError:
        if (content := mne.what(file)) in ("epochs", "unknown"):
            raise
    raise InputError(f"{file} holds {content} data, not a recording. List raw or epoched data.")


def _edf(file: Path) -> Signals:
    is_bdf = file.suffix.lower() == ".bdf"
    _require_all_records(file, sample_bytes=3 if is_bdf else 2)
    # The standard asks for UTF-8 annotations, but clinical systems write Latin-1.
    read = mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf
    try:
        return read(file)
    except Exception as error:
        if "encoding" not in str(error):
            raise
    return read(file, encoding="latin1")


def _require_all_records(file: Path, sample_bytes: int) -> None:
    with file.open("rb") as content:
        header = content.read(256).replace(b"\0", b" ")
        signals, records = int(header[252:256]), int(header[236:244])
        content.seek(256 + 216 * signals)
        samples = sum(int(content.read(8).replace(b"\0", b" ")) for _ in range(signals))
    present = (file.stat().st_size - 256 * (signals + 1)) // (samples * sample_bytes)
    if present < records:
        raise InputError(f"{file} is truncated to {present} of {records} records. {_COPY_AGAIN}")


def _brainvision(file: Path) -> Signals:
    raw = mne.io.read_raw_brainvision(file)
    data = Path(raw.filenames[0])
    header = file.read_bytes().replace(b" ", b"").upper()
    declared = header.partition(b"DATAPOINTS=")[2].split()[:1]
    is_ragged = b"=BINARY" in header and data.stat().st_size % (2 * len(raw.ch_names))
    if is_ragged or (declared and int(declared[0]) > raw.n_times):
        raise InputError(f"{data} is truncated. {_COPY_AGAIN}")
    return raw


def _eeglab(file: Path) -> Signals:
    try:
        return mne.io.read_raw_eeglab(file)
    except TypeError as error:
        if "number of trials" not in str(error):
            raise
        return _named_by_locking_event(mne.read_epochs_eeglab(file), file)
    except FileNotFoundError:
        if companions(file):
            raise
    raise InputError(f"{file} needs its .fdt file, which is missing. Copy the two together.")


def _named_by_locking_event(epochs: mne.BaseEpochs, file: Path) -> mne.BaseEpochs:
    """MNE joins the names of all events in an epoch, so that a response changes its condition."""
    from pymatreader import read_mat

    fields = read_mat(file, variable_names=["EEG", "epoch"], ignore_fields=["data"])
    described, names = fields.get("EEG", fields)["epoch"], []
    for kinds, latencies in zip(described["eventtype"], described["eventlatency"], strict=True):
        kind = np.atleast_1d(kinds)[np.abs(np.ravel(latencies)).argmin()].item()
        names.append(f"{kind:g}" if isinstance(kind, float) else str(kind))
    epochs.event_id = {name: code for code, name in enumerate(sorted(set(names)), 1)}
    epochs.events[:, 2] = [epochs.event_id[name] for name in names]
    return epochs


def _fieldtrip(file: Path) -> Signals:
    from pymatreader import read_mat

    variables = read_mat(file, ignore_fields=["previous"])
    found = {
        name: variable
        for name, variable in variables.items()
        if isinstance(variable, dict) and "trial" in variable
    }
    if len(found) != 1:
        raise InputError(
            f"{file} holds {len(found)} FieldTrip structures with trials. Save exactly one in it."
        )
    ((name, structure),) = found.items()
    is_one_trial = getattr(structure["trial"], "ndim", 3) <= 2
    if not is_one_trial and len({(len(axis), round(axis[0], 9)) for axis in structure["time"]}) > 1:
        raise InputError(
            f"{file} has trials of differing times. Cut them alike, with ft_redefinetrial."
        )
    del variables, found, structure
    read = mne.io.read_raw_fieldtrip if is_one_trial else mne.read_epochs_fieldtrip
    signals = read(file, None, data_name=name)
    if set(signals.get_channel_types()) == {"misc"}:  # It describes no sensors, as MEG would.
        signals.set_channel_types(dict.fromkeys(signals.ch_names, "eeg"), on_unit_change="ignore")
    # FieldTrip keeps the unit of whatever it imported, which for EEG is mostly µV.
    if "eeg" in signals and np.nanmedian(signals.get_data("eeg").std(axis=-1)) > _LARGEST_EEG_VOLTS:
        warnings.warn("The EEG is far too large for volts, and was read as µV.", stacklevel=1)
        signals.apply_function(lambda data: data * 1e-6, ["eeg", "eog"], channel_wise=False)
    return signals


_READERS: dict[str, Callable[[Path], Signals]] = {
    ".fif": _fif,
    ".vhdr": _brainvision,
    ".edf": _edf,
    ".bdf": _edf,
    ".set": _eeglab,
    ".ds": lambda folder: mne.io.read_raw_ctf(folder.absolute(), clean_names=True),
    ".mat": _fieldtrip,
}
