"""Rates as a closure reads them: q by single age, as far as the table can be used."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector
from vitalicia.messages import Text
from vitalicia.results.arrays import Floats
from vitalicia.tables.period import probabilities_of_rates
from vitalicia.tables.rates import split_probabilities
from vitalicia.tables.stated import StatedRates, stated_rates


def death_probabilities(mx: Floats, ages: Ages, method: str = "standard") -> Floats:
    """The life table's qx. The last is 1 only if its group is open."""
    qx = probabilities_of_rates(np.minimum(mx, 1e6), ages, method)[1]
    return np.append(qx[:-1], 1.0) if ages.is_open else qx


@dataclass(frozen=True, eq=False)
class YearlyRates:
    """A table as far as it is usable: q by single age from `first_age`, then an open group's rate if it has one.

    `exposure`, where known, has one value for each q and one more for the open group.
    """

    first_age: int
    qx: Floats
    open_rate: float | None = None
    exposure: Floats | None = None
    notes: tuple[Text, ...] = ()

    @property
    def end(self) -> int:
        """The first age without a q of its own."""
        return self.first_age + len(self.qx)

    @property
    def mx(self) -> Floats:
        return self.qx / (1 - self.qx / 2)

    def span(self, first: int, end: int) -> slice:
        return slice(max(first - self.first_age, 0), max(end - self.first_age, 0))

    def lived(self, first: int) -> tuple[Floats, Floats]:
        """From age `first` on, the deaths and years lived of one person, with the open group last."""
        qx = self.qx[self.span(first, self.end)]
        alive = np.append(1.0, np.cumprod(1 - qx))
        deaths, years = alive[:-1] * qx, alive[:-1] * (1 - qx / 2)
        if self.open_rate is None:
            return deaths, years
        return np.append(deaths, alive[-1]), np.append(years, alive[-1] / self.open_rate)


def yearly_rates(
    values: ArrayLike,
    kind: str | None = None,
    ages: Ages | Iterable[object] | None = None,
    exposure: ArrayLike | None = None,
    open_rate: float | None = None,
) -> YearlyRates:
    """Read a column of `qx`, `mx` or `lx`, up to the first old age whose value is missing or impossible.

    >>> yearly_rates([0.2, 0.6], "qx", ["75-79", "80-84"]).end
    85
    """
    return yearly_as_stated(stated_rates(values, kind, ages, may_break=True), exposure, open_rate)


def yearly_as_stated(
    rates: StatedRates, exposure: ArrayLike | None = None, open_rate: float | None = None
) -> YearlyRates:
    qx, axis, notes, usable = rates.values, rates.ages, rates.notes, len(rates.ages)
    if rates.kind == "mx":
        qx, open_rate = death_probabilities(rates.values, axis), float(rates.values[-1])
    closed = int(np.argmax(np.append(qx[: len(qx) - axis.is_open], 1) >= 1))
    has_open = axis.is_open and closed == len(axis) - 1 and open_rate is not None and open_rate > 1e-9
    people = None if exposure is None else as_vector(exposure, "exposure")
    if people is not None and len(people) >= usable and (people[: closed + has_open] >= 0).all():
        widths = np.append(axis.width[:closed], [1] * has_open).astype(np.int64)
        people = np.repeat(people[: len(widths)] / widths, widths)
    else:
        people = None
    single = split_probabilities(qx[:closed], axis.width[:closed])
    return YearlyRates(int(axis.start[0]), single, open_rate if has_open else None, people, notes)
