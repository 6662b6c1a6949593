"""Which table a valuation sheet prices on, for each sex, and the cells that say so."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, cast

from vitalicia.actions import known_labels as known
from vitalicia.actions.forecast import TITLE as FORECAST
from vitalicia.actions.host import Host, Selection
from vitalicia.actions.source import LAST_YEAR, REGION, SEX, YEAR, table_on
from vitalicia.formulas.cells import is_blank
from vitalicia.formulas.table_argument import mortality
from vitalicia.messages import InputError, Text, current_language, refusal
from vitalicia.messages.words import SEXES
from vitalicia.tables.generational import FIRST_YEAR, CohortTable, GenerationalTable
from vitalicia.tables.generational import LAST_YEAR as LATEST_YEAR
from vitalicia.tables.standard import standard_tables
from vitalicia.tables.survival import Mortality
from vitalicia.valuation.inputs import HIGHEST_RATE, LOWEST_RATE, MOST_PAYMENTS_A_YEAR
from vitalicia.workbooks import style
from vitalicia.workbooks.page import VALUE_COLUMN, Page
from vitalicia.workbooks.sheet import Builtin, Call, Ref, Sheet, evaluate

RATE = 0.035
DEFAULT_TABLES = {"male": "EMSSAH-97", "female": "EMSSAM-97"}
OTHER_SEX = {"male": "female", "female": "male"}
PARAMETERS, RESULTS, AGE = Text("Parámetros", "Parameters"), Text("Resultados", "Results"), Text("Edad", "Age")
_LABEL_ROWS = 40
_RATES = Text("Tasas proyectadas", "Projected rates")


@dataclass(frozen=True)
class TableChoice:
    """A standard table's name or cells of the workbook, and, if known, the sex that it is for and its cell."""

    source: str | Ref
    sex: str | None = None
    sex_cell: Ref | None = None

    @property
    def table(self) -> Mortality:
        return mortality(evaluate(self.source))


def default_table(sex: str) -> TableChoice:
    return TableChoice(DEFAULT_TABLES[sex], sex)


class LookingAt:
    """The host as it would be with another selection."""

    def __init__(self, host: Host, selection: Selection | None) -> None:
        self._host, self._selection = host, selection

    def selection(self) -> Selection | None:
        return self._selection

    def __getattr__(self, name: str) -> Any:
        return getattr(self._host, name)


def looking_at(host: Host, selection: Selection | None) -> Host:
    return cast(Host, LookingAt(host, selection))


def tables_on(host: Host) -> tuple[TableChoice, TableChoice]:
    """The table to price on, and the one for a spouse of the other sex.

    That is the same table if it is not of one sex; else the table of a twin sheet, made from the same data for the
    other sex; else the standard one. It is never one sex's table used for the other.
    """
    own = _table_on(host)
    if own is None or not isinstance(own.source, Ref):
        return default_table("male"), default_table("female")
    try:
        mortality(own.source.values())
    except InputError as error:
        raise error.within(f"{own.source.sheet.name}!{own.source.address()}") from None
    if own.sex == "total":
        return own, own
    if own.sex is None or own.sex_cell is None:
        return own, default_table("female")
    other, wanted = OTHER_SEX[own.sex], _identity(host, own.sex_cell.sheet.name)
    for name in host.sheet_names():
        if _identity(host, name) == wanted:
            twin = _table_on(looking_at(host, Selection(name, own.source.row + 5, own.source.column)))
            if twin and twin.sex == other:
                return own, twin
    return own, default_table(other)


def _table_on(host: Host) -> TableChoice | None:
    """As `table_on`; else the active sheet's block, which for a forecast is on the sheet of its rates."""
    selection, found = host.selection(), table_on(host)
    if selection is None:
        return None
    labelled, holding = _forecast_sheets(host, selection.sheet) or (selection.sheet, selection.sheet)
    sex = sex_cell(Sheet.existing(labelled, host.read(labelled, _LABEL_ROWS) or [[None]]).sheet)
    cells = found.ref if found else _block(holding, host.read(holding)) if sex else None
    return TableChoice(cells, SEXES.find(evaluate(sex)), sex) if cells else None


def _forecast_sheets(host: Host, active: str) -> tuple[str, str] | None:
    """If `active` is a forecast or its rates, both sheets. The Forecast button puts the rates right after it."""

    def is_titled(sheet: str, title: Text) -> bool:
        return any(row[:1] in ([title.es], [title.en]) for row in map(list, host.read(sheet, 1)))

    for forecast, rates in pairwise(host.sheet_names()):
        if active in (forecast, rates) and is_titled(forecast, FORECAST) and is_titled(rates, _RATES):
            return forecast, rates
    if is_titled(active, FORECAST) or is_titled(active, _RATES):
        if (selection := host.selection()) and selection.height > 1:
            return None
        raise refusal("sheets.select_block", rates=_RATES)
    return None


def _block(sheet: str, rows: list[list[Any]]) -> Ref | None:
    """The first block of qx that starts in column A, else the first of mx."""
    years = [
        at for at, row in enumerate(rows) if len(row) > 1 and isinstance(row[1], int | float) and row[1] > FIRST_YEAR
    ]
    top = next((at for corner in ("qx", "age", "mx") for at in years if rows[at][0] == corner), None)
    if top is None:
        return None
    bottom = next((at for at in range(top, len(rows)) if is_blank(rows[at][0])), len(rows))
    right = next((at for at, cell in enumerate(rows[top]) if is_blank(cell)), len(rows[top]))
    return Sheet.existing(sheet, [row[:right] for row in rows[top:bottom]], top)


def sex_cell(sheet: Sheet) -> Ref | None:
    rows = [row for row in range(_LABEL_ROWS) if sheet.cells.get((row, 0)) in (SEX.es, SEX.en)]
    return Ref(sheet, rows[0], VALUE_COLUMN) if rows else None


def _identity(host: Host, sheet: str) -> list[Any]:
    """A sheet's title, region and years."""
    rows = [row for row in host.read(sheet, _LABEL_ROWS) if row]
    labels = {word for label in (REGION, YEAR, LAST_YEAR) for word in (label.es, label.en)}
    return [row[0] for row in rows[:1]] + [row[VALUE_COLUMN : VALUE_COLUMN + 1] for row in rows if row[0] in labels]


def table_cell(page: Page, label: Text, choice: TableChoice, hint: Text | str = "") -> Ref:
    """A drop-down list of standard tables, or a line that says where the table is and, live, whose it is."""
    if isinstance(choice.source, str):
        page.sheet.widths[VALUE_COLUMN] = 21
        return page.parameter(label, choice.source, hint, choices=_short_list(choice.source))
    place = f"{choice.source.sheet.name}, {choice.source.address().replace('$', '')}"
    sex = choice.sex_cell or sex_cell(choice.source.sheet) or "—"
    page.result(label, sex, hint=Text(f"La de la hoja {place}.", f"That on the sheet {place}."))
    return choice.source


def _short_list(chosen: str) -> list[str]:
    """Excel allows 255 characters in a list."""
    names = list(dict.fromkeys([chosen, *(one.name for one in standard_tables())]))
    while len(",".join(names)) > 255:
        names.pop()
    return names


def year_cell(page: Page, label: Text, choices: Iterable[TableChoice], year: int | None) -> Ref | None:
    """Only where a table changes with the year. It starts at this year, or the nearest that the tables have."""
    dated = [choice.table for choice in choices if isinstance(choice.table, CohortTable | GenerationalTable)]
    if not dated:
        return None
    hint = Text("La tabla se lee por cohorte desde este año.", "The table is read along the cohort from this year.")
    return page.parameter(label, year or default_year(dated), hint, style.YEAR, (FIRST_YEAR, LATEST_YEAR))


def default_year(tables: Iterable[Mortality]) -> int:
    firsts = [table.first_year for table in tables if isinstance(table, CohortTable)]
    return max([datetime.date.today().year, *firsts])


def rate_cell(page: Page, label: Text, value: float, hint: Text | str = "") -> Ref:
    return page.parameter(label, value, hint, style.PERCENT, (LOWEST_RATE, HIGHEST_RATE))


def interest_cell(page: Page, value: float) -> Ref:
    hint = Text("Efectiva anual; real, si los importes son reales.", "Effective yearly; real, if the amounts are real.")
    return rate_cell(page, known.RATE, value, hint)


def money_cell(page: Page, label: Text, value: float, hint: Text | str = "") -> Ref:
    return page.parameter(label, value, hint, style.MONEY, (0, 1e15))


def age_cell(page: Page, label: Text, value: float, hint: Text | str = "") -> Ref:
    return page.parameter(label, value, hint, between=(0, 150))


def frequency_cell(page: Page, value: int) -> Ref:
    hint = Text("1 anual, 12 mensual.", "1 for yearly, 12 for monthly.")
    return page.parameter(known.FREQUENCY, value, hint, between=(1, MOST_PAYMENTS_A_YEAR))


def yes_no_cell(page: Page, label: Text, value: bool, hint: Text | str = "") -> Ref:
    no, yes = ("no", "sí") if current_language() == "es" else ("no", "yes")
    return page.parameter(label, yes if value else no, hint, choices=(no, yes))


def within(table: Mortality, age: float) -> float:
    """A default age, moved inside the table."""
    return min(max(age, table.first_age), max(table.last_age - 1, table.first_age))


def summary_figure(key: str, summary: Ref | Call) -> Builtin:
    """The value of one key of a summary."""
    return Builtin("VLOOKUP({0},{1},2,0)", (key, summary), dict(evaluate(summary))[key])
