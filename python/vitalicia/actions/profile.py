"""The demographic profile sheet: pyramid, structure, growth, mortality over time, fertility and migration."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.catalogue import Region
from vitalicia.data.prepare import prepare
from vitalicia.data.profile import age_structure, fertility, growth_rate, net_migration
from vitalicia.data.repairs import common_ages, regroup
from vitalicia.messages import InputError, Text, listing, wording
from vitalicia.tables.period import life_table_from_counts
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import ROW_PIXELS, Chart, Ref, Series, Sheet

_YEAR, _MEN, _WOMEN = Text("Año", "Year"), Text("Hombres", "Men"), Text("Mujeres", "Women")
_GROWTH, _MIGRATION = Text("Crecimiento anual", "Yearly growth"), Text("Migración neta", "Net migration")
_INFANT = Text("Mortalidad infantil (q0 por mil)", "Infant mortality (q0 per 1,000)")
_STRUCTURE = {
    "population": (Text("Población", "Population"), style.WHOLE),
    "share_under_15": (Text("Menores de 15", "Under 15"), "0.0%"),
    "share_65_and_over": (Text("65 y más", "65 and over"), "0.0%"),
    "dependency_ratio": (Text("Dependientes por 100", "Dependants per 100"), "0.0"),
    "old_age_dependency_ratio": (Text("Mayores por 100 de 15 a 64", "Elderly per 100 aged 15 to 64"), "0.0"),
    "ageing_index": (Text("Mayores por 100 niños", "Elderly per 100 children"), "0.0"),
    "median_age": (Text("Edad mediana", "Median age"), "0.0"),
}
_FERTILITY = {
    "total_fertility_rate": Text("Tasa global de fecundidad", "Total fertility rate"),
    "mean_age_at_birth": Text("Edad media a la maternidad", "Mean age at childbearing"),
    "general_fertility_rate": Text("Nacimientos por mil mujeres", "Births per 1,000 women"),
}


def profile_sheet(region: Region, year: int | None) -> Sheet:
    """Each part appears if the data allow it."""
    page = Page(Text("Perfil", "Profile"), Text("Perfil demográfico", "Demographic profile"), region.name)
    first_row = page.reserve(19)
    sex = region.sexes[0]
    _structure(page, region, sex)
    _fertility(page, region)
    over_time, pyramid = _mortality(page, region, sex), _pyramid(page, region, year)
    if charts := [*pyramid, *over_time]:
        page.charts(*charts, row=first_row)
    return page.done()


def _structure(page: Page, region: Region, sex: str) -> None:
    years, dates = region.population.years, region.population_dates()
    rows: list[list[Any]] = []
    for at, year in enumerate(years or [None]):
        people = region.population.by_age(year, sex)
        found: dict[str, Any] = {"population": float(people.values.sum())}
        with suppress(InputError):
            found = age_structure(people.values, people.ages)
        growth = migration = None
        if at and rows[-1][1] > 0 and found["population"] > 0:
            earlier, later = rows[-1][1], found["population"]
            growth = growth_rate(earlier, later, dates[at] - dates[at - 1])
            births, deaths = (_between(region, name, dates[at - 1], dates[at]) for name in ("births", "deaths"))
            if births is not None and deaths is not None and sex == "total":
                migration = net_migration(earlier, later, births, deaths)
        rows.append([year, *(found.get(key) for key in _STRUCTURE), growth, migration])
    page.heading(Text("Estructura y crecimiento", "Structure and growth"))
    header = [_YEAR, *(title for title, _ in _STRUCTURE.values()), _GROWTH, _MIGRATION]
    shown = len(header) - all(row[-1] is None for row in rows)
    formats = {**dict(_STRUCTURE.values()), _GROWTH: style.PERCENT, _MIGRATION: style.WHOLE}
    page.table([row[:shown] for row in (header, *rows)], formats)


def _between(region: Region, quantity: str, start: float, end: float) -> float | None:
    """The events between two dates, a part of a year in proportion; None unless every year is there."""
    series, years = region.series.get(quantity), range(int(start), int(end) + 1)
    if series is None or not set(years) <= set(series.years):
        return None
    return sum(series.total(year) * (min(end, year + 1) - max(start, year)) for year in years)


def _fertility(page: Page, region: Region) -> None:
    page.heading(Text("Fecundidad", "Fertility"))
    births, rows = region.series.get("births"), []
    for year in births.years if births and "female" in region.population.sexes else ():
        if births and births.has_ages(year) and region.reaches(year):
            born, women = births.by_age(year, "total"), region.population_in(year, "female")
            # The youngest and oldest mothers come in open-ended groups, such as "under 15" and "50 and over".
            ages = common_ages(born.ages, women.ages)
            mothers = Ages(np.maximum(ages.start, 10), ages.width - (np.maximum(ages.start, 10) - ages.start))
            fertile = Ages(mothers.start, np.where(np.isinf(mothers.width), 5, mothers.width))
            kept = slice(int(np.argmax(fertile.width > 0)), None)
            found = fertility(
                regroup(born.values, born.ages, ages)[kept],
                regroup(women.values, women.ages, fertile[kept]),
                fertile[kept],
            )
            rows.append([year, *(found[key] for key in _FERTILITY)])
    if rows:
        page.table([[_YEAR, *_FERTILITY.values()], *rows], style.TWO_PLACES)
    else:
        page.paragraph(wording("sheets.import_births"))


def _mortality(page: Page, region: Region, sex: str) -> list[Chart]:
    sexes = [one for one in region.sexes if one != "total"] or [sex]
    rows: list[list[Any]] = []
    failed = []
    for year in (year for year in region.deaths.years if region.reaches(year)):
        try:
            counts = {one: prepare(region, year, one) for one in (sex, *sexes)}
            tables = {one: life_table_from_counts(c.deaths, c.population, c.ages, sex=one) for one, c in counts.items()}
        except InputError:
            failed.append(year)
            continue
        has_infants = tables[sex].ages.label(0) == "0"
        rows.append([year, *(tables[one].ex[0] for one in sexes), 1000 * tables[sex].qx[0] if has_infants else None])
    if not rows:
        return []
    first = tables[sex].ages.start[0]
    names = [{"male": _MEN, "female": _WOMEN}.get(one, Text("Ambos sexos", "Both sexes")) for one in sexes]
    page.heading(Text("Mortalidad en el tiempo (tablas brutas)", "Mortality over time (crude tables)"))
    if estimated := [row[0] for row in rows if row[0] not in region.population.years]:
        known = listing(region.population.years)
        page.paragraph(wording("sheets.population_estimated", estimated_count=len(estimated), known=known))
    if failed:
        page.paragraph(
            Text(f"Los datos de {listing(failed)} no dan una tabla.", f"The data of {listing(failed)} give no table.")
        )
    table = page.table([[_YEAR, *(f"e{first}: " + name for name in names), _INFANT], *rows], style.TWO_PLACES)
    if len(rows) < 2:
        return []
    lives = np.array([row[1:-1] for row in rows])
    series = tuple(Series(name, table[1:, 0], table[1:, at]) for at, name in enumerate(names, 1))
    return [
        Chart(
            Text("Esperanza de vida", "Life expectancy"),
            series,
            x_title=_YEAR,
            y_format="0",
            x_range=(rows[0][0], rows[-1][0]),
            y_range=(5 * np.floor(lives.min() / 5), 5 * np.ceil(lives.max() / 5)),
            height=18 * ROW_PIXELS,
        )
    ]


def _pyramid(page: Page, region: Region, year: int | None) -> list[Chart]:
    if not {"male", "female"} <= set(region.population.sexes):
        return []
    men, women = (region.population_in(year, sex) for sex in ("male", "female"))
    fives = np.arange(0, 90, 5)
    ages = common_ages(men.ages, women.ages)
    if np.isin(ages.start, fives).sum() > 2:
        ages = common_ages(ages.opened(), Ages(fives, np.append(np.diff(fives), np.inf)))
    male, female = (regroup(one.values, one.ages, ages) for one in (men, women))
    total = male.sum() + female.sum()
    title = Text("Pirámide de población ", "Population pyramid ") + str(year or "")
    page.heading(title)
    body = [[ages.label(row), -male[row] / total, female[row] / total] for row in range(len(ages))]
    table: Ref = page.table([[Text("Edad", "Age"), _MEN, _WOMEN], *body], "0.0%;0.0%")
    series = (Series(_MEN, table[1:, 0], table[1:, 1]), Series(_WOMEN, table[1:, 0], table[1:, 2]))
    return [Chart(title, series, "pyramid", y_format="0%;0%", height=18 * ROW_PIXELS)]
