"""The tables that a workbook holds, which of them a button starts on, and which a valuation sheet prices on."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vitalicia.actions import inputs, older_sheets
from vitalicia.actions.host import Host
from vitalicia.actions.layout import AGE_ROWS, Statement
from vitalicia.actions.our_sheets import KINDS, OurSheet, our_sheets, read_sheet
from vitalicia.actions.source import active_cells, is_imported, tables_among, used_cells
from vitalicia.data.column_letters import column_number
from vitalicia.formulas.cells import Grid, is_blank
from vitalicia.formulas.table_argument import holds_years, mortality
from vitalicia.messages import InputError, Text, refusal
from vitalicia.study.loading import standard_entry
from vitalicia.tables.columns import header_key
from vitalicia.tables.generational import FIRST_YEAR
from vitalicia.tables.survival import Mortality
from vitalicia.workbooks.sheet import MOST_ROWS, Ref, Sheet, evaluate

DEFAULT_TABLES = {"male": "EMSSAH-97", "female": "EMSSAM-97"}
OTHER_SEX = {"male": "female", "female": "male"}
WHICH_TABLE = Text("¿Con qué tabla?", "On which table?")
_HOLDERS = ("life_table", "smooth", "forecast", "imported_table", "own_table")
_RANGE = re.compile(r"(.+)!([A-Z]+)(\d+):([A-Z]+)(\d+)")


@dataclass(frozen=True)
class TableChoice:
    """A standard table's name or cells of the workbook, and the sex that it is for, if known.

    `sheet` is the one of ours whose table it is; `sheets` are those that hold it, if they are yet to be drawn.
    """

    source: str | Ref
    sex: str | None = None
    statement: Statement | None = None
    sheet: OurSheet | None = None
    sheets: tuple[Sheet, ...] = ()

    @property
    def name(self) -> str:
        """As a list of tables has it."""
        if isinstance(self.source, str):
            return self.source
        home = self.sheet or next(iter(self.sheets), None)
        return home.name if home else f"{self.source.sheet.name}!{self.source.address().replace('$', '')}"

    @property
    def table(self) -> Mortality:
        try:
            return mortality(evaluate(self.source))
        except InputError as error:
            cells = self.source
            raise error.within(f"{cells.sheet.name}!{cells.address()}") if isinstance(cells, Ref) else error from None

    @property
    def is_dated(self) -> bool:
        """By its header, since building a forecast's table takes a while."""
        top: Grid = [*self.source[:2, :].values()] if isinstance(self.source, Ref) else [[None]]
        return (holds_years(top) and len(top[0]) > 2) or "base_year" in map(header_key, top[0])


def default_table(sex: str) -> TableChoice:
    return TableChoice(DEFAULT_TABLES[sex], sex)


def tables_in(host: Host) -> list[TableChoice]:
    """Those of our sheets, in the workbook's order."""
    sheets, found = our_sheets(host), []
    for at, sheet in enumerate(sheets):
        holder = sheet if sheet.kind != "forecast" else _rates_of(sheet, sheets[at + 1 :])
        if sheet.kind in _HOLDERS and holder and (cells := _held(used_cells(host, holder.name), sheet)):
            found.append(TableChoice(cells, sheet.sex, sheet.statement, sheet))
    return found


def _rates_of(forecast: OurSheet, later: Sequence[OurSheet]) -> OurSheet | None:
    rates = next((sheet for sheet in later if sheet.kind in ("rates", "forecast")), None)
    return rates if rates and rates.kind == "rates" and _follows(rates, forecast) else None


def _follows(sheet: OurSheet, main: OurSheet) -> bool:
    """A sheet that works for another repeats its caption."""
    return sheet.text(1) == (evaluate(main.statement.caption) if main.is_current else "")


def _held(used: Ref, sheet: OurSheet) -> Ref | None:
    """The first table or block on a sheet, with the blank rows that it may grow into."""
    rows = used.values()
    dated = (at for at, row in enumerate(rows) if row[1:] and isinstance(row[1], int | float) and row[1] > FIRST_YEAR)
    top = next((at for at in dated if str(rows[at][0]).lower() in ("qx", "mx", "age", "edad")), None)
    if sheet.kind in ("forecast", "imported_table") and top is not None:
        bottom = next((at for at in range(top, len(rows)) if is_blank(rows[at][0])), len(rows))
        right = next((at for at, cell in enumerate(rows[top]) if is_blank(cell)), used.width)
        cells: Ref | None = used[top:bottom, :right]
    else:
        lx = ("qx", "mx", "lx") if sheet.kind == "imported_table" else ("qx",)
        cells = next((table for key in lx for table in tables_among(used, key)), None)
    if cells is None or not sheet.is_current or sheet.kind == "imported_table":
        return cells
    below = (at for at in range(cells.row + cells.height, len(rows)) if not is_blank(rows[at][cells.column]))
    return replace(cells, height=max(cells.height, min(AGE_ROWS, next(below, MOST_ROWS) - cells.row)))


def table_on(host: Host, tables: Sequence[TableChoice] | None = None) -> TableChoice | None:
    """The selected range; else the table under the cursor; else the active sheet's own, or its first."""
    (active, selected), cursor = active_cells(host), host.selection()
    if active is None or cursor is None or is_imported(active):
        return None
    sheet, tables = read_sheet(host, cursor.sheet), tables_in(host) if tables is None else tables
    own = next((one for one in tables if sheet.name in (one.name, getattr(one.source, "sheet", one).name)), None)
    if not (selected or own) and sheet.kind in ("forecast", "rates"):
        raise refusal("sheets.select_block", rates=KINDS["rates"].title)
    if not (selected or own) and sheet.kind in _HOLDERS:
        raise refusal("sheets.table_has_errors", name=sheet.name)
    others = [] if own or (sheet.kind in KINDS and KINDS[sheet.kind].tables) else list(tables_among(active, "qx"))
    under = [t for t in others if 0 <= cursor.row - t.row < t.height and 0 <= cursor.column - t.column < t.width]
    cells = selected or next(iter(under or others), None)
    if cells is None or (own and _same_cells(cells, own.source)):
        return own
    return _range_choice(host, cells)


def _same_cells(one: Ref, other: str | Ref) -> bool:
    def filled(cells: Ref) -> list[list[object]]:
        return [row for row in cells.values() if not all(map(is_blank, row))]

    return isinstance(other, Ref) and one.sheet.name == other.sheet.name and filled(one) == filled(other)


def _range_choice(host: Host, cells: Ref) -> TableChoice:
    """Any other cells rest on what their sheet states, or the sheet that it works for."""
    names, sheet = host.sheet_names(), read_sheet(host, cells.sheet.name)
    before = (read_sheet(host, name) for name in names[: names.index(sheet.name)][::-1])
    home = next((one for one in before if one.is_current and _follows(sheet, one)), sheet) if sheet.text(1) else sheet
    choice = TableChoice(cells, home.sex)
    if not (home.is_current or home.kind):
        return choice
    return replace(choice, statement=home.statement._replace(method=choice.name))


def chosen_table(host: Host, tables: Sequence[TableChoice], active: bool = True) -> TableChoice:
    """The active sheet's table, else the workbook's only one, else the user's pick. With none, the standard one."""
    found = (table_on(host, tables) if active else None) or (tables[0] if len(tables) == 1 else None)
    found = found or (ask_table(host, WHICH_TABLE, tables) if tables else default_table("male"))
    _ = found.table
    return found


def ask_table(host: Host, question: Text, tables: Sequence[TableChoice], sex: str | None = None) -> TableChoice:
    offered = [one for one in (*tables, *map(default_table, DEFAULT_TABLES)) if not sex or one.sex != OTHER_SEX[sex]]
    return pick_table(host, question, offered)


def pick_table(host: Host, question: Text, offered: Sequence[TableChoice]) -> TableChoice:
    names = [f"{one.name}: {evaluate(one.statement.caption)}" if one.statement else one.name for one in offered]
    return offered[host.choose(str(question), names)]


def twin_of(own: TableChoice, tables: Sequence[TableChoice]) -> TableChoice | None:
    """The table for the other sex: itself if it is not of one sex, or that of a sheet like its own. Never another's."""

    def identity(sheet: OurSheet | None) -> object:
        return sheet and (sheet.text(0), sheet.typed(inputs.SUBJECT) | {"sex": None})

    if own.sex not in OTHER_SEX or isinstance(own.source, str):
        return default_table(OTHER_SEX[own.sex]) if own.sex in OTHER_SEX else own
    alike = (one for one in tables if one.sex == OTHER_SEX[own.sex] and identity(one.sheet) == identity(own.sheet))
    return next(alike, None)


def priced_on(host: Host, sheet: OurSheet, second: bool = False) -> TableChoice:
    """The table that a valuation sheet's list names; the `second` is the spouse's, the women's or the reference."""
    return listed_under(host, sheet, next(filter(sheet.cell, KINDS[str(sheet.kind)].tables[second])))


def listed_under(host: Host, sheet: OurSheet, label: Text) -> TableChoice:
    name = (not sheet.is_current and older_sheets.table_named(sheet, label)) or str(evaluate(sheet.cell(label)))
    tables, place = tables_in(host), _RANGE.fullmatch(name)
    if place and place[1] in host.sheet_names():
        columns = slice(column_number(place[2]), column_number(place[4]) + 1)
        cells = used_cells(host, place[1])[int(place[3]) - 1 : int(place[5]), columns]
        return next((one for one in tables if _same_cells(cells, one.source)), None) or _range_choice(host, cells)
    try:
        return next((one for one in tables if one.name == name), None) or TableChoice(name, standard_entry(name).sex)
    except InputError:
        raise refusal("sheets.table_sheet_renamed", place=place[1] if place else name).within(sheet.name) from None
