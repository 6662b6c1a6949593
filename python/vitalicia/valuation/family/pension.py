"""One family's pension: its price, each member's part of it, and the money that it takes or that a balance buys."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.results import Framed
from vitalicia.results.arrays import Flags, Floats, Integers
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.valuation import inputs
from vitalicia.valuation.basis import Assumptions
from vitalicia.valuation.family import engine, withdrawal
from vitalicia.valuation.family.members import (
    BY_CODE,
    KINDS,
    PENSIONER,
    Members,
    read_family,
    refuse_first,
    under_rules,
)
from vitalicia.valuation.family.rules import FamilyRules, RulesLike, family_rules
from vitalicia.valuation.interest import YieldCurve, checked_interest


@dataclass(frozen=True, eq=False)
class FamilyPension(Framed):
    """`payments` and `present_values` are by [member, year], per 1 a year of basic pension and before loadings.

    `pension` is the monthly basic pension: the one given, the one that `balance` buys, or None with neither.
    """

    members: Members
    rules: FamilyRules
    kind: str
    basis: Assumptions
    household: engine.Households
    places: Integers
    payments: Floats
    present_values: Floats
    pension: float | None
    balance: float | None
    notes: tuple[Text, ...]

    @property
    def factors(self) -> Floats:
        """Each member's part of `factor`."""
        return np.asarray(self.present_values.sum(axis=1) * self.rules.indexation * (1 + self.rules.loading))

    @property
    def factor(self) -> float:
        """The price of a basic pension of 1 a year, with the rules' loadings. Under `chile` it is the CNU."""
        return float(self.factors.sum())

    @property
    def capital(self) -> float:
        """The price of the pension: Chile's capital necesario, Mexico's monto constitutivo."""
        return self._yearly * self.factor

    @property
    def shares(self) -> Floats:
        """Of the basic pension: what the pensioner is paid now, and each survivor if the pensioner died now."""
        homes, found = self.household, np.zeros(len(self.members))
        alive, entitled = np.ones((len(homes.roles), 1, 1)), np.sign(homes.entitled(self.rules, 1))
        living = engine.monthly_rates(homes, self.rules, alive, entitled)
        alive[0] = PENSIONER not in homes.roles
        found[self.places] = np.maximum(living, engine.monthly_rates(homes, self.rules, alive, entitled))[:, 0, 0]
        return found * (1 + np.where(self._is_pensioner, self.rules.increment, self.rules.survivors_increment))

    @property
    def _is_pensioner(self) -> Flags:
        return np.asarray(self.members.role == PENSIONER)

    @property
    def _yearly(self) -> float:
        if self.pension is None:
            raise refusal("pensions.money_needed")
        return 12 * self.pension

    def columns(self) -> dict[str, Any]:
        found = {
            "role": self.members.roles,
            "sex": self.members.sexes,
            "age": self.members.age.astype(np.int64),
            "share": self.shares,
            "factor": self.factors,
        }
        if self.pension is None:
            return found
        return found | {"monthly": self.pension * self.shares, "capital": self._yearly * self.factors}

    def summary(self) -> dict[str, Any]:
        """The sum insured is what the balance lacks of the capital, and the surplus what it has to spare."""
        own, others = (float(self.factors[these].sum()) for these in (self._is_pensioner, ~self._is_pensioner))
        found: dict[str, Any] = {"factor": self.factor, "pensioner_factor": own, "survivors_factor": others}
        found["net_factor"] = float(self.present_values.sum())
        if self.pension is not None:
            lacking = round(self.capital - (self.balance or 0), 6)
            found |= {
                "monthly_pension": self.pension,
                "first_payment": self.pension * float(withdrawal.paid_if_alive(self.household, self.rules)[0][0]),
                "capital": self.capital,
                "pensioner_capital": self._yearly * own,
                "survivors_capital": self._yearly * others,
                "balance": self.balance or 0.0,
                "sum_insured": max(0.0, lacking),
                "surplus": max(0.0, -lacking),
            }
        return found | {"kind": self.kind, "rules": self.rules.name}

    def cash_flows(self) -> dict[str, Any]:
        """Expected payments by year, before loadings: in money, or per 1 a year if there is no pension or balance."""
        scale = 1.0 if self.pension is None else self._yearly
        return {
            "year": np.arange(1, self.payments.shape[1] + 1),
            "pensioner": scale * self.payments[self._is_pensioner].sum(axis=0),
            "survivors": scale * self.payments[~self._is_pensioner].sum(axis=0),
            "present_value": scale * self.present_values.sum(axis=0),
        }

    def withdrawal(self, fund_return: float | None = None) -> dict[str, Any]:
        """The monthly renta vitalicia and programmed withdrawal that the same capital pays while all stay alive."""
        earned = None if fund_return is None else _one(inputs.yearly_rate(fund_return, "fund_return"), "fund_return")
        apart = self.rules.withdrawal == "pensioner" and self.kind != "survivors"
        fund = self.summary()["pensioner_capital"] if self.capital and apart else self.capital
        return withdrawal.compare(self.household, self.rules, self.basis.rate, self._yearly / 12, fund, earned)


def _one(value: Any, name: str) -> Any:
    if isinstance(value, np.ndarray):
        raise refusal("pensions.one_value", name=name)
    return value


def _kind(kind: str | None, members: Members) -> str:
    rows = members.row[members.role == PENSIONER]
    try:
        found = KINDS(kind) if kind else "retirement" if len(rows) else "survivors"
    except InputError as error:
        raise error.within("kind") from None
    if (found == "survivors") == bool(len(rows)):
        raise refusal("pensions.kind_with_pensioner", row=rows[0]) if len(rows) else refusal("pensions.kind_without")
    return found


def family_pension(
    family: Any,
    rate: float | YieldCurve,
    rules: RulesLike,
    male_table: TableLike,
    female_table: TableLike,
    pensioner_table: TableLike | None = None,
    year: int | None = None,
    kind: str | None = None,
    pension: float | None = None,
    balance: float | None = None,
) -> FamilyPension:
    """A monthly pension in advance with its survivors' rights, on tables read by cohort from `year`.

    `family` has rows, or columns, of role, sex and age. `kind` is `retirement` (the default) or `disability`; with no
    pensioner it is `survivors`. Give the monthly basic `pension` for its price, or a `balance` for the pension that it
    buys, or both for the sum insured. The pensioner is on `pensioner_table`, or else on the table of his or her sex.

    >>> couple = [("pensioner", "male", 65), ("spouse", "female", 62)]
    >>> round(family_pension(couple, 0.035, "chile", "EMSSAH-97", "EMSSAM-97", balance=1e6).pension)
    5698
    """
    try:
        law = family_rules(rules)
    except InputError as error:
        raise error.within("rules") from None
    given = {"male_table": male_table, "female_table": female_table, "pensioner_table": pensioner_table}
    tables = tuple(as_table(table, name) for name, table in given.items() if table is not None)
    basis = Assumptions(tables, _one(checked_interest(rate), "rate"), _one(inputs.calendar_year(year), "year"))
    pension, balance = (
        _one(inputs.amount(value, name), name) or None if value is not None else None
        for name, value in (("pension", pension), ("balance", balance))
    )
    try:
        members, notes = read_family(family)
        members, entitled, refused, doubts = under_rules(members, law)
        refuse_first(refused)
        if not entitled.any():
            raise refusal("pensions.no_right")
    except InputError as error:
        raise error.within("family") from None
    chosen, is_pensioner = _kind(kind, members), members.role == PENSIONER
    lives = engine.Lifetimes(
        members[entitled], np.where(is_pensioner & (len(tables) > 2), 2, members.sex)[entitled], basis
    )
    refused, table_notes = lives.check(law)
    try:
        refuse_first(refused)
    except InputError as error:
        raise error.within("family") from None
    if chosen == "disability" and law.minimum_pension and pension is None:
        raise refusal("pensions.minimum_needs_pension")
    minimum = np.array([law.minimum_pension / pension if pension else 0.0])
    ((places, homes),) = lives.households(law, np.array([chosen == "disability"]), minimum)
    places = np.flatnonzero(entitled)[places[:, 0]]
    flows = np.zeros((2, len(members), homes.years))
    flows[:, places] = np.array(engine.expected(homes, law, basis.rate))[:, :, 0]
    served = [*BY_CODE, *members[is_pensioner].sexes]
    notes += (
        doubts
        + engine.sex_doubts([(list(given)[at], tables[at], served[at]) for at in np.unique(lives.table)])
        + table_notes
    )
    notes += _kind_notes(law, chosen, bool(kind), len(tables) > 2) + engine.rule_notes(law, lives.members)
    used = replace(basis, tables=tuple(tables[number] for number in np.unique(lives.table)[::-1]))
    sources = tuple(dict.fromkeys(source for table in used.tables[::-1] for source in table.context.source))
    context = replace(used.context, source=sources, sex="").then(f"family pension {law.name}")
    found = FamilyPension(
        members, law, chosen, basis, homes, places, flows[0], flows[1], pension, balance, (), context=context
    )
    if pension is None and balance is not None:
        if not found.factor:
            raise refusal("pensions.no_right").within("family")
        found = replace(found, pension=balance / (12 * found.factor))
    if chosen != "disability" and found.pension is not None and found.pension < law.minimum_pension:
        notes.append(wording("pensions.below_minimum", pension=found.pension, minimum=law.minimum_pension))
    return replace(found, notes=tuple(dict.fromkeys(notes)))


def _kind_notes(rules: FamilyRules, kind: str, was_said: bool, has_own_table: bool) -> list[Text]:
    if kind == "retirement" and not was_said and rules.has_allowances:
        return [wording("pensions.retirement_assumed")]
    if kind == "disability" and not has_own_table:
        return [wording("pensions.no_disabled_table")]
    return [wording("pensions.pensioner_table_unused")] if kind == "survivors" and has_own_table else []
