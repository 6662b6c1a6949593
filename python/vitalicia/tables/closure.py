"""Closing a life table: replacing its oldest rates by a curve, or by another table, up to a last age."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.messages.words import SEXES, Options
from vitalicia.results import Context, Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.closure_models import RATE_AT_110, Window, coale_kisker, denuit_goderniaux, kannisto
from vitalicia.tables.closure_plateau import Plateau, find_plateau
from vitalicia.tables.closure_rates import YearlyRates, yearly_rates
from vitalicia.tables.period import LifeTable, life_table
from vitalicia.tables.rates import SPARSE_FROM_AGE
from vitalicia.tables.single_ages import open_group_years, period_columns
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
LAST_AGE, LAST_AGES = 120, (100, 130)
_FIT_YEARS = 15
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
            "ex_after": self.table.expectancy(self.from_age),
            "plateau": self.plateau is not None,
            "reliable_age": self.plateau.reliable_age if self.plateau else None,
        }

    def to_frame(self) -> pd.DataFrame:
        return self.table.to_frame()


def close_table(
    table: TableLike | YearlyRates,
    method: str | None = None,
    from_age: int | None = None,
    to_age: int = LAST_AGE,
    reference: TableLike | None = None,
    fit_from: int | None = None,
    sex: str = "total",
) -> Closure:
    """Keep q below `from_age`, and take it from `method` from there to `to_age`, where q is 1.

    The curves are fitted to the ages from `fit_from`: the last 15 kept, if omitted. `reference` takes that table's q;
    `reference_scaled` first scales its force of mortality to meet this one's, fading the factor out by `to_age`.
    `open_group` keeps every rate and spreads the open group over single ages with its own life expectancy.
    Omitted, `from_age` is the reliable age if the rates flatten, else where they end or grow sparse, at most 100.

    >>> close_table("EMSSAH-97", from_age=90).summary()["to_age"]
    120
    """
    reference = None if reference is None else as_table(reference, "reference")
    source = as_table(table) if isinstance(table, str) else table
    context, given = (source.context, getattr(source, "notes", ())) if isinstance(source, Framed) else (Context(), ())
    table = source if isinstance(source, YearlyRates) else _yearly(source)
    method = CLOSURES(method or ("kannisto" if reference is None else "reference"))
    plateau = find_plateau(table)
    join = table.end if method == "open_group" else from_age or _usual_join(table, plateau)
    _check_ages(table, join, to_age, method, reference)
    tail, parameters, notes = _tail(table, method, join, to_age, reference, fit_from, SEXES(sex))
    qx = np.concatenate([table.qx[table.span(0, join)], tail, [1.0]])
    closed = life_table(qx, "qx", Ages.single(len(qx), table.first_age), sex=sex)
    before = float(table.lived(join)[1].sum()) if table.open_rate else None
    if method != "open_group":
        notes.append(_change_note(method, join, before, closed.expectancy(join)))
    if plateau:
        notes.insert(0, plateau.note)
    if np.prod(1 - tail) > 0.05:
        notes.append(wording("tables.closure_cut_off", join=join, prod=np.prod(1 - tail), to_age=to_age))
    closed = replace(closed, notes=(*given, *table.notes, *notes), context=context.then(f"closure {method}"))
    return Closure(closed, method, join, parameters, plateau, before, closed.notes, context=closed.context)


def _yearly(table: TableLike) -> YearlyRates:
    if isinstance(table, LifeTable):
        return yearly_rates(table.qx, "qx", table.ages, table.population, float(table.mx[-1]))
    try:
        columns = period_columns(table)
    except InputError as error:
        raise error.without("table").within("table") from None
    people = next((columns[key] for key in ("population", "exposure") if key in columns.keys), None)
    return yearly_rates(columns[columns.kind], columns.kind, columns.ages, people, columns.last("mx"))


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
    window, years = Window.of(rates, fit_from or join - _FIT_YEARS, join), np.arange(float(to_age - join))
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
    if not isinstance(reference, SurvivalTable) or not reference.first_age < join < reference.last_age:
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
