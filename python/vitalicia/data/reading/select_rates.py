"""Select tables, into `select_k` = q[x]+k by age at selection and `qx` = the ultimate rate by attained age."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.reading.grid import text_of
from vitalicia.data.reading.key_columns import Key
from vitalicia.data.reading.labels import words
from vitalicia.data.reading.layout import Block
from vitalicia.data.reading.request import Request, question
from vitalicia.data.reading.value_columns import GridColumn
from vitalicia.data.select_rows import RowMeaning, age_shifts, is_attained_age, row_meaning
from vitalicia.messages import Text, wording
from vitalicia.messages.words import Options, fold
from vitalicia.results.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

AGES_OF = Options({"selection": ["selección", "issue"], "attained": ["alcanzada"]})
_SYMBOL = re.compile(r"([ql])[ _({]*\[x(?: ?- ?[0-9t]+)?\](?: ?\+ ?([0-9]{1,2}))?")
_NUMBERED = re.compile(r"\b(?:durations?|duracion|dur|policy year|ano (?:de )?poliza|select[ao]?) ([0-9]{1,2})$")
_ULTIMATE = re.compile(r"\bult(imate|im[ao])?(\b|_)|[0-9] ?\+$|^[ql][ _({]*x( ?\+ ?[0-9]+)?[)}]?$")
_SELECT = re.compile(r"\b(durations?|duracion|policy years?|poliza|select[ao]?|seleccion|issue)\b")


def name_select_columns(block: Block, keys: list[Key], columns: list[GridColumn], request: Request) -> list[Key]:
    """Give the columns of a select table their quantity and the shift of their ages. Returns the keys to read it by."""
    ages = [key for key in keys if key.role == "age"]
    ultimate = [c for c in columns if c.texts and _ULTIMATE.search(fold(c.texts[-1]))]
    said = " ".join([*block.titles, *(key.name for key in ages), *(column.label for column in columns)])
    bare = bool(_SELECT.search(words(said[:400])) or any("ult" in fold(column.label) for column in ultimate))
    years = {c: year for c in columns if c not in ultimate and (year := _policy_year(c, bare)) is not None}
    if not ages or not years or len(years) + len(ultimate) < 2 or min(years.values()) > 1:
        return keys
    first, period = min(years.values()), max(years.values()) - min(years.values()) + 1
    if len(ages) > 1:
        # `x … x+2`: the attained ages are on every row.
        ages.sort(key=lambda key: float(np.nanmax(block.grid.plain(key.codes), initial=0)))
        keys = [replace(key, role="index") if key is ages[0] else key for key in keys]
        shifts = [-period] * period + [0]
    else:
        shifts = age_shifts(_meaning(block, ages[0], list(years), ultimate, period, request), period)
    for column in (*years, *ultimate):
        year = years[column] - first if column in years else period
        column.quantity = f"select_{year}" if column in years else "qx"
        column.shift, column.survivors = shifts[year], fold(column.texts[-1]).startswith("l")
        column.symbol, column.rest = None, ""
    return keys


def _policy_year(column: GridColumn, bare: bool) -> int | None:
    if match := _SYMBOL.search(fold(column.label)):
        return int(match[2] or 0)
    if match := _NUMBERED.search(words(column.label)):
        return int(match[1])
    return int(column.texts[-1]) if bare and re.fullmatch("[0-9]{1,2}", "".join(column.texts[-1:])) else None


def _meaning(
    block: Block, age: Key, select: list[GridColumn], ultimate: list[GridColumn], period: int, request: Request
) -> RowMeaning:
    labels = fold(" ".join(column.label for column in select))
    if "select_0" in labels:
        return "apart"
    if re.search(r"\[x ?-", labels) or is_attained_age(age.name):
        return "attained"
    if not ultimate:
        return "following"
    first, last, final = (block.grid.likely[block.cells(column.at)] for column in (select[0], select[-1], ultimate[0]))
    meaning = row_meaning(age.name, first, last, final, selected="]+" in labels.replace(" ", ""))
    plain = re.fullmatch(r"q[ _({]*x[)}]?", fold(ultimate[0].texts[-1]))
    if plain and (meaning == "following" or (meaning is None and period == 1)):
        return "apart"
    if meaning:
        return meaning
    if not (answer := next(filter(None, map(AGES_OF.find, request.categories)), None)):
        raise question(wording("reading.which_select_age"), "category", map(AGES_OF.word, AGES_OF.synonyms))
    request.bears("category")
    return "attained" if answer == "attained" else "following"


def rates_from_survivors(values: Floats, columns: list[GridColumn]) -> Floats:
    """l[x], l[x]+1, …, l(x+n) along a row, and the last of them down its column."""
    rates = values.copy()
    with np.errstate(all="ignore"):
        for at in (at for at, column in enumerate(columns) if column.survivors):
            is_last = columns[at].quantity == "qx" or at + 1 == len(columns)
            rates[:, at] = 1 - (np.append(values[1:, at], np.nan) if is_last else values[:, at + 1]) / values[:, at]
    return rates


def select_quantities(block: Block, key: Key) -> Any:
    """For a column of durations: each row's quantity."""
    first = np.nanmin(block.grid.plain(key.codes), initial=1)

    def meaning(cell: Any) -> str | None:
        text = fold(text_of(cell))
        return f"select_{int(text) - first:.0f}" if text.isdecimal() else "qx" if _ULTIMATE.search(text) else None

    return key.read(block, meaning, Text("duración", "a duration"))


def with_ultimate_rates(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """What pricing needs: an ultimate rate at every age of selection, and select rates from their first year."""
    import pandas as pd

    if "select_0" not in set(frame["quantity"].unique()):
        return frame
    table, select = ["region", "year", "sex"], frame["quantity"].str.startswith("select_")
    rates = frame[select].assign(since=frame["quantity"][select].str[7:].astype(int)).sort_values("since")
    whole = rates["since"] == rates.groupby([*table, "age"]).cumcount()
    if not whole.all():
        request.notes.append(wording("reading.select_starts_late"))
    latest = rates.assign(age=rates["age"] + rates["since"], quantity="qx", width=1.0)
    latest = latest.drop_duplicates([*table, "age"], keep="last")
    given = frame[frame["quantity"] == "qx"].groupby(table)["age"].min().rename("from_age")
    latest = latest[~(latest["age"] >= latest.join(given, on=table)["from_age"])]
    if len(latest):
        request.notes.append(
            wording("reading.ultimate_from_select", first=latest["age"].min(), last=latest["age"].max())
        )
    return pd.concat([latest, frame[~select], rates[whole]], ignore_index=True).drop(columns="since")
