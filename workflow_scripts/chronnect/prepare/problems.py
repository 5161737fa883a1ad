"""Settings that a recording cannot serve, as its header shows."""

from collections.abc import Iterator

import mne

from chronnect.prepare.cleaning.ica import eye_channels
from chronnect.prepare.reading.labelling import ELECTRODE_TYPES
from chronnect.prepare.reading.opening import Opened
from chronnect.study.channels import ChannelFinder
from chronnect.study.files import locate
from chronnect.study.problems import Key, suggest

_Problems = Iterator[tuple[Key, str]]


def problems_with_header(opened: Opened) -> _Problems:
    """Each such setting's place in the dataset, and the cause and the cure."""
    for check in _filters, _reference, _repairs, _maxwell, _stimulus_artefact, _periods:
        yield from check(opened)


def line_frequency(opened: Opened) -> float | None:
    """The frequency that the notch removes."""
    notch = opened.settings.clean.notch
    if isinstance(notch, str):
        return opened.recording.line_frequency or opened.signals.info["line_freq"]
    return notch


def _filters(opened: Opened) -> _Problems:
    clean, file = opened.settings.clean, opened.recording.file
    nyquist = opened.signals.info["sfreq"] / 2
    if clean.notch and not line_frequency(opened):
        yield ("clean", "notch"), f"{file} does not state the mains frequency. Write 50 or 60."
    for key, edges in ("bandpass", clean.bandpass or ()), ("notch", [line_frequency(opened)]):
        if (highest := max(filter(None, edges), default=0)) >= nyquist:
            cause = f"{highest:g} Hz is not below {nyquist:g} Hz, the Nyquist frequency of {file}."
            yield ("clean", key), f"{cause} Lower it, or remove it."
    if (
        clean.resample
        and clean.bandpass
        and 2 * max(edge or 0 for edge in clean.bandpass) > clean.resample
    ):
        cause = (
            f"The band lies above {clean.resample / 2:g} Hz, the Nyquist frequency of this rate."
        )
        yield ("clean", "resample"), f"{cause} Raise the rate, or lower the `bandpass`."


def _reference(opened: Opened) -> _Problems:
    reference, file = opened.settings.clean.reference, opened.recording.file
    types, key = opened.types, ("clean", "reference")
    if reference and not set(opened.wanted_channels().values()) & set(ELECTRODE_TYPES):
        yield key, f"No electrodes of {file} are kept, and MEG has no reference. Remove this."
    if opened.settings.clean.add_reference and reference in ([], ["bipolar"]):
        cause = "The online reference stays flat unless the data is re-referenced."
        yield ("clean", "add_reference"), f"{cause} Give a `reference`, such as average."
    for name in [] if reference in (["average"], ["bipolar"]) else reference:
        if not ChannelFinder(types).find(name):
            cure = suggest(name, ["average", "bipolar", *types])
            yield key, f"{file} has no channel '{name}'. {cure}"


def _repairs(opened: Opened) -> _Problems:
    clean = opened.settings.clean
    file = opened.recording.file
    wanted = opened.wanted_channels()
    if clean.interpolate and not any(
        opened.can_be_repaired(*channel) for channel in wanted.items()
    ):
        cause = f"{file} has no EEG with positions, and no MEG."
        yield ("clean", "interpolate"), f"{cause} Give a `montage`, or remove this."
    if clean.ica:
        types = opened.types
        for name in clean.ica.eyes:
            if not ChannelFinder(types).find(name):
                yield ("clean", "ica"), f"{file} has no channel '{name}'. {suggest(name, types)}"
        if clean.ica.heart and not {"ecg", "mag", "grad"} & set(types.values()):
            cause = f"{file} has neither an ECG channel nor MEG to show the heartbeat."
            yield ("clean", "ica"), f"{cause} Give a channel the type `ecg` under `clean.types`."
        if not clean.ica.eyes and not clean.ica.heart and not eye_channels(types, clean.ica):
            cause = f"{file} has no EOG channel, nor Fp1, Fp2 or Fpz."
            yield ("clean", "ica"), f"{cause} Name the channels that show blinks under `eyes`."


def _maxwell(opened: Opened) -> _Problems:
    maxwell, file, info = opened.settings.clean.maxwell, opened.recording.file, opened.signals.info
    if not maxwell:
        return
    key = "clean", "maxwell"
    if isinstance(opened.signals, mne.BaseEpochs) or "meg" not in opened.signals:
        yield key, f"This needs continuous MEG, which {file} is not. Remove it."
    elif any(step.get("max_info", {}).get("sss_info") for step in info["proc_history"]):
        yield key, f"{file} is Maxwell-filtered already. Remove this."
    elif maxwell.window:
        # With too few samples any two sets of signals overlap, and all of the brain's is removed.
        seconds = min(maxwell.window, opened.signals.times[-1])
        if (samples := 2 * info["lowpass"] * seconds) < 2 * len(mne.pick_types(info, meg=True)):
            cause = f"{seconds:.3g} s of {file} hold {samples:.0f} independent samples: too few."
            yield key, f"{cause} Raise `window`, or set it to null."
    for name in filter(None, [maxwell.calibration, maxwell.cross_talk]):
        if not locate(name).is_file():
            yield key, f"{name} does not exist. Correct the path."


def _stimulus_artefact(opened: Opened) -> _Problems:
    if not (artefact := opened.settings.clean.stimulus_artefact):
        return
    (start, stop), key = artefact.window, ("clean", "stimulus_artefact")
    if stop - start > 0.2:
        yield (
            key,
            f"{stop - start:g} s is far too long to replace, and times are in seconds. Shorten the "
            "`window`.",
        )
    elif isinstance(opened.signals, mne.BaseEpochs) and not (
        opened.signals.tmin < start - 1.5 * (stop - start)
        and 1.2 * stop - 0.2 * start < opened.signals.tmax
    ):
        yield (
            key,
            f"This needs the {1.5 * (stop - start):.3g} s before its window, which the epochs of "
            f"{opened.recording.file} lack. Remove it.",
        )


def _periods(opened: Opened) -> _Problems:
    epochs, file, times = opened.settings.epochs, opened.recording.file, opened.signals.times
    slack = 0.501 / opened.signals.info["sfreq"]
    if opened.stays_whole:
        for key in "conditions", "baseline", "reject":
            if getattr(epochs, key):
                cause = f"{file} is continuous, so `{key}` needs trials."
                cure = "Give the window to cut, as in [-0.3, 0.6], or the `length` of segments."
                yield ("epochs", "window"), f"{cause} {cure}"
        return
    if epochs.length and isinstance(opened.signals, mne.BaseEpochs):
        yield ("epochs", "length"), f"{file} is cut into epochs already. Remove this."
        return
    if epochs.length and (seconds := times[-1] + 2 * slack) < epochs.length:
        cause = f"{file} lasts {seconds:.3g} s, which is shorter than a segment."
        yield ("epochs", "length"), f"{cause} Shorten the segments, or leave the file out."
    if absent := [kind for kind in epochs.fixed_limits() if kind not in opened.types.values()]:
        cure = suggest(absent[0], sorted(set(opened.wanted_channels().values())))
        yield ("epochs", "reject"), f"{file} has no channel of the type '{absent[0]}'. {cure}"
    start, stop = opened.window or (times[0], times[-1])
    if isinstance(opened.signals, mne.BaseEpochs):
        if start < times[0] - slack or stop > times[-1] + slack:
            cause = f"The epochs of {file} run only from {times[0]:.4g} to {times[-1]:.4g} s."
            yield ("epochs", "window"), f"{cause} Set it within them, or remove it."
        if epochs.delay:
            yield ("epochs", "delay"), f"{file} is cut into epochs already. Remove this."
    if epochs.baseline:
        first, last = (
            own if edge is None else edge
            for edge, own in zip(epochs.baseline, (start, stop), strict=True)
        )
        if not start - slack <= first < last - slack <= stop:
            cause = f"This lies outside the epochs of {file}, from {start:.4g} to {stop:.4g} s."
            yield ("epochs", "baseline"), f"{cause} Set it within them; times are in seconds."
