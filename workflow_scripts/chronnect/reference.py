"""The settings reference, written from the models so that it cannot fall behind them."""

import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from chronnect import METHODS
from chronnect.study.loading import plan_class
from chronnect.study.settings import Dataset, Outline

_INTRODUCTION = """# Settings

Every key of a study file. Times are in seconds, frequencies in Hz and positions in mm. A key with
a dot lies inside another, and `*` is a name of your choice. `chronnect settings` prints this page.
"""


def settings_reference() -> str:
    """A table for the top level, one for a dataset, and one for each method."""
    models: dict[str, type[BaseModel]] = {"The study": Outline, "A dataset": Dataset}
    models |= {f"An analysis with `method: {name}`": plan_class(name).model for name in METHODS}
    lines = [_INTRODUCTION]
    for heading, model in models.items():
        lines += [f"## {heading}\n", "| Key | Default | Meaning |", "|---|---|---|"]
        lines += [*_rows(model, ""), ""]
    return "\n".join(lines)


def _rows(model: type[BaseModel], prefix: str) -> Iterator[str]:
    for name, field in model.model_fields.items():
        assert field.description, f"{model.__name__}.{name} has no docstring"
        meaning = " ".join(field.description.split())
        if choices := ", ".join(f"`{choice}`" for choice in _choices(field.annotation)):
            meaning += f" Choices: {choices}."
        yield f"| `{prefix}{name}` | {_default(field)} | {meaning} |"
        for inner, place in _models_in(field.annotation, f"{prefix}{name}."):
            yield from _rows(inner, place)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "needed"
    if isinstance(field.default, BaseModel) or field.default in (None, [], {}):
        return ""
    value = field.default
    if isinstance(value, dict) and any(isinstance(entry, BaseModel) for entry in value.values()):
        value = {name: {} for name in value}
    return "`" + json.dumps(to_jsonable_python(value)).replace('"', "") + "`"


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for argument in get_args(annotation) for choice in _choices(argument)]


def _models_in(annotation: Any, place: str) -> Iterator[tuple[type[BaseModel], str]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation, place
    for argument in get_args(annotation):
        yield from _models_in(argument, place + ("*." if get_origin(annotation) is dict else ""))
