"""Excel as the host of a button, through xlwings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from threading import Event
from typing import Any

from vitalicia.actions.host import Cancelled, FormulaCell, Selection
from vitalicia.formulas.cells import CellError
from vitalicia.hosts.excel.drawing import draw_sheets, reasons
from vitalicia.hosts.excel.examining import NO_ROOM, formula_cells
from vitalicia.hosts.excel.export import save_values
from vitalicia.hosts.excel.library import macro, quietly, refusals, settings
from vitalicia.hosts.excel.values import from_excel
from vitalicia.hosts.steps import CHECKING
from vitalicia.messages import InputError, Language, Text, announce
from vitalicia.messages.words import fold
from vitalicia.workbooks.sheet import Sheet

_WARNING, _INFORMATION, _YES_NO_DEFAULT_NO, _YES = 0x30, 0x40, 0x134, 6
# A longer message would push its button off the screen. VBA's InputBox shows about 1,024 characters.
_LONGEST_MESSAGE, _LONGEST_PROMPT, _MOST_LINES = 2_500, 900, 35
_FEW_CELLS, _MOST_CELLS = 100_000, 20_000_000


class ExcelHost:
    """`app` is an `xlwings.App`. `escaped` is set when the user presses Esc. It serves as an `actions.Host`."""

    def __init__(self, app: Any, escaped: Event | None = None) -> None:
        self.app, self._escaped = app, escaped or Event()

    def _book(self) -> Any:
        return None if self.app.api.ActiveWorkbook is None else self.app.books.active

    def sheet_names(self) -> list[str]:
        # xlwings lists worksheets only, and a chart sheet's name is taken too.
        book = self._book()
        return [] if book is None else [sheet.Name for sheet in book.api.Sheets]

    def defined_names(self) -> list[str]:
        book = self._book()
        return [] if book is None else [name.Name for name in book.api.Names]

    def selection(self) -> Selection | None:
        # On a chart sheet nothing at all may be selected, which xlwings does not expect.
        selected = None if self._book() is None or self.app.api.Selection is None else self.app.selection
        if selected is None:
            return None
        if selected.api.Areas.Count > 1:
            raise InputError(
                "La selección tiene varias partes. Seleccione un solo rectángulo.",
                "The selection has several parts. Select a single rectangle.",
            )
        return Selection(selected.sheet.name, selected.row - 1, selected.column - 1, *selected.shape)

    def read(self, sheet: str, most_rows: int | None = None) -> list[list[Any]]:
        page = next((page for page in self._book().sheets if page.name == sheet), None)
        if page is None or most_rows == 0:
            return []
        values = from_excel(self._filled(page, most_rows).Value2)
        return _trimmed([list(row) for row in values] if isinstance(values, tuple) else [[values]])

    def _filled(self, page: Any, most_rows: int | None = None) -> Any:
        used, sheet = page.used_range, page.name
        height, width = used.row + used.shape[0] - 1, used.column + used.shape[1] - 1
        filled = page.range((1, 1), (min(height, most_rows or height), width)).api
        if filled.CountLarge > _FEW_CELLS:
            # Formats alone can stretch the used range over a million rows.
            filled = macro(self.app, "VitaliciaFilledPart", filled)
        if filled.CountLarge > _MOST_CELLS:
            raise InputError(
                f"La hoja «{sheet}» es demasiado grande. Copie los datos a una hoja nueva.",
                f"The sheet “{sheet}” is too large. Copy the data to a new sheet.",
            )
        return filled

    def draw(self, sheets: Sequence[Sheet]) -> None:
        draw_sheets(self.app, sheets, self.progress)

    def pick_files(self, title: str) -> list[Path]:
        chosen = self.app.api.GetOpenFilename(Title=title, MultiSelect=True)
        if not chosen:
            raise Cancelled
        return [_local_path(name) for name in chosen]

    def pick_destination(self, title: str, suggested_name: str) -> Path:
        suffix = Path(suggested_name).suffix
        kinds = f"{suffix[1:].upper()} (*{suffix}),*{suffix}" if suffix else "Vitalicia (*.*),*.*"
        while True:
            chosen = macro(self.app, "VitaliciaSaveName", title, suggested_name, kinds)
            if not chosen:
                raise Cancelled
            path = _local_path(chosen)
            if suffix and path.suffix.lower() != suffix.lower():
                path = path.with_name(path.name.rstrip(".") + suffix)
            if self._has_open(path):
                raise InputError(
                    f"Excel ya tiene abierto un libro llamado {path.name}. Ciérrelo, o use otro nombre.",
                    f"Excel already has a workbook named {path.name} open. Close it, or use another name.",
                )
            # This dialog of Excel's does not ask before replacing a file.
            question = Text(f"{path} ya existe. ¿Desea reemplazarlo?", f"{path} already exists. Replace it?")
            if not path.exists() or macro(self.app, "VitaliciaMessage", str(question), _YES_NO_DEFAULT_NO) == _YES:
                return path

    def choose(self, question: str, choices: Sequence[str]) -> int:
        # Years are typed as they are, since "2" beside "2020" would be one number too many.
        numbered = not any(choice.strip().isdigit() for choice in choices)
        lines = [f"{at}. {choice}" if numbered else choice for at, choice in enumerate(choices, 1)]
        answers = {fold(choice): at for at, choice in enumerate(choices)}
        answers |= {str(at + 1): at for at in range(len(choices)) if numbered}
        pages, shown = list(_pages(lines, max(_LONGEST_PROMPT - len(question), 200))), 0
        how = Text("Escriba el número o el nombre.", "Type the number or the name.")
        if not numbered:
            how = Text("Escriba una de las opciones.", "Type one of the choices.")
        if len(pages) > 1:
            how += Text(" Escriba + para ver más.", " Type + to see more.")
        complaint = Text("", "")
        while True:
            typed = fold(macro(self.app, "VitaliciaInput", f"{complaint}{question}\n\n{pages[shown]}\n\n{how}") or "")
            if not typed:
                raise Cancelled
            if typed in answers:
                return answers[typed]
            shown = (shown + (typed == "+")) % len(pages)
            complaint = Text("", "") if typed == "+" else Text("No es una opción. ", "That is not a choice. ")

    def ask(self, title: str, fields: Sequence[tuple[str, str]]) -> list[str]:
        answers = []
        for count, (label, start) in enumerate(fields, 1):
            place = f" ({count}/{len(fields)})" if len(fields) > 1 else ""
            typed = macro(self.app, "VitaliciaField", f"{title}{place}\n\n{label}", start)
            if not isinstance(typed, str):
                raise Cancelled
            answers.append(typed.strip())
        return answers

    def tell(self, message: str, failed: bool = False) -> None:
        for start in range(0, len(message), _LONGEST_MESSAGE):
            part = message[start : start + _LONGEST_MESSAGE]
            macro(self.app, "VitaliciaMessage", part, _WARNING if failed else _INFORMATION)
        # Esc also closes a message, and then means no more than that.
        self._escaped.clear()

    def progress(self, fraction: float, message: str) -> None:
        if self._escaped.is_set():
            raise Cancelled
        cancel = Text("Esc cancela", "Esc cancels")
        done = min(max(round(10 * fraction), 0), 10)
        self.app.status_bar = f"Vitalicia {'■' * done}{'□' * (10 - done)} {fraction:.0%}  {message[:150]}  ({cancel})"

    def _has_open(self, path: Path) -> bool:
        """By name: Excel cannot open two of one name, and one in OneDrive reports a web address as its path."""
        return any(book.name.casefold() == path.name.casefold() for book in self.app.books)

    def open_workbook(self, path: Path) -> None:
        if self._has_open(path):
            # The file is written, so the button has not failed.
            note = Text(
                f"{path} se guardó, pero Excel tiene abierto otro libro con ese nombre. Ciérrelo para abrir el nuevo.",
                f"{path} was saved, but Excel has another workbook of that name open. Close it to open the new one.",
            )
            announce([note])
            return
        with refusals():
            self.app.books.open(path)

    def save_values(self, path: Path) -> None:
        book = self._book()
        if book is None:
            raise InputError("No hay ningún libro abierto. Abra uno.", "No workbook is open. Open one.")
        save_values(self.app, book, path)

    def explain_active_cell(self) -> list[str]:
        cell = None if self._book() is None else self.app.api.ActiveCell
        if cell is None:
            return []
        found = reasons(self.app, cell)
        return [str(NO_ROOM), *found] if from_excel(cell.Value2) == CellError("#SPILL!") else found

    def formula_cells(self) -> list[FormulaCell]:
        pages, found = list(self._book().sheets), list[FormulaCell]()
        with quietly(self.app):
            self.app.api.Calculate()
            with settings(self.app, Iteration=False):
                for done, page in enumerate(pages):
                    self.progress(done / len(pages), str(CHECKING + page.name))
                    found += formula_cells(self.app, page, self._filled(page))
        return found

    def show_language(self, language: Language) -> None:
        macro(self.app, "VitaliciaRelabel", language)


def _trimmed(rows: list[list[Any]]) -> list[list[Any]]:
    """With None for empty text, and less the blank rows and columns at the end."""
    rows = [[None if cell == "" else cell for cell in row] if "" in row else row for row in rows]
    while rows and all(cell is None for cell in rows[-1]):
        rows.pop()
    width = len(rows[0]) if rows else 0
    while width and all(row[width - 1] is None for row in rows):
        width -= 1
    return [row[:width] for row in rows]


def _pages(lines: Sequence[str], room: int) -> Iterator[str]:
    page: list[str] = []
    for line in lines:
        if page and (len(page) == _MOST_LINES or sum(map(len, page)) + len(page) + len(line) > room):
            yield "\n".join(page)
            page = []
        page.append(line)
    yield "\n".join(page)


def _local_path(name: str) -> Path:
    if "://" in name:
        raise InputError(
            f"{name} está en OneDrive o SharePoint, y Excel solo da su dirección web. Use una carpeta de este equipo.",
            f"{name} is on OneDrive or SharePoint, and Excel gives only its web address. Use a folder on this PC.",
        )
    return Path(name)
