"""Life annuities on one or two lives, as exact sums of their payments (Bowers et al. 1997, chapters 5 and 9)."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.labelled import keeps_index
from vitalicia.messages import Text, refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.survival import Numbers, least, most
from vitalicia.valuation import inputs
from vitalicia.valuation.cases import Cases, aligned, evaluate
from vitalicia.valuation.interest import Interest, checked_interest, discount
from vitalicia.valuation.lives import STATUSES, Lives

FRACTIONAL = Options({"udd": ["uniforme", "dum"], "woolhouse": [], "constant_force": ["fuerza_constante"]})
# A term of 10/12 years must hold ten monthly payments, however it was rounded.
MARGIN = 1e-7
LONGEST_GUARANTEE = 150
_INCREASE = Text(
    "Use el aumento anual como parte del primer pago.", "Use the yearly step as a share of the first payment."
)
_GUARANTEE = Text("Use los años de pagos garantizados.", "Use the years of guaranteed payments.")


@keeps_index
def annuity(
    table: TableLike,
    age: ArrayLike,
    rate: Interest,
    term: ArrayLike | None = None,
    deferral: ArrayLike = 0.0,
    frequency: ArrayLike = 1,
    due: bool = False,
    growth: ArrayLike = 0.0,
    year: ArrayLike | None = None,
    fractional: str = "udd",
    guarantee: ArrayLike = 0.0,
    increase: ArrayLike = 0.0,
    duration: ArrayLike = 0,
) -> Numbers:
    """The present value of 1 a year in m = `frequency` instalments: Σ b(k)/m · v(t) · tpx.

    Payment k = 0, 1, … falls at t = deferral + k/m if `due`, else 1/m later. In year j = ⌊k/m⌋ of payment,
    b = (1 + growth)^j · (1 + increase·j). `term` and `guarantee` run from the end of the deferral, and the guarantee
    holds for a life that gets there. `duration` is the years since selection, for a select table.

    >>> round(annuity("EMSSAH-97", 65, 0.035), 2)
    11.41
    """
    table = as_table(table)
    fractional = FRACTIONAL(fractional)
    cases = aligned(
        age=inputs.ages(age),
        duration=inputs.span(duration, "duration", whole=True),
        increase=inputs.bounded(increase, "increase", -1, 1000, _INCREASE),
        **payment_terms(rate, term, deferral, frequency, growth, year, guarantee),
    )
    return annuity_value(Lives(table, constant_force=fractional == "constant_force"), cases, due, fractional)


@keeps_index
def joint_annuity(
    table_x: TableLike,
    age_x: ArrayLike,
    table_y: TableLike,
    age_y: ArrayLike,
    rate: Interest,
    status: str = "joint",
    term: ArrayLike | None = None,
    frequency: ArrayLike = 1,
    due: bool = False,
    reversion: ArrayLike | None = None,
    year: ArrayLike | None = None,
    growth: ArrayLike = 0.0,
    deferral: ArrayLike = 0.0,
    fractional: str = "udd",
    duration: ArrayLike = 0,
) -> Numbers:
    """An annuity on two independent lives, with r = `reversion` (1 if omitted).

    `joint`: axy. `last`: 1 while both live and r to the survivor, ax + ay − axy when r is 1. `reversionary`: r to y
    after x has died, r(ay − axy). `pension`: 1 to x for life and then r to y, ax + r(ay − axy).

    >>> round(joint_annuity("EMSSAH-97", 65, "EMSSAM-97", 62, 0.035, "last"), 1)
    15.9
    """
    table_x = as_table(table_x, "table_x")
    table_y = as_table(table_y, "table_y")
    status, fractional = STATUSES(status), FRACTIONAL(fractional)
    share = 1.0 if reversion is None else inputs.share(reversion, "reversion")
    if status == "joint" and np.any((share > 0) & (share < 1)):
        raise refusal("valuation.joint_has_no_reversion")
    cases = aligned(
        age=inputs.ages(age_x, "age_x"),
        age_y=inputs.ages(age_y, "age_y"),
        reversion=share,
        duration=inputs.span(duration, "duration", whole=True),
        **payment_terms(rate, term, deferral, frequency, growth, year, 0.0),
    )
    lives = Lives(table_x, table_y, status, fractional == "constant_force", ("age_x", "age_y"))
    return annuity_value(lives, cases, due, fractional)


def payment_terms(
    rate: Interest,
    term: ArrayLike | None,
    deferral: ArrayLike,
    frequency: ArrayLike,
    growth: ArrayLike,
    year: ArrayLike | None,
    guarantee: ArrayLike,
) -> Cases:
    """The checked arguments that every annuity has."""
    return {
        "year": inputs.calendar_year(year),
        "rate": checked_interest(rate),
        "term": inputs.term(term),
        "deferral": inputs.span(deferral, "deferral"),
        "frequency": inputs.frequency(frequency),
        "growth": inputs.yearly_rate(growth, "growth"),
        "guarantee": inputs.bounded(guarantee, "guarantee", 0, LONGEST_GUARANTEE, _GUARANTEE),
    }


def payments_within(years: Numbers, frequency: Numbers, due: bool) -> Numbers:
    """How many payments fall in the first `years`."""
    periods = years * frequency
    periods += -MARGIN if due else MARGIN
    return (np.ceil if due else np.floor)(periods, out=periods if isinstance(periods, np.ndarray) else None)


def annuity_value(lives: Lives, cases: Cases, due: bool, fractional: str = "udd") -> Numbers:
    """The value of cases that have been checked and aligned."""
    term, frequency = cases["term"], cases["frequency"]
    span = cases["deferral"] + term if most(cases["deferral"]) else term
    if due and (lives.table.is_short or (lives.table_y and lives.table_y.is_short)):
        # The last payment in advance needs no rate for its own period.
        span = cases["deferral"] + np.maximum(payments_within(term, frequency, due) - 1, 0) / frequency
    horizon = lives.check(cases, span)
    longest = most(term)
    others = {name: value for name, value in cases.items() if name != "term"}
    values = partial(_payment_values, lives, due, fractional == "woolhouse", longest)
    payments = (horizon + most(cases["guarantee"]) + 1) * most(frequency)
    is_for_life = not isinstance(term, np.ndarray) and math.isinf(term)
    return evaluate(values, others, payments, None if is_for_life else payments_within(term, frequency, due))


def _payment_values(lives: Lives, due: bool, woolhouse: bool, longest: float, cases: Cases) -> Floats:
    """The expected present value of each payment."""
    m, rate, guarantee = int(cases["frequency"]), cases["rate"], cases["guarantee"]
    # Nobody outlives a longer deferral, and discounting it at a negative rate could overflow.
    horizon = lives.horizon(cases)
    deferral = cases["deferral"] if most(cases["deferral"]) <= horizon else np.minimum(cases["deferral"], horizon + 1)
    years = math.ceil(min(longest, max(horizon - least(deferral), most(guarantee)))) + 1
    number = np.arange(years * m)
    elapsed = (number + (not due)) / m
    times = deferral + elapsed
    if woolhouse:
        # Woolhouse's two-term formula is what a straight line between anniversaries of v(t)·tpx sums to.
        anniversaries = deferral + np.arange(years + 1.0)
        yearly = lives.paid(cases, anniversaries) * discount(rate, anniversaries)
        before = number // m
        values = yearly[..., before] + (elapsed - before) * np.diff(yearly)[..., before]
    else:
        values = lives.paid(cases, times) * discount(rate, times)
    if most(guarantee) > 0:
        certain = lives.paid(cases, deferral) * discount(rate, times)
        values = np.where(number < payments_within(guarantee, m, due), certain, values)
    growth, increase = cases["growth"], cases.get("increase", 0.0)
    if isinstance(growth, np.ndarray) or growth:
        values = values * np.repeat((1 + growth) ** np.arange(years), m, axis=-1)
    if isinstance(increase, np.ndarray) or increase:
        values = values * np.maximum(1 + increase * (number // m), 0)
    return values / m
