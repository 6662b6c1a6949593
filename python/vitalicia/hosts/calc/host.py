"""The Calc back end of `actions.Host`. Each method is one request to the extension."""

from __future__ import annotations

import datetime
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from vitalicia.actions import buttons, press
from vitalicia.actions.host import Cancelled, FormulaCell, Selection
from vitalicia.data.records.dates import counting_from
from vitalicia.files import writing
from vitalicia.files.user_settings import saved_language
from vitalicia.formulas import FORMULAS
from vitalicia.hosts.calc.configuration import argument_help, group_id
from vitalicia.hosts.calc.explaining import explanation
from vitalicia.hosts.calc.pipes import Pipes
from vitalicia.hosts.calc.plan import formulas, plan
from vitalicia.hosts.calc.values import error_name, from_calc
from vitalicia.hosts.calc.values_copy import drop_formulas
from vitalicia.hosts.steps import CHECKING
from vitalicia.messages import InputError, Language, Text, use_language
from vitalicia.workbooks.sheet import Sheet

# What the extension may refuse, by the word that it sends.
_REFUSALS = {
    "locked": Text(
        "No se pueden agregar hojas: el libro es de solo lectura o su estructura está protegida. Desprotéjalo o guarde "
        "una copia.",
        "Sheets cannot be added: the workbook is read-only or its structure is protected. Unprotect it or save a copy.",
    ),
    "several_parts": Text(
        "La selección tiene varias partes, filas filtradas o varias hojas. Seleccione un solo rectángulo.",
        "The selection has several parts, filtered rows or several sheets. Select a single rectangle.",
    ),
    "too_large": Text(
        "La hoja «{}» abarca demasiadas celdas. Copie los datos a una hoja nueva.",
        "The sheet “{}” spans too many cells. Copy the data to a new sheet.",
    ),
    "not_calculated": Text(
        "Calc no pudo calcular la fórmula de {}, así que no se agregó ninguna hoja. {}",
        "Calc could not calculate the formula in {}, so no sheet was added. {}",
    ),
}


def press_button(button_id: str, pipes: Pipes, answer_cell: Callable[..., Any]) -> bool:
    """Run a button against the workbook at the other end of `pipes`. Returns whether it finished."""
    host = CalcHost(pipes, answer_cell)
    labels = {button.id: button.label for button in buttons()}
    if button_id not in labels:
        missing = Text(
            "Esta versión no tiene ese botón. Ejecute «vitalicia install» de nuevo.",
            "This version has no such button. Run “vitalicia install” again.",
        )
        host.tell(str(missing), failed=True)
        return False
    host.begin(labels[button_id])
    with counting_from(host.day_zero()):
        return press(button_id, host)


class CalcHost:
    def __init__(self, pipes: Pipes, answer_cell: Callable[..., Any]) -> None:
        self._pipes, self._answer_cell = pipes, answer_cell

    def _request(self, request: str, *arguments: Any) -> Any:
        self._pipes.send("ask", request, *arguments)
        outcome, *details = self._pipes.receive()
        # The formulas that a button writes call back here, where its fits are still remembered.
        while outcome == "call":
            self._pipes.send("done", self._answer_cell(*details))
            outcome, *details = self._pipes.receive()
        if outcome == "cancelled":
            raise Cancelled
        if outcome == "refused":
            text = _REFUSALS[details[0]]
            raise InputError(text.es.format(*details[1:]), text.en.format(*details[1:]))
        if outcome == "failed":
            failure = RuntimeError(f"LibreOffice, {request}: {details[0]}")
            failure.add_note(details[1])
            raise failure
        return details[0]

    def day_zero(self) -> datetime.date:
        return datetime.date(*self._request("day_zero"))

    def begin(self, title: Text) -> None:
        """Give the extension the words of its progress window."""
        words = (title, Text("Cancelar (Esc)", "Cancel (Esc)"), Text("Cancelando…", "Cancelling…"))
        with use_language(saved_language()):
            self._request("begin", *map(str, words))

    def sheet_names(self) -> list[str]:
        return self._request("sheet_names")

    def defined_names(self) -> list[str]:
        return self._request("defined_names")

    def selection(self) -> Selection | None:
        selected = self._request("selection")
        return Selection(*selected) if selected else None

    def read(self, sheet: str, most_rows: int | None = None) -> list[list[Any]]:
        return [list(map(from_calc, row)) for row in self._request("read", sheet, most_rows)]

    def draw(self, sheets: Sequence[Sheet]) -> None:
        self._request("draw", [plan(sheet) for sheet in sheets], formulas(sheets))

    def pick_files(self, title: str) -> list[Path]:
        return [Path(path) for path in self._request("pick_files", title)]

    def pick_destination(self, title: str, suggested_name: str) -> Path:
        path = Path(self._request("pick_destination", title, suggested_name))
        original = self._request("file_path")
        if original and path.exists() and path.samefile(original):
            raise InputError(
                "Ese archivo es el libro abierto, y no se puede reemplazar. Elija otro nombre.",
                "That file is the open workbook, which cannot be replaced. Choose another name.",
            )
        return path

    def choose(self, question: str, choices: Sequence[str]) -> int:
        return self._request("choose", question, list(choices))

    def ask(self, title: str, fields: Sequence[tuple[str, str]]) -> list[str]:
        return [text.strip() for text in self._request("ask", title, list(fields))]

    def tell(self, message: str, failed: bool = False) -> None:
        self._request("tell", message, failed)

    def progress(self, fraction: float, message: str) -> None:
        self._request("progress", float(fraction), message)

    def open_workbook(self, path: Path) -> None:
        self._request("open_workbook", str(path.absolute()))

    def save_values(self, path: Path) -> None:
        with tempfile.TemporaryDirectory() as folder, writing(path, overwrite=True) as scratch:
            live = Path(folder, "live.xlsx")
            self._request("save_copy", str(live))
            drop_formulas(live, scratch)

    def explain_active_cell(self) -> list[str]:
        found = self._request("examine_active_cell")
        return explanation(**found) if found else []

    def formula_cells(self) -> list[FormulaCell]:
        sheets, cells = self.sheet_names(), []
        for done, sheet in enumerate(sheets):
            self.progress(done / len(sheets), str(CHECKING + sheet))
            for column, row, text, error, found in self._request(
                "examine_sheet", sheet, done / len(sheets), 1 / len(sheets)
            ):
                said = tuple(explanation(**found)) if found else ()
                cells.append(FormulaCell(sheet, row, column, text, error_name(error) if error else None, said))
        return cells

    def show_language(self, language: Language) -> None:
        labels = {button.id: button.label.say(language) for button in buttons()}
        labels |= {group_id(button.group): button.group.say(language) for button in buttons()}
        helps = {
            name: (
                formula.help.say(language),
                {one.name: argument_help(one).say(language) for one in formula.arguments},
            )
            for name, formula in FORMULAS.items()
        }
        self._request("relabel", labels, helps)
        later = Text(
            "Los mensajes y las hojas nuevas ya están en español. El menú cambiará al reiniciar LibreOffice.",
            "Messages and new sheets are now in English. The menu will change when LibreOffice is restarted.",
        )
        self.tell(later.say(language))
