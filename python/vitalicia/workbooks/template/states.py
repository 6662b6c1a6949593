"""The sheet of life expectancy by sex for the main area and each state."""

from __future__ import annotations

from dataclasses import replace

from vitalicia.data.regions import STATES
from vitalicia.messages import Text
from vitalicia.tables.single_ages import PLAUSIBLE_AGE_AT_DEATH
from vitalicia.workbooks import style
from vitalicia.workbooks.template import layout
from vitalicia.workbooks.template.book import CellFormula, Tab, area, first_of, quoted
from vitalicia.workbooks.template.lists import SEX_NAMES
from vitalicia.workbooks.template.series import REGIONS

_TOP = 6


def add_states(tab: Tab) -> None:
    title = Text("Esperanza de vida por sexo y estado", "Life expectancy by sex and state")
    layout.start(tab, title, [240, 78, 78, 78, 146, 78, 78, 78, 400])
    caption = quoted(
        "Años, con tasas brutas · método {INDEX(list_methods,method_number)} · {data_source}",
        "Years, on crude rates · {INDEX(list_methods,method_number)} method · {data_source}",
    )
    other = quoted(" · estados: {state_source}", " · states: {state_source}")
    caption += f'&IF(OR(state_source="",state_source=data_source),"",{other})'
    tab.put("A2", CellFormula(f'IFERROR(IF(method_number=0,table_problem,{caption}),"")'), style.HINT)
    tab.page.set_row(2, 30)
    tab.merge("A3:I3", CellFormula('IF(main_problem="",states_problem,main_problem)'), layout.NOTE, "states_message")
    tab.highlight("A3:I3", 'states_message<>""', **layout.ALARM)
    band = replace(layout.CENTERED_HEADER, fill=style.TEAL)
    tab.merge("B4:E4", Text("Al nacer, e0", "At birth, e0"), band, right=2, right_color=style.WHITE)
    tab.merge("F4:H4", Text("A los 65 años, e65", "At 65, e65"), band)
    tab.put("A5", Text("Región", "Region"), layout.LEFT_HEADER)
    tab.put("B5:H5", [*SEX_NAMES.values(), layout.GAP, *SEX_NAMES.values()], style.HEADER)
    tab.put("I5", Text("Observaciones", "Notes"), layout.LEFT_HEADER, indent=1)
    for region in range(1, REGIONS + 1):
        _row(tab, region)
    tab.book.define("list_regions", tab[area(_TOP, 0, REGIONS)])
    tab.book.define("expectancies_at_birth", tab[area(_TOP, 1, REGIONS, 3)])
    tab.book.define("expectancies_at_65", tab[area(_TOP, 5, REGIONS, 3)])
    tab.book.define("main_note", tab[f"I{_TOP}"])
    scale = {"type": "2_color_scale", "min_color": style.WHITE, "max_color": "#9FD3D5"}
    for column in (1, 2, 3, 5, 6, 7):
        tab.page.conditional_format(area(_TOP + 1, column, len(STATES)), dict(scale))
    tab.page.freeze_panes(_TOP - 1, 1)
    tab.page.print_area(0, 0, _TOP + REGIONS - 2, 8)
    tab.page.fit_to_pages(1, 1)


def _row(tab: Tab, region: int) -> None:
    row, is_main = _TOP + region - 1, region == 1
    look = (style.RESULT if is_main else style.BODY).showing(style.TWO_PLACES)
    pasted, unnamed = (
        ("main_name", Text("Región principal", "Main region"))
        if is_main
        else (f"INDEX(state_names,1,{3 * region - 4})", STATES[region - 2])
    )
    name = f'IFERROR(IF(TRIM({pasted})="","{unnamed}",TRIM({pasted})),"{unnamed}")'
    if not is_main:
        # Else a main area called "México" would hide the state of that name from the selector.
        name += f'&IF({name}=$A${_TOP},{quoted(" (por estado)", " (by state)")},"")'
    tab.put(f"A{row}", CellFormula(name), replace(look, align="left"))
    series = [region + sex * REGIONS for sex in range(3)]
    for left, age in ((1, 0), (5, 65)):
        for column, number in enumerate(series, left):
            ex = f"INDEX(all_ex,{age + 1},{number})"
            tab.put(area(row, column), CellFormula(f'IF(OR(method_number=0,{ex}=""),{layout.DASH},{ex})'), look)
    tab.put(f"E{row}", CellFormula(layout.gap(f"B{row}", f"C{row}")), look)

    def each(key: str) -> list[str]:
        return [f"INDEX(all_{key},1,{number})" for number in series]

    sheet = Text("Datos", "Data") if is_main else Text("Datos por estado", "Data by state")
    empty = quoted(f"Sin datos: péguelos en «{sheet.es}»", f"No data: paste them on “{sheet.en}”")
    pooled = ",".join(
        f"IF({start}<{last},{start},999)" for start, last in zip(each("pooled_from"), each("last"), strict=True)
    )
    shared = quoted(f"Tasa común desde los {{MIN({pooled})}} años", f"One shared rate from age {{MIN({pooled})}}")
    lifespans = ",".join(
        f'IF({message}="",{last}+INDEX(all_ex,{last}+1,{number}),0)'
        for message, last, number in zip(each("message"), each("last"), series, strict=True)
    )
    too_long = quoted(
        f"¡Atención! El grupo abierto pasa en promedio de los {PLAUSIBLE_AGE_AT_DEATH} años",
        f"Warning! The open group lives past {PLAUSIBLE_AGE_AT_DEATH} on average",
    )
    note = first_of(
        *((f'{problem}<>""', problem) for problem in each("problem")),
        (f"MAX({','.join(each('last'))})<0", empty),
        (f"MAX({lifespans})>{PLAUSIBLE_AGE_AT_DEATH}", too_long),
        (f"MIN({pooled})<999", shared),
    )
    tab.put(
        f"I{row}", CellFormula(note), replace(style.HINT, underline=style.RULE, fill=look.fill, align="left"), indent=1
    )
