"""The online reference, which a file stores as zeros or not at all."""

import re
from collections.abc import Callable, Sequence

import mne
import numpy as np

from chronnect.prepare.reading.labelling import ELECTRODE_TYPES
from chronnect.prepare.reading.opening import Opened
from chronnect.prepare.reading.signals import Signals
from chronnect.study.channels import ChannelFinder

# Where amplifiers usually have it. EGI's nets have it last.
_USUAL = re.compile(r"(?i)(F|FC|C|CP|P|AF|Fp|N)z|[AM][12]|TP(9|10)|.*ref.*|vertex|E(33|65|129|257)")
_ZERO_VOLTS = 1e-6  # A converter's step nearest to zero need not be zero.


def online_references(
    opened: Opened, channels: Sequence[str], samples_of: Callable[[str], np.ndarray]
) -> list[str]:
    """The channels of zeros that re-referencing brings to life, and that so are not dead."""
    clean = opened.settings.clean
    if clean.reference in ([], ["bipolar"]):
        return []
    electrodes = {
        name: opened.types[name] for name in channels if opened.types[name] in ELECTRODE_TYPES
    }
    zeros = [
        name for name in electrodes if name not in opened.absent and _is_zero(samples_of(name))
    ]
    named = ChannelFinder(electrodes).find_all(clean.add_reference)
    if clean.add_reference or len(zeros) == len(electrodes):
        opened.log.online_reference = next((name for name in named if name in zeros), None)
        return named
    meant = ChannelFinder(electrodes).find_all(clean.reference)
    if len(usual := [name for name in zeros if _USUAL.fullmatch(name) or name in meant]) == 1:
        opened.log.online_reference = usual[0]
        opened.log.warn(
            f"{usual[0]} holds only zeros, and was taken for the online reference. If it is a dead "
            "electrode, list it under `clean.bads`."
        )
        return usual
    if len(zeros) == 1:
        opened.log.warn(
            f"{zeros[0]} holds only zeros, and was left out as dead. If it is the online "
            "reference, name it under `clean.add_reference`."
        )
    return []


def _is_zero(samples: np.ndarray) -> bool:
    return bool(abs(samples.flat[0]) < _ZERO_VOLTS and samples.min() == samples.max())


def add_absent(opened: Opened, signals: Signals) -> None:
    """Add each as zeros, at its place."""
    if opened.absent:
        mne.add_reference_channels(signals, list(opened.absent), copy=False)
        kinds = {name: opened.types[name] for name in opened.absent}
        signals.set_channel_types(kinds, on_unit_change="ignore")
        for name, place in opened.absent.items():
            signals.info["chs"][signals.ch_names.index(name)]["loc"][:] = place
