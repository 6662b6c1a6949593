"""Rates as a closure reads them: q by single age, as far as the table can be used."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import LARGEST, as_vector, check_amounts
from vitalicia.data.labelled import ages_of
from vitalicia.messages import Text, wording
from vitalicia.results.arrays import Floats
from vitalicia.tables.period import KINDS, life_table
from vitalicia.tables.rates import SPARSE_FROM_AGE, probabilities_of_survivors
from vitalicia.tables.single_ages import check_death_probabilities, split_probabilities


def death_probabilities(mx: Floats, ages: Ages, method: str = "standard") -> Floats:
    """The life table's qx. The last is 1 only if its group is open."""
    # A spare open row keeps the table from closing the last real one.
    widths = np.where(np.isinf(ages.width), 1.0, ages.width)
    padded = Ages(np.append(ages.start, ages.start[-1] + int(widths[-1])), np.append(widths, np.inf))
    qx = life_table(np.append(np.minimum(mx, 1e6), 1.0), "mx", padded, method).qx[:-1]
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
    kind: str = "qx",
    ages: Ages | Iterable[object] | None = None,
    exposure: ArrayLike | None = None,
    open_rate: float | None = None,
) -> YearlyRates:
    """Read a column of `qx`, `mx` or `lx`, up to the first old age whose value is missing or impossible.

    >>> yearly_rates([0.2, 0.6], "qx", ["75-79", "80-84"]).end
    85
    """
    kind, column = KINDS(kind), as_vector(values, "table")
    axis = Ages.of(ages_of(ages, values=values), len(column))
    broken = ~(column >= 0) | (column > (1 if kind == "qx" else LARGEST))
    usable = int(np.argmax(np.append(broken & (axis.start >= SPARSE_FROM_AGE), True))) or len(axis)
    notes = [_cut_note(axis.label(usable))] if usable < len(axis) else []
    column, axis = column[:usable], axis[:usable]
    check_amounts(column, axis, kind)
    if kind == "mx":
        qx, open_rate = death_probabilities(column, axis), float(column[-1])
    else:
        qx = probabilities_of_survivors(column, axis) if kind == "lx" else column
        notes += check_death_probabilities(qx, axis)
    closed = int(np.argmax(np.append(qx[: len(qx) - axis.is_open], 1) >= 1))
    has_open = axis.is_open and closed == len(axis) - 1 and open_rate is not None and open_rate > 1e-9
    people = None if exposure is None else as_vector(exposure, "exposure")
    if people is not None and len(people) >= usable and (people[: closed + has_open] >= 0).all():
        widths = np.append(axis.width[:closed], [1] * has_open).astype(np.int64)
        people = np.repeat(people[: len(widths)] / widths, widths)
    else:
        people = None
    single = split_probabilities(qx[:closed], axis.width[:closed])
    return YearlyRates(int(axis.start[0]), single, open_rate if has_open else None, people, tuple(notes))


def rates_of_columns(columns: Mapping[str, ArrayLike], ages: Ages, exposure: ArrayLike | None) -> YearlyRates:
    """From the first of qx, mx and lx that a table has. Its last mx is the open group's rate."""
    kind = next(name for name in KINDS.synonyms if name in columns)
    open_rate = float(as_vector(columns["mx"], "mx")[-1]) if "mx" in columns else None
    return yearly_rates(columns[kind], kind, ages, exposure, open_rate)


def _cut_note(age: str) -> Text:
    return wording("tables.rate_unusable", age=age)
