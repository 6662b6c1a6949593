"""Mortality by single ages down to the last survivor: what every valuation reads."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.surface import Surface
from vitalicia.messages import Text, refusal
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.official import CHECK_AGES, with_rates

# One number, or an array that broadcasts with the other arguments.
Numbers = float | Floats
# Years since selection that lie beyond any select period.
ULTIMATE = 1000


def least(values: Numbers) -> float:
    """The minimum, without numpy's cost for a single number."""
    return float(values.min()) if isinstance(values, np.ndarray) else values


def most(values: Numbers) -> float:
    return float(values.max()) if isinstance(values, np.ndarray) else values


@dataclass(frozen=True, eq=False, kw_only=True)
class Mortality(Framed, ABC):
    """A period, cohort or select table. `qx` has a row for each age from `first_age`, and q is 1 in the last,
    unless the table stops too young to be closed: then `check` refuses whatever looks beyond it.

    `notes` concern every use of the table, `end_notes` only a value that looks beyond `end_notes_age`.
    """

    first_age: int
    qx: Floats
    notes: tuple[Text, ...] = ()
    end_notes: tuple[Text, ...] = ()
    end_notes_age: int = 0

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.qx) - 1

    @cached_property
    def is_short(self) -> bool:
        return bool(np.min(self.qx[-1]) < 1)

    @cached_property
    def price_notes(self) -> tuple[Text, ...]:
        """What only a price must say: that these are the rates of a superseded table, whatever it is called."""
        if self.qx.ndim > 1 or self.first_age > CHECK_AGES[0] or self.last_age < CHECK_AGES[-1]:
            return ()
        found = with_rates([float(self.qx[age - self.first_age]) for age in CHECK_AGES])
        return found[0].price_warning() if found else ()

    @property
    def ages(self) -> Integers:
        return np.arange(self.first_age, self.last_age + 1)

    def parts(self) -> dict[str, Any]:
        """The fields that every kind of table has, to make another of."""
        return {field.name: getattr(self, field.name) for field in fields(Mortality)}

    def after(self, source: Any) -> Self:
        """This table with the context and notes of the result that it was made from."""
        if not isinstance(source, Framed):
            return self
        return replace(self, context=source.context, notes=(*getattr(source, "notes", ()), *self.notes))

    @abstractmethod
    def _rates(self, rows: Integers, year: Any, duration: Any) -> Floats:
        """q at rows of the table, in those calendar years and that long after selection."""

    def check(
        self, age: Numbers, span: Numbers, year: Numbers | None = None, duration: Numbers = 0.0, name: str = "age"
    ) -> tuple[Text, ...]:
        """Refuse lives that the table does not cover; return what to know when following them for `span` years."""
        youngest, oldest = least(age), most(age)
        if youngest < self.first_age or oldest >= self.last_age + 1:
            wrong = youngest if youngest < self.first_age else oldest
            raise refusal(
                "tables.age_outside", name=name, wrong=wrong, first_age=self.first_age, last_age=self.last_age
            )
        if self.is_short and most(age + span) > self.last_age + 1 + 1e-7:
            raise refusal("tables.too_short", last_age=self.last_age, end=self.last_age + 1)
        reaches_end = self.end_notes and (most(age + span) > self.end_notes_age or oldest >= self.end_notes_age)
        return self.notes + self.end_notes if reaches_end else self.notes

    def rates_ahead(self, age: Numbers, year: Numbers | None = None, duration: Numbers = 0.0) -> Floats:
        """q in each year of age from the last birthday on, along a new last axis that ends with two ones."""
        ahead = np.arange(self.last_age - int(least(age)) + 2)
        rows = np.minimum(np.asarray(age, dtype=np.int64)[..., None] + (ahead - self.first_age), len(self.qx) - 1)
        years = None if year is None else np.asarray(year, dtype=np.int64)[..., None] + ahead
        return self._rates(rows, years, np.asarray(duration, dtype=np.int64)[..., None] + ahead)

    def of_life(self, age: int, year: int | None = None, duration: int = 0) -> SurvivalTable:
        """The rates that one life meets from `age` on: a cohort's diagonal, or a select life's row."""
        notes = self.check(float(age), self.last_age + 1 - age if self.is_short else np.inf, year, duration)
        qx = self.rates_ahead(float(age), year, duration)[:-1]
        return SurvivalTable(first_age=age, qx=qx, notes=notes, context=self.context)

    def in_years(self, first: int, last: int) -> Surface:
        """The period tables of those calendar years, as a block; ultimate rates for a select table."""
        self.check(float(self.first_age), 0.0, first)
        years = np.arange(first, last + 1)
        rows = np.arange(len(self.qx))[:, None] + 0 * years
        ages, notes = Ages(self.ages, np.ones(len(self.qx))), self.notes + self.end_notes
        return Surface(ages, years, self._rates(rows, years, ULTIMATE), notes, "qx", context=self.context)

    def shocked(self, change: float) -> Self:
        """Every q times 1 + `change`, but for those that close the table."""
        return replace(self, qx=np.where(self.qx < 1, np.minimum(self.qx * (1 + change), 1), 1.0))

    def survival(
        self,
        age: Numbers,
        years: Numbers,
        year: Numbers | None = None,
        duration: Numbers = 0.0,
        constant_force: bool = False,
    ) -> Floats:
        """tpx for any ages and spans that broadcast together, once `check` has accepted the ages.

        Within a year of age lx is linear (deaths are uniform), or exponential with `constant_force`. The year of
        age that a life is in takes the rates of the calendar `year`, the next one those of the year after.
        """
        qx = self.rates_ahead(age, year, duration)
        width = qx.shape[-1]
        lx = np.ones(qx.shape)
        np.cumprod(1 - qx[..., :-1], axis=-1, out=lx[..., 1:])
        elapsed = age % 1
        time = np.minimum(elapsed + years, width - 1)
        # The margin keeps a birthday that rounding has moved a hair on its own side of a q of 1.
        birthdays = np.asarray(time + 1e-9).astype(np.int64)
        part = time - birthdays
        if qx.ndim > 1:
            birthdays = birthdays + np.arange(0, qx.size, width).reshape(qx.shape[:-1])
        alive, dying = lx.take(birthdays), qx.take(birthdays)
        if not constant_force:
            return alive * (1 - part * dying) / (1 - elapsed * qx[..., 0])
        at_start = (1 - qx[..., 0]) ** elapsed
        later = alive * (1 - dying) ** np.where(part > 1e-9, part, 0)
        return np.where(at_start > 0, later / np.where(at_start > 0, at_start, 1), np.equal(years, 0))


@dataclass(frozen=True, eq=False, kw_only=True)
class SurvivalTable(Mortality):
    """A period table: q depends on age alone."""

    def _rates(self, rows: Integers, year: Any, duration: Any) -> Floats:
        return self.qx[rows]

    def columns(self) -> dict[str, Any]:
        return {"age": self.ages, "qx": self.qx}
