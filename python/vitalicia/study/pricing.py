"""A study's products: their values, their sensitivities, and the longevity risk of its annuities."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from vitalicia.messages import InputError, Text, collect_notes, listing, refusal
from vitalicia.study.basis import Basis
from vitalicia.study.choices import OWN_TABLES, Plan, Product, Risk
from vitalicia.study.loading import Sources, under
from vitalicia.study.outlook import Outlook
from vitalicia.tables.generational import CohortTable, GenerationalTable
from vitalicia.tables.survival import Mortality
from vitalicia.valuation import (
    PensionPlan,
    PortfolioRisk,
    annuity,
    insurance,
    pension_factor,
    pension_plan,
    read_portfolio,
    simulate_portfolio,
    value_portfolio,
)

RATE_STEP, MORTALITY_STEP = 0.01, 0.2
# The change in the rate and in every q.
CHANGES = {
    "rate_down": (-RATE_STEP, 0),
    "rate_up": (RATE_STEP, 0),
    "mortality_down": (0, -MORTALITY_STEP),
    "mortality_up": (0, MORTALITY_STEP),
}
Contract = TypeVar("Contract", Product, Plan)
_OTHER_SEX = {"male": "female", "female": "male", "total": "total"}


@dataclass(frozen=True, eq=False)
class Terms:
    """A product with its sex, rate and year settled, and the tables of its life and of the spouse, if any."""

    product: Product
    tables: tuple[Mortality, ...]

    def factor(self, rate_change: float = 0.0, mortality_change: float = 0.0) -> float:
        """The price of 1: of yearly income, or of sum insured."""
        own, *spouse = (table.shocked(mortality_change) if mortality_change else table for table in self.tables)
        p, rate = self.product, (self.product.rate or 0) + rate_change
        if p.kind != "annuity":
            return float(insurance(own, p.age, rate, p.term, p.deferral, p.frequency, p.kind, p.year))
        terms: dict[str, Any] = {name: getattr(p, name) for name in ("frequency", "due", "growth", "guarantee", "year")}
        if spouse:
            reversion: dict[str, Any] = {
                "spouse_share": p.spouse_share,
                "spouse_age": p.spouse_age,
                "spouse_table": spouse[0],
            }
            return float(pension_factor(own, p.age, rate, **(terms | reversion)))
        return float(annuity(own, p.age, rate, p.term, p.deferral, **terms))


@dataclass(frozen=True, eq=False)
class Priced:
    """`sensitivities` are values under other assumptions. `improvement` is the value on the forecast's first year
    held fixed, and along its cohort."""

    product: Product
    factor: float
    sensitivities: dict[str, float]
    improvement: tuple[float, float] | None
    risk: PortfolioRisk | None
    notes: tuple[Text, ...]

    @property
    def value(self) -> float:
        return self.factor * self.product.amount


@dataclass(frozen=True, eq=False)
class Planned:
    """`sensitivities` are first pensions under other assumptions."""

    plan: Plan
    result: PensionPlan
    sensitivities: dict[str, float]
    notes: tuple[Text, ...]


def plan_of(plan: Plan, table: Mortality, rate_change: float = 0.0, mortality_change: float = 0.0) -> PensionPlan:
    terms: dict[str, Any] = {name: value for name, value in vars(plan).items() if name not in ("name", "sex", "table")}
    shocked = table.shocked(mortality_change) if mortality_change else table
    terms["rate"] += rate_change
    return pension_plan(shocked, **terms)


def year_of(year: int | None, tables: list[Mortality]) -> int | None:
    """The year of valuation: a forecast's first, unless one is given."""
    if year is not None or not any(isinstance(table, CohortTable | GenerationalTable) for table in tables):
        return year
    if not (firsts := [table.first_year for table in tables if isinstance(table, CohortTable)]):
        raise refusal("study.valuation_year")
    return max(firsts)


@dataclass(frozen=True, eq=False)
class Pricer:
    sources: Sources
    bases: Mapping[str, Basis]
    outlooks: Mapping[str, Outlook]

    def price(self, product: Product, number: int) -> Priced:
        study = self.sources.study
        with under(f"[[products]] {number}"), collect_notes() as notes:
            terms = self._terms(product, notes)
            factor, product = terms.factor(), terms.product
            with collect_notes():
                changed = {name: terms.factor(*change) for name, change in CHANGES.items()}
                improvement = self._improvement(product) if product.kind == "annuity" else None
        risk = None
        if study.risk and product.kind == "annuity":
            with under("[risk]"), collect_notes():
                risk = self._risk(terms, study.risk)
                risk.summary(study.risk.level)
        sensitivities = {name: product.amount * found for name, found in changed.items()}
        return Priced(product, factor, sensitivities, improvement, risk, tuple(notes))

    def plan(self, plan: Plan, number: int) -> Planned:
        with under(f"[[plans]] {number}"), collect_notes() as notes:
            plan = self._settled(plan)
            table = self._table(plan.table, str(plan.sex), notes)
            plan = replace(plan, year=year_of(plan.year, [table]))
            found = plan_of(plan, table)
            notes += found.notes
            with collect_notes():
                changed = {name: float(plan_of(plan, table, *change).pension) for name, change in CHANGES.items()}
        return Planned(plan, found, changed, tuple(dict.fromkeys(notes)))

    def _settled(self, terms: Contract) -> Contract:
        """With its sex and rate."""
        sex = terms.sex or (next(iter(self.bases)) if len(self.bases) == 1 else None)
        if sex is None:
            standard = None if terms.table in OWN_TABLES.synonyms else self.sources.standard(terms.table)
            if standard is None:
                raise refusal("study.product_sex", bases=listing(self.bases))
            sex = standard.sex
        return replace(terms, sex=sex, rate=self.sources.study.rate if terms.rate is None else terms.rate)

    def _terms(self, product: Product, notes: list[Text]) -> Terms:
        product = self._settled(product)
        sex = str(product.sex)
        tables = [self._table(product.table, sex, notes)]
        if product.spouse_share:
            if not product.spouse_table and product.table not in OWN_TABLES.synonyms:
                raise refusal("study.spouse_table")
            name, other = product.spouse_table or product.table, product.spouse_sex or _OTHER_SEX[sex]
            product = replace(product, spouse_table=name, spouse_sex=other)
            tables.append(self._table(name, other, notes))
        return Terms(replace(product, year=year_of(product.year, tables)), tuple(tables))

    def _table(self, name: str, sex: str, notes: list[Text]) -> Mortality:
        if name not in OWN_TABLES.synonyms:
            table, warnings = self.sources.table(name, sex)
            notes += warnings
            return table
        if sex not in self.bases:
            raise refusal("study.sex_not_in_study", sex=sex)
        if name == "forecast" and not self.outlooks:
            raise InputError(
                "la tabla proyectada requiere una sección [forecast].", "the forecast table needs a [forecast] section."
            )
        return self.bases[sex].single if name == "study" else self.outlooks[sex].table

    def _improvement(self, product: Product) -> tuple[float, float] | None:
        lives = [(str(product.sex), product.age), (str(product.spouse_sex), product.spouse_age or 0)]
        tables = []
        for sex, age in lives[: 1 + bool(product.spouse_share)]:
            if sex not in self.outlooks or not self.outlooks[sex].table.first_age <= age:
                return None
            tables.append(self.outlooks[sex].table)
        first, last = tables[0].first_year, tables[0].last_year
        dated = replace(product, year=min(max(product.year or first, first), last))
        held = [replace(table, qx=table.qx[:, [(dated.year or first) - first]]) for table in tables]
        return product.amount * Terms(dated, tuple(held)).factor(), product.amount * Terms(
            dated, tuple(tables)
        ).factor()

    def _risk(self, terms: Terms, chosen: Risk) -> PortfolioRisk:
        """A closed group of identical lives. The portfolio's "men" are the pensioners and its "women" the spouses."""
        product = terms.product
        names = ["age", "amount", "frequency", "due", "deferral", "term", "guarantee", "growth"]
        policy = {name: getattr(product, name) for name in names} | {"sex": "male", "count": chosen.lives}
        if product.spouse_share:
            policy |= {"spouse_share": product.spouse_share, "spouse_age": product.spouse_age, "spouse_sex": "female"}
        portfolio = read_portfolio({name: [value] for name, value in policy.items() if value is not None})
        value = value_portfolio(portfolio, terms.tables[0], product.rate or 0, terms.tables[-1], product.year)
        outlook = self.outlooks.get(product.sex or "") or self.outlooks.get("total")
        return simulate_portfolio(
            value, outlook.forecast if outlook else None, chosen.scenarios, self.sources.study.seed
        )
