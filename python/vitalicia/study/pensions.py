"""A study's pensions with their families, each on the tables that it names."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from vitalicia.messages import collect_notes
from vitalicia.study.choices import Pension
from vitalicia.study.loading import under
from vitalicia.study.pricing import CHANGES, Pricer, year_of
from vitalicia.tables.survival import Mortality
from vitalicia.valuation import FamilyPension, family_pension


@dataclass(frozen=True, eq=False)
class Pensioned:
    """`choice` has its rate and year settled. `sensitivities` are the price of 1 under other assumptions."""

    choice: Pension
    result: FamilyPension
    sensitivities: dict[str, float]

    def figures(self) -> dict[str, Any]:
        return {key: value for key, value in self.result.summary().items() if not isinstance(value, str)}

    def tables(self) -> dict[str, dict[str, Any]]:
        return {"members": self.result.columns(), "withdrawal": self.result.withdrawal(self.choice.fund_return)}


class PensionPricer(Pricer):
    def pension(self, choice: Pension, number: int) -> Pensioned:
        with under(f"[[pensions]] {number}"), collect_notes() as notes:
            tables = self._tables(choice)
            rate = self.sources.study.rate if choice.rate is None else choice.rate
            choice = replace(choice, rate=rate, year=year_of(choice.year, tables))

            def valued(rate_change: float = 0.0, mortality_change: float = 0.0) -> FamilyPension:
                men, women, *own = (table.shocked(mortality_change) for table in tables)
                terms = choice.year, choice.kind, choice.pension, choice.balance
                return family_pension(
                    choice.family, rate + rate_change, choice.law, men, women, next(iter(own), None), *terms
                )

            found = valued()
            with collect_notes():
                changed = {name: valued(*change).factor for name, change in CHANGES.items()}
        return Pensioned(choice, replace(found, notes=tuple(dict.fromkeys((*notes, *found.notes)))), changed)

    def _tables(self, choice: Pension) -> list[Mortality]:
        """The men's, the women's and any of the pensioner's own. A sex that nobody needs takes another's."""
        named = [
            (sex, choice.table_of(role, sex), role == "pensioner" and bool(choice.pensioner_table))
            for role, sex, _ in choice.family
        ]
        found = {"own" if is_own else sex: self._table(name, sex, []) for sex, name, is_own in named}
        spare = next(iter(found.values()))
        return [found.get("male", spare), found.get("female", spare), *([found["own"]] if "own" in found else [])]
