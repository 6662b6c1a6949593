"""What a button asks of the user, and shows."""

from __future__ import annotations

import os
from contextlib import contextmanager
from typing import Any, Iterator

import uno
from com.sun.star.awt.MessageBoxButtons import BUTTONS_OK
from com.sun.star.awt.MessageBoxType import INFOBOX, WARNINGBOX
from com.sun.star.awt.PosSize import POS
from com.sun.star.ui.dialogs.TemplateDescription import FILEOPEN_SIMPLE, FILESAVE_AUTOEXTENSION

from vitalicia_calc.office import Cancelled, assign, service

_OK, _CANCEL = 1, 2


class Dialogs:
    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self._window = frame.getContainerWindow()
        self._indicator: Any = None
        self.told: list[str] = []

    def tell(self, message: str, failed: bool) -> None:
        self.told.append(message)
        self.end_progress()
        kind = WARNINGBOX if failed else INFOBOX
        box = self._window.getToolkit().createMessageBox(self._window, kind, BUTTONS_OK, "Vitalicia", message)
        box.execute()
        box.dispose()

    def progress(self, fraction: float, message: str) -> None:
        if self._indicator is None:
            self._indicator = self._frame.createStatusIndicator()
            self._indicator.start(message, 100)
        self._indicator.setText(message)
        self._indicator.setValue(round(100 * fraction))

    def end_progress(self) -> None:
        indicator, self._indicator = self._indicator, None
        if indicator is not None:
            indicator.end()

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
        model, top = _form(question)
        height = 10 * min(max(len(choices), 4), 14) + 4
        _control(model, "choices", "ListBox", (8, top, 244, height))
        with self._built(model, top + height + 6) as dialog:
            listed = dialog.getControl("choices")
            listed.addItems(tuple(choices), 0)
            listed.selectItemPos(0, True)
            chosen = listed.getSelectedItemPos() if dialog.execute() == _OK else -1
        if chosen < 0:
            raise Cancelled
        return chosen

    def ask(self, title: str, fields: list[list[str]]) -> list[str]:
        model, top = _form(title)
        for place, (label, start) in enumerate(fields):
            height = 9 * _lines(label)
            _control(model, f"label{place}", "FixedText", (8, top, 244, height), Label=label, MultiLine=True)
            _control(model, f"field{place}", "Edit", (8, top + height + 1, 244, 13), Text=start)
            top += height + 19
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
        _control(model, "ok", "Button", (146, bottom, 50, 15), PushButtonType=_OK, DefaultButton=True)
        _control(model, "cancel", "Button", (202, bottom, 50, 15), PushButtonType=_CANCEL)
        dialog = service("awt.UnoControlDialog")
        dialog.setModel(model)
        dialog.createPeer(self._window.getToolkit(), self._window)
        try:
            outer, inner = self._window.getPosSize(), dialog.getPosSize()
            dialog.setPosSize((outer.Width - inner.Width) // 2, (outer.Height - inner.Height) // 3, 0, 0, POS)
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


def _lines(text: str) -> int:
    return sum(len(line) // 60 + 1 for line in text.splitlines())


def _form(question: str) -> tuple[Any, int]:
    """A dialog's model that opens with `question`, and where the room below it starts.

    Lengths are in dialog units: about a quarter of a character across, and an eighth of a line down.
    """
    top = 14 + 9 * _lines(question)
    model = service("awt.UnoControlDialogModel")
    assign(model, Title="Vitalicia", Width=260)
    _control(model, "question", "FixedText", (8, 8, 244, top - 10), Label=question, MultiLine=True, NoLabel=True)
    return model, top


def _control(dialog: Any, name: str, kind: str, box: tuple[int, int, int, int], **properties: Any) -> None:
    control = dialog.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
    for key, value in (*zip(("PositionX", "PositionY", "Width", "Height"), box), *properties.items()):
        setattr(control, key, value)
    dialog.insertByName(name, control)
