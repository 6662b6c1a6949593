"""What it costs to price on a static table when mortality follows a forecast."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.checks import as_vector
from vitalicia.messages import Text, announce, collect_notes, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.generational import CohortTable, GenerationalTable
from vitalicia.tables.survival import Mortality, Numbers, SurvivalTable
from vitalicia.valuation import inputs
from vitalicia.valuation.annuities import annuity
from vitalicia.valuation.insurances import insurance
from vitalicia.valuation.interest import YieldCurve
from vitalicia.valuation.plan import pension_plan

PRICED = Options({"annuity": ["renta"], "insurance": ["seguro"], "pension_plan": ["plan", "plan_de_pensiones"]})
# The share of a cost that may fall in years after its block has ended.
MOST_MISSING = 0.01
# A shorter block may not have settled on its trend: carried on, the default model's cost can be a third off.
SETTLED_YEARS = 30


@dataclass(frozen=True, eq=False)
class StaticCost(Framed):
    """Prices by entry age on the static and the dynamic table. A positive `cost` is what the static price lacks."""

    age: Floats
    static: Floats
    dynamic: Floats
    notes: tuple[Text, ...] = ()

    def columns(self) -> dict[str, Any]:
        cost = self.dynamic - self.static
        relative = [gap / price if price else None for gap, price in zip(cost, self.static, strict=True)]
        return {"age": self.age, "static": self.static, "dynamic": self.dynamic, "cost": cost, "relative": relative}


def static_cost(
    table: TableLike,
    ages: ArrayLike,
    rate: float | YieldCurve,
    year: int,
    product: str = "annuity",
    static_table: TableLike | None = None,
    retirement_age: float | None = None,
    term: float | None = None,
    frequency: int = 1,
    growth: float = 0.0,
    contribution_growth: float = 0.0,
) -> StaticCost:
    """Price along the cohorts of `table`, and on `static_table`, by default its own rates of `year`.

    The price is the single premium of an `annuity` of 1 in arrears (from `retirement_age`, if given) or of an
    `insurance` of 1; for a `pension_plan`, the first yearly contribution that buys a first pension of 1.
    A block that ends while its improvement still matters to the cost is carried on at its own trend, with a note,
    or refused if it has fewer than `SETTLED_YEARS` years.

    >>> static_cost("GRM-95", [65], 0.035, 2025, static_table="GRM-80").columns()["cost"].round(1).item()
    1.5
    """
    table = as_table(table)
    static_table = None if static_table is None else as_table(static_table, "static_table")
    product, entry = PRICED(product), as_vector(np.atleast_1d(ages), "ages")
    if retirement_age is not None:
        inputs.ages(retirement_age, "retirement_age")
    inputs.yearly_rate(contribution_growth, "contribution_growth")
    if static_table is None:
        if not isinstance(table, CohortTable | GenerationalTable):
            raise refusal("valuation.needs_dated_table")
        static_table = SurvivalTable(first_age=table.first_age, qx=table.in_years(year, year).values[:, 0])
    if product == "pension_plan" and not retirement_age:
        raise refusal("valuation.plan_needs_retirement_age")

    def price(on: Mortality) -> Numbers:
        if product == "insurance":
            return insurance(on, entry, rate, term, frequency=frequency, year=year)
        if product == "annuity":
            deferral = np.maximum((retirement_age or 0) - entry, 0)
            return annuity(on, entry, rate, term, deferral, frequency, growth=growth, year=year)
        plan = pension_plan(
            on, entry, retirement_age or 0, rate, 1.0, contribution_growth, growth, frequency, year=year
        )
        return 1 / plan.pension

    with collect_notes() as notes:
        static, dynamic = np.asarray(price(static_table)), np.asarray(price(table))
    if isinstance(table, CohortTable):
        span = (
            np.inf if term is None or product == "pension_plan" else term + np.maximum((retirement_age or 0) - entry, 0)
        )
        needed = table.last_year_needed(entry, span, year)
        if needed > table.last_year:
            with collect_notes() as carried_notes:
                price(static_table)
                carried = np.asarray(price(table.on_trend(needed)))
            missing = np.abs(carried - dynamic)
            share = np.max(missing / np.maximum(missing + np.abs(dynamic - static), 1e-4 * np.abs(dynamic) + 1e-300))
            if share > MOST_MISSING:
                last, share, more = table.last_year, 100 * share, needed - table.last_year
                if last - table.first_year + 1 < SETTLED_YEARS:
                    raise refusal("valuation.block_too_short", share=share, last_year=last, needed=needed, years=more)
                note = wording("valuation.block_carried_on", share=share, last_year=last, needed=needed, years=more)
                dynamic, notes = carried, [note, *carried_notes]
    announce(notes)
    return StaticCost(entry, static, dynamic, tuple(notes), context=table.context)
