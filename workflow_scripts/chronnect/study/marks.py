"""The names of events that mark a break or a bad span, in every vendor's spelling."""

import re
from collections.abc import Collection
from pathlib import Path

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


def plain_name(name: str) -> str:
    """As it was before any export."""
    return name.removeprefix(_COMMENT)


def is_join(name: str) -> bool:
    """Whether it marks a place where the samples do not follow on in time."""
    return bool(_JOIN.fullmatch(plain_name(name)))


def is_gap(name: str) -> bool:
    """Whether it marks samples that only fill a pause."""
    return bool(_GAP.match(plain_name(name)))


def is_mark(name: str, wanted: Collection[str] = ()) -> bool:
    """Whether a name is a break's or a bad span's. One that a condition wants is no bad span's."""
    return is_join(name) or bool(_BAD.match(plain_name(name)) and name not in wanted)


def is_only_ever_a_mark(value: str) -> bool:
    """As an event's value, `bad` may be a rating, and -99 a missing answer."""
    return is_mark(value) and not re.fullmatch(r"(?i)bad|-99(\.0)?", value)


def may_hold_marks(table: Path) -> bool:
    """False only if no cell of an events table can be a mark. This is quicker than reading it."""
    content = table.read_bytes()
    if content.startswith(b"PK"):  # A spreadsheet, whose text is compressed.
        return True
    text = content.replace(b"\0", b"").decode("latin-1")  # Without zeros, UTF-16 reads as well.
    text = re.sub("\xc2?\xa0", " ", text)  # Tables are read with plain spaces for no-break ones.
    return bool(_JOIN.search(text) or _BAD.search(text))
