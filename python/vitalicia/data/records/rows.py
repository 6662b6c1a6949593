"""The columns of a list by role, read one after another while the first fault of each row is kept."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from vitalicia.data.labelled import is_series, with_blanks
from vitalicia.data.records import cells, dates
from vitalicia.data.records.form import SUGGESTED, ListForm, bare, choices
from vitalicia.messages import Ambiguity, Text, listing, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Flags, Floats

# A result stands without this share of the rows, or this few: each of those is named.
TOLERATED_SHARE, FEW_ROWS = 0.05, 3
_SAMPLE, _MOST_NOTES = 300, 8
MOST_ROWS = 5_000_000
Columns = Mapping[Any, Any] | Iterable[tuple[Any, Any]]


def plain_column(column: Any) -> Any:
    """A pandas column as an array of numbers, or of objects with None for blanks."""
    if not is_series(column):
        return column
    return (
        column.to_numpy() if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu" else with_blanks(column)
    )


@dataclass(frozen=True)
class BadValue(Text):
    """A reason that quotes the cell. Those of one `role` make one note."""

    role: str


def too_many(bad: float, total: float) -> bool:
    return bad > max(FEW_ROWS, TOLERATED_SHARE * total)


def grouped(rejected: Mapping[int, Text]) -> list[Text]:
    """One note for each kind of fault, the commonest first."""
    kinds: dict[object, list[int]] = {}
    for row, why in rejected.items():
        kinds.setdefault(why.role if isinstance(why, BadValue) else why, []).append(row)
    return [
        wording("records.rows_left_out", count=len(rows), rows=listing(rows[:9]), row=rows[0], why=rejected[rows[0]])
        if rows[1:]
        else wording("records.row_left_out", row=rows[0], why=rejected[rows[0]])
        for rows in sorted(kinds.values(), key=len, reverse=True)
    ][:_MOST_NOTES]


def check_rejected(rejected: Mapping[int, Text], total: int, what: Text | None = None) -> None:
    """Stop where so many of the rows are bad that the rest would give a wrong figure."""
    if too_many(len(rejected), total):
        reasons = sum((" " + note for note in grouped(rejected)[:3]), Text("", ""))
        count, what = len(rejected), what or Text("filas", "rows")
        text = wording(
            "records.too_many_rejected", count=count, total=total, what=what, share=count / total, reasons=reasons
        )
        raise Ambiguity.of(text, "insist", ["yes"])


class Rows:
    """`given` has each role's cells, `headers` its header, and `sureness` how it came by the role."""

    def __init__(self, columns: Columns, form: ListForm, decimal: str | None) -> None:
        pairs = list(columns.items() if hasattr(columns, "items") else columns)
        headers = [header for header, _ in pairs]
        found = form.assign(headers, lambda at: _sample(pairs[at][1]))
        if form.lacking(found):
            raise form.refusal(headers, found)
        self.places = {role: _one_of(role, *found[role], pairs) for role in found}
        self.given = {role: plain_column(pairs[at][1]) for role, at in self.places.items()}
        self.headers = {role: bare(headers[at]) for role, at in self.places.items()}
        self.sureness = {role: sureness for role, (sureness, _) in found.items()}
        self.size, *others = {len(column) for column in self.given.values()}
        if others or not 0 < self.size <= MOST_ROWS:
            raise refusal("records.column_lengths", most_policies=MOST_ROWS)
        taken = [f"{self.headers[role]} = {role}" for role in found if self.sureness[role] == SUGGESTED]
        ignored = [bare(header)[:30] for at, header in enumerate(headers) if at not in self.places.values()]
        self.notes = [wording("records.columns_taken", names=listing(taken, 20))] if taken else []
        if ignored := [name for name in ignored if name.strip()]:
            self.notes.append(wording("records.unused_columns", names=listing(ignored)))
        self.marks = cells.decimal_marks(self.given[role] for role in form.numeric if role in self.given)
        self.mark = decimal or (min(self.marks) if len(self.marks) == 1 else None)
        self.dated = {role: column for role, column in self.given.items() if role.endswith("_date")}
        self.bad = np.zeros(self.size, dtype=bool)
        self._reasons: dict[int, Text] = {}

    def refuse(self, flagged: Flags, role: str, why: Text) -> None:
        self._reasons |= dict.fromkeys(np.flatnonzero(flagged & ~self.bad).tolist(), role + ": " + why)
        self.bad |= flagged

    def require(self, missing: Flags, role: str) -> None:
        self.refuse(missing, role, Text("falta el valor. Escríbalo.", "the value is missing. Type it."))

    def rejected(self, first_row: int = 0) -> dict[int, Text]:
        """Each bad row's reason. A wholly blank row is nobody."""
        filled = (row for row in sorted(self._reasons) if not all(cells.is_empty(c[row]) for c in self.given.values()))
        return {row + first_row: self._reasons[row] for row in filled}

    def numbers(self, role: str, low: float, high: float, wanted: Text, words: Options | None = None) -> Floats:
        """NaN where the cell is blank or bad. Where there are `words`, only whole numbers will do."""
        if role not in self.given:
            return np.full(self.size, math.nan)
        values = cells.numbers(self.given[role], self.mark, words)
        wrong = (values < low) | (values > high) | (words is not None and values > np.floor(values))
        self._quote(wrong, role, lambda shown: wording("records.invalid_cell", key=role, shown=shown, wanted=wanted))
        return np.where(wrong, math.nan, values)

    def _quote(self, wrong: Flags, role: str, reason: Callable[[str], Text]) -> None:
        quoted = cache(lambda shown: BadValue(**vars(reason(shown)), role=role))
        for row in np.flatnonzero(wrong & ~self.bad).tolist():
            self._reasons[row] = quoted(str(self.given[role][row])[:30].removesuffix(".0"))
        self.bad |= wrong

    def days(self, role: str, latest: Floats | float = math.inf) -> Floats:
        """Day numbers, and NaN for none. A year of two digits is from 1950 to 2049, unless that is after `latest`."""
        if role not in self.given:
            return np.full(self.size, math.nan)
        column, header = self.given[role], self.headers[role]
        order = dates.order_of(column, self.dated.values())
        days = dates.day_numbers(column, order)
        if dates.has_short_years(column):
            days = np.where(days > latest, dates.day_numbers(column, order, 1850), days)
            self.notes.append(wording("records.short_years", header=header))
        if turned := dates.half_converted(column):
            true = cells.mapped(column, lambda cell: turned.get(cell, math.nan))
            days = np.where(np.isnan(true), days, true)
            self.notes.append(wording("records.dates_turned", header=header, count=int(np.isfinite(true).sum())))
        wrong = (days < -20_000) | (days > dates.LATEST_DAY)
        self._quote(wrong, role, lambda shown: wording("records.not_a_date", key=role, shown=shown))
        # Databases write 1 January 1900 for no date.
        return np.where(wrong | ((days >= 0) & (days <= 2)), math.nan, days)

    def sexes(self, *roles: str) -> list[Floats]:
        """`cells.MALE` or `FEMALE` in each of some columns that share their codes."""
        codes = cells.sex_codes(self.given[role] for role in roles if role in self.given)
        if codes.keys() & {"1", "2"}:
            self.notes.append(wording("records.sex_codes"))
        return [
            cells.mapped(self.given[role], lambda cell: codes.get(cells.spelling(cell), cells.UNREADABLE))
            if role in self.given
            else np.full(self.size, math.nan)
            for role in roles
        ]


def _sample(column: Any) -> Any:
    return plain_column(column.iloc[:_SAMPLE]) if is_series(column) else column[:_SAMPLE]


def _varies(column: Any) -> bool:
    days = dates.day_numbers(column)
    return len(np.unique(days[np.isfinite(days)])) > 1 or "either" in dates.orders_shown([column])


def _one_of(role: str, sureness: int, columns: list[int], pairs: list[tuple[Any, Any]]) -> int:
    """Of the columns that may have a role. One date for everybody is the day of the listing, and nobody's own."""
    if sureness == SUGGESTED and role.endswith("_date") and len(columns) > 1:
        columns = [at for at in columns if _varies(plain_column(pairs[at][1]))] or columns
    if len(columns) > 1 and not (sureness == SUGGESTED and role == "id"):
        answers = choices([role], [header for header, _ in pairs], columns)
        raise Ambiguity.of(wording("records.column_twice", key=role, answers=listing(answers)), "map", answers)
    return columns[0]
