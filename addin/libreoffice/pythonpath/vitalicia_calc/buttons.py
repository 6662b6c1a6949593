"""Running a button: the engine leads, and asks the workbook and the user for what it needs."""

from __future__ import annotations

import threading
import traceback
from typing import Any

import unohelper
from com.sun.star.frame import DispatchResultEvent, FeatureStateEvent, XDispatchProvider, XNotifyingDispatch
from com.sun.star.frame.DispatchResultState import FAILURE, SUCCESS
from com.sun.star.lang import XInitialization

from vitalicia_calc import main_thread
from vitalicia_calc.declared import NAMES
from vitalicia_calc.dialogs import Dialogs, Script
from vitalicia_calc.functions import calculator
from vitalicia_calc.link import EngineDown
from vitalicia_calc.office import SPREADSHEET, Cancelled, Refused, command, is_a
from vitalicia_calc.workbook import Workbook

_SHOW_A_WINDOW = ("tell", "choose", "ask", "pick_files", "pick_destination", "open_workbook")
_busy = threading.Lock()
# This learns which thread is the main one before the first click.
main_thread.later(lambda: None)


class Buttons(unohelper.Base, XInitialization, XDispatchProvider, XNotifyingDispatch):
    """Handles the commands of one window's menu and toolbar."""

    def __init__(self, context: Any) -> None:
        self._frame: Any = None

    def initialize(self, arguments: tuple) -> None:
        self._frame = arguments[0]

    def queryDispatch(self, url: Any, target: str, flags: int) -> Buttons | None:
        return self if url.Protocol == NAMES["PROTOCOL"] else None

    def queryDispatches(self, requests: tuple) -> tuple:
        return tuple(self.queryDispatch(one.FeatureURL, one.FrameName, one.SearchFlags) for one in requests)

    def addStatusListener(self, listener: Any, url: Any) -> None:
        listener.statusChanged(FeatureStateEvent(Source=self, FeatureURL=url, IsEnabled=True))

    def removeStatusListener(self, listener: Any, url: Any) -> None:
        """Buttons are always enabled, so no listener is kept."""

    def dispatch(self, url: Any, arguments: tuple) -> None:
        self.dispatchWithNotification(url, arguments, None)

    def dispatchWithNotification(self, url: Any, arguments: tuple, listener: Any) -> None:
        given = {argument.Name: argument.Value for argument in arguments}
        ended = DispatchResultEvent(self, FAILURE, ())

        def run() -> None:
            user = Script(self._frame, given) if given.get("Quiet") else Dialogs(self._frame)
            ended.State = SUCCESS if self._run(url.Path, user) else FAILURE
            ended.Result = tuple(user.told)

        main_thread.now(run)
        if listener:
            listener.dispatchFinished(ended)

    def _run(self, button: str, user: Dialogs) -> bool:
        finished = False
        # Other windows go on taking clicks while progress is shown.
        if is_a(self._frame.Controller.Model, SPREADSHEET) and _busy.acquire(blocking=False):
            try:
                # What the user was still typing would otherwise land on the new sheet.
                command(self._frame, "AcceptFormula")
                finished = _press(button, Workbook(self._frame, user.progress), user)
            finally:
                _busy.release()
                user.end_progress()
                main_thread.resume()
        return finished


def _press(button: str, workbook: Workbook, user: Dialogs) -> bool:
    try:
        word, *details = calculator.converse(("press", button), user.attend)
        while word == "ask":
            word, *details = calculator.converse(_reply(workbook, user, *details), user.attend)
        return details[0]
    except EngineDown as error:
        user.end_progress()
        user.tell(str(error), True)
        return False
    except BaseException:
        # The engine would take the next button for the answer that it is waiting for.
        calculator.stop()
        raise


def _reply(workbook: Workbook, user: Dialogs, request: str, *arguments: Any) -> tuple:
    try:
        # These follow work that is already done, and a late Esc does not undo that.
        if request not in ("tell", "open_workbook", "relabel"):
            user.stop_if_cancelled()
        if request in _SHOW_A_WINDOW:
            user.end_progress()
        result = getattr(user if hasattr(user, request) else workbook, request)(*arguments)
        if request in _SHOW_A_WINDOW:
            user.end_progress()  # The time spent in a dialog does not make a button slow.
        return "ok", result
    except Cancelled:
        return ("cancelled",)
    except Refused as refusal:
        return ("refused", *refusal.args)
    except Exception as error:
        return "failed", f"{type(error).__name__} {error}", traceback.format_exc()
