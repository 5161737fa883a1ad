"""One list of breaks and bad spans, whatever marks them. It is kept as MNE's annotations."""

import math

import mne

from chronnect.study.marks import is_gap, is_join, plain_name

JOIN = "boundary"
"""The name that readers give to a place where the samples do not follow on in time."""

_BREAK, _EDGE = "BAD boundary", "EDGE boundary"


def add_mark(raw: mne.io.BaseRaw, onset: float, duration: float, name: str) -> None:
    """Note one, `onset` seconds after the first sample."""
    name, duration = plain_name(name), duration if math.isfinite(duration) else 0
    if is_join(name):  # Its duration, if it has one, is that of what was cut out.
        _add_break(raw, onset)
    elif is_gap(name):
        raw.annotations.append(raw.first_time + onset, duration, "BAD_ACQ_SKIP")
        _add_break(raw, onset)
        _add_break(raw, onset + duration)
    else:
        raw.annotations.append(raw.first_time + onset, duration, name)


def _add_break(raw: mne.io.BaseRaw, onset: float) -> None:
    """With MNE's own marks of a join, which no trial or filter then crosses."""
    sample = math.ceil(onset * raw.info["sfreq"] - 0.25)  # EEGLAB's lie between two samples.
    if 1 < sample < raw.n_times - 1 and sample not in break_samples(raw):
        raw.annotations.append(
            [raw.first_time + sample / raw.info["sfreq"]] * 2, [0, 0], [_BREAK, _EDGE]
        )


def stop_filters_at(raw: mne.io.BaseRaw, onset: float, duration: float) -> None:
    """Keep a span out of the filtering of what lies around it."""
    raw.annotations.append(raw.first_time + onset, duration, "EDGE artefact")


def break_samples(raw: mne.io.BaseRaw) -> list[int]:
    """The first sample after each break."""
    onsets = raw.annotations.onset[raw.annotations.description == _EDGE]
    return [round((onset - raw.first_time) * raw.info["sfreq"]) for onset in onsets]


def bad_spans(raw: mne.io.BaseRaw) -> list[tuple[float, float, str]]:
    """The start, stop and name of each. A break is one without a length."""
    marks = raw.annotations
    return [
        (float(onset), float(onset + length), str(name))
        for onset, length, name in zip(
            marks.onset - raw.first_time, marks.duration, marks.description, strict=True
        )
        if name.lower().startswith("bad")
    ]


def forget_bad_spans(raw: mne.io.BaseRaw) -> None:
    """Keep only the breaks, and the pauses, whose samples are no data."""
    kept = _BREAK, _EDGE, "BAD_ACQ_SKIP"
    raw.annotations.delete(
        [at for at, name in enumerate(raw.annotations.description) if name not in kept]
    )
