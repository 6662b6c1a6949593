"""The window that shows how far a long button has come, and lets the user cancel it."""

from __future__ import annotations

import time
from typing import Any

import unohelper
from com.sun.star.awt import XActionListener, XKeyHandler, XTopWindowListener
from com.sun.star.awt.Key import ESCAPE

from vitalicia_calc import main_thread
from vitalicia_calc.forms import add_control, centred, new_form

# In seconds: a quicker button shows no window, and events are taken no more often than this.
_QUICK, _BEAT = 0.5, 0.05


class Progress(unohelper.Base, XActionListener, XKeyHandler, XTopWindowListener):
    """While it shows, the workbook's window takes no input, since its sheets may be half drawn."""

    def __init__(self, window: Any, title: str, cancel: str, cancelling: str) -> None:
        self._window, self._message, self._cancel, self._cancelling = window, title, cancel, cancelling
        self._title, self._fraction, self._dialog = title, 0.0, None
        self._due = time.monotonic() + _QUICK
        self.cancelled = False

    def advance(self, fraction: float, message: str) -> None:
        self._fraction, self._message = fraction, message or self._message
        self.attend()

    def attend(self) -> None:
        """Bring the window up to date, and take the keys and clicks that have come."""
        if time.monotonic() < self._due:
            return
        self._dialog = self._dialog or self._open()
        self._dialog.getControl("question").setText(self._cancelling if self.cancelled else self._message)
        self._dialog.getControl("bar").setValue(round(100 * self._fraction))
        with main_thread.postponing():
            self._window.getToolkit().reschedule()
        self._due = time.monotonic() + _BEAT

    def hide(self) -> None:
        """Make way for another dialog, or end. The window comes back if more work follows."""
        dialog, self._dialog = self._dialog, None
        if dialog:
            self._window.getToolkit().removeKeyHandler(self)
            self._window.setEnable(True)
            dialog.dispose()
            self._window.setFocus()
        self._due = time.monotonic() + _QUICK

    def _open(self) -> Any:
        model, top = new_form(self._title)
        model.Title, model.Height = f"Vitalicia: {self._title}", top + 22
        add_control(model, "bar", "ProgressBar", (8, top + 2, 178, 11), ProgressValueMax=100)
        add_control(model, "cancel", "Button", (192, top, 60, 15), Label=self._cancel)
        dialog = centred(model, self._window)
        dialog.getControl("cancel").addActionListener(self)
        dialog.addTopWindowListener(self)
        self._window.getToolkit().addKeyHandler(self)
        self._window.setEnable(False)
        dialog.setEnable(True)
        dialog.setVisible(True)
        return dialog

    def keyPressed(self, event: Any) -> bool:
        self.cancelled = self.cancelled or event.KeyCode == ESCAPE
        return event.KeyCode == ESCAPE

    def keyReleased(self, event: Any) -> bool:
        return False

    def actionPerformed(self, event: Any) -> None:
        self.cancelled = True

    windowClosing = actionPerformed

    def disposing(self, event: Any) -> None:
        """Nothing else that the window does matters."""

    windowOpened = windowClosed = windowMinimized = windowNormalized = windowActivated = windowDeactivated = disposing
