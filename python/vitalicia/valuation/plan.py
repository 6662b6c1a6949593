"""A defined-contribution plan: the pension that growing contributions buy, and its yearly cash flows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.messages import Text, refusal
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.survival import Mortality, Numbers, least
from vitalicia.valuation import inputs
from vitalicia.valuation.annuities import MARGIN, annuity_value, payments_within
from vitalicia.valuation.cases import Cases, aligned
from vitalicia.valuation.insurances import insurance_value
from vitalicia.valuation.interest import Interest, checked_interest, discount
from vitalicia.valuation.lives import Lives
from vitalicia.valuation.retirement import deposits_worth, working_years

# The cash flows stop when fewer than this share of the members are left.
NEGLIGIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class PensionPlan(Framed):
    """`pension` is the first year's, and `fund` the balance of each member who reaches retirement."""

    pension: Numbers
    fund: Numbers
    survival: Numbers
    table: Mortality
    cases: Cases
    inherited: bool
    notes: tuple[Text, ...] = ()

    def summary(self) -> dict[str, Any]:
        self._require_one()
        return {"pension": self.pension, "fund": self.fund, "survival": self.survival}

    def columns(self) -> dict[str, Any]:
        """A row for each year from entry. `contribution`, `pension` and `fund` (at the start of the year) are those
        of a living member; `survival` and the expected amounts are for each member who entered."""
        self._require_one()
        cases, m = self.cases, int(self.cases["frequency"])
        age, working = cases["age"], cases["retirement_age"] - cases["age"]
        paying = np.arange(int(payments_within(working, m, due=True)))
        drawing = np.arange(int((self.table.last_age + 1 - cases["retirement_age"]) * m) + 1)
        times = np.concatenate([paying / m, working + drawing / m])
        paid_in = np.append(cases["contribution"] * (1 + cases["growth"]) ** (paying // m), 0 * drawing) / m
        paid_out = np.append(0 * paying, self.pension * (1 + cases["pension_growth"]) ** (drawing // m)) / m
        alive, worth = self.table.survival(age, times, cases["year"]), discount(cases["rate"], times)
        policy_year = (times + MARGIN).astype(np.int64)
        years = np.arange(policy_year[-1] + 1.0)
        survival, start_worth = self.table.survival(age, years, cases["year"]), discount(cases["rate"], years)
        shown = int(np.count_nonzero(survival > NEGLIGIBLE))

        def yearly(values: Floats) -> Floats:
            return np.bincount(policy_year, values).astype(float)

        ahead = np.cumsum(yearly((paid_out - paid_in) * alive * worth)[::-1])[::-1]
        deposited = yearly(paid_in * worth * (1 if self.inherited else alive))
        saved = (cases["savings"] + np.cumsum(deposited) - deposited) / start_worth
        sharing = np.maximum(survival, NEGLIGIBLE)
        fund = np.where(years < working, saved / (1 if self.inherited else sharing), ahead / start_worth / sharing)
        columns = {
            "age": age + years,
            "survival": survival,
            "contribution": yearly(paid_in),
            "pension": yearly(paid_out),
            "fund": fund,
            "expected_contribution": yearly(paid_in * alive),
            "expected_pension": yearly(paid_out * alive),
        }
        return {name: column[:shown] for name, column in columns.items()}

    def _require_one(self) -> None:
        if any(isinstance(value, np.ndarray) for value in self.cases.values()):
            raise refusal("valuation.one_plan_only")


def pension_plan(
    table: TableLike,
    age: ArrayLike,
    retirement_age: ArrayLike,
    rate: Interest,
    contribution: ArrayLike,
    contribution_growth: ArrayLike = 0.0,
    pension_growth: ArrayLike = 0.0,
    frequency: ArrayLike = 1,
    savings: ArrayLike = 0.0,
    inherited: bool = False,
    year: ArrayLike | None = None,
) -> PensionPlan:
    """The first pension P in savings + contribution·ä(x:n) = P·n|ä(x), each annuity growing at its own rate.

    Contributions and pensions are paid in advance. The fund of a member who dies before retirement stays with the
    survivors, unless it is `inherited`, as an individual account is.

    >>> round(pension_plan("EMSSAH-97", 35, 65, 0.035, 12000).pension)
    59413
    """
    table = as_table(table)
    cases = aligned(
        age=inputs.ages(age),
        retirement_age=inputs.ages(retirement_age, "retirement_age"),
        rate=checked_interest(rate),
        contribution=inputs.amount(contribution, "contribution"),
        growth=inputs.yearly_rate(contribution_growth, "contribution_growth"),
        pension_growth=inputs.yearly_rate(pension_growth, "pension_growth"),
        frequency=inputs.frequency(frequency),
        savings=inputs.amount(savings, "savings"),
        year=inputs.calendar_year(year),
    )
    lives, years = Lives(table), working_years(cases["age"], cases["retirement_age"])
    member = {name: cases[name] for name in ("age", "rate", "frequency", "year")} | {"duration": 0.0, "guarantee": 0.0}
    working = member | {"deferral": 0.0, "term": years, "growth": cases["growth"]}
    retired = member | {"deferral": years, "term": np.inf, "growth": cases["pension_growth"]}
    reaching = insurance_value(lives, working, "pure_endowment")
    if least(reaching) <= 0:
        raise refusal("valuation.nobody_retires")
    survival = reaching / discount(cases["rate"], years)
    deposits = deposits_worth(cases, years) if inherited else annuity_value(lives, working, due=True)
    worth = (cases["savings"] + cases["contribution"] * deposits) * (survival if inherited else 1)
    pension, notes = worth / annuity_value(lives, retired, True), table.check(cases["age"], np.inf, cases["year"])
    notes += table.price_notes
    return PensionPlan(pension, worth / reaching, survival, table, cases, inherited, notes, context=table.context)
