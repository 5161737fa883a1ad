"""What is wrong with a user's input, said so that they can mend it."""

import difflib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

Key = tuple[str | int, ...]

WAYS_OUT = "Remove them from the study, or set `on_unusable: skip` in the dataset."
NOBODY_LEFT = "That is everyone. Pool events into fewer conditions, or ask less of each subject."


class InputError(Exception):
    """Bad input. The message names the file, the cause and the cure, and needs no traceback."""


@dataclass(frozen=True)
class Problem:
    """One mistake. With a `key` it lies in the study file; without, the message names its file."""

    message: str
    key: Key = ()

    def follows_from(self, other: Key) -> bool:
        """Whether this concerns a setting that holds, or is held by, the `other`."""
        shared = min(len(self.key), len(other))
        return shared > 0 and self.key[:shared] == other[:shared]

    def describe(self, study_file: str) -> str:
        """The message, after the place in the study file if it has one."""
        place = ".".join(map(str, self.key))
        return f"{study_file}: {place}: {self.message}" if self.key else self.message


def stop_unless_skipping(reasons: Mapping[str, str], on_unusable: str, is_everyone: bool) -> None:
    """End the run for subjects with a reason for exclusion, unless the dataset allows it.

    Only steps over the whole group call this, so that changing `on_unusable` redoes no subject.
    """
    if reasons and (is_everyone or on_unusable == "stop"):
        causes = "; ".join(f"subject {subject} has {reason}" for subject, reason in reasons.items())
        raise InputError(
            f"Once prepared, {causes}. {NOBODY_LEFT if is_everyone else WAYS_OUT} If cleaning took "
            "too much, loosen `epochs.reject` or `clean.noisy`."
        )


def trial_shortfall(
    present: Collection[str], wanted: Iterable[str], trials: int, needed: int
) -> str | None:
    """What a subject lacks, whose `trials` of the `wanted` conditions are pooled."""
    if absent := [name for name in wanted if name not in present]:
        return f"no trial of '{absent[0]}'"
    return (
        f"{counted(trials, 'trial')}, where at least {needed} are needed"
        if trials < needed
        else None
    )


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that was probably meant, if any is close."""
    by_lower_case = {option.lower(): option for option in known}
    matches = difflib.get_close_matches(name.lower(), by_lower_case, cutoff=cutoff)
    matches.sort(key=lambda match: sorted(match) != sorted(name.lower()))  # Swapped letters win.
    return by_lower_case[matches[0]] if matches else None


def nearest_few(name: str, known: Iterable[str]) -> str:
    """The five known names most like this one, for where there are too many to list."""
    return listed(difflib.get_close_matches(name, list(known), n=5, cutoff=0))


def suggest(name: str, known: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest known one, and what there is to choose from."""
    options = list(dict.fromkeys(known))
    if not options:
        return "There are none to choose from."
    meant = nearest(name, options)
    return (f"Did you mean '{meant}'? " if meant else "") + f"Choose from: {listed(options, 30)}."


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The cause and the cure for a name that the study does not define."""
    return f"There is no {kind} '{name}'. {suggest(name, known)}"


def listed(names: Iterable[object], most: int = 12) -> str:
    """Names for a sentence, cut short if there are many."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def in_words(names: Iterable[str], conjunction: str = "and") -> str:
    """`a`, `a and b`, `a, b and c`."""
    *first, last = list(names) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def counted(count: int, noun: str) -> str:
    """`1 trial`, `2 trials`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(sentences: Sequence[str], most: int) -> list[str]:
    """Sentences for a summary, cut short if there are many."""
    rest = [f"And {len(sentences) - most} more of this kind, in the section."] * (
        len(sentences) > most
    )
    return [*sentences[:most], *rest]
