"""Answering LibreOffice's requests: a cell's call, or a button."""

from __future__ import annotations

import datetime
import time
from collections.abc import Sequence
from typing import Any

from vitalicia import __version__
from vitalicia.data.records.dates import counting_from
from vitalicia.files.user_settings import saved_language
from vitalicia.hosts.calc.pipes import Pipes
from vitalicia.hosts.calc.values import from_calc, to_calc
from vitalicia.hosts.dispatch import Outcome, SlowAnswers, answer


class CellServer:
    """Answers cells. A range is sent once, into a numbered slot, and then named by its slot."""

    def __init__(self) -> None:
        self._ranges: dict[int, tuple[tuple[Any, ...], ...]] = {}
        self._slow = SlowAnswers()
        self._language, self._language_read = saved_language(), time.monotonic()

    def call(
        self, name: str, arguments: list[Any], day_zero: Sequence[int] = (1899, 12, 30)
    ) -> tuple[list[list[Any]] | None, list[str]]:
        """The rows of the result, or None for an error, and the messages."""
        # Reading the setting for each of thousands of cells would cost more than their arithmetic.
        if time.monotonic() - self._language_read > 0.05:
            self._language, self._language_read = saved_language(), time.monotonic()
        outcome = self._answer(name, tuple(map(self._argument, arguments)), datetime.date(*day_zero))
        rows = None if outcome.error else to_calc(outcome.value)
        return rows, outcome.said(self._language)

    def _answer(self, name: str, arguments: tuple[Any, ...], day_zero: datetime.date) -> Outcome:
        with counting_from(day_zero):
            key = (name, self._language, day_zero, arguments)
            return self._slow.get(key, lambda: answer(name, arguments, self._language))

    def _argument(self, argument: Any) -> Any:
        if not isinstance(argument, dict):
            return from_calc(argument)
        if "rows" in argument:
            self._ranges[argument["slot"]] = tuple(tuple(map(from_calc, row)) for row in argument["rows"])
        rows = self._ranges[argument["slot"]]
        # Excel passes a range of one cell as its value.
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def serve(pipes: Pipes) -> None:
    """Answer until LibreOffice closes the pipe."""
    cells = CellServer()
    while True:
        request, *details = pipes.receive()
        if request == "call":
            pipes.send("done", cells.call(*details))
        elif request == "press":
            from vitalicia.hosts.calc.host import press_button

            pipes.send("done", press_button(details[0], pipes, cells.call))
        else:
            pipes.send("done", __version__)
