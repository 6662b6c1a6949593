"""A valuation sheet's lists of tables, which switch the table that it prices on and the statement that it shows."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from vitalicia.actions import layout
from vitalicia.actions.inputs import Input
from vitalicia.actions.layout import Statement
from vitalicia.actions.table_choice import TableChoice
from vitalicia.messages import Text, wording
from vitalicia.tables.generational import CohortTable
from vitalicia.tables.standard import standard_tables
from vitalicia.tables.survival import Mortality
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Builtin, Ref, evaluate, joined


@dataclass(frozen=True)
class Listed:
    """One list: the `table` argument that it gives, and that table's statement."""

    label: Text
    table: Any
    statement: Statement


class TableList:
    """The `chosen` tables and the workbook's `others`, then the standard ones."""

    def __init__(self, page: Page, chosen: Sequence[TableChoice], others: Iterable[TableChoice] = ()) -> None:
        self.page, self.chosen, self._is_explained = page, chosen, False
        self.own = list({one.name: one for one in (*others, *chosen) if isinstance(one.source, Ref)}.values())
        self.names = page.hidden([[one.name] for one in self.own]) if self.own else None

    def put(self, label: Text, choice: TableChoice) -> Listed:
        page, names = self.page, [one.name for one in self.own]
        hint, self._is_explained = "" if self._is_explained else wording("sheets.table_hint"), True
        cell = page.parameter(label, choice.name, hint, choices=[*names, *(one.name for one in standard_tables())])
        standard = Statement(cell, str(wording("sheets.standard_table")))
        if not self.own:
            return Listed(label, cell, standard)
        at = [*names, choice.name].index(choice.name)
        index = page.hidden(Builtin("IFERROR(MATCH({0},{1},0),{2})", (cell, self.names, len(names) + 1), at + 1))

        def one_of(terms: Sequence[Any]) -> Builtin:
            places = ",".join(f"{{{place}}}" for place in range(len(terms) + 1))
            return Builtin(f"CHOOSE({places})", (index, *terms), evaluate(terms[at]))

        statements = [*(one.statement or Statement(one.name) for one in self.own), standard]
        table = one_of([*(one.source for one in self.own), cell])
        return Listed(label, table, Statement(*map(one_of, zip(*statements, strict=True))))

    def year(self, cell: Input, year: int | None, **changes: Any) -> Ref | None:
        """Only where a table changes with the year. It starts at this year, or the nearest that the tables have."""
        if not any(one.is_dated for one in self.own):
            return None
        return cell.put(self.page, year or default_year(one.table for one in self.chosen), **changes)


def default_year(tables: Iterable[Mortality]) -> int:
    return max([datetime.date.today().year, *(one.first_year for one in tables if isinstance(one, CohortTable))])


def state(page: Page, lists: Sequence[Listed], *own: Any, second_if: Ref | None = None) -> Statement:
    """The statements of the tables, with the sheet's `own` warnings. The second counts while `second_if` is above 0.

    The `caption` that is returned spans all the captions.
    """
    stated = [one.statement._replace(caption=joined(str(one.label + ": "), one.statement.caption)) for one in lists]
    if second_if:
        stated[1] = Statement(
            *(
                Builtin("IF({0}>0,{1},{2})", (second_if, part, ""), evaluate(part) if evaluate(second_if) else "")
                for part in stated[1]
            )
        )
    captions = tuple(part for one in stated for part in one[:2])
    whole = layout.state(page, *(one.warnings for one in stated), *own, captions=captions)
    return whole._replace(caption=replace(whole.caption, height=len(captions)))


def within(table: Mortality, age: float) -> float:
    """A default age, moved inside the table."""
    return min(max(age, table.first_age), max(table.last_age - 1, table.first_age))
