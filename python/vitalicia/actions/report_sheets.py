"""The choices on a workbook's Life table, Smooth, Forecast and Renta vitalicia sheets, as sections of a study."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from vitalicia import formulas
from vitalicia.actions import forecast, renta_vitalicia
from vitalicia.actions import known_labels as known
from vitalicia.actions.host import Host
from vitalicia.actions.life_table import TABLE_NAME
from vitalicia.actions.source import LAST_YEAR, REGION, SEX, YEAR
from vitalicia.data.column_letters import column_number
from vitalicia.formulas.cells import is_blank
from vitalicia.formulas.table_argument import mortality
from vitalicia.messages import InputError, Text, refusal
from vitalicia.messages.words import SEXES
from vitalicia.study.choices import Forecasting
from vitalicia.study.typed import fill
from vitalicia.tables.closure import CLOSURES
from vitalicia.tables.survival import Mortality
from vitalicia.workbooks.page import VALUE_COLUMN

_TOP_ROWS = 45
LIFE_TABLE = {"method": known.METHOD, "radix": known.RADIX}
GRADUATION = {
    "method": known.METHOD,
    "order": known.ORDER,
    "smoothing": known.SMOOTHING,
}
CLOSURE = {
    "method": known.CLOSURE,
    "from_age": known.CLOSE_FROM,
    "last_age": known.LAST_AGE,
}
PRODUCT = {
    "age": known.RETIREMENT_AGE,
    "year": known.RETIREMENT_YEAR,
    "rate": known.RATE,
    "amount": known.INCOME,
    "frequency": known.FREQUENCY,
    "due": known.DUE,
    "growth": known.GROWTH,
    "guarantee": known.GUARANTEE,
    "spouse_share": known.SPOUSE_SHARE,
    "spouse_age": known.SPOUSE_AGE,
}
# A sheet is known by the start of its title and by one of its labels, since users rename sheets.
_KINDS = {
    "life_table": (TABLE_NAME, known.METHOD),
    "crude": (known.CRUDE_TITLE, None),
    "smooth": (known.SMOOTH_TITLE, CLOSURE["method"]),
    "forecast": (forecast.TITLE, forecast.LABELS["horizon"]),
    "annuity": (renta_vitalicia.TITLE, known.OWN_TABLE),
}
_PLACE = re.compile(r"(?:hoja|sheet) (.+), ([A-Z]+)(\d+):([A-Z]+)(\d+)\.$")


@dataclass(frozen=True)
class Found:
    """One of our sheets, by its top rows."""

    name: str
    kind: str
    rows: list[list[Any]]

    def row(self, label: Text) -> list[Any] | None:
        return next((row for row in self.rows[1:] if len(row) > VALUE_COLUMN and row[0] in (label.es, label.en)), None)

    def __getitem__(self, label: Text) -> Any:
        row = self.row(label)
        return None if row is None or is_blank(row[VALUE_COLUMN]) else row[VALUE_COLUMN]

    def choices(self, labels: Mapping[str, Text]) -> dict[str, Any]:
        return {key: self[label] for key, label in labels.items() if self[label] is not None}

    @property
    def sex(self) -> str | None:
        return SEXES.find(self[SEX])

    @property
    def subject(self) -> tuple[Any, ...]:
        """Its region and years."""
        return self[REGION], self[YEAR], self[LAST_YEAR] or self[YEAR]

    @property
    def expectancy(self) -> Any:
        """Its first life expectancy, which is at the first age and, in a forecast, in the first year."""
        starts = ("Esperanza de vida", "Life expectancy")
        rows = (row for row in self.rows if len(row) > VALUE_COLUMN and str(row[0]).startswith(starts))
        return next((row[VALUE_COLUMN] for row in rows), None)


def our_sheets(host: Host) -> list[Found]:
    """The active one first, then the others from last to first."""
    selection = host.selection()
    found: list[Found] = []
    for name in host.sheet_names():
        rows = [row for row in host.read(name, _TOP_ROWS) if row]
        for kind, (title, label) in _KINDS.items():
            sheet = Found(name, kind, rows)
            if rows and str(rows[0][0]).startswith((title.es, title.en)) and (not label or sheet.row(label)):
                found.insert(0, sheet)
    # The template workbook has a Life table sheet too, whose fourth column is part of its table.
    found = [sheet for sheet in found if not isinstance(sheet[known.METHOD], int | float)]
    return sorted(found, key=lambda sheet: not (selection and sheet.name == selection.sheet))


def table_sections(life_table: Found | None, smooth: Found | None) -> Iterator[tuple[str, dict[str, Any]]]:
    if life_table:
        chosen = life_table.choices(LIFE_TABLE)
        # The Smooth sheet's table does not follow the other's method.
        yield "life_table", {"radix": chosen["radix"]} if smooth and "radix" in chosen else {} if smooth else chosen
    if smooth:
        closure = smooth.choices(CLOSURE)
        if CLOSURES.find(closure.get("method")) == "open_group" or not closure.get("from_age"):
            closure.pop("from_age", None)
        yield "graduation", smooth.choices(GRADUATION)
        yield "closure", closure


def forecast_section(sheet: Found) -> dict[str, Any]:
    try:
        chosen = fill(Forecasting, **{"exclude": (), **sheet.choices(forecast.LABELS)})
    except InputError as error:
        raise error.within(sheet.name) from None
    return {name: getattr(chosen, name) for name in forecast.LABELS if getattr(chosen, name) is not None}


def product_section(sheet: Found) -> dict[str, Any]:
    """All but its tables."""
    chosen = sheet.choices(PRODUCT)
    (due,) = [argument for argument in formulas.FORMULAS["RENTA_VITALICIA"].arguments if argument.name == "due"]
    chosen["due"] = bool(due.convert(chosen.get("due", False)))
    if not chosen.get("spouse_share"):
        chosen.pop("spouse_age", None)
    return {name: value for name, value in chosen.items() if value or name in ("age", "rate", "amount")}


def priced_on(host: Host, sheet: Found, label: Text) -> tuple[str, Mortality | None]:
    """A standard table's name; or the name of the sheet that the cell's hint points to, and the table there."""
    row = sheet.row(label) or []
    place = _PLACE.search(str(row[VALUE_COLUMN + 1])) if len(row) > VALUE_COLUMN + 1 else None
    if not place:
        return str(sheet[label]), None
    try:
        if place[1] not in host.sheet_names():
            raise refusal("sheets.table_sheet_renamed", place=place[1])
        columns = slice(column_number(place[2]), column_number(place[4]) + 1)
        return place[1], mortality([row[columns] for row in host.read(place[1])[int(place[3]) - 1 : int(place[5])]])
    except InputError as error:
        raise error.within(sheet.name) from None
