"""A Pension sheet's choices, as a study's [[pensions]] has them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from vitalicia.actions import inputs
from vitalicia.actions.our_sheets import OurSheet
from vitalicia.actions.pension import EXTRA_RETURN, FAMILY, INPUTS
from vitalicia.actions.pension_rules import COUNTRY, OWN_TABLES
from vitalicia.formulas.cells import is_blank
from vitalicia.formulas.family import pension_rules
from vitalicia.messages import InputError, Text, refusal
from vitalicia.valuation.family.members import family_listed
from vitalicia.workbooks.sheet import Ref, evaluate


def pension_on(sheet: OurSheet, table_named: Callable[[Text, str, Any], str]) -> dict[str, Any]:
    """`table_named(label, sex, year)` gives the study's name for the table in one of the sheet's lists."""
    if sheet.headline is None:
        raise refusal("pensions.sheet_has_errors", name=sheet.name)
    try:
        typed = sheet.typed({**INPUTS, "rules": COUNTRY, "extra": EXTRA_RETURN})
        family, extra = family_listed(_family(sheet)), typed.pop("extra", 0)
        found = {"name": sheet.name, "family": family, **typed, "changes": _changes(sheet)}
    except InputError as error:
        raise error.within(sheet.name) from None
    lists = {"male_table": (inputs.MEN_TABLE, "male"), "female_table": (inputs.WOMEN_TABLE, "female")}
    heads = [sex for role, sex, _ in family if role == "pensioner"]
    if heads and not is_blank(evaluate(sheet.cell(label := OWN_TABLES["pensioner_table"]))):
        lists["pensioner_table"] = label, heads[0]
    found |= {key: table_named(label, sex, typed.get("year")) for key, (label, sex) in lists.items()}
    found |= {"fund_return": typed["rate"] + extra} if extra else {}
    return {key: value for key, value in found.items() if value or key == "rate"}


def _family(sheet: OurSheet) -> list[list[Any]]:
    top = 2 + next(row for row, column in sheet.top.cells if not column and sheet.text(row) in (FAMILY.es, FAMILY.en))
    end = next(row for row in range(top, top + 99) if not isinstance(sheet.top.cells.get((row, 0)), int | float))
    return [row for row in Ref(sheet.top, top, 1, end - top, 3).values() if not all(map(is_blank, row))]


def _changes(sheet: OurSheet) -> dict[str, Any]:
    """The rules in force are among the sheet's working cells, so the sheet of rules may be moved or renamed."""
    row, column = next(place for place, value in sheet.top.cells.items() if value == "based_on")
    return pension_rules(Ref(sheet.top, row, column, 99, 2).values()).changes()
