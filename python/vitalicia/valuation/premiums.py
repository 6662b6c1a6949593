"""Level net premiums, prospective reserves and commutation columns (Bowers et al. 1997, chapters 6 and 7)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.messages import Text, refusal
from vitalicia.messages.words import Options
from vitalicia.results import Context, Framed
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.period import RADIX
from vitalicia.tables.single_ages import as_period_table
from vitalicia.tables.survival import Numbers, least, most
from vitalicia.valuation import inputs
from vitalicia.valuation.annuities import MARGIN, annuity_value, payments_within
from vitalicia.valuation.cases import Cases, aligned
from vitalicia.valuation.insurances import INSURANCES, cover_terms, insurance_value
from vitalicia.valuation.interest import Interest, checked_interest, discount
from vitalicia.valuation.lives import Lives

PRODUCTS = Options({**INSURANCES.synonyms, "annuity": ["renta", "anualidad"]})


@dataclass(frozen=True, eq=False)
class Contract:
    """Policies with level premiums, paid in advance. Death benefits are paid at the end of the policy year."""

    lives: Lives
    kind: str
    cases: Cases

    @property
    def context(self) -> Context:
        return self.lives.table.context

    @property
    def notes(self) -> tuple[Text, ...]:
        cases = self.cases
        table, span = self.lives.table, cases["deferral"] + cases["term"]
        return table.check(cases["age"], span, cases["year"], cases["duration"]) + table.price_notes

    def premium(self) -> Numbers:
        """The yearly premium that equates the present values of premiums and benefits."""
        return self._benefits(0.0) / self._annuity(0.0, self.cases["premium_term"], 0.0)

    def reserve(self, elapsed: ArrayLike) -> Numbers:
        """Future benefits less future premiums for a life in force `elapsed` years after issue, before any payment
        due at that moment. Under a yield curve they are discounted at its forward rates."""
        cases = aligned(**self.cases, elapsed=inputs.span(elapsed, "elapsed"))
        later, time = Contract(self.lives, self.kind, cases), cases.pop("elapsed")
        in_force = insurance_value(self.lives, later._cover(deferral=0.0, term=time), "pure_endowment")
        if least(in_force) <= 0:
            raise refusal("valuation.nobody_alive")
        return (later._benefits(time) - later.premium() * later._annuity(0.0, cases["premium_term"], time)) / in_force

    def _cover(self, **changes: Any) -> Cases:
        shared = {name: self.cases[name] for name in ("age", "year", "duration", "rate", "term", "deferral")}
        return {**shared, "frequency": 1.0, **changes}

    def _benefits(self, elapsed: Numbers) -> Numbers:
        if self.kind == "annuity":
            return self.cases["benefit"] * self._annuity(self.cases["deferral"], self.cases["term"], elapsed)
        return self.cases["benefit"] * insurance_value(self.lives, self._cover(elapsed=elapsed), self.kind)

    def _annuity(self, start: Numbers, term: Numbers, elapsed: Numbers) -> Numbers:
        """The value at issue of the payments in advance that fall due from `elapsed` on."""
        m = self.cases["frequency"]
        past = np.maximum(payments_within(elapsed - start, m, due=True), 0) / m
        cases = self._cover(deferral=start + past, term=np.maximum(term - past, 0), frequency=m)
        return annuity_value(self.lives, {**cases, "growth": 0.0, "guarantee": 0.0}, due=True)


def contract(
    table: TableLike,
    age: ArrayLike,
    rate: Interest,
    benefit: ArrayLike = 1.0,
    term: ArrayLike | None = None,
    kind: str = "death",
    premium_term: ArrayLike | None = None,
    frequency: ArrayLike = 1,
    deferral: ArrayLike = 0.0,
    year: ArrayLike | None = None,
    duration: ArrayLike = 0,
) -> Contract:
    """An insurance, or an `annuity` of `benefit` a year in advance, issued at `age` in `year`.

    Premiums are paid `frequency` times a year, by default while the cover lasts or until the annuity starts.

    >>> round(contract("EMSSAH-97", 35, 0.035, 100000, term=30).premium())
    475
    """
    table = as_table(table)
    kind = PRODUCTS(kind)
    paying = None if premium_term is None else inputs.span(premium_term, "premium_term")
    cases = aligned(
        age=inputs.ages(age),
        benefit=inputs.amount(benefit, "benefit"),
        premium_term=paying,
        **cover_terms(rate, term, deferral, frequency, kind, year, duration),
    )
    longest = cases["deferral"] + (0 if kind == "annuity" else cases["term"])
    if paying is None or most(paying) == 0:
        cases["premium_term"] = longest
    if least(cases["premium_term"]) < 1e-3 or np.any(cases["premium_term"] > longest + MARGIN):
        raise refusal("valuation.premium_term")
    return Contract(Lives(table), kind, cases)


@dataclass(frozen=True, eq=False)
class Commutation(Framed):
    """D = v^x·l and C = v^(x+1)·d; N, S, M and R are the sums of D, N, C and M from each age to the last."""

    age: Integers
    qx: Floats
    lx: Floats
    Dx: Floats
    Nx: Floats
    Sx: Floats
    Cx: Floats
    Mx: Floats
    Rx: Floats
    notes: tuple[Text, ...]

    def columns(self) -> dict[str, Any]:
        return {name: column for name, column in vars(self).items() if name not in ("notes", "context")}


def commutation(table: TableLike, rate: float, radix: float = RADIX) -> Commutation:
    """The commutation columns of a period table, with `radix` lives at its first age.

    >>> commutation("EMSSAH-97", 0).Dx[:2].round().tolist()
    [100000.0, 99957.0]
    """
    table = as_period_table(table)
    interest, notes = checked_interest(rate), table.check(float(table.first_age), np.inf) + table.price_notes
    lx = inputs.amount(radix or RADIX, "radix") * np.append(1.0, np.cumprod(1 - table.qx[:-1]))
    ages = table.ages.astype(float)
    Dx, Cx = lx * discount(interest, ages), lx * table.qx * discount(interest, ages + 1)
    Nx, Mx = _onwards(Dx), _onwards(Cx)
    columns = table.qx, lx, Dx, Nx, _onwards(Nx), Cx, Mx, _onwards(Mx)
    return Commutation(table.ages, *columns, notes, context=table.context)


def _onwards(column: Floats) -> Floats:
    return np.cumsum(column[::-1])[::-1]
