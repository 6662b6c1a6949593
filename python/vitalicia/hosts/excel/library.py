"""Loading xlwings, and reaching one Excel and the add-in's macros through it."""

from __future__ import annotations

import atexit
import functools
import importlib
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from vitalicia.hosts.excel.launch import ADDIN_NAME
from vitalicia.messages import InputError, Text

# xlwings imports these if it can, which would add seconds to the first cell. Its `pro` part needs a licence.
_UNWANTED = ("pandas", "polars", "matplotlib", "plotly", "PIL", "xlwings.pro")
# xlwings repeats a call that a busy Excel rejects, at once and by default for ever.
ATTEMPTS = 20_000
MANUAL_CALCULATION = -4135
_NO_KEY = 0
_TRY_AGAIN = Text(
    "Termine de editar la celda, cierre los cuadros de diálogo y vuelva a intentarlo.",
    "Finish editing the cell, close any dialog and try again.",
)


@functools.cache
def load_xlwings() -> Any:
    hidden = [name for name in _UNWANTED if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        xlwings = importlib.import_module("xlwings")
    finally:
        for name in hidden:
            del sys.modules[name]
    if sys.platform == "win32":
        windows_back_end()
    return xlwings


def windows_back_end() -> Any:
    windows: Any = importlib.import_module("xlwings._xlwindows")
    windows.N_COM_ATTEMPTS = ATTEMPTS
    # At exit xlwings would kill every Excel that shows no workbook, whoever started it.
    atexit.unregister(windows.cleanup)
    return windows


def attach(application: Any) -> Any:
    """An `xlwings.App` for the very Excel that called, even if others are running or no workbook is open."""
    xlwings, windows = load_xlwings(), windows_back_end()
    return xlwings.App(impl=windows.App(xl=windows.COMRetryObjectWrapper(windows.Dispatch(application))))


def macro(app: Any, name: str, *arguments: Any) -> Any:
    """Run one of the add-in's VBA procedures."""
    return app.macro(f"'{ADDIN_NAME}'!{name}")(*arguments)


@contextmanager
def unfinished(app: Any) -> Iterator[Callable[[Any], None]]:
    """Yield a function that tells VBA of a new sheet, name or workbook, to remove if Python dies inside the block."""
    try:
        yield functools.partial(macro, app, "VitaliciaAdded")
    finally:
        with if_possible():
            macro(app, "VitaliciaSettled")


class ExcelRefusal(InputError):
    """Excel was busy, or would not do what it was asked."""


@contextmanager
def refusals(cure: Text = _TRY_AGAIN) -> Iterator[None]:
    """Put a COM error into words."""
    import pywintypes

    try:
        yield
    except pywintypes.com_error as error:
        detail = (error.excepinfo and error.excepinfo[2]) or error.strerror
        raise ExcelRefusal(
            f"Excel rechazó la operación ({detail}). {cure.es}", f"Excel refused the operation ({detail}). {cure.en}"
        ) from error


@contextmanager
def if_possible() -> Iterator[None]:
    """For what changes no figure and that some Excels refuse, such as page set-up where there is no printer."""
    with suppress(ExcelRefusal), refusals():
        yield


@contextmanager
def quietly(app: Any) -> Iterator[None]:
    """Work with no repainting, questions, events or keys that stop a calculation, and put those settings back."""
    quiet = {"ScreenUpdating": False, "DisplayAlerts": False, "EnableEvents": False, "CalculationInterruptKey": _NO_KEY}
    with refusals(), settings(app, **quiet):
        yield


@contextmanager
def settings(app: Any, **wanted: Any) -> Iterator[None]:
    """Like xlwings' `App.properties`, but one setting that fails does not leave the others changed."""
    with ExitStack() as undo:
        for name, value in wanted.items():
            before = getattr(app.api, name)
            if before != value:
                setattr(app.api, name, value)
                undo.callback(setattr, app.api, name, before)
        yield
