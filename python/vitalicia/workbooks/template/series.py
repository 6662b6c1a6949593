"""The working sheet with a column for every region and sex: checks on the pasted data, mx and ex.

It follows `tables.rates.crude_rates`. The columns are men's, women's and both sexes', each for the main area and then
the 32 states.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from vitalicia.data.column_letters import column_letters
from vitalicia.data.regions import STATES
from vitalicia.messages import Text
from vitalicia.tables.rates import SPARSE_FROM_AGE
from vitalicia.workbooks import style
from vitalicia.workbooks.template import layout, methods
from vitalicia.workbooks.template.book import CellFormula, Tab, area, first_of, fixed, quoted
from vitalicia.workbooks.template.data import AGE_ROWS, YOUNGEST_OPEN_AGE
from vitalicia.workbooks.template.lists import number_in

REGIONS = 1 + len(STATES)
MALE, FEMALE, TOTAL = range(3)
_LEFT, _NONE = 2, 999
_BOTH = {"deaths": Text("las defunciones", "deaths"), "population": Text("la población", "population")}
_PER_QUANTITY = "header column summed unknown sum factor final bad label"
_ROWS = [
    *("region", "sex", "name"),
    *(f"{quantity}_{key}" for quantity in _BOTH for key in _PER_QUANTITY.split()),
    *(
        "last",
        "unpeopled",
        "leftover",
        "cell_problem",
        "mismatch",
        "problem",
        "message",
        "pooled_from",
        "pooled_rate",
        "infant_ax",
    ),
]
_BLOCKS = ("deaths", "population", "mx", "ex")
_ROW = {key: row for row, key in enumerate(_ROWS, 3)}
_TOP = {key: len(_ROWS) + 5 + at * (AGE_ROWS + 2) for at, key in enumerate(_BLOCKS)}
_AGES = fixed(area(_TOP["deaths"], 0, AGE_ROWS))


def position(region: str, sex: str) -> str:
    """A series' place in the names `all_…`, from a region's and a sex's numbers."""
    return f"({sex}-1)*{REGIONS}+{region}"


def add_series(tab: Tab) -> None:
    layout.start(tab, Text("Cálculo por región y sexo", "Working by region and sex"), [150, 40], style.GREY)
    for key, row in _ROW.items():
        tab.put(f"A{row}", key)
    for key, top in _TOP.items():
        tab.put(f"A{top - 1}", key, style.HEADING)
        tab.put(area(top, 0, AGE_ROWS), list(range(AGE_ROWS)))
        tab.book.define(f"all_{key}", tab[area(top, _LEFT, AGE_ROWS, 3 * REGIONS)])
    tab.book.define("all_ages", f"'{tab.name}'!{_AGES}")
    named = (
        "message",
        "problem",
        "last",
        "pooled_from",
        *(f"{q}_{key}" for q in _BOTH for key in ("factor", "unknown")),
    )
    for key in named:
        tab.book.define(f"all_{key}", tab[area(_ROW[key], _LEFT, 1, 3 * REGIONS)])
    tab.put(area(_ROW["region"], _LEFT, 1, 3 * REGIONS), list(range(1, REGIONS + 1)) * 3)
    tab.put(area(_ROW["sex"], _LEFT, 1, 3 * REGIONS), [sex for sex in (1, 2, 3) for _ in range(REGIONS)])
    tab.put(area(_TOP["ex"], 1, AGE_ROWS), CellFormula(methods.later_ax(f"A{_TOP['ex']}")))
    _age_labels(tab)
    for sex in (MALE, FEMALE, TOTAL):
        for states in (False, True):
            group = _Group(tab, sex, states)
            for quantity in _BOTH:
                _read(group, quantity)
            _check(group)
            _rates(group)
    problems = [area(_ROW["problem"], _LEFT + sex * REGIONS) for sex in (MALE, FEMALE, TOTAL)]
    messages = [area(_ROW["message"], _LEFT + sex * REGIONS) for sex in (MALE, FEMALE, TOTAL)]
    nothing = ("AND(" + ",".join(f'{cell}<>""' for cell in messages) + ")", messages[TOTAL])
    tab.put("C2", CellFormula(first_of(*((f'{cell}<>""', cell) for cell in problems), nothing)), name="main_problem")
    said, regions = (area(_ROW[key], _LEFT, 1, 3 * REGIONS) for key in ("problem", "region"))
    found = f'IFERROR(INDEX({said},1,MATCH(1,({said}<>"")*({regions}>1),0)),"")'
    tab.put("D2", CellFormula(found, array=True), name="states_problem")


class _Group:
    """The columns of one sex, for the main area or for the states.

    In a formula `[last]` is this column's cell in that row, `[0.last]` the men's of the same region, `[mx]` the cell of
    the same age in that block, `[mx:]` the block's whole column and `[mx:1:4]` its ages 1 to 4.
    """

    def __init__(self, tab: Tab, sex: int, states: bool) -> None:
        self.tab, self.sex, self.states = tab, sex, states
        self.prefix, self.width = ("state_", len(STATES)) if states else ("", 1)

    def row(self, key: str, formula: str, array: bool = False) -> None:
        self.tab.put(area(_ROW[key], self._left(), 1, self.width), CellFormula(self._spell(formula, 0), array))

    def block(self, key: str, formula: str, ages: range = range(AGE_ROWS)) -> None:
        formula = self._spell(formula.replace("[age]", f"$A{_TOP[key] + ages.start}"), ages.start)
        self.tab.put(area(_TOP[key] + ages.start, self._left(), len(ages), self.width), CellFormula(formula))

    def _left(self, sex: int | None = None) -> int:
        return _LEFT + (self.sex if sex is None else sex) * REGIONS + self.states

    def _spell(self, formula: str, age: int) -> str:
        def reference(found: re.Match[str]) -> str:
            letters, key = column_letters(self._left(int(found[1]) if found[1] else None)), found[2]
            if key in _ROW:
                return f"{letters}${_ROW[key]}"
            if found[3].startswith(":"):
                first, last = map(int, found[3].split(":")[1:]) if found[3] != ":" else (0, AGE_ROWS - 1)
                return f"{letters}${_TOP[key] + first}:{letters}${_TOP[key] + last}"
            return f"{letters}{_TOP[key] + age + int(found[3] or 0)}"

        return re.sub(r"\[(?:(\d)\.)?(\w+)(:\d+:\d+|:|\+1|)\]", reference, formula)


def _label_codes(name: str) -> str:
    names = [prefix + quantity for prefix in ("", "state_") for quantity in _BOTH]
    return area(_TOP["deaths"], _LEFT + 3 * REGIONS + 1 + names.index(name), AGE_ROWS)


def _age_labels(tab: Tab) -> None:
    """For each paste area's age column: 1 where the label is another age's, 2 where it names an open group."""
    age = f"$A{_TOP['deaths']}"
    for name in (prefix + quantity for prefix in ("", "state_") for quantity in _BOTH):
        label = f"INDEX({name}_ages,{age}+1)"

        def has(parts: Iterable[str], label: str = label) -> str:
            return "OR(" + ",".join(f'LEN(SUBSTITUTE(LOWER({label}),{part},""))<LEN({label})' for part in parts) + ")"

        code = first_of(
            (f'{label}=""', "0"),
            (f"ISNUMBER({label})", f"IF({label}={age},0,1)"),
            (f"AND({age}>0,NOT({has([age])}))", "1"),
            (has(('"+"', '"más"', '"mas"', '"over"', '"more"')), "2"),
            otherwise="0",
        )
        tab.put(_label_codes(name), CellFormula(f"IFERROR({code},1)"))


def _read(group: _Group, quantity: str) -> None:
    """Copy a pasted column, with "" for a blank and "?" for an error, and find the first age at fault."""
    name, q = group.prefix + quantity, f"[{quantity}"
    before = "3*([region]-2)+" if group.states else ""
    group.row(f"{quantity}_header", number_in("sexes", f"INDEX({name}_sexes,1,{before}[sex])"))
    group.row(f"{quantity}_column", f"{before}IF([0.{quantity}_header]=[sex],1,IF([1.{quantity}_header]=[sex],2,3))")
    cell, unknown = (f"INDEX({name},{row},{q}_column])" for row in ("[age]+1", AGE_ROWS + 1))
    cell, unknown = f'IFERROR(IF({cell}="","",{cell}),"?")', f'IFERROR(IF({unknown}="",0,{unknown}),"?")'
    if group.sex == TOTAL:
        filled = f'(INDEX({name},0,{q}_column])<>"")*1'
        both = f"MIN([0.{quantity}_final],[1.{quantity}_final])>=0"
        group.row(f"{quantity}_summed", f"IF(IFERROR(SUM({filled}),1)=0,IF({both},1,0),0)", array=True)
        men, women = f"[0.{quantity}]", f"[1.{quantity}]"
        cell = f'IF({q}_summed]=1,IF({men}&{women}="","",IF(COUNT({men},{women})=2,{men}+{women},"?")),{cell})'
        unknown = f"IF({q}_summed]=1,N([0.{quantity}_unknown])+N([1.{quantity}_unknown]),{unknown})"
    group.block(quantity, cell)
    group.row(f"{quantity}_unknown", unknown)
    group.row(f"{quantity}_sum", f"SUM({q}:])")
    group.row(f"{quantity}_factor", f"IF({q}_sum]>0,1+N({q}_unknown])/{q}_sum],1)")
    group.row(f"{quantity}_final", f'MAX(IF({q}:]<>"",{_AGES},-1))', array=True)
    valid = f"ISNUMBER({q}:])*({q}:]>=0)*({q}:]<=1E+30)"
    group.row(f"{quantity}_bad", f"MIN(IF(({_AGES}<=[last])*(1-{valid}),{_AGES},{_NONE}))", array=True)
    codes = fixed(_label_codes(name))
    wrong = f"({codes}=1)*({_AGES}<=[last])+({codes}=2)*({_AGES}<[last])"
    group.row(f"{quantity}_label", f"MIN(IF({wrong},{_AGES},{_NONE}))", array=True)


def _pasting_problems(group: _Group, quantity: str) -> list[tuple[str, str]]:
    name, q, (es, en) = group.prefix + quantity, f"[{quantity}", (_BOTH[quantity].es, _BOTH[quantity].en)
    overflows = f"COUNT(INDEX({name}_below,1,{q}_column]),INDEX({name}_ages,{AGE_ROWS + 1}))>0"
    age, cell = f"{{{q}_bad]}}", f"INDEX({q}:],{q}_bad]+1)"
    return [
        (
            f"IF(ROWS({name})={AGE_ROWS + 1},{overflows},1)",
            quoted(
                f"el bloque de {es} pasa de los 110 años o se le movieron filas. Sume las últimas edades en 110+, o "
                "deshaga el cambio.",
                f"the {en} block runs past age 110 or its rows were moved. Add the last ages into 110+, or undo the "
                "change.",
            ),
        ),
        (
            "*".join(f"[{sex}.{quantity}_header]" for sex in (MALE, FEMALE, TOTAL)) + "<>6",
            quoted(
                f"los encabezados de {es} deben ser Total, Hombres y Mujeres, en cualquier orden.",
                f"the {en} headers must be Total, Men and Women, in any order.",
            ),
        ),
        (
            f"{q}_label]<{_NONE}",
            quoted(
                f"en {es}, la fila de la edad {{{q}_label]}} lleva otra edad, o un grupo abierto con datos debajo. "
                "Use edades simples desde 0 y borre las filas sobrantes; la edad no especificada tiene su fila al "
                "final.",
                f"in {en}, the row of age {{{q}_label]}} is labelled with another age, or is an open group with data "
                "below it. Use single ages from 0 and clear the leftover rows; unknown age has its own row at the end.",
            ),
        ),
        (
            f"{q}_bad]<{_NONE}",
            first_of(
                (
                    f'{cell}=""',
                    quoted(
                        f"falta el valor de {es} en la edad {age}. Una celda vacía no cuenta como cero: escriba el "
                        "valor, o 0.",
                        f"the {en} value at age {age} is missing. A blank does not count as zero: type the value, or "
                        "0.",
                    ),
                ),
                otherwise=quoted(
                    f"el valor de {es} en la edad {age} es texto, un error o un número negativo o desmesurado. "
                    "Corríjalo.",
                    f"the {en} value at age {age} is text, an error, or a negative or absurd number. Correct it.",
                ),
            ),
        ),
        (
            f"IF(ISNUMBER({q}_unknown]),{q}_unknown]<0,1)",
            quoted(
                f"el valor de {es} de edad no especificada es texto, un error o un número negativo. Corríjalo.",
                f"the {en} value of unknown age is text, an error or a negative number. Correct it.",
            ),
        ),
    ]


def _leftover() -> str:
    """The first closed age that towers over the one before and, unlike a rounded age, over the round ages before."""

    def count(quantity: str, back: int) -> str:
        cells = f"[{quantity}:{YOUNGEST_OPEN_AGE - back}:{AGE_ROWS - 1 - back}]"
        return f"IF(ISNUMBER({cells}),{cells},0)"

    ages, deaths = fixed(area(_TOP["deaths"] + YOUNGEST_OPEN_AGE, 0, AGE_ROWS - YOUNGEST_OPEN_AGE)), count("deaths", 0)
    tests = [f"{ages}<[last]", f"{deaths}>=30", f"{count('population', 0)}>3*{count('population', 1)}"]
    tests += [f"{deaths}>{times}*{count('deaths', back)}" for times, back in ((3, 1), (2, 5), (2, 10))]
    return f"MIN(IF(({')*('.join(tests)}),{ages},{_NONE}))"


def _check(group: _Group) -> None:
    """`problem` is what is wrong with the data, and `message` also covers their absence."""
    group.row("name", 'INDEX(list_regions,[region])&", "&LOWER(INDEX(list_sexes,[sex]))&": "')
    group.row("last", "MAX([deaths_final],[population_final])")
    group.row("unpeopled", f"MIN(IF(ISNUMBER([population:])*([population:]<1E-9),{_AGES},{_NONE}))", array=True)
    group.row("leftover", _leftover(), array=True)
    cases = [(test, f"[name]&{text}") for quantity in _BOTH for test, text in _pasting_problems(group, quantity)]
    if group.sex == TOTAL:
        unlike = quoted(
            "los hombres terminan en la edad {[0.last]} y las mujeres en la {[1.last]}. Use el mismo grupo abierto.",
            "men end at age {[0.last]} and women at {[1.last]}. Use the same open group for both.",
        )
        cases[:0] = [
            *((f'[{sex}.cell_problem]<>""', f"[{sex}.cell_problem]") for sex in (MALE, FEMALE)),
            ("AND(MIN([0.last],[1.last])>=0,[0.last]<>[1.last])", f"[name]&{unlike}"),
        ]
        # Two per cent leaves room for unknown sex and rounding, and none for a column in the wrong place.
        gaps = (f"ABS([{q}_sum]-[0.{q}_sum]-[1.{q}_sum])>0.02*[{q}_sum]+2" for q in _BOTH)
        group.row("mismatch", f"IF(MIN([0.last],[1.last],[last])<0,0,IF(OR({','.join(gaps)}),1,0))")
    group.row("cell_problem", first_of(("[last]<0", '""'), *cases))
    problems = {
        'AND([2.mismatch]=1,[2.cell_problem]="")': quoted(
            "Total no es la suma de Hombres y Mujeres. Revise el orden de las columnas, o borre la columna Total.",
            "Total is not the sum of Men and Women. Check the order of the columns, or clear the Total column.",
        ),
        f"[last]<{YOUNGEST_OPEN_AGE}": quoted(
            f"los datos terminan en la edad {{[last]}}. Hacen falta edades simples, al menos hasta "
            f"{YOUNGEST_OPEN_AGE}+; desagregue los grupos con «vitalicia table».",
            f"the data end at age {{[last]}}. Single ages are needed, up to {YOUNGEST_OPEN_AGE}+ at least; split "
            "groups with “vitalicia table”.",
        ),
        f"[unpeopled]<{SPARSE_FROM_AGE}": quoted(
            "la población es cero en la edad {[unpeopled]}, y sin ella no hay tasa. Corríjala.",
            "the population is zero at age {[unpeopled]}, so there is no rate. Correct it.",
        ),
        f"[leftover]<{_NONE}": quoted(
            "las cifras dan un salto en la edad {[leftover]}, como si tras el grupo abierto quedaran filas de otros "
            "datos. Bórrelas.",
            "the counts leap at age {[leftover]}, as if rows of other data were left below the open group. Clear them.",
        ),
        "[deaths_sum]=0": quoted(
            "no hay ninguna defunción, y sin ellas no hay tabla. Sume varios años.",
            "there are no deaths at all, so there is no table. Pool several years.",
        ),
        "[deaths_sum]>[population_sum]": quoted(
            "hay más defunciones que población en total. Compruebe que los bloques no estén intercambiados.",
            "there are more deaths than people in all. Check that the two blocks are not swapped.",
        ),
    }
    cases = [(test, f"[name]&{text}") for test, text in problems.items()]
    group.row("problem", first_of(("[last]<0", '""'), ('[cell_problem]<>""', "[cell_problem]"), *cases))
    sheet = Text("Datos por estado", "Data by state") if group.states else Text("Datos", "Data")
    hint = quoted(
        f"aún no hay datos. Péguelos en la hoja «{sheet.es}».", f"no data yet. Paste them on the “{sheet.en}” sheet."
    )
    group.row("message", f"IF([last]<0,[name]&{hint},[problem])")


def _rates(group: _Group) -> None:
    final_death, final_person = (
        f"MAX(IF(ISNUMBER([{q}:])*([{q}:]{test}),{_AGES},0))"
        for q, test in (("deaths", ">0"), ("population", ">=1E-9"))
    )
    pooled = f"IF(AND(is_vba,[unpeopled]={_NONE}),[last],MIN([unpeopled],{final_death},{final_person}))"
    group.row("pooled_from", f'IF([message]="",{pooled},"")', array=True)
    died, exposed = (f"SUM(IF({_AGES}>=[pooled_from],[{q}:],0))*[{q}_factor]" for q in _BOTH)
    group.row("pooled_rate", f'IF([message]="",{died}/({exposed}),"")', array=True)
    crude = "[deaths]*[deaths_factor]/([population]*[population_factor])"
    group.block("mx", f'IF(OR([message]<>"",[age]>[last]),"",IF([age]<[pooled_from],{crude},[pooled_rate]))')
    group.row("infant_ax", f'IF([mx]="","",{methods.infant_ax("[mx]", "[sex]")})')
    for ages, ax in ((range(1), "[infant_ax]"), (range(1, AGE_ROWS), f"$B{_TOP['ex'] + 1}")):
        group.block("ex", methods.expectancy("[mx]", ax, "[ex+1]", "[age]=[last]"), ages)
