"""The requests that the add-in's VBA sends through xlwings' COM server."""

from __future__ import annotations

import datetime
import gc
import hashlib
import marshal
from collections.abc import Callable, Sequence
from typing import Any

from vitalicia.data.records.dates import DAY_ZERO, DAY_ZERO_1904, counting_from
from vitalicia.files.user_settings import saved_language
from vitalicia.formulas import FORMULAS
from vitalicia.hosts.dispatch import SlowAnswers, answer
from vitalicia.hosts.excel.escape import escape_key, watching
from vitalicia.hosts.excel.library import attach, load_xlwings
from vitalicia.hosts.excel.values import from_excel, to_excel

xlwings = load_xlwings()
_slow = SlowAnswers()

# Replies are lists: pywin32 would spread a tuple over the caller's arguments.
Entry = Callable[[Sequence[Any]], list[Any]]


def _entry(function: Entry) -> Entry:
    """Register with no conversion, since xlwings' own makes blanks, "" and #N/A alike."""
    registered: Entry = xlwings.arg("request", "raw")(xlwings.ret("raw")(xlwings.func(function)))
    return registered


@_entry
def cell(request: Sequence[Any]) -> list[Any]:
    """From a function's name and arguments to [succeeded, messages, value]."""
    return _cell(request, DAY_ZERO)


def _cell(request: Sequence[Any], day_zero: datetime.date) -> list[Any]:
    name, *arguments = request
    language = saved_language()
    with counting_from(day_zero):
        key = (language, day_zero, _digest(request))
        outcome = _slow.get(key, lambda: answer(str(name), list(map(from_excel, arguments)), language))
    messages = "\n\n".join(outcome.said(language))
    return [outcome.error is None, messages, to_excel(outcome.value)]


def _digest(request: Sequence[Any]) -> object:
    """Cell values by type and content, since Python takes TRUE and 1 for equal. Anything else equals nothing."""
    try:
        return hashlib.sha256(marshal.dumps(tuple(request), 2)).digest()
    except ValueError:
        return object()


@_entry
def cell_1904(request: Sequence[Any]) -> list[Any]:
    """The same, for a cell of a workbook whose dates count from 1904."""
    return _cell(request, DAY_ZERO_1904)


@_entry
def ready(request: Sequence[Any]) -> list[Any]:
    """Sent before a button, to find a dead server while it is still safe to start another."""
    return [True, ""]


@_entry
def button(request: Sequence[Any]) -> list[Any]:
    """Run a button on the Excel that asked.

    Excel waits in this call, and so accepts ours. When a formula is entered it calls `cell`, which COM delivers on
    this same thread while that entry waits.
    """
    from vitalicia.actions import press
    from vitalicia.hosts.excel.host import ExcelHost

    button_id, application = request
    app = attach(application)
    book = app.api.ActiveWorkbook
    day_zero = DAY_ZERO_1904 if book is not None and book.Date1904 else DAY_ZERO
    with counting_from(day_zero), watching(escape_key(app.api.Hwnd)) as escaped:
        finished = press(str(button_id), ExcelHost(app, escaped))
    del app, book
    # A reference kept alive by a traceback's cycle would stop Excel's process from ending.
    gc.collect()
    return [finished, ""]


def check() -> None:
    """Raise unless COM, numpy and scipy all load."""
    import pythoncom  # noqa: F401

    smooth = FORMULAS["WH_SMOOTH"]
    smooth.call(*smooth.example_arguments())
