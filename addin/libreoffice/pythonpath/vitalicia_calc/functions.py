"""The add-in that cells call. Its methods are whatever functions were declared."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Any, Callable, Iterator

import uno
import unohelper
from com.sun.star.lang import XServiceName
from com.sun.star.uno import RuntimeException

from vitalicia_calc.declared import COMMAND, FUNCTIONS, NAMES
from vitalicia_calc.link import Calculator
from vitalicia_calc.mending import PROBE, Watch
from vitalicia_calc.office import day_zero

calculator = Calculator(COMMAND)
_recordings: list[list[tuple]] = []


@contextmanager
def recording() -> Iterator[list[tuple]]:
    """Gather the name, rows and messages of each call made inside the block."""
    _recordings.append([])
    try:
        yield _recordings[-1]
    finally:
        _recordings.pop()


class Functions(unohelper.Base, XServiceName, uno.getClass(NAMES["INTERFACE"])):
    """Names and help are in CalcAddIns.xcu, so Calc lists the functions without loading this."""

    def __init__(self, context: Any) -> None:
        self.watch = Watch()

    def getServiceName(self) -> str:
        return NAMES["FUNCTIONS"]


def _method(name: str, zero_matters: list[int]) -> Callable[..., tuple]:
    def call(self: Functions, settings: Any, *arguments: Any) -> tuple:
        if arguments[:1] == (PROBE,):
            return ((PROBE,),)
        for place in zero_matters:
            if arguments[place] == 0:
                self.watch.zero_given(name, place)
        rows, messages = calculator.call(name, arguments, day_zero(settings))
        for calls in _recordings:
            calls.append((name, rows, messages))
        if rows is None:
            # Calc shows #VALUE!, as Excel does.
            raise RuntimeException(messages[0], None)
        if any(str in map(type, row) for row in rows):
            self.watch.text_returned(name)
        return tuple(map(tuple, rows))

    return call


for _name, _zero_matters in FUNCTIONS.items():
    setattr(Functions, _name, _method(_name, _zero_matters))
