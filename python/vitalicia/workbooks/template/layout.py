"""What the workbook's sheets share: page set-up, labelled inputs and results, messages and charts."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from vitalicia.messages import Text
from vitalicia.workbooks import style
from vitalicia.workbooks.sheet import Chart, Ref, Sheet
from vitalicia.workbooks.template.book import CellFormula, Columns, Tab, area
from vitalicia.workbooks.xlsx import draw_chart

LABEL = style.Style(underline=style.RULE)
NOTE = replace(style.HINT, italic=False, wrap=True)
FIGURE = style.Style(align="right")
LEFT_HEADER = replace(style.HEADER, align="left")
CENTERED_HEADER = replace(style.HEADER, align="center")
ALARM = {"font_color": "#9C1C06", "bg_color": "#FBE3DD", "bold": True}
RESULTS = Text("Resultados", "Results")
GAP = Text("Mujeres − hombres", "Women − men")
OPEN_AGE = '0"+"'
# Shown in place of a result that cannot be worked out; the sheet's message says why.
DASH = '"–"'


def start(tab: Tab, title: Text | None, widths: list[int], color: str = style.NAVY, portrait: bool = False) -> None:
    """Title, column widths in pixels, and printing on letter paper, one page wide."""
    page = tab.page
    page.hide_gridlines(2)
    page.set_tab_color(color)
    for column, width in enumerate(widths):
        page.set_column_pixels(column, column, width)
    page.set_row(0, 32)
    tab.put("A1", title, style.TITLE)
    page.set_paper(1)
    page.set_portrait() if portrait else page.set_landscape()
    page.fit_to_pages(1, 0)
    page.center_horizontally()
    page.set_margins(0.5, 0.5, 0.55, 0.65)
    page.set_footer("&L&9Vitalicia&C&9&A&R&9&P / &N")


def paragraph(
    tab: Tab, address: str, content: Text | CellFormula | str, look: style.Style = NOTE, name: str = ""
) -> None:
    tab.merge(address, content, look, name, valign="top")


def message(tab: Tab, address: str, problem: str, otherwise: str, name: str, notes: str = "") -> None:
    """A box that shows the cell named `problem` in red, or else `notes` in amber, or else the formula `otherwise`."""
    otherwise = f'IF({notes}="",{otherwise},{notes})' if notes else otherwise
    paragraph(tab, address, CellFormula(f'IF({problem}="",{otherwise},{problem})'), NOTE, name)
    tab.highlight(address, f'{problem}<>""', **ALARM)
    if notes:
        tab.highlight(address, f'AND({problem}="",{notes}<>"")', font_color="#8A5A00")


def gap(men: str, women: str) -> str:
    return f"IF(COUNT({men},{women})=2,{women}-{men},{DASH})"


def _validate(tab: Tab, address: str, rule: dict[str, Any], hint: Text | str, error: Text | str) -> None:
    texts = {"input_message": str(hint), "error_title": "Vitalicia", "error_message": str(error)}
    tab.page.data_validation(address, rule | {key: text for key, text in texts.items() if text})


def accept(tab: Tab, address: str, between: tuple[float, float], hint: Text, whole: bool = False) -> None:
    """Let only numbers within limits be typed."""
    rule = {"validate": "integer" if whole else "decimal", "criteria": "between"}
    _validate(tab, address, rule | {"minimum": between[0], "maximum": between[1]}, "" if ":" in address else hint, hint)


def offer(tab: Tab, address: str, choices: str | list[Any], hint: Text | str = "") -> None:
    """A drop-down list, from a defined name or from constants."""
    source = "=" + choices if isinstance(choices, str) else choices
    error = Text("Elija una opción de la lista.", "Choose an option from the list.")
    _validate(tab, address, {"validate": "list", "source": source}, hint, error)


class SidePanel:
    """Labels in one column and their values in the next, from the top down."""

    def __init__(self, tab: Tab, row: int, columns: str = "AB") -> None:
        self.tab, self.row, self.columns = tab, row, columns
        self.checks: list[tuple[str, str]] = []

    def section(self, text: Text) -> None:
        self.tab.put(f"{self.columns[0]}{self.row}", text, style.HEADING)
        self.row += 1

    def gap(self, rows: int = 1) -> str:
        """Skip rows, and return their address."""
        self.row += rows
        return f"{self.columns[0]}{self.row - rows}:{self.columns[-1]}{self.row - 1}"

    def line(self, label: Text, content: Any, look: style.Style, name: str = "") -> str:
        address = f"{self.columns[1]}{self.row}"
        self.tab.put(f"{self.columns[0]}{self.row}", label, LABEL)
        self.tab.put(address, content, look, name, shrink=True)
        self.row += 1
        return address

    def choice(self, name: str, label: Text, value: Any, choices: str | list[Any], hint: Text | str = "") -> None:
        offer(self.tab, self.line(label, value, style.INPUT, name), choices, hint)

    def number(
        self, name: str, label: Text, value: float, between: tuple[float, float], hint: Text, number_format: str
    ) -> None:
        """An input, whole if it is shown as a year. Pasting gets past validation, so `checks` gains a case too."""
        whole = number_format == style.YEAR
        accept(self.tab, self.line(label, value, style.INPUT.showing(number_format), name), between, hint, whole)
        outside = f"{name}<{between[0]},{name}>{between[1]}" + (f",{name}<>INT({name})" if whole else "")
        self.checks.append((f"IF(ISNUMBER({name}),OR({outside}),1)", f'"{label + ": " + hint}"'))

    def result(self, name: str, label: Text, formula: str, number_format: str, problem: str) -> str:
        """A figure, or a dash while the cell named `problem` holds a message."""
        return self.line(
            label, CellFormula(f'IF({problem}="",{formula},{DASH})'), style.RESULT.showing(number_format), name
        )


def table_by_age(tab: Tab, header: str, titles: list[Text | str], last_row: int) -> None:
    """Header and rules of a table whose first column is the age, and whose rows end where the data do."""
    left, right = (corner.rstrip("0123456789") for corner in header.split(":"))
    row = int(header.partition(":")[0][len(left) :])
    tab.put(header, titles, style.HEADER)
    tab.page.set_row(row - 2, 6)
    tab.page.set_row(row - 1, 20)
    age = f"${left}{row + 1}"
    tab.highlight(
        f"{left}{row + 1}:{left}{last_row}", f"{age}=open_age", num_format=OPEN_AGE, bottom=1, bottom_color=style.RULE
    )
    tab.highlight(f"{left}{row + 1}:{right}{last_row}", f'{age}<>""', bottom=1, bottom_color=style.RULE)
    tab.page.freeze_panes(row, 0)
    tab.page.repeat_rows(0, row - 1)
    tab.page.print_area(f"A1:{right}{last_row}")


def plotted(columns: Columns, key: str) -> Ref:
    """A column, for a chart's series."""
    tab, row, column = columns.tops[key]
    return Ref(Sheet(tab.name), row - 1, column, columns.height)


def add_chart(tab: Tab, address: str, chart: Chart) -> Any:
    drawn = draw_chart(tab.book.writer, chart)
    tab.page.insert_chart(address, drawn, {"description": str(chart.title)})
    return drawn


class Working:
    """A hidden sheet of intermediate steps: named single values down its left side, and columns beside them."""

    # Formulas look a few rows up and down, and must find blanks there.
    TOP = 8

    def __init__(self, tab: Tab) -> None:
        self.tab, self._row, self._column = tab, self.TOP, 3
        start(tab, Text(tab.name, tab.name), [220, 120], style.GREY)

    def value(self, name: str, formula: str, array: bool = False) -> None:
        self.tab.put(f"A{self._row}", name)
        self.tab.put(f"B{self._row}", CellFormula(formula, array), name=name)
        self._row += 1

    def place(self, columns: Columns, title: str, keys: str) -> None:
        columns.place(self.tab, self.TOP, self._column, keys)
        self.tab.put(area(2, self._column), title, style.HEADING)
        self.tab.put(area(3, self._column, 1, len(keys.split())), keys.split(), style.HEADER)
        self._column += len(keys.split()) + 1
