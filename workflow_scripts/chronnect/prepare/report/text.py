"""A paragraph for a paper on how a dataset was prepared, from the settings that ran."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from chronnect.prepare.storage import Prepared
from chronnect.study.areas import Area
from chronnect.study.jobs import NamedArea
from chronnect.study.preparation import Clean, Epochs, Preparation
from chronnect.study.problems import counted, in_words, listed

_KINDS = {
    "eeg": "EEG electrode",
    "mag": "magnetometer",
    "grad": "planar gradiometer",
    "seeg": "depth channel",
    "ecog": "ECoG channel",
    "dbs": "DBS channel",
}


def methods(
    settings: Preparation,
    recordings: Sequence[Prepared],
    rois: Sequence[NamedArea],
    groups: Mapping[str, str],
) -> str:
    """The paragraph, with the numbers that COBIDAS-MEEG asks for."""
    usable = [own for own in recordings if own.conditions]
    has_projectors = any("projectors" in own.details.ranks for own in recordings)
    cleaning = [
        *_channels(settings.clean),
        *_signals(settings.clean, has_projectors),
        *_trials(settings.epochs),
    ]
    sentences = [
        _sample(usable, groups),
        "The data were prepared with MNE-Python (Gramfort et al., 2013).",
        *cleaning,
        *(_outcome(usable) if usable else []),
        *_regions(rois),
    ]
    return " ".join(sentences)


def _span(values: Iterable[float]) -> str:
    low, high = min(values := list(values)), max(values)
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def _sample(recordings: Sequence[Prepared], groups: Mapping[str, str]) -> str:
    subjects = {own.details.subject for own in recordings}
    sizes = Counter(groups[name] for name in subjects if name in groups)
    split = (
        f" ({in_words(f'{count} in the group {name}' for name, count in sorted(sizes.items()))})"
        * bool(sizes)
    )
    return (
        f"We analysed {counted(len(recordings), 'recording')} of "
        f"{counted(len(subjects), 'participant')}{split}."
    )


def _outcome(recordings: Sequence[Prepared]) -> Iterator[str]:
    """What was left after cleaning."""
    everyone, kinds = (
        [own.details for own in recordings],
        [Counter(own.channels.values()) for own in recordings],
    )
    channels = in_words(
        f"{_span(own[kind] for own in kinds)} {noun}s"
        for kind, noun in _KINDS.items()
        if any(kind in own for own in kinds)
    )
    yield (
        f"The prepared recordings had {channels}, sampled at "
        f"{_span(own.sfreq for own in everyone)} Hz."
    )
    lost_channels = _span(len(own.lost_channels) for own in everyone)
    repaired = _span(len(own.repaired_channels) for own in everyone)
    yield (
        "No channel had to be left out or interpolated."
        if lost_channels == repaired == "0"
        else f"Per recording, {lost_channels} channels were left out and {repaired} interpolated."
    )
    if any(own.components for own in everyone):
        yield f"ICA removed {_span(len(own.components) for own in everyone)} components from each."
    if everyone[0].continuous:
        yield f"The recordings lasted {_span(round(own.times[-1]) for own in recordings)} s."
        return
    trials: dict[str, Counter[str]] = {}
    for own in recordings:
        for condition in own.conditions:
            trials.setdefault(condition, Counter())[own.details.subject] += 1
    kept = (f"{_span(counts.values())} of '{name}'" for name, counts in sorted(trials.items()))
    lost = sum(sum(own.lost_trials.values()) for own in everyone)
    share = lost / (lost + sum(len(own.conditions) for own in recordings))
    rejected = f"Of the epochs, {share:.1%} were rejected" if lost else "No epoch was rejected"
    yield f"{rejected}, and each participant had {in_words(kept)}."


def _regions(rois: Sequence[NamedArea]) -> Iterator[str]:
    if len(rois) > 20:
        yield f"We defined {len(rois)} regions of interest, which the study file lists."
    elif rois:
        yield (
            "The regions of interest were "
            f"{in_words(f'{own.name} ({_extent(own.area)})' for own in rois)}."
        )


def _extent(area: Area) -> str:
    mirrored = ", and its mirror image" * area.mirror
    if area.mni:
        return f"within {area.radius:g} mm of MNI {listed(f'{mm:g}' for mm in area.mni)}{mirrored}"
    if area.hull:
        return (
            f"within {area.margin:g} mm of the convex hull of "
            f"{counted(len(area.hull), 'point')}{mirrored}"
        )
    named = [value for values in area.electrodes.values() for value in values]
    return listed([*area.channels, *area.labels, *named], 20)


def _channels(clean: Clean) -> Iterator[str]:
    noisy = f", had a local outlier factor above {clean.noisy:g}" if clean.noisy else ""
    fate = "interpolated where they had a position" if clean.interpolate else "left out"
    yield (
        f"Channels that were marked bad{noisy} or were flat or not finite for over 10% of the "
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


def _signals(clean: Clean, has_projectors: bool) -> Iterator[str]:
    if has_projectors:
        yield (
            "The projectors that were stored with the recordings, such as an average reference or "
            "signal-space projections, were applied."
        )
    elif not (clean.bandpass or clean.reference):
        yield "The filters and the reference with which the data were stored were not changed."
    if clean.notch:
        mains = "The mains frequency" if clean.notch == "line" else f"{clean.notch:g} Hz"
        yield f"{mains} and its harmonics were removed."
    if clean.bandpass and any(clean.bandpass):
        edges = zip(("high", "low"), clean.bandpass, strict=True)
        passes = " and ".join(f"{side}-passed at {edge:g} Hz" for side, edge in edges if edge)
        yield (
            f"Signals were {passes} by a zero-phase, Hamming-windowed FIR filter with MNE-Python's "
            "default transition bands and length."
        )
    if clean.reference == ["bipolar"]:
        yield (
            "Contacts were re-referenced to a bipolar montage of neighbouring working contacts on "
            "each shaft."
        )
    elif clean.reference:
        target = "their average" if clean.reference == ["average"] else listed(clean.reference)
        yield f"Electrodes were re-referenced to {target}."
    if clean.add_reference:
        yield f"The online reference, {listed(clean.add_reference)}, was restored as a channel."
    if clean.ica:
        yield (
            "Ocular components were removed by independent component analysis (FastICA, up to "
            f"{clean.ica.components} components, fitted above 1 Hz), and identified by a "
            f"correlation above {clean.ica.threshold:g} with the ocular channels."
        )
    if clean.ica and clean.ica.heart:
        yield (
            "Cardiac components were removed too, and identified by a correlation above 0.5 with "
            "the ECG between 8 and 16 Hz or, without an ECG, by cross-trial phase statistics."
        )
    if clean.resample:
        yield f"The data were resampled to {clean.resample:g} Hz."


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
            "recording and type of channel by global autoreject (Jas et al., 2017), but was at "
            "least three robust standard deviations above the median trial's."
        )
    elif epochs.reject:
        units = {"mag": "T", "grad": "T/m"}
        limits = (
            f"{limit:g} {units.get(kind, 'V')} ({kind})"
            for kind, limit in epochs.fixed_limits().items()
        )
        yield f"Trials were rejected above a peak-to-peak amplitude of {listed(limits)}."
