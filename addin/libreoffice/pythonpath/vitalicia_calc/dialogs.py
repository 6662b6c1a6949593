"""What a button asks of the user, and shows."""

from __future__ import annotations

import os
from contextlib import contextmanager
from typing import Any, Iterator

import uno
from com.sun.star.awt.MessageBoxButtons import BUTTONS_OK
from com.sun.star.awt.MessageBoxType import INFOBOX, WARNINGBOX
from com.sun.star.ui.dialogs.TemplateDescription import FILEOPEN_SIMPLE, FILESAVE_AUTOEXTENSION

from vitalicia_calc.forms import add_control, centred, new_form, text_height
from vitalicia_calc.office import Cancelled, service
from vitalicia_calc.progress import Progress

_OK, _CANCEL = 1, 2


class Dialogs:
    def __init__(self, frame: Any) -> None:
        self._window = frame.getContainerWindow()
        self._progress: Progress | None = None
        self.told: list[str] = []

    def tell(self, message: str, failed: bool) -> None:
        self.told.append(message)
        kind = WARNINGBOX if failed else INFOBOX
        box = self._window.getToolkit().createMessageBox(self._window, kind, BUTTONS_OK, "Vitalicia", message)
        box.execute()
        box.dispose()

    def begin(self, title: str, cancel: str, cancelling: str) -> None:
        self._progress = Progress(self._window, title, cancel, cancelling)

    def progress(self, fraction: float, message: str) -> None:
        if self._progress:
            self._progress.advance(fraction, message)
        self.stop_if_cancelled()

    def stop_if_cancelled(self) -> None:
        if self._progress and self._progress.cancelled:
            raise Cancelled

    def attend(self) -> None:
        """Called again and again while the engine works."""
        if self._progress:
            self._progress.attend()

    def end_progress(self) -> None:
        if self._progress:
            self._progress.hide()

    def pick_files(self, title: str) -> list[str]:
        picker = self._picker(FILEOPEN_SIMPLE, title)
        picker.setMultiSelectionMode(True)
        return _picked(picker)

    def pick_destination(self, title: str, suggested_name: str) -> str:
        picker = self._picker(FILESAVE_AUTOEXTENSION, title)
        pattern = "*" + os.path.splitext(suggested_name)[1]
        picker.appendFilter(pattern, pattern)
        picker.setCurrentFilter(pattern)
        picker.setDefaultName(suggested_name)
        return _picked(picker)[0]

    def _picker(self, template: int, title: str) -> Any:
        picker = service("ui.dialogs.FilePicker")
        uno.invoke(picker, "initialize", ((uno.Any("short", template),),))
        picker.setTitle(title)
        return picker

    def choose(self, question: str, choices: list[str]) -> int:
        model, top = new_form(question)
        height = 10 * min(max(len(choices), 4), 14) + 4
        add_control(model, "choices", "ListBox", (8, top, 244, height))
        with self._built(model, top + height + 6) as dialog:
            listed = dialog.getControl("choices")
            listed.addItems(tuple(choices), 0)
            listed.selectItemPos(0, True)
            chosen = listed.getSelectedItemPos() if dialog.execute() == _OK else -1
        if chosen < 0:
            raise Cancelled
        return chosen

    def ask(self, title: str, fields: list[list[str]]) -> list[str]:
        model, top = new_form(title)
        for place, (label, start) in enumerate(fields):
            height = text_height(label)
            add_control(model, f"label{place}", "FixedText", (8, top, 244, height), Label=label, MultiLine=True)
            add_control(model, f"field{place}", "Edit", (8, top + height + 1, 244, 13), Text=start)
            top += height + 21
        with self._built(model, top + 2) as dialog:
            accepted = dialog.execute() == _OK
            answers = [dialog.getControl(f"field{place}").getText() for place in range(len(fields))]
        if not accepted:
            raise Cancelled
        return answers

    @contextmanager
    def _built(self, model: Any, bottom: int) -> Iterator[Any]:
        """The dialog with its two buttons at `bottom`, in the middle of the window."""
        model.Height = bottom + 22
        add_control(model, "ok", "Button", (146, bottom, 50, 15), PushButtonType=_OK, DefaultButton=True)
        add_control(model, "cancel", "Button", (202, bottom, 50, 15), PushButtonType=_CANCEL)
        dialog = centred(model, self._window)
        try:
            yield dialog
        finally:
            dialog.dispose()


class Script(Dialogs):
    """A macro's answers, given with the command, in place of dialogs. A question with no answer is cancelled."""

    def __init__(self, frame: Any, given: dict[str, Any]) -> None:
        super().__init__(frame)
        self._files, self._destination = list(given.get("Files", ())), given.get("Destination")
        self._answers = list(given.get("Answers", ()))
        self._fields = list(given.get("Fields", ()))

    def begin(self, title: str, cancel: str, cancelling: str) -> None:
        """A macro gets no window."""

    def tell(self, message: str, failed: bool) -> None:
        self.told.append(message)

    def pick_files(self, title: str) -> list[str]:
        return self._files or self._unanswered(title)

    def pick_destination(self, title: str, suggested_name: str) -> str:
        return self._destination or self._unanswered(title)

    def choose(self, question: str, choices: list[str]) -> int:
        if not self._answers or self._answers[0] not in choices:
            self._unanswered("\n".join([question, *choices]))
        return choices.index(self._answers.pop(0))

    def ask(self, title: str, fields: list[list[str]]) -> list[str]:
        """Fields that the macro does not fill keep their starting values."""
        return [self._fields.pop(0) if self._fields else start for _, start in fields]

    def _unanswered(self, question: str) -> Any:
        self.told.append(question)
        raise Cancelled


def _picked(picker: Any) -> list[str]:
    urls = picker.getSelectedFiles() if picker.execute() == _OK else ()
    if not urls:
        raise Cancelled
    return [uno.fileUrlToSystemPath(url) for url in urls]
