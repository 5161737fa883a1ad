"""Tell from the recordings' paths whose each is. The user is shown the guess."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_WORD = re.compile(
    r"(?i:sub|subj|subject|ses|run|task)[-_][^\W_]+|[A-Z][0-9]+(?=[A-Z][0-9]+(?![^\W_]))|[^\W_]+"
)
_SUBJECT = re.compile(r"(?i)sub(j|ject)?([-_]|\d)")
_OCCASION = re.compile(
    r"(?i)(run|ses|session|block|day|visit|cond|condition)[-_]?\d+|(ses|task)-.*|\d{8}"
)
_GROUP = re.compile(r"(?i)(patients?|pat|healthy|hc)")


class Labels(NamedTuple):
    """Of one recording."""

    subject: str
    rest: str
    """What tells it from its subject's others."""
    group: str = ""


def labels_of(names: Sequence[str]) -> list[Labels]:
    """Paths are compared word by word from their start, so that an odd ending misleads no other."""
    words = [_words(name) or [name] for name in names]
    columns = list(zip(*words, strict=False))
    at = max(range(len(columns)), key=lambda place: _as_subjects(columns[place]))
    subjects = [next(filter(_SUBJECT.match, own), own[at]) for own in words]
    groups = next((own for own in columns if _are_groups(own)), [""] * len(names))
    common = set(words[0]).intersection(*words)
    rests = [
        _without(own, subject, group, common)
        for own, subject, group in zip(words, subjects, groups, strict=True)
    ]
    subjects = list(map(_bare, subjects))
    if len(set(zip(groups, subjects, strict=True))) > len(set(subjects)):  # Each counts from 1.
        subjects = [f"{group}_{own}" for group, own in zip(groups, subjects, strict=True)]
    if len(set(subjects)) == len(subjects):
        rests = [""] * len(names)
    return [Labels(*own) for own in zip(subjects, rests, groups, strict=True)]


def _words(name: str) -> list[str]:
    """Without those of the file's name that its folders have already said."""
    folders, _, file = name.rpartition("/")
    above = _WORD.findall(folders)
    return [*above, *(word for word in _WORD.findall(file) if word not in above)]


def _as_subjects(words: Sequence[str]) -> tuple[int, ...]:
    """How well the words at one place in the paths would name the subjects."""
    are_numbered, count = all(re.search(r"\d", word) for word in words), len(set(words))
    return (
        all(map(_SUBJECT.match, words)),
        not all(map(_OCCASION.fullmatch, words)) and not _are_groups(words),
        are_numbered,
        not all(re.fullmatch(r"[Rr]\d+", word) for word in words),
        all(re.fullmatch(r"(?i)(s|p|pp|vp)\d+", word) for word in words),
        count > 1 if are_numbered else count,  # Of two numbers that vary, the first is taken.
    )


def _are_groups(words: Sequence[str]) -> bool:
    return 1 < len(set(words)) <= 3 and any(map(_GROUP.fullmatch, words))


def _without(words: Sequence[str], subject: str, group: str, common: set[str]) -> str:
    rest = list(words)
    rest.remove(subject)
    is_other = (word != group and (word not in common or word.isdigit()) for word in rest)
    return "_".join(_bare(word) for word, kept in zip(rest, is_other, strict=True) if kept)


def _bare(word: str) -> str:
    return re.sub(r"^(sub|task)-", "", word)
