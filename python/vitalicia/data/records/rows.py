"""The columns of a list by role, read one after another while the first fault of each row is kept."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from vitalicia.data.labelled import is_series, with_blanks
from vitalicia.data.records import cells
from vitalicia.data.records.form import ListForm
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Flags, Floats

MOST_ROWS = 5_000_000
Columns = Mapping[Any, Any] | Iterable[tuple[Any, Any]]


def plain_column(column: Any) -> Any:
    """A pandas column as an array of numbers, or of objects with None for blanks."""
    if not is_series(column):
        return column
    return (
        column.to_numpy() if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu" else with_blanks(column)
    )


class Rows:
    def __init__(self, columns: Columns, form: ListForm, decimal: str | None) -> None:
        self.given: dict[str, Any] = {}
        ignored = []
        for header, column in columns.items() if hasattr(columns, "items") else columns:
            if (role := form.role(header)) in self.given:
                raise refusal("records.column_twice", key=role, header=header)
            if role:
                self.given[role] = plain_column(column)
            elif not cells.is_empty(header):
                ignored.append(str(header)[:30])
        if not form.is_header(self.given):
            raise InputError.of(form.missing)
        self.size, *others = {len(column) for column in self.given.values()}
        if others or not 0 < self.size <= MOST_ROWS:
            raise refusal("records.column_lengths", most_policies=MOST_ROWS)
        self.notes = [wording("records.unused_columns", names=listing(ignored))] if ignored else []
        self.mark = decimal or cells.decimal_mark(self.given[role] for role in form.numeric if role in self.given)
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
        for row in np.flatnonzero(wrong & ~self.bad).tolist():
            shown = str(self.given[role][row])[:30].removesuffix(".0")
            self._reasons[row] = wording("records.invalid_cell", key=role, shown=shown, wanted=wanted)
        self.bad |= wrong
        return np.where(wrong, math.nan, values)

    def dates(self, role: str) -> Floats:
        days = np.floor(cells.day_numbers(self.given[role])) if role in self.given else np.full(self.size, math.nan)
        wrong = (days < -20_000) | (days > cells.LATEST_DAY)
        self.refuse(wrong, role, wording("records.not_a_date"))
        return np.where(wrong, math.nan, days)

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
