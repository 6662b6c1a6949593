"""The cover: headline results, the way through the workbook, and its methods."""

from __future__ import annotations

from dataclasses import replace

from vitalicia.messages import Text
from vitalicia.workbooks import style
from vitalicia.workbooks.template import layout
from vitalicia.workbooks.template.book import CellFormula, Tab, area, quoted
from vitalicia.workbooks.template.lists import METHOD_NAMES, SEX_NAMES

_GUIDE = {
    "data": Text(
        "Pegue las defunciones y la población del país o de una región, por edad simple.",
        "Paste the deaths and population of the country or of one region, by single age.",
    ),
    "state_data": Text(
        "Si quiere comparar estados, pegue aquí los que tenga.", "To compare states, paste those that you have here."
    ),
    "table": Text(
        "Elija la región, el sexo y el método. Las dos hojas siguientes usan esa elección.",
        "Choose the region, sex and method. The next two sheets follow that choice.",
    ),
    "smoothing": Text(
        "Ajuste el orden y el peso, y compare las tasas brutas con las suavizadas.",
        "Set the order and weight, and compare crude with smoothed rates.",
    ),
    "annuity": Text(
        "Calcule el saldo que exige una renta, la renta que compra un saldo y el ahorro necesario.",
        "Work out the balance an income needs, the income a balance buys, and the saving for it.",
    ),
    "states": Text(
        "Compare la esperanza de vida de hombres y mujeres en los 32 estados.",
        "Compare men's and women's life expectancy in the 32 states.",
    ),
}
_WHILE_EMPTY = {
    "state_data": Text(
        "Opcional, y vacía por ahora: pegue aquí los estados que quiera comparar.",
        "Optional, and empty for now: paste here the states that you want to compare.",
    ),
    "states": Text(
        "Vacía hasta que pegue algún estado en «Datos por estado».",
        "Empty until you paste a state on “Data by state”.",
    ),
}
_METHODS = {
    "standard": Text(
        "a0 de Andreev y Kingkade (2015), ax = 0.5 después; el grupo abierto vive 1/m años.",
        "Andreev and Kingkade's (2015) a0, then ax = 0.5; the open group lives 1/m years.",
    ),
    "coale_demeny": Text(
        "Igual, con la a0 del modelo Oeste de Coale y Demeny.", "The same, with a0 from Coale and Demeny's West model."
    ),
    "constant_force": Text(
        "Fuerza de mortalidad constante en cada edad: q = 1 − exp(−m).",
        "A constant force of mortality within each age: q = 1 − exp(−m).",
    ),
    "vba": Text(
        "Reproduce la herramienta anterior, que da solo medio año de vida al grupo abierto.",
        "Reproduces the old tool, which gives the open group only half a year to live.",
    ),
}
_SMALL_PRINT = Text(
    "Todo se calcula con fórmulas de la propia hoja de cálculo, sin macros ni complementos; los pasos intermedios "
    "están en hojas ocultas que puede mostrar. No inserte ni elimine filas o columnas. El libro sigue la herramienta "
    "en VBA de K. S. Aparicio González, «Propuesta de actualización de tabla de mortalidad» (UAEMéx).",
    "Everything is worked out by the spreadsheet's own formulas, with no macros or add-ins; the intermediate steps "
    "are on hidden sheets that you can unhide. Do not insert or delete rows or columns. The workbook follows the VBA "
    "tool of K. S. Aparicio González, “Propuesta de actualización de tabla de mortalidad” (UAEMéx).",
)


def add_cover(tab: Tab, tabs: dict[str, Tab]) -> None:
    layout.start(tab, None, [24, 200, 160, 160, 160, 160, 24])
    band = style.Style(color=style.WHITE, fill=style.NAVY)
    tab.put("A1:G4", None, band)
    for row, height in {0: 14, 1: 42, 2: 22, 3: 14}.items():
        tab.page.set_row(row, height)
    tab.put(
        "B2", Text("Tabla de vida y renta vitalicia", "Life table and life annuity"), replace(band, size=26, bold=True)
    )
    caption = CellFormula('INDEX(list_regions,1)&IFERROR(IF(data_source="",""," · "&data_source),"")')
    tab.merge("B3:F3", caption, replace(band, size=12), shrink=True)
    tab.put("B6", Text("Esperanza de vida, años", "Life expectancy, years"), layout.LEFT_HEADER)
    tab.put("C6:F6", [*SEX_NAMES.values(), layout.GAP], style.HEADER)
    large = replace(style.RESULT, size=15).showing(style.TWO_PLACES)
    for row, label, name in ((7, Text("Al nacer", "At birth"), "birth"), (8, Text("A los 65 años", "At 65"), "65")):
        tab.page.set_row(row - 1, 25)
        tab.put(f"B{row}", label, replace(layout.LABEL, fill=style.PALE))
        for sex in (1, 2, 3):
            tab.put(area(row, sex + 1), CellFormula(f"INDEX(expectancies_at_{name},1,{sex})"), large)
        tab.put(f"F{row}", CellFormula(layout.gap(f"C{row}", f"D{row}")), large)
    method = quoted(
        "Tasas brutas, método {INDEX(list_methods,method_number)}.",
        "Crude rates, {INDEX(list_methods,method_number)} method.",
    )
    tab.page.set_row(8, 30)
    layout.message(
        tab, "B9:F9", "main_problem", f"IF(method_number=0,table_problem,{method})", "cover_message", "main_note"
    )
    tab.put("B10", Text("Cómo se usa", "How to use it"), style.HEADING)
    link = replace(layout.LABEL, bold=True, color=style.NAVY)
    for step, (key, advice) in enumerate(_GUIDE.items(), 1):
        tab.page.write_url(f"B{10 + step}", f"internal:'{tabs[key].name}'!A1")
        _line(tab, 10 + step, f"{step}. {tabs[key].name}", _unless_empty(key, advice), link)
        tab.book.define(f"about_{key}", tab[f"C{10 + step}"])
    _line(
        tab,
        18,
        Text("Amarillo", "Yellow"),
        Text("Lo que usted escribe, pega o elige.", "What you type, paste or choose."),
        replace(style.INPUT, align="left"),
    )
    _line(
        tab,
        19,
        Text("Azul claro", "Pale blue"),
        Text(
            "Un resultado. Si muestra un guion, el aviso de esa hoja dice qué falta.",
            "A result. If it shows a dash, that sheet's message says what is missing.",
        ),
        replace(style.RESULT, align="left"),
    )
    tab.put("B21", Text("Métodos", "Methods"), style.HEADING)
    for row, (key, description) in enumerate(_METHODS.items(), 22):
        _line(tab, row, METHOD_NAMES[key], description, link)
    layout.paragraph(tab, "B27:F27", _SMALL_PRINT)
    tab.page.set_row(26, 44)
    tab.page.print_area("A1:G27")
    tab.page.fit_to_pages(1, 1)


def _unless_empty(key: str, advice: Text) -> Text | CellFormula:
    """The state sheets start empty, and the cover says so until something is pasted."""
    if key not in _WHILE_EMPTY:
        return advice
    return CellFormula(f'IF(COUNT(state_deaths,state_population)=0,"{_WHILE_EMPTY[key]}","{advice}")')


def _line(tab: Tab, row: int, label: Text | str, text: Text | CellFormula, look: style.Style) -> None:
    tab.page.set_row(row - 1, 19)
    tab.put(f"B{row}", label, look)
    tab.merge(f"C{row}:F{row}", text, replace(layout.LABEL, align="left"), indent=1)
