"""Choices as people type them, in a flag, a cell or a Python keyword, into the study that declares them."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterable
from typing import Any, TypeVar

from vitalicia.messages import InputError, refusal
from vitalicia.study.choices import Closing, Data, Forecasting, Graduating, Repairs, Study, Tabulating

Section = TypeVar("Section")

SECTIONS = {
    "data": Data,
    "repairs": Repairs,
    "graduation": Graduating,
    "life_table": Tabulating,
    "closure": Closing,
    "forecast": Forecasting,
}
# One word that sets both ends of a range.
SPANS = {"year": ("year", "pool_to"), "years": ("first_year", "last_year"), "ages": ("first_age", "last_age")}


def word_of(field: dataclasses.Field[Any]) -> str:
    return field.metadata["word"] or field.name


def choose(**typed: Any) -> Study:
    """The study of some choices, each by its word: `choose(year="2018-2020", sex="hombres", close_from=90)`.

    None leaves a choice at its default. A word that no choice has is a TypeError.
    """
    typed = {word: value for word, value in typed.items() if value is not None}
    for word, ends in SPANS.items():
        if word in typed:
            first, last = span(typed.pop(word), word)
            typed |= dict(zip(ends, (first, None if word == "year" and first == last else last), strict=True))
    if typed.pop("crude", False):
        typed["graduation"] = "none"
    sections: dict[str, Any] = {}
    for name, kind in SECTIONS.items():
        words = {field.name: word_of(field) for field in dataclasses.fields(kind)}
        if given := {key: typed.pop(word) for key, word in words.items() if word in typed}:
            sections[name] = fill(kind, **given)
    if typed:
        raise TypeError(f"unexpected keyword argument {min(typed)!r}")
    return Study(**sections)


def fill(kind: type[Section], **typed: Any) -> Section:
    """One section from the values that are not None, checked as a study file's are. Numbers may come as text."""
    fields = {field.name: field for field in dataclasses.fields(kind)}  # type: ignore[arg-type]
    values = {}
    for name, value in typed.items():
        try:
            if value is not None:
                values[name] = fields[name].metadata["check"](fields[name].metadata["typed"](value))
        except InputError as error:
            raise error.within(word_of(fields[name])) from None
    return kind(**values)


def span(value: Any, word: str) -> tuple[int, int]:
    """The ends of `2018-2020`, of one number, of a pair, or of consecutive numbers."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        listed = list(value)
        is_run = len(listed) == 2 or (listed and listed == [listed[0] + step for step in range(len(listed))])
        value = f"{listed[0]}-{listed[-1]}" if is_run else listed
    match = re.fullmatch(r"\s*([0-9]{1,4})(?:\.0)?(?:\s*[-–:]\s*([0-9]{1,4})(?:\.0)?)?\s*", str(value))
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise refusal("study.not_a_range", word=word, typed=str(value)[:40])
    return int(match[1]), int(match[2] or match[1])
