"""Building dialogs. Lengths are in dialog units: about a quarter of a character across, an eighth of a line down."""

from __future__ import annotations

from typing import Any

from com.sun.star.awt.PosSize import POS

from vitalicia_calc.office import assign, service


def text_height(text: str) -> int:
    return 9 * sum(len(line) // 60 + 1 for line in text.splitlines())


def new_form(question: str) -> tuple[Any, int]:
    """A dialog's model that opens with `question`, and where the room below it starts."""
    top = 14 + text_height(question)
    model = service("awt.UnoControlDialogModel")
    assign(model, Title="Vitalicia", Width=260)
    add_control(model, "question", "FixedText", (8, 8, 244, top - 10), Label=question, MultiLine=True, NoLabel=True)
    return model, top


def add_control(model: Any, name: str, kind: str, box: tuple[int, int, int, int], **properties: Any) -> None:
    control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
    for key, value in (*zip(("PositionX", "PositionY", "Width", "Height"), box), *properties.items()):
        setattr(control, key, value)
    model.insertByName(name, control)


def centred(model: Any, window: Any) -> Any:
    """The dialog, in the middle of `window` and not yet shown."""
    dialog = service("awt.UnoControlDialog")
    dialog.setModel(model)
    dialog.setVisible(False)
    dialog.createPeer(window.getToolkit(), window)
    outer, inner = window.getPosSize(), dialog.getPosSize()
    dialog.setPosSize((outer.Width - inner.Width) // 2, (outer.Height - inner.Height) // 3, 0, 0, POS)
    return dialog
