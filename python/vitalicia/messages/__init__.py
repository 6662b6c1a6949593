"""What we say to users, in Spanish and English: texts, errors and warnings."""

from __future__ import annotations

import copy
import locale
import os
import re
import sys
import tomllib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, Self

from vitalicia.messages.flags import CATALOGUE, MARKED, without_flags

Language = Literal["es", "en"]
LANGUAGES: tuple[Language, ...] = ("es", "en")

_ADVICE = re.compile("<advice>(.*?)</advice>")
_chosen: ContextVar[Language | None] = ContextVar("language", default=None)
_in_sheet: ContextVar[bool] = ContextVar("in a sheet", default=False)
_collector: ContextVar[list[Text] | None] = ContextVar("notes", default=None)


def system_language() -> Language:
    """`VITALICIA_LANG`, else the operating system's language; Spanish unless that is English."""
    names = ("VITALICIA_LANG", "LC_ALL", "LC_MESSAGES", "LANG")
    setting = next((os.environ[name] for name in names if os.environ.get(name)), "")
    if not setting and sys.platform == "win32":
        import ctypes

        setting = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return "en" if setting.lower().startswith("en") else "es"


def chosen_language() -> Language | None:
    """What `--lang` or `use_language` asked for, if anything."""
    return _chosen.get()


def current_language() -> Language:
    return chosen_language() or system_language()


@contextmanager
def use_language(language: Language | None) -> Iterator[None]:
    """Speak `language` inside the block; None follows the system.

    >>> with use_language("es"):
    ...     print(Text("edad", "age"))
    edad
    """
    token = _chosen.set(language)
    try:
        yield
    finally:
        _chosen.reset(token)


@contextmanager
def in_spreadsheet() -> Iterator[None]:
    """Inside the block, messages are said as a dialog or a sheet shows them: with no flag of the command line."""
    token = _in_sheet.set(True)
    try:
        yield
    finally:
        _in_sheet.reset(token)


@dataclass(frozen=True)
class Text:
    """One message in both languages. `str()` gives it in the current one. `facts` is the same less its advice."""

    es: str
    en: str
    facts: Text | None = field(default=None, compare=False, repr=False, kw_only=True)

    @property
    def stated(self) -> Text:
        """What it reports, without what it advises the user to do: all that belongs in a signed note."""
        return self.facts or self

    def say(self, language: Language) -> str:
        words = self.es if language == "es" else self.en
        return without_flags(words) if _in_sheet.get() else words

    def __str__(self) -> str:
        return self.say(current_language())

    def __add__(self, other: Text | str) -> Text:
        other = Text(other, other) if isinstance(other, str) else other
        facts = self.stated + other.stated if self.facts or other.facts else None
        return Text(self.es + other.es, self.en + other.en, facts=facts)

    def __radd__(self, other: str) -> Text:
        return Text(other, other) + self


class _Bilingual(Exception):
    def __init__(self, es: str, en: str) -> None:
        super().__init__(es, en)
        self.text = Text(es, en)

    def __str__(self) -> str:
        return str(self.text)


class InputError(_Bilingual, ValueError):
    """Bad input. The message names the cell, row or age at fault, and the cure."""

    step = ""  # the part of a study that it arose in, where that is known

    @classmethod
    def of(cls, text: Text, *details: Any) -> Self:
        return cls(text.es, text.en, *details)

    def within(self, place: Text | str) -> InputError:
        """The same error, led by the argument, file or region that it arose in."""
        return self._saying(place + ": " + self.text)

    def without(self, name: str) -> InputError:
        """The same error, less the name that leads it."""
        return self._saying(Text(self.text.es.removeprefix(f"{name}: "), self.text.en.removeprefix(f"{name}: ")))

    def _saying(self, text: Text) -> InputError:
        changed = copy.copy(self)
        changed.text, changed.args = text, (text.es, text.en)
        return changed


class Ambiguity(InputError):
    """Input that can be read in several ways. Passing one of `choices` as the keyword `option` settles it."""

    def __init__(self, es: str, en: str, option: str = "", choices: Iterable[str | int] = ()) -> None:
        super().__init__(es, en)
        self.option, self.choices = option, tuple(choices)


class DataWarning(_Bilingual, UserWarning):
    """A repair or a doubt that the user should know of, though there is a result."""


@contextmanager
def step(name: str) -> Iterator[None]:
    """Mark the errors of one step of a study, for a study file to name its section."""
    try:
        yield
    except InputError as error:
        error.step = name
        raise


@cache
def _catalogue(topic: str) -> dict[str, Any]:
    return tomllib.loads((CATALOGUE / f"{topic}.toml").read_text(encoding="utf-8"))


def has_wording(key: str) -> bool:
    topic, _, name = key.partition(".")
    return name in _catalogue(topic)


def wording(key: str, /, **values: object) -> Text:
    """The message `topic.name` of `catalogue/`, filled in. A value that is a `Text` is said in each language.

    What a message advises the user to do stands between `<advice>` and `</advice>`, and what only suits a command
    line between `<cli>` and `</cli>`, with any wording for elsewhere after `<else>`.
    """
    topic, name = key.split(".")

    def filled(language: Language, advising: bool) -> str:
        template = _ADVICE.sub(r"\1" if advising else "", _catalogue(topic)[name][language])
        template = MARKED.sub(r"\1", template)
        texts = {field: one if advising else one.stated for field, one in values.items() if isinstance(one, Text)}
        return template.format(**values | {field: getattr(text, language) for field, text in texts.items()})

    whole, facts = (Text(filled("es", advising), filled("en", advising)) for advising in (True, False))
    return whole if facts == whole else Text(whole.es, whole.en, facts=facts)


def refusal(key: str, /, **values: object) -> InputError:
    return InputError.of(wording(key, **values))


def announce(notes: Iterable[Text]) -> None:
    """Hand notes to whoever collects them (a cell, a sheet, a command), or else warn as Python does."""
    collected = _collector.get()
    for note in notes:
        if collected is None:
            warnings.warn(DataWarning(note.es, note.en), stacklevel=2)
        elif note not in collected:
            collected.append(note)


@contextmanager
def collect_notes() -> Iterator[list[Text]]:
    """Gather what is announced inside the block."""
    notes: list[Text] = []
    token = _collector.set(notes)
    try:
        yield notes
    finally:
        _collector.reset(token)


def listing(items: Iterable[object], most: int = 8) -> str:
    """A short list for a message: `3, 7, 12, …`."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (", …" if len(names) > most else "")
