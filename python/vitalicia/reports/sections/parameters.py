"""A study's choices in the note's language. Their names are in the catalogue's `choices`, by section and key."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

from vitalicia.messages import Text, has_wording, wording
from vitalicia.messages.words import SEX_NAMES, SEXES, Options
from vitalicia.reports.blocks import say, shown
from vitalicia.study.choices import OWN_TABLES, Study

# Credits, the signature and a pension's family are printed elsewhere.
_ELSEWHERE = ("source", "remarks", "warnings", "title", "signature", "family")
_PROPORTIONS = ("rate", "growth", "level", "share", "return")


def label(section: str, key: str = "") -> Text:
    """A key's name in that section, or the name that it has in all."""
    return wording(own if has_wording(own := f"choices.{section}_{key}") else f"choices.{key or section}")


def parameters(study: Study) -> Iterator[tuple[str, str]]:
    """Each section's name, and its keys that have a value."""
    yield str(label("study")), _said("study", study)
    for field in dataclasses.fields(study):
        value = getattr(study, field.name)
        if "section" in field.metadata and value and field.name not in _ELSEWHERE:
            several = isinstance(value, tuple)
            for number, one in enumerate(value if several else [value], 1):
                if words := _said(field.name, one):
                    yield f"{label(field.name)} {number}" if several else str(label(field.name)), words


def _said(section: str, chosen: Any) -> str:
    keys = (field for field in dataclasses.fields(chosen) if "check" in field.metadata and field.name not in _ELSEWHERE)
    values = ((field, getattr(chosen, field.name)) for field in keys)
    return "; ".join(f"{label(section, key.name)}: {_value(key, value)}" for key, value in values if value is not None)


def _value(key: dataclasses.Field[Any], value: Any) -> str:
    check = key.metadata["check"]
    if isinstance(value, Mapping):
        return ", ".join(f"{role} = {column}" for role, column in value.items())
    if isinstance(value, tuple):
        return ", ".join(_value(key, one) for one in value) or say("ninguno", "none")
    if not isinstance(value, str):
        is_plain = (type(value) is int and "year" in key.name) or key.name in ("exclude", "seed")
        return str(value) if is_plain else shown(value, percent=key.name.endswith(_PROPORTIONS))
    if check is SEXES or key.name == "sexes":
        return str(SEX_NAMES[value])
    if has_wording(f"choices.word_{value}") and (
        isinstance(check, Options) or key.name == "series" or OWN_TABLES.find(value)
    ):
        return str(wording(f"choices.word_{value}"))
    return check.word(value).replace("_", " ") if isinstance(check, Options) else value
