"""The tables, interest and year on which a portfolio is valued, and the batches in which it is."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.results import Context
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.select import SelectTable
from vitalicia.tables.survival import ULTIMATE, Mortality
from vitalicia.valuation.annuities import payments_within
from vitalicia.valuation.interest import YieldCurve
from vitalicia.valuation.policies import Policies


@dataclass(frozen=True, eq=False)
class Assumptions:
    """`tables` holds one table for everybody, or the men's and the women's."""

    tables: tuple[Mortality, ...]
    rate: float | YieldCurve
    year: float | None

    @property
    def context(self) -> Context:
        """The first table's; of two, with the sources of both and no one sex."""
        first, last = self.tables[0].context, self.tables[-1].context
        sources = tuple(dict.fromkeys(first.source + last.source))
        return replace(first, source=sources, sex=first.sex if first.sex == last.sex else "")

    def shocked(self, change: float) -> Assumptions:
        return replace(self, tables=tuple(table.shocked(change) for table in self.tables))

    @cached_property
    def survivors(self) -> list[Floats]:
        """For each table, kpx by whole age and k, with zeros for as long as any policy can last."""
        found = []
        for table in self.tables:
            qx = table.rates_ahead(table.ages.astype(float), self.year, ULTIMATE)
            lx = np.zeros((len(qx), max(len(one.qx) for one in self.tables) + 310))
            lx[:, 0], lx[:, 1 : qx.shape[1] + 1] = 1, np.cumprod(1 - qx, axis=1)
            found.append(lx)
        return found

    def paths(self, sex: int, ages: Floats, years: int) -> Floats:
        """kpx from the last birthday, for k below `years`."""
        return self.survivors[sex][:, :years].take(ages.astype(np.int64) - self.tables[sex].first_age, axis=0)

    def admit(self, policies: Policies) -> tuple[Policies, dict[int, Text], list[Text]]:
        """The policies that the tables cover, with each sex as its table's number; why not the others; and notes."""
        notes: list[Text] = []
        refused: dict[int, Text] = {}
        if len(self.tables) == 1:
            if {0, 1} <= {*np.unique(policies.sex), *np.unique(policies.spouse_sex)}:
                notes.append(wording("valuation.one_table_for_both"))
            policies = replace(policies, sex=0 * policies.sex, spouse_sex=0 * policies.sex)
        for prefix, sexes, ages in (
            ("spouse_", policies.spouse_sex, policies.spouse_age),
            ("", policies.sex, policies.age),
        ):
            unknown = wording("valuation.sex_unclear", prefix=prefix)
            refused |= dict.fromkeys(policies.index[sexes < 0].tolist(), unknown)
            for sex, table in enumerate(self.tables):
                outside = (sexes == sex) & ((ages < table.first_age) | (ages >= table.last_age + 1))
                reason = wording(
                    "valuation.age_outside", prefix=prefix, first_age=table.first_age, last_age=table.last_age
                )
                refused |= dict.fromkeys(policies.index[outside].tolist(), reason)
        kept = policies[~np.isin(policies.index, list(refused))] if refused else policies
        return kept, refused, notes + (self._notes(kept) if len(kept) else [])

    def _notes(self, policies: Policies) -> list[Text]:
        notes: list[Text] = []
        span = policies.deferral + policies.term
        for sex, table in enumerate(self.tables):
            for sexes, ages in ((policies.sex, policies.age), (policies.spouse_sex, policies.spouse_age)):
                if (these := sexes == sex).any():
                    notes += table.check(ages[these], span[these], self.year, ULTIMATE) + table.price_notes
        if any(isinstance(table, SelectTable) for table in self.tables):
            es = "Una cartera se valúa con las tasas últimas de la tabla selecta."
            notes.append(Text(es, "A portfolio is valued on the select table's ultimate rates."))
        if isinstance(self.rate, YieldCurve):
            notes += self.rate.notes(min(self.years(policies), span.max()))
        return notes

    def years(self, policies: Policies) -> int:
        """Whole years from now that hold every payment."""
        ends = np.array([table.last_age + 1 for table in self.tables])
        lifetime = np.maximum(ends[policies.sex] - policies.age, ends[policies.spouse_sex] - policies.spouse_age)
        lasting = np.maximum(lifetime, policies.deferral + policies.guarantee)
        return math.ceil(np.minimum(lasting, policies.deferral + policies.term).max()) + 1


def payment_counts(policies: Policies, years: Floats) -> Floats:
    """How many of each policy's payments fall in its first `years` of payment."""
    in_advance, in_arrears = (payments_within(years, policies.frequency, due) for due in (True, False))
    return np.where(policies.due, in_advance, in_arrears)


def batches(policies: Policies, size: int, by_payment: bool) -> Iterator[tuple[Integers, Policies]]:
    """Policies of one frequency and the same tables, close in age, with their places.

    A batch has about `size` policies, divided by the frequency if each payment is to be listed.
    """
    alike = policies.frequency.astype(np.int32)
    partial_years = (policies.guarantee % 1 > 0) | (np.minimum(policies.term, 999) % 1 > 0)
    features = (policies.sex, policies.spouse_sex, policies.spouse_share > 0, policies.guarantee > 0)
    for feature in (*features, policies.deferral % 1 > 0, partial_years):
        alike = 2 * alike + feature.astype(np.int32)
    # Keys of 16 bits are sorted in linear time.
    order = np.argsort(np.minimum(policies.age, policies.spouse_age).astype(np.uint16), kind="stable")
    order = order[np.argsort(alike[order].astype(np.uint16), kind="stable")]
    for group in np.split(order, np.flatnonzero(np.diff(alike[order])) + 1) if len(order) else ():
        step = max(1, size // int(policies.frequency[group[0]])) if by_payment else size
        for start in range(0, len(group), step):
            yield group[start : start + step], policies[group[start : start + step]]


def no_policies(rejected: dict[int, Text], first_row: int) -> InputError:
    row = min(rejected, default=0)
    reason = rejected.get(row, Text("está vacía.", "it is empty."))
    return refusal("valuation.no_policy_valued", row=row + first_row, reason=reason)
