"""The reserve and yearly cash flows of a portfolio of life annuities.

Every payment counts exactly, as in `annuity`, but the work is by policy and year. With uniform deaths, survival to
any day of a year is a weighted mean of survival to three birthdays, and the weights are the same in every year.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.parallel.threads import in_threads
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.survival import ULTIMATE
from vitalicia.valuation import inputs
from vitalicia.valuation.annuities import MARGIN
from vitalicia.valuation.basis import Assumptions, batches, no_policies, payment_counts
from vitalicia.valuation.interest import YieldCurve, checked_interest, discount
from vitalicia.valuation.policies import Policies, Portfolio

if TYPE_CHECKING:
    import pandas as pd

# Solvency II's longevity stress: a lasting fall of 20 % in every rate.
SHOCK = 0.2
_BATCH = 3000


@dataclass(frozen=True, eq=False)
class PortfolioValue(Framed):
    """`reserves` has one value for each of `policies`. `payments` and `present_values` run by year from now."""

    portfolio: Portfolio
    basis: Assumptions
    policies: Policies
    reserves: Floats
    payments: Floats
    present_values: Floats
    rejected: dict[int, Text]
    notes: tuple[Text, ...]

    @property
    def reserve(self) -> float:
        return float(self.reserves.sum())

    @cached_property
    def shock(self) -> float:
        """The rise in the reserve if every q falls by 20 % for good."""
        return float(_value(self.policies, self.basis.shocked(-SHOCK))[0].sum()) - self.reserve

    def summary(self) -> dict[str, Any]:
        return {
            "reserve": self.reserve,
            "policies": len(self.policies),
            "rejected": len(self.rejected),
            "lives": float(self.policies.count.sum()),
            "yearly_amount": float(self.policies.count @ self.policies.amount),
            "first_year_payments": float(self.payments[0]),
        }

    def cash_flows(self) -> dict[str, Any]:
        """Year 1 is the twelve months from the valuation date. A payment in arrears counts in the period it ends."""
        return yearly_flows(self.payments, self.present_values)

    def by_policy(self) -> dict[str, Any]:
        """A row for each one that was read, with its reserve or the reason that it has none."""
        ids = self.portfolio.ids
        reserves, problems = np.full(len(ids), None), np.full(len(ids), None)
        reserves[self.policies.index] = self.reserves
        for row, reason in self.rejected.items():
            problems[row] = str(reason)
        return {"id": [shown_id(one) for one in ids], "reserve": reserves, "problem": problems}

    def rejections(self) -> dict[str, Any]:
        return {
            "row": [row + self.portfolio.first_row for row in self.rejected],
            "id": [shown_id(self.portfolio.ids[row]) for row in self.rejected],
            "problem": [str(reason) for reason in self.rejected.values()],
        }

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.by_policy())


def yearly_flows(payments: Floats, present_values: Floats) -> dict[str, Any]:
    years = max(1, len(np.trim_zeros(payments, "b")))
    return {"year": np.arange(1, years + 1), "payments": payments[:years], "present_value": present_values[:years]}


def shown_id(cell: Any) -> Any:
    if cell is None or isinstance(cell, str | int):
        return cell
    return (float(cell) if abs(float(cell)) < 1e15 else None) if isinstance(cell, float | np.number) else str(cell)


def value_portfolio(
    portfolio: Portfolio,
    table: TableLike,
    rate: float | YieldCurve,
    female_table: TableLike | None = None,
    year: int | None = None,
) -> PortfolioValue:
    """Value every policy on `table`, or the women on `female_table`. `year` defaults to the valuation date's.

    >>> round(value_portfolio(read_portfolio({"age": [65], "amount": [100]}), "EMSSAH-97", 0.035).reserve)
    1141
    """
    table = as_table(table)
    female_table = None if female_table is None else as_table(female_table, "female_table")
    interest, when = checked_interest(rate), inputs.calendar_year(year or portfolio.valuation_year)
    if isinstance(interest, np.ndarray) or isinstance(when, np.ndarray):
        raise refusal("valuation.one_rate_and_year")
    basis = Assumptions((table,) if female_table is None else (table, female_table), interest, when)
    policies, refused, notes = basis.admit(portfolio.policies)
    rejected = dict(sorted({**portfolio.rejected, **refused}.items()))
    if not len(policies):
        raise no_policies(rejected, portfolio.first_row)
    if rejected:
        rows = listing(row + portfolio.first_row for row in list(rejected)[:9])
        first = next(iter(rejected.values()))
        left_out = wording("valuation.bad_rows", rejected_count=len(rejected), rows=rows, first=first)
        notes.insert(0, left_out)
    all_notes = tuple(dict.fromkeys((*notes, *portfolio.notes)))
    figures = _value(policies, basis)
    return PortfolioValue(portfolio, basis, policies, *figures, rejected, all_notes, context=basis.context)


def _value(policies: Policies, basis: Assumptions) -> tuple[Floats, Floats, Floats]:
    def value(part: tuple[Integers, Policies]) -> tuple[Integers, Floats, Floats]:
        places, batch = part
        flows, amounts = _yearly(batch, basis), batch.amount * batch.count
        return places, amounts * flows[:, 1].sum(axis=1), np.einsum("p,pky->ky", amounts, flows)

    reserves, totals = np.empty(len(policies)), np.zeros((2, basis.years(policies)))
    parts = batches(policies, _BATCH, by_payment=False)
    for places, each, by_year in in_threads(value, parts) if len(policies) > 10 * _BATCH else map(value, parts):
        reserves[places] = each
        totals[:, : by_year.shape[1]] += by_year
    return reserves, totals[0], totals[1]


def _birthdays(basis: Assumptions, sex: int, ages: Floats, years: int) -> Floats:
    """Survival to the birthday before each year starts and to the next two: [policy, 3, year]."""
    paths = basis.paths(sex, ages, years + 2)
    paths /= 1 + ages[:, None] % 1 * (paths[:, 1:2] - 1)
    return sliding_window_view(paths, years, axis=1)


def _weights(ages: Floats, offsets: Floats) -> Floats:
    """The share of each of the three birthdays in survival to each payment of a year: [policy, 3, payment]."""
    position = ages[:, None] % 1 + offsets
    before, after = np.maximum(1 - position, 0), np.maximum(position - 1, 0)
    return np.stack([before, 1 - before - after, after], axis=1)


class _Paid:
    """The expected share of each payment that is made, as sums by year or one by one."""

    def __init__(self, batch: Policies, basis: Assumptions, years: int) -> None:
        self.batch, self.married = batch, batch.spouse_share[0] > 0
        self.own = _birthdays(basis, batch.sex[0], batch.age, years)
        self.spouse = _birthdays(basis, batch.spouse_sex[0], batch.spouse_age, years) if self.married else self.own

    def each(self, offsets: Floats) -> Floats:
        """[policy, payment, year]."""
        own = _weights(self.batch.age, offsets).swapaxes(1, 2) @ np.ascontiguousarray(self.own)
        if not self.married:
            return own
        spouse = _weights(self.batch.spouse_age, offsets).swapaxes(1, 2) @ np.ascontiguousarray(self.spouse)
        return own + self.batch.spouse_share[:, None, None] * spouse * (1 - own)

    def summed(self, offsets: Floats, sizes: Floats) -> Floats:
        """[policy, kind, year], for payments of `sizes[policy, kind, payment]` in every year."""
        x = _weights(self.batch.age, offsets)
        total = (sizes @ x.swapaxes(1, 2)) @ np.ascontiguousarray(self.own)
        if not self.married:
            return total
        y, spouse = _weights(self.batch.spouse_age, offsets).swapaxes(1, 2), np.ascontiguousarray(self.spouse)
        shares = sizes * self.batch.spouse_share[:, None, None]
        total += (shares @ y) @ spouse
        for birthday in range(3):
            total -= (((shares * x[:, birthday, None]) @ y) @ spouse) * self.own[:, birthday, None]
        return total


def _yearly(batch: Policies, basis: Assumptions) -> Floats:
    """For 1 a year, [policy, 0, year] is the expected payment and [policy, 1, year] its present value."""
    m, years = int(batch.frequency[0]), basis.years(batch)
    paid, due = _Paid(batch, basis, years), batch.due[:, None]
    waiting = np.floor(batch.deferral + MARGIN)[:, None]
    offsets = batch.deferral[:, None] - waiting + (np.arange(m) + ~due) / m
    late = offsets > np.where(due, 1 - MARGIN, 1 + MARGIN)
    last = payment_counts(batch, batch.term)[:, None]
    first = np.minimum(payment_counts(batch, batch.guarantee)[:, None], last)
    whole_years = not ((first % m).any() or (last[np.isfinite(last)] % m).any())
    certain = _in_force_at_start(batch, basis) if first.any() else None
    flows = np.zeros((len(batch), 2, years))
    # A year of payments that starts between anniversaries of the valuation date spills into the next of them.
    for spill in (0, 1) if late.any() else (0,):
        sizes, within = (late == spill) / m, np.clip(offsets - spill, 0, 1)
        paying = np.arange(years) - waiting - spill
        level = (paying >= 0) * (np.exp(np.log1p(batch.growth)[:, None] * paying) if batch.growth.any() else 1.0)
        if whole_years and not isinstance(basis.rate, YieldCurve):
            both = np.stack([sizes, sizes * discount(basis.rate, within)], axis=1)
            part = paid.summed(within, both)
            if certain is not None:
                part = np.where((paying < first / m)[:, None], certain * both.sum(axis=2, keepdims=True), part)
            part *= (level * (paying < last / m))[:, None]
            part[:, 1] *= discount(basis.rate, np.arange(years, dtype=float))
            flows += part
            continue
        number, each = paying[:, None] * m + np.arange(m)[:, None], paid.each(within)
        if certain is not None:
            each = np.where(number < first[:, None], certain, each)
        each *= sizes[:, :, None] * (number < last[:, None])
        times = (within[:1] if (within == within[0]).all() else within)[:, :, None] + np.arange(years)
        flows[:, 0] += level * each.sum(axis=1)
        flows[:, 1] += level * (each * discount(basis.rate, times)).sum(axis=1)
    return flows


def _in_force_at_start(batch: Policies, basis: Assumptions) -> Floats:
    if not batch.deferral.any():
        return np.ones((len(batch), 1, 1))
    own = basis.tables[batch.sex[0]].survival(batch.age, batch.deferral, basis.year, ULTIMATE)
    spouse = basis.tables[batch.spouse_sex[0]].survival(batch.spouse_age, batch.deferral, basis.year, ULTIMATE)
    return (own + batch.spouse_share * spouse * (1 - own))[:, None, None]
