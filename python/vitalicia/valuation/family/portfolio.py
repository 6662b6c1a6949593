"""A portfolio of families: a row a person, and a policy number that the rows of one family share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from vitalicia.data.records import cells, dates
from vitalicia.data.records.rows import Columns, check_rejected
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.results import Framed
from vitalicia.results.arrays import Flags, Floats, Integers
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.valuation import inputs
from vitalicia.valuation.basis import Assumptions
from vitalicia.valuation.family import engine
from vitalicia.valuation.family.members import BY_CODE, KINDS, PENSIONER, Members, read_members, under_rules
from vitalicia.valuation.family.rules import FamilyRules, RulesLike, family_rules
from vitalicia.valuation.interest import YieldCurve, checked_interest
from vitalicia.valuation.policies import FORM, PolicyRows, check_period
from vitalicia.valuation.portfolio import SHOCK, shown_id, yearly_flows

_RETIREMENT, _DISABILITY, _SURVIVORS = range(3)
# Terms of an annuity on one life that a family's rules leave no room for, and the value at which each says nothing.
_FIXED = {"frequency": 12, "due": 1, "count": 1} | dict.fromkeys(
    ("deferral", "start_age", "term", "guarantee", "growth", "spouse_share"), 0
)


@dataclass(frozen=True, eq=False)
class Families:
    """`ids`, `amount` (the yearly basic pension) and `kind` (−1 if unsaid) go by family, and `faults` by row."""

    members: Members
    ids: list[Any]
    amount: Floats
    kind: Integers
    faults: dict[int, Text]
    valuation_year: int | None
    insist: bool
    notes: tuple[Text, ...]


def read_families(
    columns: Columns, valuation_date: Any = None, first_row: int = 2, decimal: str | None = None, insist: bool = False
) -> Families:
    """Families from columns of `id`, `role`, `sex`, an age or date of birth, an amount and, if needed, `kind`.

    The amount is the basic pension, on one row of its family or the same on several. The rest is as `read_portfolio`.

    >>> read_families({"id": [7, 7], "role": ["titular", "esposa"], "sex": "HM", "age": [65, 62], "amount": [9, 9]}).ids
    [7]
    """
    rows, today = PolicyRows(columns, FORM, decimal), dates.one_day(valuation_date, "valuation_date")
    if lacking := [role for role in ("id", "role", "sex") if role not in rows.given]:
        raise refusal("pensions.list_headers", lacking=listing(lacking))
    check_period(rows)
    family, ids = _numbered(rows, first_row)
    age = rows.age("age", "birth_date", today)
    amount = rows.either("amount", rows.column("amount"), "monthly_amount", 12 * rows.column("monthly_amount"))
    for role in _FIXED.keys() & rows.given.keys():
        values = cells.numbers(rows.given[role], rows.mark) if role == "term" else rows.column(role)
        rows.refuse(~np.isnan(values) & (values != _FIXED[role]), role, wording("pensions.not_for_families"))
    kinds = list(KINDS.synonyms)
    kind = cells.mapped(
        rows.given.get("kind", [None] * rows.size), lambda c: kinds.index(k) if (k := KINDS.find(c)) else -1
    )
    rows.refuse(kind < 0, "kind", wording("pensions.kind_unknown"))
    amount, kind = (
        _one_each(rows, name, values, family, len(ids)) for name, values in (("amount", amount), ("kind", kind))
    )
    members = read_members(rows, family, age)
    heads = members.row[np.unique(members.family, return_index=True)[1]]
    has_pensioner = np.bincount(members.family, members.role == PENSIONER, len(ids)) > 0
    is_broken = np.bincount(family, rows.bad, len(ids) + 1)[:-1] > 0
    for wrong, role, why in (
        (np.isnan(amount), "amount", wording("pensions.amount_missing")),
        ((kind >= 0) & ((kind == _SURVIVORS) == has_pensioner), "kind", wording("pensions.kind_against_family")),
    ):
        rows.refuse(np.isin(np.arange(rows.size), heads[wrong & ~is_broken]), role, why)
    year = None if today is None else dates.date_of(today).year
    members, said = replace(members, row=members.row + first_row), np.nan_to_num(kind, nan=-1).astype(np.int64)
    return Families(members, ids, amount, said, rows.rejected(first_row), year, insist, tuple(rows.notes))


def _numbered(rows: PolicyRows, first_row: int) -> tuple[Integers, list[Any]]:
    """Each row's family, in order of appearance; blank rows come after the last. 7, 7.0 and "7" are one policy."""
    given = rows.given["id"]
    listed = given.tolist() if hasattr(given, "tolist") else list(given)
    keys = {cell: str(cell).strip().removesuffix(".0") for cell in dict.fromkeys(listed) if not cells.is_empty(cell)}
    ids = {key: cell for cell, key in keys.items()}
    numbers = {key: number for number, key in enumerate(ids)}
    of_cell = {cell: numbers[key] for cell, key in keys.items()}
    family = np.array([of_cell.get(cell, len(ids)) for cell in listed], dtype=np.int64)
    # Leaving such a row out would make somebody's family look smaller, and nothing would say whose.
    for row in np.flatnonzero(family == len(ids)).tolist():
        if not all(cells.is_empty(column[row]) for column in rows.given.values()):
            raise refusal("pensions.bad_row", row=row + first_row, why=wording("pensions.id_missing"))
    if not ids:
        raise refusal("pensions.nobody")
    return family, list(map(shown_id, ids.values()))


def _one_each(rows: PolicyRows, role: str, values: Floats, family: Integers, count: int) -> Floats:
    """What each family's rows say, which must agree. A 0 beside an amount is a blank."""
    found = np.full(count + 1, np.nan)
    np.fmax.at(found, family, values)
    differs = (values < found[family] - 0.005) & ((values != 0) | (role == "kind"))
    rows.refuse(differs, role, wording("pensions.rows_disagree"))
    return found[:-1]


@dataclass(frozen=True, eq=False)
class FamiliesValue(Framed):
    """`reserves` go by family, and are NaN for those in `rejected`, which gives the first bad row and its reason."""

    families: Families
    rules: FamilyRules
    lives: engine.Lifetimes
    reserves: Floats
    payments: Floats
    present_values: Floats
    rejected: dict[int, tuple[int, Text]]
    notes: tuple[Text, ...]

    @property
    def reserve(self) -> float:
        return float(np.nansum(self.reserves))

    @cached_property
    def shock(self) -> float:
        """The rise in the reserve if every q falls by 20 % for good."""
        return float(np.nansum(_value(self.families, self.rules, self.lives.shocked(-SHOCK))[0])) - self.reserve

    def summary(self) -> dict[str, Any]:
        valued = ~np.isnan(self.reserves)
        return {
            "reserve": self.reserve,
            "policies": int(valued.sum()),
            "rejected": len(self.rejected),
            "lives": float(len(self.lives.members)),
            "yearly_amount": float(self.families.amount[valued].sum()),
            "first_year_payments": float(self.payments[0]),
        }

    def cash_flows(self) -> dict[str, Any]:
        return yearly_flows(self.payments, self.present_values)

    def by_policy(self) -> dict[str, Any]:
        """A row for each family, with its reserve or the reason that it has none."""
        reserves, problems = self.reserves.astype(object), np.full(len(self.reserves), None)
        for family, (row, why) in self.rejected.items():
            reserves[family], problems[family] = None, str(wording("pensions.bad_row", row=row, why=why))
        return {"id": self.families.ids, "reserve": reserves, "problem": problems}

    def rejections(self) -> dict[str, Any]:
        return {
            "row": [row for row, _ in self.rejected.values()],
            "id": [self.families.ids[family] for family in self.rejected],
            "problem": [str(why) for _, why in self.rejected.values()],
        }

    def columns(self) -> dict[str, Any]:
        return self.by_policy()


def value_families(
    families: Families,
    rate: float | YieldCurve,
    rules: RulesLike,
    male_table: TableLike,
    female_table: TableLike | None = None,
    year: int | None = None,
    pensioner_table: TableLike | None = None,
    female_pensioner_table: TableLike | None = None,
    disabled_table: TableLike | None = None,
    female_disabled_table: TableLike | None = None,
) -> FamiliesValue:
    """Each family's reserve: `family_pension`'s capital without the loading. A family with a bad row has none.

    Retired pensioners are on `pensioner_table` and disabled ones on `disabled_table`, the women on the `female_` one
    if it is given. Everybody else is on the table of his or her sex.

    >>> book = read_families({"id": [7], "role": ["pensioner"], "sex": ["male"], "age": [65], "amount": [100]})
    >>> round(value_families(book, 0.035, "chile", "EMSSAH-97", "EMSSAM-97").reserve)
    1195
    """
    try:
        law = family_rules(rules)
    except InputError as error:
        raise error.within("rules") from None
    given = {
        "male_table": male_table,
        "female_table": male_table if female_table is None else female_table,
        "pensioner_table": pensioner_table,
        "female_pensioner_table": female_pensioner_table,
        "disabled_table": disabled_table,
        "female_disabled_table": female_disabled_table,
    }
    tables = {name: as_table(table, name) for name, table in given.items() if table is not None}
    interest, when = checked_interest(rate), inputs.calendar_year(year or families.valuation_year)
    if isinstance(interest, np.ndarray) or isinstance(when, np.ndarray):
        raise refusal("valuation.one_rate_and_year")
    everybody, basis = families.members, Assumptions(tuple(tables.values()), interest, when)
    members, entitled, faults, doubts = under_rules(_without(everybody, families.faults), law)
    is_disabled = (members.role == PENSIONER) & (families.kind[members.family] == _DISABILITY)
    number = _table_numbers(list(tables))[(members.role == PENSIONER) * 1 + is_disabled, members.sex]
    outside, table_notes = engine.Lifetimes(members[entitled], number[entitled], basis).check(law)
    faults = families.faults | outside | faults
    faults |= {
        row: wording("pensions.no_right") for row in members.row[~members.kin(entitled)].tolist() if row not in faults
    }
    kept = entitled & ~members.kin(np.isin(members.row, list(faults)))
    rejected: dict[int, tuple[int, Text]] = {}
    for person in np.flatnonzero(np.isin(everybody.row, list(faults))).tolist():
        rejected.setdefault(int(everybody.family[person]), (row := int(everybody.row[person]), faults[row]))
    notes = _left_out(dict(rejected.values()), len(families.ids), families.insist)
    lives, names = engine.Lifetimes(members[kept], number[kept], basis), list(tables)
    served = np.unique(2 * lives.table + lives.members.sex).tolist()
    if female_table is None:
        notes += [wording("valuation.one_table_for_both")] * (len(np.unique(lives.members.sex)) > 1)
        served = [code for code in served if code // 2 > 1]
    notes += engine.sex_doubts([(names[code // 2], basis.tables[code // 2], BY_CODE[code % 2]) for code in served])
    unsaid = (lives.members.role == PENSIONER) & (families.kind[lives.members.family] < 0)
    notes += [wording("pensions.kinds_assumed")] * bool(
        unsaid.any() and (law.has_allowances or "disabled_table" in tables)
    )
    healthy = [at for at, name in enumerate(names) if "disabled" not in name]
    notes += [wording("pensions.no_disabled_table")] * bool(np.isin(number[kept & is_disabled], healthy).any())
    notes += [wording("pensions.reserve_unloaded")] * bool(law.loading)
    notes += [*engine.rule_notes(law, lives.members), *doubts, *table_notes, *families.notes]
    sources = tuple(dict.fromkeys(source for table in basis.tables for source in table.context.source))
    context = replace(basis.tables[0].context, source=sources, sex="").then(f"family pension {law.name}")
    figures = _value(families, law, lives)
    return FamiliesValue(families, law, lives, *figures, rejected, tuple(dict.fromkeys(notes)), context=context)


def _without(members: Members, faults: dict[int, Text]) -> Members:
    return members[~members.kin(np.isin(members.row, list(faults)))] if faults else members


def _table_numbers(names: list[str]) -> Integers:
    """The table of a beneficiary, a retired pensioner and a disabled one, by sex."""
    numbers = np.array([[0, 1]] * 3)
    for at, group in enumerate(("pensioner_table", "disabled_table"), 1):
        for sex, choices in enumerate(([group], [group, f"female_{group}"])):
            numbers[at, sex] = max((names.index(name) for name in choices if name in names), default=sex)
    return numbers


def _left_out(faults: dict[int, Text], count: int, insist: bool) -> list[Text]:
    if not faults:
        return []
    row = min(faults)
    if len(faults) == count:
        raise refusal("valuation.no_policy_valued", row=row, reason=faults[row])
    if not insist:
        check_rejected(faults, count, Text("familias", "families"))
    return [wording("pensions.bad_families", count=len(faults), rows=listing(list(faults)[:9]), first=faults[row])]


def _value(families: Families, rules: FamilyRules, lives: engine.Lifetimes) -> tuple[Floats, Floats, Floats]:
    amounts = families.amount * rules.indexation
    minimum = 12 * rules.minimum_pension / np.where(families.amount > 0, families.amount, np.inf)
    disabled: Flags = families.kind == _DISABILITY
    reserves, totals = np.full(len(amounts), np.nan), np.zeros((2, max(one.last_age for one in lives.basis.tables) + 2))
    for places, homes in lives.households(rules, disabled, minimum):
        batch = lives.members.family[places[0]]
        paid, value = (flows.sum(axis=0) for flows in engine.expected(homes, rules, lives.basis.rate))
        reserves[batch] = amounts[batch] * value.sum(axis=1)
        totals[:, : homes.years] += amounts[batch] @ paid, amounts[batch] @ value
    return reserves, totals[0], totals[1]
