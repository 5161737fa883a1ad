"""One list of breaks and bad spans, whatever marks them. It is kept as MNE's annotations."""

import math
import re
from collections.abc import Collection

import mne

JOIN = "boundary"
"""The name that readers give to a place where the samples do not follow on in time."""

# EEGLAB's (-99 is ERPLAB's), MNE's, BrainVision's, Nihon Kohden's and other clinical systems'.
_JOIN = re.compile(
    r"EDGE([ _].*)?|(?i:(edge|bad)?[ _]?boundary|-99(\.0)?|"
    r"(New Segment|DC Correction)(/.*)?|Buffer Overflow"
    r"|REC START.*|Recording (paused|resumed|gap)|discontinuity)"
)
# A pause that a reader has filled with samples.
_GAP = re.compile(r"(?i)bad[ _](acq[ _]skip|disconnection|gap|pause)")
_BAD = re.compile(r"BAD|(?i:bad)(?![a-z])")  # `badge` is an event.
_COMMENT = "Comment/"  # What MNE exported to BrainVision comes back with this in front.
_BREAK, _EDGE = "BAD boundary", "EDGE boundary"


def is_mark(name: str, wanted: Collection[str] = ()) -> bool:
    """Whether a name is a break's or a bad span's. One that a condition wants is no bad span's."""
    plain = name.removeprefix(_COMMENT)
    return bool(_JOIN.fullmatch(plain) or (_BAD.match(plain) and name not in wanted))


def is_only_ever_a_mark(value: str) -> bool:
    """As an event's value, `bad` may be a rating, and -99 a missing answer."""
    return is_mark(value) and not re.fullmatch(r"(?i)bad|-99(\.0)?", value)


def add_mark(raw: mne.io.BaseRaw, onset: float, duration: float, name: str) -> None:
    """Note one, `onset` seconds after the first sample."""
    name, duration = name.removeprefix(_COMMENT), duration if math.isfinite(duration) else 0
    if _JOIN.fullmatch(name):  # Its duration, if it has one, is that of what was cut out.
        _add_break(raw, onset)
    elif _GAP.match(name):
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
