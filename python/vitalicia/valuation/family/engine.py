"""The expected payments to each member of many families at once.

Lives are independent. A family's dependants are its children, or else its parents, and the chance that j of them have
a right is the convolution of each one's chance. Everything is per 1 a year of basic pension.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vitalicia.messages import Text, wording
from vitalicia.results.arrays import Flags, Floats, Integers
from vitalicia.tables.select import SelectTable
from vitalicia.tables.survival import ULTIMATE, Mortality
from vitalicia.valuation.basis import Assumptions
from vitalicia.valuation.family.members import CHILD, PARENT, PENSIONER, SPOUSE, Members
from vitalicia.valuation.family.rules import FamilyRules
from vitalicia.valuation.interest import YieldCurve, discount

# Tables for pensions often start at 15 or 20. A younger child takes the first rate, which moves a price very little.
_LATEST_START = 20
_BATCH = 500


@dataclass(frozen=True, eq=False)
class Households:
    """Families of one make-up. `alive[person, family, k]` is kpx, and `age[person, family]` is whole.

    People come in the order pensioner, spouse, dependants. `minimum` is the minimum pension over the basic one.
    """

    roles: tuple[int, ...]
    alive: Floats
    age: Integers
    disabled: bool
    minimum: Floats

    @property
    def first_dependant(self) -> int:
        return (PENSIONER in self.roles) + (SPOUSE in self.roles)

    @property
    def has_children(self) -> bool:
        return CHILD in self.roles

    @property
    def years(self) -> int:
        return self.alive.shape[-1] - 1

    def entitled(self, rules: FamilyRules, years: int) -> Floats:
        """The chance that each dependant, if alive, has a right: [dependant, family, year]."""
        ages = self.age[self.first_dependant :]
        return rules.in_school(ages, years) if self.has_children else np.ones((*ages.shape, years))


def survivor_shares(rules: FamilyRules, count: int, children: bool) -> tuple[Floats, Floats]:
    """With j dependants, the spouse's share [j], and each dependant's [without and with a spouse, j], capped."""
    j = np.arange(count + 1)
    spouse = np.where(j > 0, rules.spouse_with_children, rules.spouse)
    alone = rules.orphan + rules.orphans_pool / np.maximum(j, 1) if children else np.full(count + 1, rules.parent)
    each = np.stack([alone, np.full(count + 1, rules.child)])
    total = j * each + np.stack([0 * spouse, spouse])
    kept = np.minimum(1, rules.cap / np.maximum(total, 1e-300)) if rules.cap else np.ones(total.shape)
    return spouse * kept[1], each * kept


def with_allowances(rules: FamilyRules, count: int, children: bool) -> Floats:
    """A disabled pensioner's pension [without and with a spouse, j]. Aid for living alone replaces attendance aid."""
    j = np.arange(count + 1)
    family = 1 + j * (rules.allowance_child if children else rules.allowance_parent)
    amounts = np.stack([family, family + rules.allowance_spouse]) + rules.attendance_aid
    if rules.allowance_alone:
        amounts[0, 0] = 1 + rules.allowance_alone
    if count and not children and rules.allowance_one_parent:
        amounts[0, 1] = family[1] + rules.allowance_one_parent
    return amounts


def _counts(chances: Sequence[Floats] | Floats, shape: tuple[int, ...]) -> Floats:
    """The chance that exactly j of some independent events happen: [j, ...]."""
    found = np.zeros((len(chances) + 1, *shape))
    found[0] = 1
    for done, chance in enumerate(chances, 1):
        moved = found[:done] * chance
        found[:done] -= moved
        found[1 : done + 1] += moved
    return found


def monthly_rates(homes: Households, rules: FamilyRules, alive: Floats, entitled: Floats) -> Floats:
    """The expected monthly payment to each person, before bonuses, when each is alive with those chances."""
    first, shape = homes.first_dependant, alive.shape[1:]
    rights, rates = alive[first:] * entitled, np.zeros(alive.shape)
    married, count = SPOUSE in homes.roles, len(rights)
    spouse = alive[first - 1] if married else np.zeros(shape)
    is_fixed, counts = rules.shares == "fixed", _counts(rights, shape)
    spouse_share, each = survivor_shares(rules, count, homes.has_children)
    if married:
        # Fixed shares count a child until the age limit, whether or not it lives.
        known = _counts(np.sign(entitled), shape) if is_fixed else counts
        rates[first - 1] = spouse * np.tensordot(spouse_share, known, 1)
    for at in range(count):
        if is_fixed:
            rates[first + at] = rights[at] * each[int(married), count]
            continue
        alone, beside = np.tensordot(each[:, 1:], _counts(np.delete(rights, at, axis=0), shape), 1)
        rates[first + at] = rights[at] * (alone + spouse * (beside - alone))
    if PENSIONER in homes.roles:
        rates[1:] *= 1 - alive[0]
        rates[0] = alive[0]
        if homes.disabled:
            amounts = np.maximum(with_allowances(rules, count, homes.has_children)[..., None], homes.minimum)
            alone, beside = np.einsum("sjf,jfk->sfk", amounts, counts)
            rates[0] *= alone + spouse * (beside - alone)
    return rates


def yearly_rates(homes: Households, rules: FamilyRules, alive: Floats, monthly: Floats) -> Floats:
    """`monthly` with the bonuses and increments. The pensioner's bonus is of the basic pension alone."""
    rates = monthly * ((1 + rules.survivors_bonus / 12) * (1 + rules.survivors_increment))
    if PENSIONER in homes.roles:
        rates[0] = (monthly[0] + alive[0] * (rules.bonus / 12)) * (1 + rules.increment)
    return rates


def expected(homes: Households, rules: FamilyRules, rate: float | YieldCurve, start: int = 0) -> tuple[Floats, Floats]:
    """Each year's expected payments and their value `start` years from now, before loadings: [person, family, year].

    `woolhouse` weighs the year's start by 13/24 and its end by 11/24, which over several years is the usual
    ä − 11/24. `certain` pays all twelve months to whoever has a right as the year starts.
    """
    years, first = homes.years, homes.first_dependant
    times, entitled = start + np.arange(years + 1.0), homes.entitled(rules, years + 1)
    v = discount(rate, times) / discount(rate, float(start))
    opening, closing = homes.alive[..., :-1], homes.alive[..., 1:]
    monthly = monthly_rates(homes, rules, opening, entitled[..., :-1])
    paid = yearly_rates(homes, rules, opening, monthly)
    if rules.within_year == "certain":
        months = discount(rate, times[:-1, None] + np.arange(12) / 12).mean(axis=1) / discount(rate, float(start))
        value = paid * months
    else:
        last = yearly_rates(homes, rules, closing, monthly_rates(homes, rules, closing, entitled[..., :-1]))
        paid, value = (13 * paid + 11 * last) / 24, paid * (13 / 24 * v[:-1]) + last * (11 / 24 * v[1:])
    if rules.final_payments and homes.has_children:
        had = opening[first:] * entitled[..., :-1]
        ending = closing[first:] * np.maximum(-np.diff(entitled), 0) / np.where(had > 0, had, 1)
        final = monthly[first:] * ending * (rules.final_payments / 12 * (1 + rules.survivors_increment))
        paid[first:] += final
        value[first:] += final * v[1:]
    return paid, value


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """The members who have a right, each with the number of its table in `basis`."""

    members: Members
    table: Integers
    basis: Assumptions

    def check(self, rules: FamilyRules) -> tuple[dict[int, Text], list[Text]]:
        """The rows that their table does not cover, and what to know about the others."""
        refused: dict[int, Text] = {}
        notes: list[Text] = []
        age, is_child = self.members.age, self.members.role == CHILD
        for number, table in enumerate(self.basis.tables):
            early = (self.table == number) & is_child & (age < table.first_age) & (table.first_age <= _LATEST_START)
            outside = (self.table == number) & ~early & ((age < table.first_age) | (age > table.last_age))
            why = wording("valuation.age_outside", prefix="", first_age=table.first_age, last_age=table.last_age)
            refused |= dict.fromkeys(self.members.row[outside].tolist(), why)
            if (these := (self.table == number) & ~outside).any():
                ages = np.maximum(age[these], table.first_age)
                span = np.where(is_child[these], np.maximum(rules.child_age - ages, 0), np.inf)
                notes += table.check(ages, span, self.basis.year, ULTIMATE) + table.price_notes
                notes += [wording("pensions.select_table")] * isinstance(table, SelectTable)
            if early.any():
                notes.append(wording("pensions.child_before_table", first_age=table.first_age))
        if isinstance(self.basis.rate, YieldCurve) and len(age):
            notes += self.basis.rate.notes(self._years_left(rules).max())
        return refused, notes

    def shocked(self, change: float) -> Lifetimes:
        return replace(self, basis=self.basis.shocked(change))

    def _years_left(self, rules: FamilyRules) -> Integers:
        ends = np.array([table.last_age + 1 for table in self.basis.tables])[self.table]
        return np.asarray(np.where(self.members.role == CHILD, rules.child_age, ends) - self.members.age, np.int64)

    @cached_property
    def _paths(self) -> Floats:
        """kpx by [table, age, k], from age 0."""
        tables, survivors = self.basis.tables, self.basis.survivors
        oldest = max(table.last_age for table in tables)
        paths = np.zeros((len(tables), oldest + 1, oldest + 3))
        for found, table, lx in zip(paths, tables, survivors, strict=True):
            found[table.first_age : table.last_age + 1] = lx[:, : oldest + 3]
            for age in reversed(range(table.first_age)):
                found[age] = np.append(1, lx[0, 1] * found[age + 1, :-1])
        return paths

    def households(self, rules: FamilyRules, disabled: Flags, minimum: Floats) -> Iterator[tuple[Integers, Households]]:
        """Batches of like families, with each person's place in `members`: [person, family]."""
        members, size = self.members, len(disabled)
        order = np.lexsort((members.role, members.family))
        counts = np.bincount(4 * members.family + members.role, minlength=4 * size).reshape(size, 4)
        starts, years = np.cumsum(counts.sum(axis=1)) - counts.sum(axis=1), np.zeros(size, dtype=np.int64)
        np.maximum.at(years, members.family, self._years_left(rules))
        make_up = 2 * (counts @ [1, 2, 16, 4]) + disabled
        families = np.flatnonzero(counts.any(axis=1))
        families = families[np.lexsort((years[families], make_up[families]))]
        for group in np.split(families, np.flatnonzero(np.diff(make_up[families])) + 1):
            roles = tuple(np.repeat((PENSIONER, SPOUSE, CHILD, PARENT), counts[group[0]]).tolist())
            for start in range(0, len(group), _BATCH):
                batch = group[start : start + _BATCH]
                places = order[starts[batch] + np.arange(len(roles))[:, None]]
                ages = members.age[places].astype(np.int64)
                alive = self._paths[self.table[places], ages, : years[batch].max() + 1]
                yield places, Households(roles, alive, ages, bool(disabled[batch[0]]), minimum[batch])


def sex_doubts(tables: Sequence[tuple[str, Mortality, str]]) -> list[Text]:
    """For each argument's name, its table and the sex that it serves, a warning if the table is the other sex's."""
    other = {"male": "female", "female": "male"}
    return [wording("pensions.other_sex", name=name) for name, table, sex in tables if table.context.sex == other[sex]]


def rule_notes(rules: FamilyRules, members: Members) -> list[Text]:
    """What a reader must know of the rules, as they bear on these members."""
    notes = []
    if rules.based_on == "imss":
        notes.append(wording("pensions.not_certified"))
        if (members.role == CHILD).any():
            notes += [wording("pensions.no_dropout", limit=rules.child_age)] * (not any(dict(rules.dropout).values()))
            notes += [wording("pensions.no_final_payments")] * (not rules.final_payments)
    if rules.based_on and (members.role == PARENT).any():
        notes.append(wording("pensions.parents_unchecked"))
    return notes
