"""Select-and-ultimate tables: q also depends on the years since the life was selected."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.messages import Text, refusal, wording
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.columns import TableLike
from vitalicia.tables.single_ages import as_period_table
from vitalicia.tables.survival import Mortality, Numbers


@dataclass(frozen=True, eq=False, kw_only=True)
class SelectTable(Mortality):
    """`select[x, k]` is q[x]+k, NaN where the table has none; `qx` is the ultimate rate by attained age."""

    select: Floats

    def _select_rates(self, rows: Any, duration: Any) -> Floats:
        selected, period = rows - duration, self.select.shape[1]
        rates = self.select[np.maximum(selected, 0), np.minimum(duration, period - 1)]
        return np.where((duration < period) & (selected >= 0), rates, np.nan)

    def _rates(self, rows: Integers, year: Any, duration: Any) -> Floats:
        rates = self._select_rates(rows, duration)
        return np.where(np.isnan(rates) | ((rows == len(self.qx) - 1) & (not self.is_short)), self.qx[rows], rates)

    def check(
        self, age: Numbers, span: Numbers, year: Numbers | None = None, duration: Numbers = 0.0, name: str = "age"
    ) -> tuple[Text, ...]:
        notes = super().check(age, span, year, duration, name)
        rows, since = np.asarray(age, dtype=np.int64) - self.first_age, np.asarray(duration, dtype=np.int64)
        if not (np.isnan(self._select_rates(rows, since)) & (since < self.select.shape[1])).any():
            return notes
        ultimate = wording("tables.no_select_rates")
        return (*notes, ultimate)

    def shocked(self, change: float) -> Self:
        return replace(super().shocked(change), select=np.minimum(self.select * (1 + change), 1))

    def columns(self) -> dict[str, Any]:
        """The form that a `table` argument takes: `age`, `qx`, `select_0`, `select_1`, …"""
        cells = np.where(np.isnan(self.select), None, self.select).T.tolist()  # type: ignore[call-overload]
        return {"age": self.ages, "qx": self.qx, **{f"select_{k}": column for k, column in enumerate(cells)}}


def select_table(ultimate: TableLike, select: ArrayLike) -> SelectTable:
    """`select` has a row for each age at selection from the table's first, and a column for each year since.

    >>> select_table("EMSSAH-97", [[0.0002, 0.0003]]).of_life(15).qx[:3].tolist()
    [0.0002, 0.0003, 0.00049]
    """
    ultimate = as_period_table(ultimate, "ultimate")
    given = np.array(select, dtype=float, ndmin=2)[: len(ultimate.qx)]
    wrong = (given < 0) | (given > 1) | (np.isnan(given) & (np.cumsum(~np.isnan(given[:, ::-1]), axis=1)[:, ::-1] > 0))
    if wrong.any():
        row, duration = np.argwhere(wrong)[0]
        age = ultimate.first_age + row
        raise refusal("tables.select_rate_range", duration=duration, age=age)
    rates = np.full((len(ultimate.qx), given.shape[1]), np.nan)
    rates[: len(given)] = given
    return SelectTable(**replace(ultimate, context=ultimate.context.then("select")).parts(), select=rates)
