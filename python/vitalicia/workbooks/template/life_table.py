"""The life-table sheet, whose selectors also drive the smoothing and the calculator."""

from __future__ import annotations

from vitalicia.messages import Text
from vitalicia.tables.period import RADIX
from vitalicia.tables.single_ages import PLAUSIBLE_AGE_AT_DEATH
from vitalicia.workbooks import style
from vitalicia.workbooks.sheet import Chart, Series
from vitalicia.workbooks.template import layout, methods
from vitalicia.workbooks.template.book import CellFormula, Columns, Tab, first_of, quoted
from vitalicia.workbooks.template.data import AGE_ROWS
from vitalicia.workbooks.template.lists import METHOD_NAMES, SEX_NAMES, number_in
from vitalicia.workbooks.template.series import position

TOP = 5
_KEYS = "age ax deaths population mx qx lx dx px nLx Tx ex"
_PANEL = (190, 230)
AGE = Text("Edad", "Age")


def add_life_table(tab: Tab, working: layout.Working, region: str | None, sex: str, method: str) -> Columns:
    layout.start(
        tab, Text("Tabla de vida", "Life table"), [*_PANEL, 18, 48, 58, 94, 88, 72, 72, 76, 62, 72, 76, 88, 54]
    )
    tab.put("A2", CellFormula("table_caption"), style.HINT)
    columns = Columns(AGE_ROWS)
    columns.place(tab, TOP, 3, _KEYS)
    words = {"age": AGE, "deaths": Text("Defunciones", "Deaths"), "population": Text("Población", "Population")}
    layout.table_by_age(tab, "D4:O4", [words.get(key, key) for key in _KEYS.split()], TOP + AGE_ROWS - 1)
    tab.book.define("life_table_rows", tab[f"D{TOP}:O{TOP + AGE_ROWS - 1}"])
    panel = layout.SidePanel(tab, TOP)
    panel.section(Text("Elija", "Choose"))
    panel.choice("region", Text("Región", "Region"), region or CellFormula("INDEX(list_regions,1)"), "list_regions")
    panel.choice("sex", Text("Sexo", "Sex"), SEX_NAMES[sex], "list_sexes")
    about = Text(
        "estándar: a0 de Andreev y Kingkade. vba: el cálculo de la herramienta anterior. La portada los describe.",
        "standard: Andreev and Kingkade's a0. vba: the old tool's calculation. The cover describes them all.",
    )
    panel.choice("method", Text("Método", "Method"), METHOD_NAMES[method], "list_methods", about)
    above_zero = Text("use un número de 1 en adelante, como 100000.", "use a number from 1 up, such as 100000.")
    panel.number("radix", Text("Raíz, l0", "Radix, l0"), RADIX, (1, 10**12), above_zero, style.WHOLE)
    _selection(working, panel.checks)
    _fill(columns)
    panel.gap()
    panel.section(layout.RESULTS)
    for name, label, formula, shown in (
        ("expectancy_at_birth", Text("Esperanza de vida al nacer", "Life expectancy at birth"), "[ex@0]", "0.00"),
        ("expectancy_at_65", Text("Esperanza de vida a los 65", "Life expectancy at 65"), at_65("[ex@65]"), "0.00"),
        (
            "infant_mortality",
            Text("Mortalidad infantil, por mil", "Infant mortality, per 1,000"),
            "1000*[qx@0]",
            "0.00",
        ),
        ("open_age", Text("Grupo abierto", "Open group"), "INDEX(all_last,1,series_number)", layout.OPEN_AGE),
    ):
        panel.result(name, label, columns.spell(formula, tab), shown, "table_problem")
    working.value("table_notes", _notes(columns, working))
    fine = quoted("Esta hoja no tuvo que ajustar los datos.", "This sheet had no repair to make to the data.")
    layout.message(tab, panel.gap(5), "table_problem", fine, "table_message", "table_notes")
    _charts(tab, working, columns, panel.row)
    return columns


def at_65(cell: str) -> str:
    return f'IF({cell}="",{layout.DASH},{cell})'


def _selection(working: layout.Working, checks: list[tuple[str, str]]) -> None:
    working.value("region_number", "IFERROR(MATCH(1,(list_regions=region)*1,0),0)", array=True)
    working.value("sex_number", number_in("sexes", "sex"))
    working.value("method_number", number_in("methods", "method"))
    working.value("is_constant_force", "IF(method_number=3,1,0)")
    working.value("is_vba", "IF(method_number=4,1,0)")
    working.value("series_number", position("MAX(1,region_number)", "MAX(1,sex_number)"))
    choose = quoted(
        "Elija la región, el sexo y el método de sus listas, en la hoja «Tabla de vida».",
        "Choose the region, sex and method from their lists, on the “Life table” sheet.",
    )
    unchosen = ("region_number*sex_number*method_number=0", choose)
    working.value("table_problem", first_of(unchosen, *checks, otherwise="INDEX(all_message,1,series_number)"))
    working.value("pooled_age", 'IF(table_problem="",INDEX(all_pooled_from,1,series_number),0)')
    source = "IF(region_number>1,state_source,data_source)"
    working.value("table_source", f'IFERROR(IF({source}="",""," · "&{source}),"")')
    caption = quoted(
        "{region} · {LOWER(INDEX(list_sexes,sex_number))} · método {INDEX(list_methods,method_number)}{table_source}",
        "{region} · {LOWER(INDEX(list_sexes,sex_number))} · {INDEX(list_methods,method_number)} method{table_source}",
    )
    working.value("table_caption", f'IFERROR(IF(region_number*sex_number*method_number=0,"",{caption}),"")')


def counts(quantity: str, series: str) -> str:
    """A series' count at this row's age, with its share of the unknown ages."""
    return f"INDEX(all_{quantity},[age]+1,{series})*INDEX(all_{quantity}_factor,1,{series})"


def fill_ages(columns: Columns, problem: str, last: str) -> None:
    look = layout.FIGURE.showing(style.YEAR)
    columns.fill("age", f'IF({problem}="",0,"")', slice(1), look)
    columns.fill("age", f'IF([age-1]="","",IF([age-1]<{last},[age-1]+1,""))', slice(1, None), look)


def _fill(columns: Columns) -> None:
    fill_ages(columns, "table_problem", "open_age")
    rate = 'IF([age]="","",INDEX(all_mx,[age]+1,series_number))'
    columns.fill("mx", rate, look=layout.FIGURE.showing(style.RATE))
    methods.fill_probabilities(columns, "sex_number", "open_age")
    methods.fill_survivors(columns, "open_age")
    for key, formula in {
        "deaths": counts("deaths", "series_number"),
        "population": counts("population", "series_number"),
        "dx": "[lx]*[qx]",
        "px": "1-[qx]",
        "nLx": "IF(is_vba,([lx]+N([lx+1]))/2,N([lx+1])+[ax]*[dx])",
        "Tx": "[nLx]+N([Tx+1])",
    }.items():
        methods.fill_shown(columns, key, formula)


def _notes(columns: Columns, working: layout.Working) -> str:
    """Every repair made and every doubt, as the engine's notes give them."""
    working.place(columns, "life table", "excess too_high leftover")
    columns.fill("excess", 'IF([age]="","",IF(AND([deaths]>[population],[population]>0),[age],""))')
    too_high = "AND([age]<open_age,[mx]>=2,NOT(OR(is_vba,is_constant_force)))"
    columns.fill("too_high", f'IF([age]="","",IF({too_high},[age],""))')
    # A weaker sign of leftover rows than the one that `series` refuses.
    towers = "AND([age]>=60,[age]<open_age,[population-1]>=20,[population]>3*[population-1],[deaths]>3*[deaths-1])"
    columns.fill("leftover", f'IF([age]="","",IF({towers},[age],""))', slice(1, None))
    died, people = (f"{{ROUND(INDEX(all_{q}_unknown,1,series_number),0)}}" for q in ("deaths", "population"))
    notes = {
        "COUNT([leftover:])>0": quoted(
            "¡Atención! La edad {MIN([leftover:])} parece un grupo abierto con filas de otros datos debajo: bórrelas. ",
            "Warning! Age {MIN([leftover:])} looks like an open group with rows of other data below it: clear them. ",
        ),
        "INDEX(all_deaths_unknown,1,series_number)+INDEX(all_population_unknown,1,series_number)>0": quoted(
            f"Se prorratearon {died} defunciones y {people} personas de edad no especificada. ",
            f"{died} deaths and {people} people of unknown age were prorated. ",
        ),
        "pooled_age<open_age": quoted(
            "Las edades desde {pooled_age} comparten una tasa: a alguna le falta población, o defunciones a la "
            "última. ",
            "Ages from {pooled_age} share one rate: one of them has no population, or the last has no deaths. ",
        ),
        "COUNT([excess:])>0": quoted(
            "Hay más defunciones que población, primero en la edad {MIN([excess:])}. ",
            "There are more deaths than people, first at age {MIN([excess:])}. ",
        ),
        "COUNT([too_high:])>0": quoted(
            "Donde mx llega a 2 (edad {MIN([too_high:])}) se usa q = 1 − exp(−m). ",
            "Where mx reaches 2 (age {MIN([too_high:])}), q = 1 − exp(−m). ",
        ),
        f"open_age+1/MAX(1E-9,INDEX([mx:],open_age+1))>{PLAUSIBLE_AGE_AT_DEATH}": quoted(
            "¡Atención! La tasa del grupo {open_age}+ es tan baja que sus miembros pasarían en promedio de los "
            f"{PLAUSIBLE_AGE_AT_DEATH} años: revísela, o júntelo con las edades anteriores. ",
            "Warning! The rate of the group {open_age}+ is so low that its members would live past "
            f"{PLAUSIBLE_AGE_AT_DEATH} on average: check it, or merge it with the ages before. ",
        ),
        "open_age<80": quoted(
            "La tasa del grupo {open_age}+ se aplica al resto de la vida, lo que puede exagerar ex. ",
            "The rate of the group {open_age}+ applies for the rest of life, which may overstate ex. ",
        ),
        "is_vba": quoted(
            "En la tabla, el método vba da solo medio año de vida al grupo abierto.",
            "In the table, the vba method gives the open group only half a year to live.",
        ),
    }
    said = "&".join(f'IF({test},{text},"")' for test, text in notes.items())
    return columns.spell(f'IF(table_problem="",{said},"")', working.tab)


def _charts(tab: Tab, working: layout.Working, columns: Columns, row: int) -> None:
    """A chart takes "" for zero, so its columns repeat the last point instead."""
    working.place(columns, "life table charts", "chart_age chart_lx chart_ex")
    for key in ("age", "lx", "ex"):
        columns.fill(f"chart_{key}", f'IF([age]="",N([chart_{key}-1]),[{key}])')
    for at, (key, title, color) in enumerate(
        (
            ("lx", Text("Sobrevivientes, lx", "Survivors, lx"), style.NAVY),
            ("ex", Text("Esperanza de vida, ex", "Life expectancy, ex"), style.TEAL),
        )
    ):
        line = Series(key, layout.plotted(columns, "chart_age"), layout.plotted(columns, f"chart_{key}"), color=color)
        chart = Chart(title, (line,), "xy", AGE, y_format=style.WHOLE, x_range=(0, 110), width=sum(_PANEL), height=230)
        layout.add_chart(tab, f"A{row + 12 * at}", chart)
