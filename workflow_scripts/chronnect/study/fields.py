"""The base of every settings model, and the kinds of value that they share."""

import unicodedata
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from chronnect.study.names import MAX_NAME_BYTES, collision

MAX_SECONDS = 30

Item = TypeVar("Item")


class Settings(BaseModel):
    """Settings that refuse unknown keys. A field's docstring is its entry in the manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def _text(value: object) -> object:
    if isinstance(value, dict | list):
        return value
    if not isinstance(value, str):
        raise ValueError(
            f"YAML read this as {value!r}, which is not text and may not be what you typed. "
            "Put it in quotes."
        )
    if not value.strip():
        raise ValueError("This is empty. Fill it in.")
    return value.strip()


def _name(value: str) -> str:
    if len(value.encode()) > MAX_NAME_BYTES:
        raise ValueError(f"A name has at most {MAX_NAME_BYTES} bytes. Shorten it.")
    return unicodedata.normalize("NFC", value)


def _not_a_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"YAML read this as {value}. Give a number.")
    return value


def _seconds(value: float) -> float:
    if abs(value) > MAX_SECONDS:
        raise ValueError(
            f"{value:g} is beyond the limit of {MAX_SECONDS} s, and times are in seconds. "
            f"For {value:g} ms, write {value / 1000:g}."
        )
    return value


def _window(window: tuple[float, float]) -> tuple[float, float]:
    if max(map(abs, window)) > MAX_SECONDS:
        start, stop = window
        raise ValueError(
            f"[{start:g}, {stop:g}] is beyond the limit of {MAX_SECONDS} s, and times are in "
            f"seconds. For milliseconds, write [{start / 1000:g}, {stop / 1000:g}]."
        )
    if window[0] >= window[1]:
        raise ValueError("The start must come before the end. Write [start, end].")
    return window


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | int | float) else value


def _band(band: tuple[float, float]) -> tuple[float, float]:
    if band[0] >= band[1]:
        raise ValueError("The lower edge must come first. Write [low, high].")
    return band


def by_start(ranges: dict[str, tuple[float, float]]) -> list[tuple[str, tuple[float, float]]]:
    """Bands or windows from low to high, so that the order in which they were written is free."""
    return sorted(ranges.items(), key=lambda item: (item[1], item[0]))


def _switched(value: object) -> object:
    return {} if value is True else None if value is False else value


def _without_repeats(items: list[Item]) -> list[Item]:
    for index, item in enumerate(items):
        if item in items[:index]:
            raise ValueError(f"{item!r} is listed twice. List it once.")
    return items


def _without_collisions(named: dict[str, Item]) -> dict[str, Item]:
    if problem := collision(named):
        raise ValueError(problem)
    return named


Text = Annotated[str, BeforeValidator(_text)]
Name = Annotated[Text, AfterValidator(_name)]
Number = Annotated[float, BeforeValidator(_not_a_boolean)]
Whole = Annotated[int, BeforeValidator(_not_a_boolean)]
Positive = Annotated[Number, Field(gt=0)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
Seconds = Annotated[Number, AfterValidator(_seconds)]
Window = Annotated[tuple[Number, Number], AfterValidator(_window)]
Several = Annotated[list[Item], BeforeValidator(_as_list), AfterValidator(_without_repeats)]
ByName = Annotated[dict[Name, Item], AfterValidator(_without_collisions)]
Switch = Annotated[Item | None, BeforeValidator(_switched)]
Band = Annotated[tuple[Positive, Positive], AfterValidator(_band)]
Two = Annotated[Several[Name], Field(min_length=2, max_length=2)]
