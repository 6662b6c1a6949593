"""Tables whose rates change with the calendar year, read along each cohort's diagonal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector
from vitalicia.data.labelled import ages_of, is_frame
from vitalicia.data.surface import Surface, SurfaceLike
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.closure_models import LAST_AGE
from vitalicia.tables.columns import TableLike, is_dated
from vitalicia.tables.ending import first_incredible_year, most_years
from vitalicia.tables.single_ages import as_period_table, single_age_table
from vitalicia.tables.stated import StatedRates, kind_stated, stated_rates
from vitalicia.tables.survival import Mortality, Numbers, SurvivalTable, least, most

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
        needed = self.last_year_needed(age, span, year)
        if needed <= self.last_year:
            return notes
        beyond = wording("tables.cohort_outlives_block", last_year=self.last_year, needed=needed)
        return (*notes, beyond)

    def last_year_needed(self, age: Numbers, span: Numbers, year: Numbers) -> int:
        rated = self.last_age + self.is_short
        return int(most(year + np.minimum(np.ceil(age % 1 + span), rated - age // 1))) - 1

    def on_trend(self, last_year: int) -> CohortTable:
        """Continued to `last_year` at each age's mean improvement over the last ten years."""
        years = min(10, self.qx.shape[1] - 1)
        last, before = self.qx[:, -1:], self.qx[:, -1 - years, None]
        known = (last < 1) & (before < 1) & (before > 0)
        factor = np.where(known, last / np.where(known, before, 1), 1) ** (1 / max(years, 1))
        later = np.minimum(last * factor ** np.arange(1, last_year - self.last_year + 1), 1)
        return replace(self, qx=np.hstack([self.qx, later]))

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


@dataclass(frozen=True, eq=False, kw_only=True)
class ScaledTable(GenerationalTable):
    """q(x, t) = q(x, t − 1)·scale[x, t − scale_year], where the scale's last year, `factor`, holds for ever."""

    scale: Floats
    scale_year: int

    @cached_property
    def _since_base(self) -> Floats:
        """q over the base year's, from the year before the scale's first to its last."""
        chained = np.cumprod(np.column_stack([np.ones(len(self.scale)), self.scale]), axis=1)
        last = self.scale.shape[1]
        at = self.base_year - self.scale_year + 1
        return np.asarray(chained / (chained[:, min(at, last)] * self.factor ** max(at - last, 0))[:, None])

    def _rates(self, rows: Integers, year: Any, duration: Any) -> Floats:
        at, last = np.maximum(_required(year) - self.scale_year + 1, 0), self.scale.shape[1]
        change = self._since_base[rows, np.minimum(at, last)] * self.factor[rows] ** np.maximum(at - last, 0)
        return np.asarray(np.minimum(self.qx[rows] * change, 1))

    def check(
        self, age: Numbers, span: Numbers, year: Numbers | None = None, duration: Numbers = 0.0, name: str = "age"
    ) -> tuple[Text, ...]:
        if least(_required(year)) < self.scale_year - 1:
            raise refusal("tables.year_too_early", least=least(_required(year)), first_year=self.scale_year - 1)
        return super().check(age, span, year, duration, name)

    def columns(self) -> dict[str, Any]:
        by_year = {f"improvement_{self.scale_year + at}": 1 - column for at, column in enumerate(self.scale.T)}
        return {"age": self.ages, "qx": self.qx, "base_year": np.full(len(self.qx), self.base_year), **by_year}


def generational_table(
    base: TableLike, improvement: ArrayLike | SurfaceLike, base_year: int, convention: str, ages: Ages | None = None
) -> GenerationalTable:
    """A base table with yearly improvement: one figure, one for each of `ages` (by default the table's), or a scale.

    A scale has ages down and years across, as Chile's of 2020 and the SOA's MP scales. A year's factors lead from the
    year before to that year, and those of the last year hold afterwards.

    `exponential`: q(x, t) = q(x)·exp(−λx(t − base)), as in Spain's PER tables. `geometric`: q(x, t) =
    q(x)·(1 − TMx)^(t − base), as in Mexico's EMSSA-09. A q of 1 stays 1.

    >>> generational_table("EMSSAH-97", 0.01, 1997, "geometric").of_life(15, 1998).qx[0].round(7).item()
    0.0004257
    """
    base = as_period_table(base, "base")
    scale = _scale(improvement)
    if scale is not None:
        yearly, ages = scale.values, scale.ages
    else:
        yearly = as_vector(np.atleast_1d(np.asanyarray(improvement)), "improvement")[:, None]
        if (labels := ages_of(ages, improvement=improvement)) is not ages:
            ages = Ages.from_labels(labels)
    if not (float(base_year).is_integer() and FIRST_YEAR <= base_year <= LAST_YEAR):
        raise InputError(
            "base_year: escriba el año de la tabla base, como 2009.", "base_year: type the base table's year, as 2009."
        )
    if len(yearly) > 1 or scale is not None:
        # The rows of a table that was extended stop where its open group or its closure starts.
        listed = len(yearly) if 0 <= base.first_age + len(yearly) - base.end_notes_age <= 1 else len(base.qx)
        ages = ages or Ages(base.ages[:listed], np.ones(listed))
        if ages.start[0] > base.first_age:
            raise refusal("tables.improvement_starts_late", first_age=ages.start[0], other_first_age=base.first_age)
        if len(yearly) != len(ages):
            raise refusal("tables.improvement_length", yearly_count=len(yearly), ages_count=len(ages))
        yearly = yearly[np.searchsorted(ages.start, base.ages, side="right") - 1]
    yearly = np.where(base.qx[:, None] == 1, 0.0, yearly)
    wrong = ~(np.abs(yearly) < FASTEST_IMPROVEMENT).all(axis=1)
    if wrong.any():
        age = base.ages[wrong][0]
        raise refusal("tables.improvement_absurd", age=age)
    factor = np.exp(-yearly) if CONVENTIONS(convention) == "exponential" else 1 - yearly
    base = replace(base, context=replace(base.context, improvement=f"{CONVENTIONS(convention)} {int(base_year)}"))
    if scale is None:
        return GenerationalTable(**base.parts(), factor=factor[:, 0], base_year=int(base_year))
    first, last = int(scale.years[0]), int(scale.years[-1])
    if first > base_year + 1 or last - first + 1 != len(scale.years):
        lacking = next(year for year in range(min(first, int(base_year) + 1), last) if year not in scale.years)
        raise refusal("tables.scale_lacks_year", year=lacking, last=last)
    base = replace(base, context=replace(base.context, improvement=f"{base.context.improvement}, {first}–{last}"))
    return ScaledTable(**base.parts(), factor=factor[:, -1], base_year=int(base_year), scale=factor, scale_year=first)


def _scale(improvement: Any) -> Surface | None:
    is_scale = isinstance(improvement, Surface) or (is_frame(improvement) and improvement.shape[1] > 1)
    return Surface.of(improvement, "improvement") if is_scale else None


def cohort_table(surface: SurfaceLike | TableLike, kind: str | None = None) -> CohortTable:
    """The table of a forecast, or of a block of `qx` or `mx`. Each year is read and closed as a period table is.

    A forecast is carried on as far as any of its cohorts needs.
    In a block of qx, an open last row holds the one-year probability of the group's rate, m/(1 + m/2).
    Years that the block skips are interpolated geometrically.

    >>> cohort_table(generational_table("EMSSAH-97", 0.01, 1997, "geometric").in_years(2020, 2080)).last_year
    2080
    """
    if isinstance(surface, CohortTable):
        return surface
    source: Any = surface
    if hasattr(source, "extended"):
        return _of_forecast(source)
    return table_of_years(*_held(*stated_years(source, kind))).after(source)


@lru_cache(maxsize=8)
def _of_forecast(forecast: Any) -> CohortTable:
    """Carried on until the youngest life of its last year has died, so that no cohort outlives it."""
    whole = forecast.extended(int(forecast.years[-1]) + LAST_AGE - int(forecast.ages.start[0]))
    return table_of_years(*_held(*stated_years(whole, None))).after(whole)


def stated_years(source: Any, kind: str | None) -> tuple[Integers, list[StatedRates]]:
    """The years of a block, a forecast or a graduated surface, and the rates of each, on the same ages."""
    is_ours = is_dated(source) and not isinstance(source, Surface)
    if is_ours:
        source, kind = (source.qx, "qx") if isinstance(source.qx, Surface) else (source.surface("mx"), "mx")
    surface = Surface.of(source, "surface")
    columns: list[StatedRates] = []
    for year, values in zip(surface.years.tolist(), surface.values.T, strict=True):
        try:
            if is_ours and columns:
                columns.append(replace(columns[0], values=values))
                continue
            # The first year says what the block holds: later ones may have improved beyond all experience.
            said = kind_stated(surface.quantity, kind, surface.quantity) if columns else kind
            columns.append(stated_rates(values, said, surface.ages, surface.quantity))
        except InputError as error:
            raise error.within(str(year)) from None
    ending = replace(columns[0], values=np.mean([one.values for one in columns], axis=0)).ended()
    return surface.years, [replace(ending, values=one.values) for one in columns]


def _held(years: Integers, columns: list[StatedRates]) -> tuple[Integers, list[StatedRates]]:
    """With an open group that soon improves beyond belief stopped at the most years that anybody has left."""
    ages, is_mx = columns[0].ages, columns[0].kind == "mx"
    last = np.array([one.values[-1] for one in columns])
    year = first_incredible_year(last if is_mx else last / (1 - last / 2), years, ages)
    # Rates that start beyond belief have no credible level to stop at, and are read as a period table's are.
    if year is None or year == years[0]:
        return years, columns
    longest = most_years(int(ages.start[-1]))
    lowest = (1 + 1e-12) / (longest if is_mx else longest + 0.5)
    note = wording("tables.open_rate_held", group=ages.label(-1), year=year, most=longest)
    return years, [
        replace(one, values=np.append(one.values[:-1], max(one.values[-1], lowest)), notes=(*one.notes, note))
        for one in columns
    ]


def _year_table(rates: StatedRates) -> SurvivalTable:
    last = float(rates.values[-1])
    has_rate = rates.kind == "qx" and rates.ages.is_open and 0 < last < 1
    return single_age_table(rates, mx=last / (1 - last / 2) if has_rate else None)


def table_of_years(given: Integers, columns: Sequence[StatedRates | SurvivalTable]) -> CohortTable:
    tables = []
    for year, rates in zip(given.tolist(), columns, strict=True):
        try:
            tables.append(_year_table(rates) if isinstance(rates, StatedRates) else rates)
        except InputError as error:
            raise error.within(str(year)) from None
    whole = [at for at, table in enumerate(tables) if not table.is_short]
    for at, table in enumerate(tables if whole else ()):
        if table.is_short:
            # A year whose own rates cannot be closed borrows the old ages of the nearest that can.
            nearest = tables[min(whole, key=lambda other: abs(other - at))]
            tables[at] = replace(nearest, qx=np.append(table.qx, nearest.qx[len(table.qx) :]))
    qx = np.ones((max(len(table.qx) for table in tables), len(tables)))
    for at, table in enumerate(tables):
        qx[: len(table.qx), at] = table.qx
    notes = next((table.notes for table in tables if table.notes), ())
    years = np.arange(given[0], given[-1] + 1)
    if len(years) > len(tables):
        qx = np.exp([np.interp(years, given, row) for row in np.log(np.maximum(qx, 1e-300))])
        notes += (wording("tables.years_interpolated"),)
    ending = next((table for table in tables if table.end_notes), tables[0])
    return CohortTable(
        first_age=ending.first_age,
        qx=qx,
        notes=notes,
        end_notes=ending.end_notes,
        end_notes_age=ending.end_notes_age,
        first_year=int(years[0]),
    )
