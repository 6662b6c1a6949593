"""TOML files as frozen dataclasses: every key is known and checked, and a misspelt one gets a suggestion."""

from __future__ import annotations

import dataclasses
import datetime
import json
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

from vitalicia.messages import InputError, Text, refusal

Check = Callable[[Any], Any]
Loaded = TypeVar("Loaded")
REQUIRED: Any = dataclasses.MISSING
_MOST_BYTES = 1_000_000
_NUMBER = re.compile(r"\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,2})?)\s*(%?)\s*")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")  # or are they decimals?
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]")


def key(check: Check, default: Any = None, word: str = "", typed: Check | None = None) -> Any:
    """A choice. `word` is its name as a flag or keyword, if not the key's; `typed` reads it as people type it."""
    typed = typed or getattr(check, "typed", lambda value: value)
    return dataclasses.field(default=default, metadata={"check": check, "word": word, "typed": typed})


def section(kind: type, optional: bool = False) -> Any:
    """`[name]`. Left out, it is None if `optional`, and otherwise has its defaults."""
    return dataclasses.field(default=None if optional else kind(), metadata={"section": kind})


def sections(kind: type, most: int) -> Any:
    """`[[name]]`."""
    return dataclasses.field(default=(), metadata={"section": kind, "most": most})


def text(longest: int = 200) -> Check:
    def check(value: Any) -> str:
        if isinstance(value, datetime.date):
            return value.isoformat()
        if not isinstance(value, str) or len(value) > longest or _UNPRINTABLE.search(value):
            raise refusal("study.not_text", longest=longest)
        return value

    return check


def printable(words: object, longest: int) -> str:
    """Any text, made fit for a key that `text(longest)` checks."""
    return _UNPRINTABLE.sub(" ", str(words))[:longest]


def number(least: float, most: float, whole: bool = False) -> Check:
    def check(value: Any) -> float:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not (is_number and least <= value <= most and (not whole or value == int(value))):
            es, en = ("un entero", "a whole number") if whole else ("un número", "a number")
            raise refusal("study.not_a_number", value=str(value)[:40], what=Text(es, en), least=least, most=most)
        return int(value) if value == int(value) else float(value)

    check.typed = as_number  # type: ignore[attr-defined]
    return check


def as_number(value: Any) -> Any:
    """`3.5%`, `3,5 %` or `0.035` as a number; anything else as it is, for its check to judge."""
    if isinstance(value, str) and (match := _NUMBER.fullmatch(value)) and not _THOUSANDS.fullmatch(match[1]):
        return float(match[1].replace(",", ".")) / (100 if match[2] else 1)
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else value


def whole(least: int, most: int) -> Check:
    return number(least, most, whole=True)


def flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError("debe ser true o false, sin comillas.", "it must be true or false, without quotes.")
    return value


def several(check: Check, most: int) -> Check:
    """A list; one value alone stands for a list of one."""

    def each(value: Any) -> tuple[Any, ...]:
        values = value if isinstance(value, list | tuple) else [value]
        if len(values) > most:
            raise InputError(f"admite hasta {most} valores.", f"it takes at most {most} values.")
        return tuple(dict.fromkeys(map(check, values)))

    return each


def suggestion(word: str, known: Iterable[str]) -> Text:
    by_folded = {name.lower(): name for name in known}
    close = [by_folded[name] for name in get_close_matches(word.lower()[:80], by_folded, 1)]
    return Text(f" ¿Quiso decir «{close[0]}»?", f" Did you mean “{close[0]}”?") if close else Text("", "")


def read_toml(path: Path, kind: type[Loaded], newest_format: int) -> Loaded:
    try:
        return load(kind, _checked_format(_parse(path), newest_format))
    except InputError as error:
        raise error.within(path.name) from None


def _parse(path: Path) -> dict[str, Any]:
    from vitalicia.data.reading.text import decode

    try:
        if not path.is_file():
            raise InputError("no existe ese archivo. Revise la ruta.", "there is no such file. Check the path.")
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(
                "es demasiado grande para ser un estudio o un diseño.", "it is too large to be a study or a layout."
            )
        return tomllib.loads(decode(path.read_bytes()))
    except OSError as error:
        raise InputError(f"no se pudo leer ({error.strerror}).", f"it could not be read ({error.strerror}).") from None
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise refusal("study.not_toml", error=error) from None


def _checked_format(found: dict[str, Any], newest: int) -> dict[str, Any]:
    """Looked at before any other key, since a later format may have keys that this release does not know."""
    version = found.get("format")
    if isinstance(version, int) and version > newest:
        raise refusal("study.newer_format", version=version, newest=newest)
    if version is None and not get_close_matches("format", found, 1, 0.8):
        raise refusal("study.no_format", newest=newest)
    return found


def load(kind: type[Loaded], given: Any, root: type | None = None) -> Loaded:
    if not isinstance(given, dict):
        raise InputError("debe ser una sección, con sus claves debajo.", "it must be a section, with keys under it.")
    fields, values = {field.name: field for field in _fields(kind)}, {}
    for name, value in given.items():
        if name not in fields:
            raise _unknown(name, list(fields), root or kind)
        values[name] = _value(fields[name], value, root or kind)
    for name, field in fields.items():
        if field.default is REQUIRED and name not in values:
            raise InputError(f"falta la clave «{name}».", f"the key “{name}” is missing.")
    return kind(**values)


def _fields(kind: Any) -> tuple[dataclasses.Field[Any], ...]:
    return dataclasses.fields(kind)


def _value(field: dataclasses.Field[Any], value: Any, root: type) -> Any:
    name, place = field.name, field.name
    try:
        if "check" in field.metadata:
            return field.metadata["check"](value)
        if "most" not in field.metadata:
            place = f"[{name}]"
            return load(field.metadata["section"], value, root)
        if not isinstance(value, list) or len(value) > field.metadata["most"]:
            raise refusal("study.double_brackets", name=name, metadata=field.metadata["most"])
        loaded = []
        for count, one in enumerate(value, 1):
            place = f"[[{name}]] {count}"
            loaded.append(load(field.metadata["section"], one, root))
        return tuple(loaded)
    except InputError as error:
        raise error.within(place) from None


def _unknown(name: str, known: list[str], root: type) -> InputError:
    shown = name[:60]
    message = Text(f"no existe la clave «{shown}».", f"there is no key “{shown}”.") + suggestion(name, known)
    homes = [field for field in _fields(root) if "section" in field.metadata]
    found = [_header(home) for home in homes if name in (one.name for one in _fields(home.metadata["section"]))]
    if name in (field.name for field in _fields(root) if field not in homes):
        message += Text(" Va al principio, antes de toda sección.", " It goes at the top, before any section.")
    elif found:
        message += Text(f" Va bajo {' o '.join(found)}.", f" It goes under {' or '.join(found)}.")
    message += Text(" Aquí se admiten: ", " The keys here are: ") + ", ".join(known) + "."
    return InputError(message.es, message.en)


def _header(field: dataclasses.Field[Any]) -> str:
    return f"[[{field.name}]]" if "most" in field.metadata else f"[{field.name}]"


def settings_of(loaded: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each section's header ("" for the top) and the keys that have a value."""
    own = [(field.name, getattr(loaded, field.name)) for field in _fields(loaded) if "check" in field.metadata]
    yield "", {name: value for name, value in own if value is not None}
    for field in _fields(loaded):
        value = getattr(loaded, field.name)
        if "section" in field.metadata and value is not None:
            for one in value if "most" in field.metadata else [value]:
                yield _header(field), next(settings_of(one))[1]


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_value(name)} = {toml_value(one)}" for name, one in value.items()) + " }"
    # JSON's strings, numbers, booleans and lists are all TOML's too.
    return json.dumps(value, ensure_ascii=False)


def to_toml(loaded: Any) -> str:
    parts = [
        "\n".join([*filter(None, [header]), *(f"{name} = {toml_value(value)}" for name, value in keys.items())])
        for header, keys in settings_of(loaded)
    ]
    return "\n\n".join(parts) + "\n"
