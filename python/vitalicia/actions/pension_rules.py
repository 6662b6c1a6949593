"""What sheets of family pensions share: the sheet of rules to read and change, and the pensioners' own tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from vitalicia import formulas
from vitalicia.actions import inputs, layout, table_list
from vitalicia.actions.layout import Statement
from vitalicia.actions.table_choice import TableChoice
from vitalicia.messages import Text, collect_notes, wording
from vitalicia.messages.words import Options
from vitalicia.valuation.family.rules import CHECKS, COUNTRIES, NOT_SHARES, as_said, family_rules, key_said, meaning
from vitalicia.workbooks import style
from vitalicia.workbooks.page import VALUE_COLUMN, Page
from vitalicia.workbooks.sheet import Builtin, Ref, Sheet, Validation, call, evaluate

TITLE = Text("Reglas de la pensión", "Rules of the pension")
COUNTRY = inputs.Input(Text("Reglas", "Rules"), wording("pensions.rules_hint"), words=COUNTRIES)
_HEADER = Text("Clave, Su valor, En vigor", "Key, Your value, In force")
_ROOM = 80
OWN_TABLES = {
    "pensioner_table": Text("Tabla del pensionado, si es otra", "Pensioner's table, if another"),
    "female_pensioner_table": Text("Tabla de la pensionada, si es otra", "Female pensioner's table, if another"),
    "disabled_table": Text("Tabla de los inválidos", "Disabled pensioners' table"),
    "female_disabled_table": Text("Tabla de las inválidas, si es otra", "Disabled women's table, if another"),
}


class RulesCells(NamedTuple):
    """`rules` is the argument for FAMILY_ANNUITY; `warnings` tells of a bad value."""

    sheet: Sheet
    rules: Ref
    warnings: Ref


def put_rules(main: Page, country: str, changes: Mapping[str, Any]) -> RulesCells:
    """The country's list on the `main` page, and a sheet with a cell for each rule, holding the `changes`."""
    chosen = COUNTRY.put(main, country)
    page = Page(Text("Reglas", "Rules"), TITLE, wording("pensions.rules_sheet"))
    keys = [key for key in {**family_rules("imss").values(), **changes} if key != "based_on"]
    sheet, top = page.sheet, page.row + 1
    sheet.put(top, 0, [str(_HEADER).split(", ")], style.HEADER)
    typed = sheet.put(top + 1, 0, [[key_said(key), as_said(key, changes.get(key))] for key in keys], style.BODY_TEXT)
    asked = call(formulas.FAMILY_RULES, chosen, typed)
    rules = main.hidden(call(formulas.DISPLAY_TABLE, asked, _ROOM))
    for at, key in enumerate(keys):
        check = CHECKS.get(key)
        shown = "General" if key in NOT_SHARES or isinstance(check, Options) else style.PERCENT
        sheet.styles.append((typed[at, 1], style.INPUT.showing(shown)))
        sheet.put(typed.row + at, 2, layout.summary_figure(key, rules), style.BODY.showing(shown))
        sheet.put(typed.row + at, 3, "  " + meaning(key), style.HINT)
        if isinstance(check, Options):
            sheet.validations.append((typed[at, 1], Validation(tuple(map(check.word, check.synonyms)))))
    sheet.styles.append((Ref(sheet, top, 0), replace(style.HEADER, align="left")))
    sheet.widths |= {0: 27, 1: 17, 2: 17}
    return RulesCells(page.done(), rules, layout.warnings_of(main, asked))


def optional_table(tables: table_list.TableList, argument: str, choice: TableChoice | None) -> table_list.Listed:
    """A list of tables that may stay blank, and then says so in its statement."""
    listed = tables.put(OWN_TABLES[argument], choice or TableChoice(""))
    cell, blanks = Ref(tables.page.sheet, tables.page.row - 1, VALUE_COLUMN), (str(Text("ninguna", "none")), "", "")
    parts = (
        Builtin("IF({0}={1},{2},{3})", (cell, "", blank, part), evaluate(part) if choice else blank) if part else part
        for blank, part in zip(blanks, listed.statement, strict=True)
    )
    return replace(listed, statement=Statement(*parts))


def state(page: Page, lists: Sequence[table_list.Listed], *own: Any) -> Statement:
    """As `table_list.state`, for more tables and warnings than one formula can gather."""
    parts = [part for part in (*(one.statement.warnings for one in lists), *own) if part]
    while len(parts) > 4:
        with collect_notes():
            parts = [page.hidden(call(formulas.WARNING_LINES, 2 * layout.WARNING_ROWS, *parts[:4])), *parts[4:]]
    return table_list.state(
        page, [replace(one, statement=one.statement._replace(warnings="")) for one in lists], *parts
    )
