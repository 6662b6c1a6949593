"""The renta vitalicia beside the programmed withdrawal, year by year, for a family whose members all stay alive."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from vitalicia.valuation.family.engine import Households, expected, monthly_rates, yearly_rates
from vitalicia.valuation.family.members import CHILD, PENSIONER
from vitalicia.valuation.family.rules import FamilyRules
from vitalicia.valuation.interest import YieldCurve, discount

LAST_AGE_SHOWN = 100


def _later(homes: Households, rules: FamilyRules, years: int) -> Households:
    """The family `years` on, less the grown children and those who have outlived their table."""
    ages, alive = homes.age + years, homes.alive[..., years:]
    kept = (alive[:, 0, 0] > 0) & ((np.array(homes.roles) != CHILD) | (ages[:, 0] < rules.child_age))
    roles = tuple(np.array(homes.roles)[kept].tolist())
    return replace(homes, roles=roles, age=ages[kept], alive=alive[kept] / alive[kept][..., :1])


def paid_if_alive(homes: Households, rules: FamilyRules) -> tuple[Any, Any]:
    """What the whole family is paid while all live and study, by year: monthly, and with the bonuses."""
    alive = np.sign(homes.alive[..., :-1])
    monthly = monthly_rates(homes, rules, alive, np.sign(homes.entitled(rules, homes.years)))
    yearly = yearly_rates(homes, rules, alive, monthly)
    raised = 1 + (rules.increment if PENSIONER in homes.roles else rules.survivors_increment)
    return raised * monthly.sum(axis=0)[0], yearly.sum(axis=0)[0]


def compare(
    homes: Households, rules: FamilyRules, rate: float | YieldCurve, pension: float, fund: float, earned: float | None
) -> dict[str, Any]:
    """Each year the withdrawal's basic pension is the fund over twelve times that year's unit price, with no loadings.

    The unit is the whole family's, or the pensioner's own where the survivors' cover is bought apart. The fund pays
    monthly in advance and earns `earned`, or else the rate of valuation.
    """
    head, own_unit = int(homes.age[0, 0]), rules.withdrawal == "pensioner" and PENSIONER in homes.roles
    lasting = homes.years if homes.roles[0] == CHILD else int((homes.alive[0, 0] > 0).sum())
    years = min(lasting, max(LAST_AGE_SHOWN + 1 - head, 10))
    growth = rate if earned is None else earned
    units, drawn, funds = np.zeros(years), np.zeros(years), np.zeros(years)
    for year in range(years):
        now = _later(homes, rules, year)
        values = expected(now, rules, rate, year)[1].sum(axis=(1, 2))
        units[year], funds[year] = values[0] if own_unit else values.sum(), fund
        monthly, yearly = (amounts[0] for amounts in paid_if_alive(now, rules))
        basic = fund / (12 * units[year]) if units[year] else 0.0
        v = discount(growth, year + np.arange(13) / 12) / discount(growth, float(year))
        drawn[year], fund = basic * monthly, max(fund - basic * yearly * v[:12].sum(), 0) / v[12]
    return {
        "year": np.arange(1, years + 1),
        "age": head + np.arange(years),
        "annuity": pension * paid_if_alive(homes, rules)[0][:years],
        "withdrawal": drawn,
        "fund": funds,
        "unit": units,
    }
