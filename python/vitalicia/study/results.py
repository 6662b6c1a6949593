"""Everything that a study computes. The note, the forms and the audit record all take their figures from here."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.regions import NATION
from vitalicia.messages import Text, collect_notes, listing, refusal
from vitalicia.results import frame_of, period
from vitalicia.study.basis import Basis, build_basis
from vitalicia.study.choices import Study
from vitalicia.study.loading import Sources, read_sources, under
from vitalicia.study.outlook import RETIREMENT_AGE, Outlook, build_outlook
from vitalicia.study.pensions import Pensioned, PensionPricer
from vitalicia.study.pricing import RATE_STEP, Planned, Priced
from vitalicia.tables.generational import CohortTable, GenerationalTable
from vitalicia.tables.precision import expectancy_interval
from vitalicia.valuation import annuity, commutation, insurance
from vitalicia.valuation.experience.comparison import compare_tables

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, list[Any]]
Progress = Callable[[float, str], None]
ANNUITY_AGES = range(50, 95, 5)
RISK_MEASURES = (
    *("reserve", "sd", "sd_process", "sd_trend", "sd_parameter"),
    *("runoff_var", "runoff_tvar", "one_year_var", "one_year_tvar", "shock"),
)


@dataclass(frozen=True, eq=False)
class Compared:
    name: str
    columns: dict[str, Any]
    cohort_year: int | None
    notes: tuple[Text, ...]


@dataclass(frozen=True, eq=False)
class Results:
    """`bases`, `comparisons` and `outlooks` go by sex. `values` and `tables` name every figure, in no language."""

    sources: Sources
    bases: dict[str, Basis]
    comparisons: dict[str, Compared]
    outlooks: dict[str, Outlook]
    products: tuple[Priced, ...]
    plans: tuple[Planned, ...] = ()
    pensions: tuple[Pensioned, ...] = ()

    @property
    def study(self) -> Study:
        return self.sources.study

    @property
    def subject(self) -> str:
        """`San Luis Potosí, 2020`."""
        region = str(Text("México", "Mexico")) if self.sources.region.name == NATION else self.sources.region.name
        return ", ".join(filter(None, (region, period(next(iter(self.bases.values())).years))))

    @property
    def title(self) -> str:
        return self.study.title or str(
            Text("Tabla de mortalidad", "Life table") + (self.subject and f": {self.subject}")
        )

    @property
    def notes(self) -> tuple[Text, ...]:
        """Every repair and doubt of the tables, forecasts and prices."""
        parts = (*(basis.table for basis in self.bases.values()), *self.outlooks.values(), *self.products, *self.plans)
        return tuple(dict.fromkeys(note for part in parts for note in part.notes))  # type: ignore[attr-defined]

    @cached_property
    def values(self) -> dict[str, Any]:
        found = {f"{name}_{sex}": value for sex, basis in self.bases.items() for name, value in _headlines(basis)}
        for number, priced in enumerate(self.products, 1):
            found |= {f"product_{number}_factor": priced.factor, f"product_{number}_value": priced.value}
        for number, planned in enumerate(self.plans, 1):
            found |= {f"plan_{number}_{name}": value for name, value in planned.result.summary().items()}
        for number, pensioned in enumerate(self.pensions, 1):
            found |= {f"pension_{number}_{name}": value for name, value in pensioned.figures().items()}
        return {name: _plain(value) for name, value in found.items()}

    @cached_property
    def tables(self) -> dict[str, Columns]:
        # What there is to say of a table's oldest ages is said once, in the note's methods.
        with collect_notes():
            found = {f"{name}_{sex}": table for sex in self.bases for name, table in self._tables_of(sex)}
            for number, pensioned in enumerate(self.pensions, 1):
                found |= {f"pension_{number}_{name}": table for name, table in pensioned.tables().items()}
        found |= self._product_tables()
        return {
            name: {header: [_plain(cell) for cell in column] for header, column in table.items()}
            for name, table in found.items()
        }

    def to_frame(self, table: str) -> pd.DataFrame:
        return frame_of(self.tables[table])

    def _tables_of(self, sex: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
        basis, study = self.bases[sex], self.study
        if basis.counts:
            yield "counts", basis.counts.columns()
            yield "quality", _columns([{"check": c.key, "value": c.value, "verdict": c.verdict} for c in basis.checks])
        if basis.graduation and basis.tests:
            yield "parameters", _parameters(basis.graduation.summary())
            yield "graduation", basis.graduation.columns()
            yield "tests", {name: column for name, column in basis.tests.columns().items() if name != "verdict"}
        if basis.heaped_tests:
            yield (
                "tests_grouped",
                {name: column for name, column in basis.heaped_tests.columns().items() if name != "verdict"},
            )
        if basis.closure:
            yield "closure", _parameters({"from_age": basis.closure.from_age, **basis.closure.parameters})
        yield "life_table", {k: v for k, v in basis.table.columns().items() if k not in ("deaths", "population")}
        if study.is_priced or study.comparison:
            yield "commutation", commutation(basis.single, study.rate, study.life_table.radix).columns()
            yield "annuities", _annuities(basis, study.rate)
        if sex in self.comparisons:
            yield "comparison", self.comparisons[sex].columns
        if outlook := self.outlooks.get(sex):
            qx = outlook.forecast.qx
            yield "forecast", outlook.columns()
            yield "forecast_qx", {"age": qx.ages.cells(), **dict(zip(map(str, qx.years), qx.values.T, strict=True))}
            if outlook.backtest:
                scores = outlook.backtest.columns()
                yield "backtest", {name: scores[name] for name in ("model", "rmse", "mae", "mape", "coverage")}

    def _product_tables(self) -> dict[str, Columns]:
        rows: dict[str, list[dict[str, Any]]] = {"products": [], "improvement": [], "risk": []}
        rows["plans"] = [
            {"plan": number, **one.result.summary(), **one.sensitivities} for number, one in enumerate(self.plans, 1)
        ]
        rows["pensions"] = [
            {"pension": number, **one.figures(), **one.sensitivities} for number, one in enumerate(self.pensions, 1)
        ]
        for number, priced in enumerate(self.products, 1):
            terms = {name: getattr(priced.product, name) for name in ("kind", "sex", "age", "amount", "rate")}
            figures = {"factor": priced.factor, "value": priced.value, **priced.sensitivities}
            rows["products"].append({"product": number, **terms, **figures})
            if priced.improvement:
                static, dynamic = priced.improvement
                rows["improvement"].append({"product": number, "static": static, "dynamic": dynamic})
            if priced.risk and self.study.risk:
                summary = priced.risk.summary(self.study.risk.level)
                rows["risk"].append({"product": number} | {name: summary[name] for name in RISK_MEASURES})
        return {name: _columns(table) for name, table in rows.items() if table}


def _columns(rows: list[dict[str, Any]]) -> Columns:
    return {name: [row[name] for row in rows] for name in rows[0]}


def _plain(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _parameters(summary: Mapping[str, Any]) -> Columns:
    figures = {name: value for name, value in summary.items() if not isinstance(value, str)}
    return {"parameter": list(figures), "value": list(figures.values())}


def headline_ages(basis: Basis) -> list[int]:
    """The first age, and 65 where a row starts there."""
    starts = basis.table.ages.start.tolist()
    return [age for age in starts if age in (starts[0], RETIREMENT_AGE)]


def _headlines(basis: Basis) -> Iterator[tuple[str, Any]]:
    first = headline_ages(basis)[0]
    for age in headline_ages(basis):
        yield f"e{age}", basis.table.expectancy(age)
        yield f"q{age}", basis.table.qx[age - first] if basis.table.ages.is_single else None
    if basis.counts:
        _, lower, upper = expectancy_interval(basis.crude, 0.95)
        yield from (("deaths", basis.counts.deaths.sum()), ("population", basis.counts.population.sum()))
        yield from (
            (f"crude_e{first}{name}", ex[0])
            for name, ex in (("", basis.crude.ex), ("_lower", lower), ("_upper", upper))
        )
    if basis.tests:
        yield "tests_failed", len(basis.failed)


def _annuities(basis: Basis, rate: float) -> dict[str, Any]:
    table = basis.single
    ages = np.array([age for age in ANNUITY_AGES if table.first_age <= age < table.last_age] or [table.first_age])
    return {
        "age": ages,
        "rate_down": annuity(table, ages, rate - RATE_STEP),
        "annuity": annuity(table, ages, rate),
        "rate_up": annuity(table, ages, rate + RATE_STEP),
        "annuity_due": annuity(table, ages, rate, due=True),
        "monthly_due": annuity(table, ages, rate, frequency=12, due=True),
        "insurance": insurance(table, ages, rate),
    }


def compute(study: Study, folder: str | Path, progress: Progress = lambda *_: None) -> Results:
    """Run a study whose files are in `folder`.

    >>> list(compute(read_study("estudio.toml"), ".").bases)
    ['male', 'female']
    """
    progress(0.05, str(Text("Leyendo los datos", "Reading the data")))
    sources = read_sources(study, Path(folder))
    progress(0.2, str(Text("Construyendo las tablas", "Building the tables")))
    region, closing = sources.region, study.closure
    with under("[data]"):
        sexes = study.data.sexes or [sex for sex in region.sexes if sex != "total"] or ["total"]
    with under("[closure]"):
        references = {sex: sources.table(closing.reference, sex)[0] for sex in sexes if closing and closing.reference}
    with under("[data]"):
        bases = {sex: build_basis(region, study, sex, references.get(sex)) for sex in sexes}
        _ = [
            (basis.table.expectancy(int(basis.table.ages.start[0])), basis.crude, basis.checks)
            for basis in bases.values()
        ]
    comparisons, outlooks = _comparisons(sources, bases), {}
    if study.forecast:
        progress(0.35, str(Text("Proyectando", "Forecasting")))
        with under("[forecast]"):
            outlooks = {sex: build_outlook(region, study, sex) for sex in sexes}
            _ = [(outlook.backtest, outlook.expectancy) for outlook in outlooks.values()]
    progress(0.55, str(Text("Valuando los productos", "Valuing the products")))
    pricer = PensionPricer(sources, bases, outlooks)
    products = tuple(pricer.price(product, number) for number, product in enumerate(study.products, 1))
    plans = tuple(pricer.plan(plan, number) for number, plan in enumerate(study.plans, 1))
    pensions = tuple(pricer.pension(pension, number) for number, pension in enumerate(study.pensions, 1))
    return Results(sources, bases, comparisons, outlooks, products, plans, pensions)


def _comparisons(sources: Sources, bases: Mapping[str, Basis]) -> dict[str, Compared]:
    chosen, found = sources.study.comparison, {}
    for sex, basis in bases.items():
        if chosen and (name := chosen.of(sex)):
            with under("[comparison]"), collect_notes() as notes:
                reference, warnings = sources.table(name, sex)
                year = chosen.year or (basis.years[-1] if basis.years else None)
                columns = compare_tables(basis.single, reference, sources.study.rate, year=year)
            own = (*basis.single.notes, *basis.single.end_notes)
            standard = sources.standard(name)
            kept = (*warnings, *(note for note in notes if note not in own))
            dated = isinstance(reference, CohortTable | GenerationalTable)
            found[sex] = Compared(standard.name if standard else name, columns, year if dated else None, kept)
    if chosen and not found:
        raise refusal("study.nothing_to_compare", bases=listing(bases))
    return found
