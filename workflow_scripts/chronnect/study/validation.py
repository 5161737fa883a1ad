"""Validate settings so that one mistake is reported once, and does not hide the others."""

import copy
import re
from dataclasses import dataclass, field
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from chronnect.study.problems import Key, Problem, nearest, suggest

Model = TypeVar("Model", bound=BaseModel)

_UNKNOWN = "extra_forbidden"
_EXPECTED = {
    "model_type": "keys with values",
    "dict_type": "names with values",
    "list_type": "a list, as in [a, b]",
    "tuple_type": "a list, as in [a, b]",
    "string_type": "one piece of text",
    "float_type": "a number",
    "float_parsing": "a number, with a decimal point and no unit",
}


@dataclass
class ProblemLog:
    """The problems found so far, and the settings that had to be set aside because of them."""

    problems: list[Problem] = field(default_factory=list)
    set_aside: list[Key] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """What is allowed, but may not be meant."""

    def add(self, *problems: Problem) -> None:
        """Note problems, except those that merely follow from a setting that was set aside."""
        for problem in problems:
            if problem not in self.problems and not any(map(problem.follows_from, self.set_aside)):
                self.problems.append(problem)


def validated(model: type[Model], raw: Any, key: Key, log: ProblemLog) -> Model | None:
    """Build the model from whatever is sound in `raw`, and note the rest in `log`."""
    holder = {"root": copy.deepcopy(raw)}
    while holder:
        try:
            return model.model_validate(holder["root"])
        except ValidationError as failure:
            errors = failure.errors()
            # Bad names go first, then unknown keys, which otherwise count as missing keys too.
            error = min(errors, key=lambda e: ("[key]" not in e["loc"], e["type"] != _UNKNOWN))
        place = _place(error)
        if error["type"] == _UNKNOWN:
            log.add(Problem(_respell(model, holder["root"], place), key + place))
        else:
            log.add(Problem(_explain(error), key + place))
            log.set_aside.append(key + _remove(holder, ("root", *place))[1:])
    return None


def _place(error: ErrorDetails) -> Key:
    """The keys that lead to an error, without pydantic's marks for a key or a choice of types."""
    return tuple(part for part in error["loc"] if not re.match(r"\[key\]|[a-z-]+\[", str(part)))


def _respell(model: type[BaseModel], raw: Any, place: Key) -> str:
    """Carry on as if an unknown key were the one that was probably meant."""
    known = _keys_at(model, place[:-1])
    for part in place[:-1]:
        raw = raw[part]
    value = raw.pop(place[-1])
    if meant := nearest(str(place[-1]), known, cutoff=0.75):
        raw.setdefault(meant, value)
    return f"There is no such key. {suggest(str(place[-1]), known)}"


def _keys_at(annotation: Any, place: Key) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return _keys_at(fields[str(place[0])].annotation, place[1:]) if place else list(fields)
    inner = place[1:] if get_origin(annotation) in (dict, list) else place
    return [name for argument in get_args(annotation) for name in _keys_at(argument, inner)]


def _remove(holder: Any, place: Key) -> Key:
    """Delete the deepest key that exists on the way to `place`, and return where it was."""
    depth, key = 0, place[0]
    while depth + 1 < len(place) and isinstance(inner := holder[key], dict):
        # A key that YAML read as a number stands in `place` as text.
        if not (found := [name for name in inner if str(name) == str(place[depth + 1])]):
            break
        holder, key, depth = inner, found[0], depth + 1
    del holder[key]
    return place[: depth + 1]


def _explain(error: ErrorDetails) -> str:
    kind = error["type"]
    given = error["input"]
    context = error.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return "This is needed, but missing. Add it."
    if kind == "too_short":
        return f"This needs at least {context['min_length']}, but has {len(given)}. Add to it."
    if kind == "too_long":
        return f"The limit is {context['max_length']:,}, but this has {len(given):,}. Shorten it."
    if kind == "less_than_equal":
        return f"{given} is past the limit of {context['le']:,}. Lower it."
    if given is None:
        return "This is empty. Fill it in, or remove it."
    if kind in _EXPECTED:
        return f"Found {given!r}. Write {_EXPECTED[kind]}."
    return f"Found {given!r}. {error['msg'].replace('Input should be', 'It must be')}."
