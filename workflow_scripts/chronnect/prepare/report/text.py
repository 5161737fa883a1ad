"""A paragraph for a paper on how a dataset was prepared, from the settings that ran."""

from collections.abc import Iterator

from chronnect.study.preparation import Clean, Epochs, Preparation
from chronnect.study.problems import listed


def methods(settings: Preparation) -> str:
    """The paragraph."""
    opening = (
        "Recordings were prepared with MNE-Python (Gramfort et al., 2013, Front. Neurosci. 7:267)."
    )
    return " ".join(
        [opening, *_channels(settings.clean), *_signals(settings.clean), *_trials(settings.epochs)]
    )


def _channels(clean: Clean) -> Iterator[str]:
    noisy = f" had a local outlier factor above {clean.noisy:g}," if clean.noisy else ""
    fate = "interpolated where they had a position" if clean.interpolate else "left out"
    yield (
        f"Channels that were marked bad,{noisy} or were flat or not finite for over 10% of the "
        f"data were {fate}."
    )
    if artefact := clean.stimulus_artefact:
        start, stop = artefact.window
        yield (
            f"From {start:g} to {stop:g} s around each stimulus, the signal was replaced by that "
            "just before it, with logistic cross-fades."
        )
    if maxwell := clean.maxwell:
        temporal = maxwell.window and (
            f", with its temporal extension ({maxwell.window:g} s, correlation "
            f"{maxwell.correlation:g})"
        )
        movement = ", and compensated for head movement" if maxwell.movement else ""
        yield (
            "MEG, bad sensors included, was rebuilt by signal-space "
            f"separation{temporal or ''}{movement}."
        )


def _signals(clean: Clean) -> Iterator[str]:
    if clean.notch:
        mains = "The mains frequency" if clean.notch == "line" else f"{clean.notch:g} Hz"
        yield f"{mains} and its harmonics were removed."
    if clean.bandpass and any(clean.bandpass):
        edges = zip(("high", "low"), clean.bandpass, strict=True)
        passes = " and ".join(f"{side}-passed at {edge:g} Hz" for side, edge in edges if edge)
        yield f"Signals were {passes} by a zero-phase FIR filter."
    if clean.reference == ["bipolar"]:
        yield "Neighbouring working contacts of each shaft were subtracted."
    elif clean.reference:
        target = "their average" if clean.reference == ["average"] else listed(clean.reference)
        yield f"Electrodes were referenced to {target}."
    if clean.add_reference:
        yield f"The online reference, {listed(clean.add_reference)}, was restored as a channel."
    if clean.ica:
        yield (
            f"Of up to {clean.ica.components} FastICA components, fitted above 1 Hz, those that "
            f"correlated with the eyes at more than {clean.ica.threshold:g} were removed."
        )
    if clean.ica and clean.ica.heart:
        yield (
            "So were those that correlated with the ECG at more than 0.5 between 8 and 16 Hz or, "
            "without an ECG, locked to the heartbeat by cross-trial phase statistics."
        )
    if clean.resample:
        yield f"The data was resampled to {clean.resample:g} Hz."


def _trials(epochs: Epochs) -> Iterator[str]:
    if epochs.window:
        delay = f", after a delay of {epochs.delay:g} s" if epochs.delay else ""
        start, stop = epochs.window
        yield f"Epochs ran from {start:g} to {stop:g} s around each event{delay}."
    if epochs.length:
        overlap = f"overlapped by {epochs.overlap:g} s" if epochs.overlap else "did not overlap"
        yield f"Recordings were cut into segments of {epochs.length:g} s that {overlap}."
    if epochs.baseline:
        first, last = (
            "the epoch's edge" if edge is None else f"{edge:g} s" for edge in epochs.baseline
        )
        yield f"The mean from {first} to {last} was subtracted."
    if epochs.reject == "auto":
        yield (
            "Trials were rejected above a peak-to-peak amplitude that was learnt for each "
            "recording and type of channel by global autoreject (Jas et al., 2017, NeuroImage "
            "159:417), but was at least three robust standard deviations above the median trial's."
        )
    elif epochs.reject:
        units = {"mag": "T", "grad": "T/m"}
        limits = (
            f"{limit:g} {units.get(kind, 'V')} ({kind})"
            for kind, limit in epochs.fixed_limits().items()
        )
        yield f"Trials were rejected above a peak-to-peak amplitude of {listed(limits)}."
