"""Tables whose rates change with the calendar year, read along each cohort's diagonal."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector
from vitalicia.data.labelled import ages_of
from vitalicia.data.surface import Surface, SurfaceLike
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.columns import TableLike, is_dated
from vitalicia.tables.single_ages import as_period_table, survival_table
from vitalicia.tables.survival import Mortality, Numbers, least, most

if TYPE_CHECKING:
    import pandas as pd

CONVENTIONS = Options({"exponential": ["exponencial", "lambda"], "geometric": ["geométrica", "tm"]})
FIRST_YEAR, LAST_YEAR = 1500, 3000
# No table improves or worsens this much in a year: such factors are percentages, or 1 − TM.
FASTEST_IMPROVEMENT = 0.2


def _required(year: Numbers | None) -> Numbers:
    if year is None:
        raise refusal("tables.year_needed")
    return year


@dataclass(frozen=True, eq=False, kw_only=True)
class CohortTable(Mortality):
    """`qx[age, year]` for consecutive years from `first_year`. Later years keep the rates of the last."""

    first_year: int

    @property
    def last_year(self) -> int:
        return self.first_year + self.qx.shape[1] - 1

    def _rates(self, rows: Integers, year: Any, duration: Any) -> Floats:
        return self.qx[rows, np.minimum(_required(year), self.last_year) - self.first_year]

    def check(
        self, age: Numbers, span: Numbers, year: Numbers | None = None, duration: Numbers = 0.0, name: str = "age"
    ) -> tuple[Text, ...]:
        notes, year = super().check(age, span, year, duration, name), _required(year)
        if least(year) < self.first_year:
            raise refusal("tables.year_too_early", least=least(year), first_year=self.first_year)
        needed = int(most(year + np.minimum(np.ceil(age % 1 + span), self.last_age - age // 1))) - 1
        if needed <= self.last_year:
            return notes
        beyond = wording("tables.cohort_outlives_block", last_year=self.last_year, needed=needed)
        return (*notes, beyond)

    def to_frame(self) -> pd.DataFrame:
        return self.in_years(self.first_year, self.last_year).to_frame()


@dataclass(frozen=True, eq=False, kw_only=True)
class GenerationalTable(Mortality):
    """q(x, t) = q(x)·factor(x)^(t − base_year), for any year."""

    factor: Floats
    base_year: int

    def _rates(self, rows: Integers, year: Any, duration: Any) -> Floats:
        return np.minimum(self.qx[rows] * self.factor[rows] ** (_required(year) - self.base_year), 1)

    def check(
        self, age: Numbers, span: Numbers, year: Numbers | None = None, duration: Numbers = 0.0, name: str = "age"
    ) -> tuple[Text, ...]:
        return super().check(age, span, _required(year), duration, name)

    def columns(self) -> dict[str, Any]:
        base_year = np.full(len(self.qx), self.base_year)
        return {"age": self.ages, "qx": self.qx, "improvement": 1 - self.factor, "base_year": base_year}


def generational_table(
    base: TableLike, improvement: ArrayLike, base_year: int, convention: str, ages: Ages | None = None
) -> GenerationalTable:
    """A base table with yearly improvement: one figure, or one for each of `ages` (by default the table's).

    `exponential`: q(x, t) = q(x)·exp(−λx(t − base)), as in Spain's PER tables. `geometric`: q(x, t) =
    q(x)·(1 − TMx)^(t − base), as in Mexico's EMSSA-09. A q of 1 stays 1.

    >>> generational_table("EMSSAH-97", 0.01, 1997, "geometric").of_life(15, 1998).qx[0].round(7).item()
    0.0004257
    """
    base = as_period_table(base, "base")
    yearly = as_vector(np.atleast_1d(improvement), "improvement")
    if (labels := ages_of(ages, improvement=improvement)) is not ages:
        ages = Ages.from_labels(labels)
    if not (float(base_year).is_integer() and FIRST_YEAR <= base_year <= LAST_YEAR):
        raise InputError(
            "base_year: escriba el año de la tabla base, como 2009.", "base_year: type the base table's year, as 2009."
        )
    if len(yearly) > 1:
        # The rows of a table with an open group stop where that group starts.
        listed = len(yearly) if base.first_age + len(yearly) - 1 == base.end_notes_age else len(base.qx)
        ages = ages or Ages(base.ages[:listed], np.ones(listed))
        if ages.start[0] > base.first_age:
            raise refusal("tables.improvement_starts_late", first_age=ages.start[0], other_first_age=base.first_age)
        if len(yearly) != len(ages):
            raise refusal("tables.improvement_length", yearly_count=len(yearly), ages_count=len(ages))
        yearly = yearly[np.searchsorted(ages.start, base.ages, side="right") - 1]
    yearly = np.where(base.qx == 1, 0.0, yearly)
    wrong = ~(np.abs(yearly) < FASTEST_IMPROVEMENT)
    if wrong.any():
        age = base.ages[wrong][0]
        raise refusal("tables.improvement_absurd", age=age)
    factor = np.exp(-yearly) if CONVENTIONS(convention) == "exponential" else 1 - yearly
    base = replace(base, context=replace(base.context, improvement=f"{CONVENTIONS(convention)} {int(base_year)}"))
    return GenerationalTable(**vars(base), factor=factor, base_year=int(base_year))


def cohort_table(surface: SurfaceLike | TableLike, kind: str = "qx") -> CohortTable:
    """The table of a forecast, or of a block of `qx` or `mx`. Each year is taken to single ages as a period table is.

    In a block of qx, an open last row holds the one-year probability of the group's rate, m/(1 + m/2).
    Years that the block skips are interpolated geometrically.

    >>> cohort_table(generational_table("EMSSAH-97", 0.01, 1997, "geometric").in_years(2020, 2080)).last_year
    2080
    """
    if isinstance(surface, CohortTable):
        return surface
    source: Any = surface
    if is_dated(source):
        surface, kind = source.qx if isinstance(source.qx, Surface) else source.surface("qx"), "qx"
    surface = Surface.of(surface, "surface")
    tables = []
    for year, column in zip(surface.years.tolist(), surface.values.T, strict=True):
        has_rate = kind == "qx" and surface.ages.is_open and 0 < column[-1] < 1
        try:
            last_mx = float(column[-1] / (1 - column[-1] / 2)) if has_rate else None
            tables.append(survival_table(column, kind, surface.ages, last_mx=last_mx))
        except InputError as error:
            raise error.within(str(year)) from None
    qx = np.ones((max(len(table.qx) for table in tables), len(tables)))
    for at, table in enumerate(tables):
        qx[: len(table.qx), at] = table.qx
    notes = next((table.notes for table in tables if table.notes), ())
    years = np.arange(surface.years[0], surface.years[-1] + 1)
    if len(years) > len(tables):
        qx = np.exp([np.interp(years, surface.years, row) for row in np.log(np.maximum(qx, 1e-300))])
        notes += (wording("tables.years_interpolated"),)
    ending = next((table for table in tables if table.end_notes), tables[0])
    return CohortTable(
        first_age=ending.first_age,
        qx=qx,
        notes=notes,
        end_notes=ending.end_notes,
        end_notes_age=ending.end_notes_age,
        first_year=int(years[0]),
    ).after(source)
