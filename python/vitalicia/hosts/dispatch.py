"""Answering a cell's call, the same way for every host."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from vitalicia.formulas import FORMULAS
from vitalicia.messages import InputError, Language, Text, collect_notes, in_spreadsheet, use_language
from vitalicia.messages.failures import describe_failure
from vitalicia.messages.flags import without_flags


@dataclass(frozen=True)
class Outcome:
    """A scalar or rows with its warnings, or else the reason for an error value."""

    value: Any = None
    error: Text | None = None
    notes: tuple[Text, ...] = ()

    @property
    def messages(self) -> tuple[Text, ...]:
        return (self.error,) if self.error else self.notes

    def said(self, language: Language) -> list[str]:
        """The messages as a spreadsheet shows them."""
        return [without_flags(message.say(language)) for message in self.messages]


def answer(name: str, arguments: Sequence[Any], language: Language | None = None) -> Outcome:
    """Call a declared function. Only those can be reached, whatever name a workbook sends. Never raises."""
    with use_language(language), in_spreadsheet(), collect_notes() as notes:
        try:
            if name not in FORMULAS:
                raise InputError(
                    f"Esta versión no tiene la función {name[:40]}. Ejecute «vitalicia install» de nuevo.",
                    f"This version has no function {name[:40]}. Run “vitalicia install” again.",
                )
            return Outcome(FORMULAS[name].call(*arguments), notes=tuple(notes))
        except Exception as error:
            return Outcome(error=describe_failure(error))


class SlowAnswers:
    """The last answers that took a while. A host asks again to explain a cell, to check a workbook or to respell."""

    def __init__(self, most: int = 48, seconds: float = 0.01) -> None:
        self._seconds = seconds
        self._kept: deque[tuple[object, Outcome]] = deque(maxlen=most)

    def get(self, key: object, work: Callable[[], Outcome]) -> Outcome:
        """`key` holds all that the answer depends on. It is compared, not hashed, which spares walking a range."""
        for earlier, outcome in self._kept:
            if earlier == key:
                return outcome
        start = time.monotonic()
        outcome = work()
        if time.monotonic() - start >= self._seconds and not outcome.error:
            self._kept.appendleft((key, outcome))
        return outcome
