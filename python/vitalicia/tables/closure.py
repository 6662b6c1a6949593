"""Closing a life table: replacing its oldest rates by a curve, or by another table, up to a last age."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol, overload

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.surface import Surface
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.messages.words import SEXES, Options
from vitalicia.results import Context, Framed
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.closure_models import FIT_YEARS, RATE_AT_110, Window, coale_kisker, denuit_goderniaux, kannisto
from vitalicia.tables.closure_models import LAST_AGE as LAST_AGE
from vitalicia.tables.closure_plateau import Plateau, find_plateau
from vitalicia.tables.closure_rates import YearlyRates, yearly_as_stated
from vitalicia.tables.columns import Columns, is_dated
from vitalicia.tables.ending import EARLIEST_CLOSURE, EARLIEST_OPEN, beyond
from vitalicia.tables.generational import CohortTable, cohort_table, stated_years, table_of_years
from vitalicia.tables.period import LifeTable, table_of_rates
from vitalicia.tables.rates import SPARSE_FROM_AGE
from vitalicia.tables.single_ages import open_group_years, period_columns, period_table
from vitalicia.tables.stated import StatedRates
from vitalicia.tables.survival import Mortality, SurvivalTable

if TYPE_CHECKING:
    import pandas as pd

CLOSURES = Options(
    {
        "kannisto": [],
        "coale_kisker": [],
        "denuit_goderniaux": [],
        "reference": ["referencia"],
        "reference_scaled": ["referencia_escalada"],
        "open_group": ["grupo_abierto", "none", "ninguno"],
    }
)
LAST_AGES = (100, 130)
_EARLIEST_JOIN, _LATEST_USUAL_JOIN = 50, 100
# With fewer deaths than this at an age, its rate is off by a fifth or more.
_FEW_DEATHS = 20


@dataclass(frozen=True, eq=False)
class Closure(Framed):
    """The closed table, whose rates from `from_age` on are the closure's, and the plateau in the original, if any.

    `ex_before` is the original's life expectancy at `from_age`, where it ends in an open group that gives one.
    """

    table: LifeTable
    method: str
    from_age: int
    parameters: Mapping[str, float]
    plateau: Plateau | None
    ex_before: float | None
    notes: tuple[Text, ...]

    def summary(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "from_age": self.from_age,
            "to_age": int(self.table.ages.start[-1]),
            **self.parameters,
            "ex_before": self.ex_before,
            "ex_after": None if np.isnan(self.table.ex[0]) else self.table.expectancy(self.from_age),
            "plateau": self.plateau is not None,
            "reliable_age": self.plateau.reliable_age if self.plateau else None,
        }

    def to_frame(self) -> pd.DataFrame:
        return self.table.to_frame()


class _Dated(Protocol):
    @property
    def years(self) -> Integers: ...


@overload
def close_table(table: _Dated | CohortTable, *choices: Any, **named: Any) -> CohortTable: ...
@overload
def close_table(table: TableLike | YearlyRates, *choices: Any, **named: Any) -> Closure: ...
def close_table(
    table: Any,
    method: str | None = None,
    from_age: int | None = None,
    to_age: int = LAST_AGE,
    reference: TableLike | None = None,
    fit_from: int | None = None,
    sex: str = "total",
) -> Closure | CohortTable:
    """Keep q below `from_age`, and take it from `method` from there to `to_age`, where q is 1.

    The curves are fitted to the ages from `fit_from`: the last 15 kept, if omitted. `reference` takes that table's q;
    `reference_scaled` first scales its force of mortality to meet this one's, fading the factor out by `to_age`.
    `open_group` keeps every rate and spreads the open group over single ages with its own life expectancy; rates
    that were cut short get the default closure, or none if they stop too young.
    Omitted, `from_age` is the reliable age if the rates flatten, else where they end or grow sparse, at most 100.
    A block or a forecast is closed year by year, from one age, and gives a `CohortTable`.

    >>> close_table("EMSSAH-97", from_age=90).summary()["to_age"]
    120
    """
    reference = None if reference is None else as_table(reference, "reference")
    if isinstance(table, Surface | CohortTable) or is_dated(table):
        years, closures = close_years(table, method, from_age, to_age, reference, fit_from, sex)
        made = table_of_years(years, [period_table(closure) for closure in closures]).after(table)
        return replace(made, context=made.context.then(f"closure {closures[0].method}"))
    source = as_table(table) if isinstance(table, str) else table
    context, given = (source.context, getattr(source, "notes", ())) if isinstance(source, Framed) else (Context(), ())
    table = source if isinstance(source, YearlyRates) else _yearly(source)
    method = CLOSURES(method or ("kannisto" if reference is None else "reference"))
    plateau = find_plateau(table)
    join = table.end if method == "open_group" else from_age or _usual_join(table, plateau)
    _check_ages(table, join, to_age, method, reference)
    ages = Ages.single(len(table.qx), table.first_age)
    if method == "open_group" and table.open_rate is None and (tail := beyond(table.qx, ages)) is not None:
        # Rates that were cut short have no open group to spread, and end as any such table does.
        if len(tail):
            return close_table(source, "kannisto", join, to_age, None, fit_from, sex)
        kept = replace(
            table_of_rates(StatedRates(table.qx, "qx", ages, (*given, *table.notes)), sex=sex), context=context
        )
        return Closure(kept, method, join, {}, None, None, kept.notes, context=context)
    is_young = table.end < (EARLIEST_OPEN if table.open_rate else EARLIEST_CLOSURE)
    if is_young and not from_age and reference is None and method != "open_group":
        raise refusal("tables.too_young_to_close", last_age=join - 1)
    tail, parameters, notes = _tail(table, method, join, to_age, reference, fit_from, SEXES(sex))
    qx = np.concatenate([table.qx[table.span(0, join)], tail, [1.0]])
    closed = table_of_rates(StatedRates(qx, "qx", Ages.single(len(qx), table.first_age)), sex=sex)
    before = float(table.lived(join)[1].sum()) if table.open_rate else None
    if method != "open_group":
        notes.append(_change_note(method, join, before, closed.expectancy(join)))
    if plateau:
        notes.insert(0, plateau.note)
    if np.prod(1 - tail) > 0.05:
        notes.append(wording("tables.closure_cut_off", join=join, prod=np.prod(1 - tail), to_age=to_age))
    closed = replace(closed, notes=(*given, *table.notes, *notes), context=context.then(f"closure {method}"))
    return Closure(closed, method, join, parameters, plateau, before, closed.notes, context=closed.context)


def close_years(table: Any, method: str | None, from_age: int | None, *choices: Any) -> tuple[Integers, list[Closure]]:
    """The years of a block or forecast, and the closure of each. `choices` are the others of `close_table`."""
    if hasattr(table, "extended"):
        table = table.extended(cohort_table(table).last_year)
    is_table = isinstance(table, CohortTable)
    years, columns = stated_years(table.in_years(table.first_year, table.last_year) if is_table else table, None)
    # The open row of a block of qx holds a one-year probability.
    rates = [
        yearly_as_stated(one, None, last / (1 - last / 2) if (last := one.values[-1]) < 1 else None) for one in columns
    ]
    join = min(_usual_join(one, find_plateau(one)) for one in rates)
    closures = []
    for year, one in zip(years.tolist(), rates, strict=True):
        try:
            closures.append(close_table(one, method, from_age or (join if join < rates[0].end else None), *choices))
        except InputError as error:
            raise InputError.of(error.text + f" ({year})") from None
    return years, closures


def _yearly(table: TableLike) -> YearlyRates:
    if isinstance(table, LifeTable):
        return yearly_as_stated(StatedRates(table.qx, "qx", table.ages), table.population, float(table.mx[-1]))
    try:
        return yearly_of_columns(period_columns(table))
    except InputError as error:
        raise error.without("table").within("table") from None


def yearly_of_columns(columns: Columns) -> YearlyRates:
    rates = columns.stated(may_break=True)
    people = columns["population"] if "population" in columns.keys else None
    return yearly_as_stated(
        rates if "mx" in columns.keys and rates.kind == "qx" else rates.ended(), people, columns.last("mx")
    )


def _usual_join(rates: YearlyRates, plateau: Plateau | None) -> int:
    sparse = (rates.mx == 0) | (rates.mx >= 1)
    if rates.exposure is not None:
        sparse |= rates.mx * rates.exposure[: len(sparse)] < _FEW_DEATHS
    ages = np.arange(rates.first_age, rates.end)
    first_sparse = ages[sparse & (ages >= max(SPARSE_FROM_AGE + 5, rates.first_age + 10))].min(initial=rates.end)
    return min(int(first_sparse), plateau.reliable_age if plateau else _LATEST_USUAL_JOIN)


def _check_ages(rates: YearlyRates, join: int, to_age: int, method: str, reference: Mortality | None) -> None:
    if not max(LAST_AGES[0], join + 1) <= to_age <= LAST_AGES[1]:
        raise refusal(
            "tables.to_age_range", to_age=to_age, first_last_ages=LAST_AGES[0], last_ages=LAST_AGES[1], join=join
        )
    if method.startswith("reference") != (reference is not None):
        raise refusal("tables.reference_needed")
    least = max(rates.first_age + 1, _EARLIEST_JOIN if reference is None and method != "open_group" else 0)
    if not least <= join <= rates.end:
        raise refusal("tables.from_age_range", join=join, least=least, end=rates.end)


def _tail(
    rates: YearlyRates,
    method: str,
    join: int,
    to_age: int,
    reference: Mortality | None,
    fit_from: int | None,
    sex: str,
) -> tuple[Floats, dict[str, float], list[Text]]:
    """q from `join` to the age before `to_age`, the parameters behind it, and what to say of it."""
    if reference is not None:
        return _joined(rates, reference, join, to_age, scaled=method == "reference_scaled")
    if method == "open_group":
        if rates.open_rate is None:
            raise refusal("tables.needs_open_group")
        return _to_length(open_group_years(1 / rates.open_rate, rates.mx[-1], 1.0), to_age - join), {}, []
    first = max(fit_from or join - FIT_YEARS, rates.first_age)
    rows = rates.span(first, join)
    # Without counts, the ages weigh as in the table's own stationary population.
    weights = rates.lived(first)[1][: join - first] if rates.exposure is None else rates.exposure[rows]
    window, years = Window.of(join, rates.mx[rows], weights), np.arange(float(to_age - join))
    if method == "coale_kisker":
        tail, parameters = coale_kisker(window, years, RATE_AT_110[sex])
    else:
        tail, parameters = (kannisto if method == "kannisto" else denuit_goderniaux)(window, years)
    return tail, {"fit_from": join - len(window.ages), **parameters}, []


def _to_length(qx: Floats, length: int) -> Floats:
    return np.append(qx, np.ones(length))[:length]


def _joined(
    rates: YearlyRates, reference: Mortality, join: int, to_age: int, scaled: bool
) -> tuple[Floats, dict[str, float], list[Text]]:
    if (
        not isinstance(reference, SurvivalTable)
        or reference.is_short
        or not reference.first_age < join < reference.last_age
    ):
        raise refusal("tables.reference_not_period", join=join)
    first, row = max(join - 5, rates.first_age, reference.first_age), join - reference.first_age
    own, other = rates.qx[rates.span(first, join)], reference.qx[row - (join - first) : row]
    ratio = float(np.log1p(-own).sum() / min(np.log1p(-np.minimum(other, 1 - 1e-16)).sum(), -1e-300))
    tail, notes = _to_length(reference.qx[row:], to_age - join), list(reference.notes)
    if scaled and not 0.1 < ratio < 10:
        raise refusal("tables.reference_too_far", join=join, ratio=ratio)
    if scaled:
        tail = 1 - (1 - tail) ** (ratio ** np.linspace(1, 0, len(tail), endpoint=False))
    elif not 0.8 < ratio < 1.25:
        notes.append(wording("tables.jump_at_join", join=join, ratio=ratio))
    return tail, {"ratio": ratio}, notes


def _change_note(method: str, join: int, before: float | None, after: float) -> Text:
    was = Text(f" (antes, {before:.2f}).", f" (it was {before:.2f}).") if before else "."
    return (
        Text(
            f"Las tasas desde los {join} años vienen del cierre ({CLOSURES.spanish(method)}); la esperanza de vida a "
            f"esa edad es {after:.2f}",
            f"The rates from age {join} come from the closure ({method}); life expectancy at that age is {after:.2f}",
        )
        + was
    )
