"""The two sheets that data are pasted into, in the arrangement of the VBA tool's Datos_total and Datos_estados."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from vitalicia.data.column_letters import column_letters
from vitalicia.data.regions import STATES
from vitalicia.messages import Text
from vitalicia.workbooks import style
from vitalicia.workbooks.template import layout
from vitalicia.workbooks.template.book import CellFormula, Tab, area, fixed, quoted
from vitalicia.workbooks.template.data import AGE_ROWS, RegionCounts, TemplateData
from vitalicia.workbooks.template.lists import SEX_NAMES

QUANTITIES = {"deaths": Text("Defunciones", "Deaths"), "population": Text("Población", "Population")}
# INEGI's order. The headers, not the positions, say which sex a column holds.
_SEX_ORDER = ("total", "male", "female")
_AGE = replace(style.BODY, bold=True, color=style.NAVY, fill=style.PALE)
_COUNT = style.INPUT.showing(style.WHOLE)
_TEXT = replace(style.INPUT, align="left", wrap=True)
_STEPS = Text(
    "1. Borre todas las cifras amarillas, para que no queden edades de los datos anteriores.\n\n"
    "2. Pegue solo valores: edades simples desde 0, con la población a mitad de año o la del censo. La última fila "
    "con datos es el grupo abierto (85+, 100+… hasta 110+), y debe ser la misma en ambos bloques.\n\n"
    "3. Si sus columnas van en otro orden, pegue también sus encabezados. Total puede quedar vacía: se suman "
    "hombres y mujeres. Si solo tiene el total, deje vacías las otras dos.\n\n"
    "4. Escriba la edad no especificada en la fila 116: se prorratea.\n\n"
    "Una celda vacía no cuenta como cero: escriba 0.\n\n"
    "¿Grupos quinquenales? El botón Importar datos del complemento, o «vitalicia table», los desagrega.",
    "1. Clear all the yellow figures, so that no ages are left from the earlier data.\n\n"
    "2. Paste values only: single ages from 0, with the mid-year or census population. The last row with data is "
    "the open group (85+, 100+… up to 110+), and must be the same in both blocks.\n\n"
    "3. If your columns are in another order, paste their headers too. Total may stay empty: men and women are "
    "added up. If you have only the total, leave the other two empty.\n\n"
    "4. Type the counts of unknown age in row 116: they are prorated.\n\n"
    "A blank does not count as zero: type 0.\n\n"
    "Five-year groups? The add-in's Import data button, or “vitalicia table”, splits them.",
)


def printable(text: object) -> str:
    """Users' text on one line, fit to be a formula's stored result."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in str(text)).split())[:250]


def add_main_area(tab: Tab, data: TemplateData) -> None:
    layout.start(tab, Text("Datos", "Data"), [96, 92, 92, 92, 12, 12, 96, 92, 92, 92, 20, 330], style.GOLD, True)
    tab.page.set_row(1, 32)
    fine = quoted("Los datos pasan las comprobaciones de la hoja.", "The data pass this sheet's checks.")
    layout.message(tab, "A2:J2", "main_problem", fine, "data_message")
    for left, (quantity, title) in zip((0, 6), QUANTITIES.items(), strict=True):
        tab.put(area(3, left), title, style.HEADING)
        _block(tab, quantity, quantity, 5, left, [data.main])
    tab.put("L4", Text("Región", "Region"), layout.LEFT_HEADER)
    tab.put("L5", printable(data.name), _TEXT, "main_name")
    tab.put("L7", Text("Fuente y año", "Source and year"), layout.LEFT_HEADER)
    layout.paragraph(tab, "L8:L10", printable(data.source), _TEXT, "data_source")
    tab.put("L12", Text("Cómo pegar", "How to paste"), style.HEADING)
    layout.paragraph(tab, "L13:L40", _STEPS, style.PARAGRAPH)
    tab.page.freeze_panes(4, 0)
    tab.page.repeat_rows(0, 3)
    tab.page.fit_to_pages(1, 2)


def add_state_area(tab: Tab, data: TemplateData) -> None:
    layout.start(tab, Text("Datos por estado", "Data by state"), [96] + [76] * 3 * len(STATES), style.GOLD, True)
    tab.page.set_row(1, 32)
    advice = quoted(
        "Pegue las defunciones en B7 y la población en B124, como en la hoja Datos; la edad no especificada va en las "
        "filas 118 y 235. Puede llenar solo algunos estados.",
        "Paste deaths at B7 and population at B124, as on the Data sheet; unknown ages go in rows 118 and 235. "
        "You may fill only some of the states.",
    )
    layout.message(tab, "B2:J2", "states_problem", advice, "state_data_message")
    tab.put("A3", Text("Fuente y año", "Source, year"), style.PLAIN)
    tab.merge("B3:J3", printable(data.source) if data.states else None, _TEXT, "state_source")
    tab.page.set_row(3, 26)
    regions = [data.states.get(state, {}) for state in STATES]
    # Each name stands over the middle of its three columns, unmerged, so that a row of names can be pasted there.
    band = replace(style.HEADER, wrap=False, fill=style.TEAL, align="center")
    names = [name for state in STATES for name in (None, state, None)]
    tab.put(area(4, 1, 1, len(names)), names, replace(band, fill=None, color=style.NAVY, size=12), "state_names")
    for top, (quantity, title) in zip((7, 124), QUANTITIES.items(), strict=True):
        _block(tab, f"state_{quantity}", quantity, top, 0, regions)
        tab.put(area(top - 2, 0), title, band)
        for left in range(1, len(names), 3):
            tab.put(area(top - 2, left, 1, 3), [None, title, None], band)
    # Only the names stay in view: the two blocks may have their sexes in different orders.
    tab.page.freeze_panes(4, 1)
    tab.page.repeat_columns(0, 0)
    tab.page.print_area(3, 0, 123 + AGE_ROWS, len(names))
    # Four states a page are easy to read, but while the sheet is empty that would be 32 pages of nothing.
    columns, scale, breaks = (12, 64, [63, 119, 180]) if data.states else (24, 34, [119])
    tab.page.set_print_scale(scale)
    tab.page.set_h_pagebreaks(breaks)
    tab.page.set_v_pagebreaks(list(range(1 + columns, len(names), columns)))
    tab.page.repeat_rows(3)


def _block(tab: Tab, name: str, quantity: str, top: int, left: int, regions: list[RegionCounts]) -> None:
    """Headers, ages and counts, with the row of unknown age last."""
    width, bottom = 3 * len(regions), top + AGE_ROWS
    tab.put(area(top - 1, left), Text("Edad", "Age"), style.HEADER)
    headers = area(top - 1, left + 1, 1, width)
    tab.put(headers, [SEX_NAMES[sex] for sex in _SEX_ORDER] * len(regions), style.HEADER, f"{name}_sexes")
    layout.offer(tab, headers, "list_sexes")
    unknown = Text("No especif.", "Unknown")
    tab.put(area(top, left, AGE_ROWS + 1), [*range(AGE_ROWS), unknown], _AGE, f"{name}_ages")
    for column, (region, sex) in enumerate(((region, sex) for region in regions for sex in _SEX_ORDER), left + 1):
        edge: dict[str, Any] = {"left": 1, "left_color": style.GREY} if sex == _SEX_ORDER[0] else {}
        cells = area(top, column, AGE_ROWS + 1)
        if sex in region:
            counts = [float(count) for count in getattr(region[sex], quantity)]
            rest = [None] * (AGE_ROWS - len(counts)) + [float(getattr(region[sex], f"unknown_{quantity}")) or None]
            tab.put(cells, counts + rest, _COUNT, **edge)
        elif sex == "total" and len(region) == 2:
            both = area(top, column + 1, 1, 2)
            tab.put(area(top, column, AGE_ROWS), CellFormula(f'IF(COUNT({both})=2,SUM({both}),"")'), _COUNT, **edge)
            both = area(bottom, column + 1, 1, 2)
            tab.put(area(bottom, column), CellFormula(f'IF(COUNT({both})>0,SUM({both}),"")'), _COUNT, **edge)
        else:
            tab.put(cells, None, _COUNT, **edge)
    body, first = area(top, left + 1, AGE_ROWS + 1, width), area(top, left + 1)
    tab.book.define(name, tab[body])
    tab.book.define(f"{name}_below", tab[area(bottom + 1, left + 1, 1, width)])
    hint = Text("Escriba un número, cero o mayor.", "Type a number, zero or more.")
    layout.accept(tab, body, (0, 10**15), hint)
    gap = f"COUNT({first}:{column_letters(left + 1)}${bottom - 1})>0"
    wrong = f'IFERROR(IF(ISNUMBER({first}),{first}<0,OR({first}<>"",AND(ROW()<{bottom},{gap}))),TRUE)'
    tab.highlight(body, wrong, **layout.ALARM)
    if len(regions) == 1:
        rows = [
            f"COUNT(${column_letters(left + 1)}{row}:{fixed(area(bottom - 1, left + 3))})" for row in (top, top + 1)
        ]
        last = f"AND({rows[0]}>0,OR({rows[1]}=0,ROW()={bottom - 1}))"
        tab.highlight(area(top, left, AGE_ROWS), last, num_format=layout.OPEN_AGE)
