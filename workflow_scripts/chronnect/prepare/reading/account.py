"""How a recording was understood. No sentence counts trials, so that like recordings share them."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

import mne

from chronnect.prepare.reading.breaks import bad_spans, break_samples
from chronnect.prepare.reading.labelling import ELECTRODE_TYPES
from chronnect.prepare.reading.log import Log
from chronnect.prepare.reading.positions import Placed
from chronnect.prepare.reading.signals import Declared
from chronnect.study.preparation import Clean
from chronnect.study.problems import counted, in_words, listed


def of_format(declared: Declared, sfreq: float, band: tuple[float, float]) -> str:
    """The format, the rate and the filters."""
    unread = f" Not read, for their higher rate: {listed(declared.left_out)}."
    return (
        f"Format: {declared.format} at {sfreq:g} Hz, passing {band[0]:.3g} to {band[1]:.4g} Hz."
        + unread * bool(declared.left_out)
    )


def of_channels(types: Mapping[str, str], wanted: Mapping[str, str], log: Log) -> Iterator[str]:
    """Which are the brain's, and why each other one is not."""
    reasons = {log.renamed.get(name, name): why for name, why in log.why_retyped.items()}
    kinds = Counter((kind, reasons.get(name, "the file")) for name, kind in wanted.items())
    counts = (f"{count} {kind} (by {why})" for (kind, why), count in kinds.items())
    yield f"The brain's channels: {in_words(counts)}."
    others: dict[tuple[str, str], list[str]] = {}
    for name in (name for name in types if name not in wanted):
        others.setdefault((types[name], reasons.get(name, "the file")), []).append(name)
    if others:
        described = (f"{listed(own, 8)} ({kind}, by {why})" for (kind, why), own in others.items())
        yield f"Not analysed: {'; '.join(described)}."


def of_units(
    wanted: Mapping[str, str], declared: Declared, scales: Mapping[str, float]
) -> Iterator[str]:
    """Those of the electrodes."""

    def unit(name: str) -> str:
        scale, stated = scales.get(name, 1), declared.units.get(name)
        if stated and scale == declared.scales.get(name, 1):
            return f"{stated}, as the file says"
        return "volts, as MNE reads this format" + f", times {scale:g}" * (scale != 1)

    if units := dict.fromkeys(
        unit(name) for name, kind in wanted.items() if kind in ELECTRODE_TYPES
    ):
        yield f"Units: {'; '.join(units)}."


def of_reference(
    wanted: Mapping[str, str],
    clean: Clean,
    absent: Collection[str],
    projectors: Collection[str],
    log: Log,
) -> Iterator[str]:
    """What the electrodes end up against."""
    if set(wanted.values()) & set(ELECTRODE_TYPES):
        named = {"": "as recorded", "average": "the average", "bipolar": "the next contact"}
        reference = named.get(in_words(clean.reference), in_words(clean.reference))
        online = [*absent, *filter(None, [log.online_reference])]
        restored = f", with the online reference, {in_words(online)}, restored" if online else ""
        yield f"Reference: {reference}{restored}."
    if projectors:
        yield f"The file's projectors apply too: {in_words(projectors)}."


def of_positions(wanted: Mapping[str, str], placed: Placed) -> str:
    """Their origin and their frame."""
    if not (count := sum(bool(placed.sites[name]["position"]) for name in wanted)):
        return "Positions: none."
    frame = f"; the contacts' frame is {placed.frame}" if placed.frame else ""
    return f"Positions: of {count} of {len(wanted)} channels, from {placed.origin}{frame}."


def of_breaks(raw: mne.io.BaseRaw, declared: Declared) -> str:
    """Where the samples do not follow on, and which kinds of bad span are marked."""
    times = [f"{sample / raw.info['sfreq']:.6g}" for sample in break_samples(raw)]
    names = sorted({name for start, stop, name in bad_spans(raw) if stop > start})
    breaks = f"{counted(len(times), 'break')}, at {listed(times, 6)} s" if times else "none"
    clock = " Events go by the clock, and any within a pause is left out." * bool(declared.clock)
    return f"Breaks: {breaks}.{clock} Marked bad spans: {listed(names) or 'none'}."


def of_events(made_of: Mapping[str, Collection[str]], log: Log) -> Iterator[str]:
    """Which events made each condition."""
    if made_of and log.events_from:
        conditions = (
            f"'{name}'" + f" of {listed(sorted(made_of[name]), 6)}" * (set(made_of[name]) != {name})
            for name in sorted(made_of)
        )
        yield f"Conditions, from {log.events_from}: {listed(conditions, 20)}."
