"""Every choice behind a table, a forecast and a price, declared once: the keys of a study file.

This is a stored format. A key's name, meaning and default never change within a format, and every release reads
every earlier format.
"""

# `key` and `section` return dataclass fields, not shared defaults.
# ruff: noqa: RUF009

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from vitalicia.data.intercensal import INTERPOLATIONS
from vitalicia.data.reading.request import DECIMALS, QUANTITIES, REGIONS_OF, YEARS_OF
from vitalicia.forecast.methods import JUMP_OFFS, MODELS, MOST_CLIPPED
from vitalicia.forecast.result import LONGEST_HORIZON
from vitalicia.forecast.series import series_choice
from vitalicia.graduation.comparison import METHODS_AND_LAWS
from vitalicia.graduation.selection import CRITERIA
from vitalicia.graduation.settings import HIGHEST_ORDER
from vitalicia.messages import InputError, Language, refusal
from vitalicia.messages.words import SEXES, Options
from vitalicia.study.schema import (
    REQUIRED,
    as_number,
    flag,
    key,
    number,
    read_toml,
    section,
    sections,
    several,
    text,
    whole,
)
from vitalicia.tables.closure import CLOSURES, LAST_AGES
from vitalicia.tables.generational import CONVENTIONS
from vitalicia.tables.period import METHODS
from vitalicia.valuation.family.members import KINDS as PENSION_KINDS
from vitalicia.valuation.family.members import family_listed
from vitalicia.valuation.family.rules import COUNTRIES, FamilyRules, checked_changes, family_rules
from vitalicia.valuation.insurances import INSURANCES
from vitalicia.valuation.risk import FEWEST_SCENARIOS, MOST_SCENARIOS

FORMAT = 1
LANGUAGE_WORDS = Options({"es": ["es", "español", "spanish"], "en": ["en", "inglés", "english"]})
GRADUATIONS = Options({**METHODS_AND_LAWS.synonyms, "none": ["ninguna", "crude", "bruta"]})
KINDS = Options({"annuity": ["renta", "renta_vitalicia", "anualidad"], **INSURANCES.synonyms})
MONEY_BASES = Options({"real": ["real", "reales"], "nominal": ["nominal", "nominales"]})
# The two tables that a study makes itself. Any other name is one of its [[tables]], or a standard table.
OWN_TABLES = Options({"study": ["estudio"], "forecast": ["proyección"]})

_YEAR, _AGE, _PATH = whole(1700, 2200), number(0, 150), text(240)


def _rate(value: Any) -> float:
    try:
        return number(-0.4, 0.9)(value)
    except InputError:
        raise refusal("study.not_a_rate", value=str(value)[:40]) from None


def _smoothing(value: Any) -> float | str:
    return CRITERIA(value) if isinstance(value, str) else number(1e-12, 1e20)(value)


def years_typed(value: Any) -> list[Any]:
    """Years from numbers, or from text such as `2020-2021` or `1918; 2020`. A 0 stands for none."""
    years: list[Any] = []
    for cell in value if isinstance(value, Iterable) and not isinstance(value, str) else [value]:
        if not isinstance(cell, str):
            years.append(as_number(cell))
            continue
        for part in re.split(r"[\s,;]+", re.sub(r" ?[-–:] ?", "-", " ".join(cell.split()))):
            span = re.fullmatch(r"([0-9]{4})(?:-([0-9]{4}|[0-9]{2}))?", part)
            last = span and span[1][: 4 - len(span[2] or "")] + (span[2] or "")
            if span and last and span[1] <= last:
                years += range(int(span[1]), int(last) + 1)
            elif part not in ("", "0"):
                raise refusal("forecast.not_a_year", part=part[:40])
    return [year for year in years if year != 0]


def _series(value: Any) -> str:
    chosen = series_choice(value if isinstance(value, tuple) else text()(value))
    return chosen if isinstance(chosen, str) else "arima({},{},{})".format(*chosen)


def _roles(value: Any) -> dict[str, str]:
    """A column may be given by its header, which TOML would take for a number if it is a year."""
    if not isinstance(value, dict) or len(value) > 100:
        raise refusal("reading.not_a_map")
    return {text()(role): text(2000)(str(column) if type(column) is int else column) for role, column in value.items()}


def _table_name(value: Any) -> str:
    return OWN_TABLES.find(value) or text(80)(value)


@dataclass(frozen=True, kw_only=True)
class DataFile:
    """A file, its credit, and the options of `vitalicia.data.reading.read`."""

    file: str = key(_PATH, REQUIRED)
    source: str | None = key(text(600))
    remarks: tuple[str, ...] | None = key(several(text(1000), 100))
    warnings: tuple[str, ...] | None = key(several(text(1000), 100))
    quantity: str | None = key(QUANTITIES)
    year: int | None = key(_YEAR)
    year_of: str | None = key(YEARS_OF)
    region_of: str | None = key(REGIONS_OF)
    sheet: str | None = key(text())
    table: str | None = key(text())
    column: str | None = key(text())
    category: str | None = key(text())
    male: str | None = key(text())
    decimal: str | None = key(DECIMALS)
    per: int | None = key(whole(1, 1_000_000))
    encoding: str | None = key(text())
    map: dict[str, str] | None = key(_roles)
    range: str | None = key(text())
    insist: bool | None = key(flag)

    def reading(self) -> dict[str, Any]:
        names = {field.name for field in fields(DataFile)} - {"file", "source", "remarks", "warnings"}
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


@dataclass(frozen=True, kw_only=True)
class TableFile(DataFile):
    """A table to compare with or to price on. One with a column of improvement needs the last two keys."""

    name: str = key(text(80), REQUIRED)
    base_year: int | None = key(_YEAR)
    convention: str | None = key(CONVENTIONS)


@dataclass(frozen=True)
class Data:
    region: str | None = key(text())
    year: int | None = key(_YEAR)
    last_year: int | None = key(_YEAR, word="pool_to")
    sexes: tuple[str, ...] | None = key(several(SEXES, 3), word="sex")

    @property
    def years(self) -> list[int] | None:
        """Those that are pooled into one table."""
        if self.last_year and not (self.year and self.year <= self.last_year):
            raise refusal("study.last_year_order")
        return list(range(self.year, (self.last_year or self.year) + 1)) if self.year else None


@dataclass(frozen=True)
class Repairs:
    mid_year: bool = key(flag, False)
    interpolation: str = key(INTERPOLATIONS, "geometric")


@dataclass(frozen=True)
class Graduating:
    method: str = key(GRADUATIONS, "auto", "graduation")
    order: int = key(whole(1, HIGHEST_ORDER), 2)
    smoothing: float | str = key(_smoothing, "reml", typed=as_number)


@dataclass(frozen=True)
class Tabulating:
    method: str = key(METHODS, "standard")
    radix: float = key(number(1, 1e9), 100_000)


@dataclass(frozen=True)
class Closing:
    method: str = key(CLOSURES, "kannisto", "closure")
    from_age: int | None = key(whole(1, 129), word="close_from")
    last_age: int = key(whole(*LAST_AGES), 120, "close_to")
    fit_from: int | None = key(whole(1, 129))
    reference: str | None = key(text(80))


@dataclass(frozen=True)
class Comparing:
    """`table` serves each sex that has none of its own."""

    table: str | None = key(text(80))
    male: str | None = key(text(80))
    female: str | None = key(text(80))
    year: int | None = key(_YEAR)

    def of(self, sex: str) -> str | None:
        return {"male": self.male, "female": self.female}.get(sex) or self.table


@dataclass(frozen=True)
class Forecasting:
    """With `exclude` left out, recent years that look like a shock are excluded; `exclude = []` keeps them."""

    model: str = key(MODELS, "auto")
    horizon: int = key(whole(1, LONGEST_HORIZON), 50)
    first_year: int | None = key(_YEAR)
    last_year: int | None = key(_YEAR)
    exclude: tuple[int, ...] | None = key(several(_YEAR, 400), typed=years_typed)
    level: float = key(number(0.01, 0.9999), 0.95)
    jump_off: str | None = key(JUMP_OFFS)
    clip: int = key(whole(0, MOST_CLIPPED), 0)
    series: str | None = key(_series)
    holdout: int | None = key(whole(1, 100))
    compare_with: tuple[str, ...] = key(several(MODELS, 8), ("lc",))
    first_age: int | None = key(whole(0, 150))
    last_age: int | None = key(whole(0, 150))


@dataclass(frozen=True)
class Interest:
    """`basis` says whether the rate and the amounts are real or nominal, and `source` where the rate comes from."""

    rate: float = key(_rate, 0.035, typed=as_number)
    basis: str | None = key(MONEY_BASES)
    currency: str | None = key(text(60))
    source: str | None = key(text(600))


@dataclass(frozen=True, kw_only=True)
class Product:
    """`amount` is an annuity's first yearly income, or an insurance's sum insured."""

    name: str | None = key(text(80))
    kind: str = key(KINDS, "annuity")
    sex: str | None = key(SEXES)
    age: float = key(_AGE, REQUIRED)
    amount: float = key(number(0.01, 1e15), 1)
    table: str = key(_table_name, "study")
    year: int | None = key(_YEAR)
    rate: float | None = key(_rate, typed=as_number)
    frequency: int = key(whole(1, 365), 1)
    due: bool = key(flag, False)
    term: float | None = key(number(0.01, 150))
    deferral: float = key(_AGE, 0)
    growth: float = key(_rate, 0, typed=as_number)
    guarantee: float = key(_AGE, 0)
    spouse_share: float = key(number(0, 1), 0)
    spouse_age: float | None = key(_AGE)
    spouse_sex: str | None = key(SEXES)
    spouse_table: str | None = key(_table_name)

    def __post_init__(self) -> None:
        unused = [name for name in ("due", "growth", "guarantee", "spouse_share") if getattr(self, name)]
        if self.kind != "annuity" and unused:
            raise InputError(
                f"{unused[0]}: solo se usa en las rentas. Quítelo.", f"{unused[0]}: only annuities take it. Remove it."
            )
        if self.spouse_share and (self.term or self.deferral or not self.spouse_age):
            raise refusal("study.spouse_share")


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A pension plan of defined contributions. `contribution` is the first year's."""

    name: str | None = key(text(80))
    sex: str | None = key(SEXES)
    age: float = key(_AGE, REQUIRED)
    retirement_age: float = key(_AGE, 65)
    contribution: float = key(number(0, 1e15), REQUIRED)
    table: str = key(_table_name, "study")
    year: int | None = key(_YEAR)
    rate: float | None = key(_rate, typed=as_number)
    contribution_growth: float = key(_rate, 0, typed=as_number)
    pension_growth: float = key(_rate, 0, typed=as_number)
    frequency: int = key(whole(1, 365), 1)
    savings: float = key(number(0, 1e15), 0)
    inherited: bool = key(flag, False)


@dataclass(frozen=True, kw_only=True)
class Pension:
    """A pension with its family. `pension` is the monthly basic amount, and `table` serves whoever has no other."""

    name: str | None = key(text(80))
    family: tuple[tuple[str, str, float], ...] = key(family_listed, REQUIRED)
    rules: str = key(COUNTRIES, REQUIRED)
    changes: dict[str, Any] | None = key(checked_changes)
    kind: str | None = key(PENSION_KINDS)
    balance: float | None = key(number(0, 1e15))
    pension: float | None = key(number(0, 1e15))
    table: str = key(_table_name, "study")
    male_table: str | None = key(_table_name)
    female_table: str | None = key(_table_name)
    pensioner_table: str | None = key(_table_name)
    year: int | None = key(_YEAR)
    rate: float | None = key(_rate, typed=as_number)
    fund_return: float | None = key(_rate, typed=as_number)

    def __post_init__(self) -> None:
        if not (self.balance or self.pension):
            raise refusal("pensions.money_needed")

    @property
    def law(self) -> FamilyRules:
        return family_rules(self.rules).changed((self.changes or {}).items())

    def table_of(self, role: str, sex: str) -> str:
        own = self.pensioner_table if role == "pensioner" else None
        return own or (self.male_table if sex == "male" else self.female_table) or self.table


@dataclass(frozen=True)
class Risk:
    lives: int = key(whole(1, 10_000_000), 1000)
    scenarios: int = key(whole(FEWEST_SCENARIOS, MOST_SCENARIOS), 5000)
    level: float = key(number(0.5, 0.9999), 0.995)


@dataclass(frozen=True)
class Signature:
    name: str = key(text(120), "")
    licence: str = key(text(120), "")
    organisation: str = key(text(120), "")
    place: str = key(text(120), "")
    date: str = key(text(120), "")


@dataclass(frozen=True)
class Output:
    layout: str | None = key(_PATH)
    forms: tuple[str, ...] = key(several(_PATH, 20), ())


@dataclass(frozen=True, kw_only=True)
class Study:
    """All the choices. Only a study file has `inputs`, whose paths are relative to its folder."""

    format: int = key(whole(1, FORMAT), FORMAT)
    title: str | None = key(text(160))
    language: Language | None = key(LANGUAGE_WORDS)
    seed: int = key(whole(0, 2**31 - 1), 0)
    inputs: tuple[DataFile, ...] = sections(DataFile, 100)
    tables: tuple[TableFile, ...] = sections(TableFile, 20)
    data: Data = section(Data)
    repairs: Repairs = section(Repairs)
    graduation: Graduating = section(Graduating)
    life_table: Tabulating = section(Tabulating)
    closure: Closing | None = section(Closing, optional=True)
    comparison: Comparing | None = section(Comparing, optional=True)
    forecast: Forecasting | None = section(Forecasting, optional=True)
    interest: Interest | None = section(Interest, optional=True)
    products: tuple[Product, ...] = sections(Product, 30)
    plans: tuple[Plan, ...] = sections(Plan, 30)
    pensions: tuple[Pension, ...] = sections(Pension, 30)
    risk: Risk | None = section(Risk, optional=True)
    signature: Signature = section(Signature)
    output: Output = section(Output)

    def __post_init__(self) -> None:
        names = [table.name for table in self.tables]
        if len(set(names)) < len(names) or any(map(OWN_TABLES.find, names)):
            raise refusal("study.table_names")
        if self.risk and not any(product.kind == "annuity" for product in self.products):
            raise refusal("study.risk_needs_annuity")
        if self.comparison and not any(map(self.comparison.of, SEXES.synonyms)):
            raise refusal("study.comparison_needs_table")

    @property
    def is_priced(self) -> bool:
        return bool(self.interest or self.products or self.plans or self.pensions)

    @property
    def rate(self) -> float:
        return (self.interest or Interest()).rate


def read_study(path: str | Path) -> Study:
    """A study file, checked.

    >>> read_study("estudio.toml").graduation.method
    'auto'
    """
    study = read_toml(Path(path), Study, FORMAT)
    if not study.inputs:
        raise refusal("study.no_inputs").within(Path(path).name)
    return study
