"""What a set of counts holds: its regions, and each region's deaths and population in any year."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vitalicia.data.counts import Counts
from vitalicia.data.extract import ByAge, QuantitySeries, quantity_name
from vitalicia.data.intercensal import (
    INEGI_CENSUS_DATES,
    INTERPOLATIONS,
    LONGEST_EXTRAPOLATION,
    decimal_year,
    population_at,
)
from vitalicia.data.regions import NATION, STATES, canonical_region
from vitalicia.data.repairs import common_ages, regroup
from vitalicia.messages import Ambiguity, InputError, Text, listing, refusal, wording
from vitalicia.messages.words import fold
from vitalicia.results import Context

ADDITIVE = ("deaths", "population", "exposure", "births")
# A lone census may stand for a year this far from its own.
_NEAR_ENOUGH = 1


def find_region(wanted: str | None, regions: Sequence[str]) -> str:
    """The region that `wanted` names, or the only one. The nation is also found as the sum of its 32 states."""
    offered = [NATION, *regions] if NATION not in regions and set(STATES) <= set(regions) else list(regions)
    if wanted is None:
        if len(offered) == 1:
            return offered[0]
        raise Ambiguity.of(wording("data.which_region", offered=listing(offered)), "region", offered)
    canonical = canonical_region(wanted, among=offered)
    for region in offered:
        if region == canonical or fold(region) == fold(wanted):
            return region
    if offered == [""]:
        return canonical or wanted
    raise refusal("data.no_such_region", wanted=wanted, offered=listing(offered))


class Catalogue:
    """Counts indexed by quantity and region, so that taking many regions out costs no more than reading them."""

    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        self._rows: dict[str, dict[str, np.ndarray]] = {}
        groups: dict[Any, Any] = counts.frame.groupby(["quantity", "region"], sort=False).indices
        for (quantity, region), rows in sorted(groups.items(), key=lambda group: group[1][0]):
            self._rows.setdefault(quantity, {})[region] = np.asarray(rows)

    @classmethod
    def of(cls, counts: Counts | Catalogue) -> Catalogue:
        return counts if isinstance(counts, Catalogue) else cls(counts)

    def regions_of(self, quantity: str) -> list[str]:
        return list(self._rows.get(quantity, {}))

    def regions(self) -> list[str]:
        """The regions of the deaths (or, without deaths, of anything) that the population has too, if any."""
        leading = [self._rows["deaths"]] if "deaths" in self._rows else list(self._rows.values())
        named = list(dict.fromkeys(region for regions in leading for region in regions))
        peopled = [*self._rows.get("exposure", {}), *self._rows.get("population", {})]
        if named == [""] and len(set(peopled)) == 1:
            return peopled[:1]
        if set(STATES) <= set(named) and NATION in peopled and not set(STATES) & set(peopled):
            return [NATION]
        return [region for region in named if region in peopled] or named

    def region(self, wanted: str | None) -> Region:
        """The region that a user's words name; None asks for the only one."""
        return self.named(find_region(wanted, self.regions()))

    def named(self, name: str) -> Region:
        series, notes = {}, []
        for quantity, regions in self._rows.items():
            what = quantity_name(quantity)
            if name in regions:
                rows = regions[name]
            elif name == NATION and quantity in ADDITIVE and set(STATES) <= set(regions):
                rows = np.concatenate(list(regions.values()))
                notes.append(what + wording("data.nation_summed", regions_count=len(regions)))
            elif list(regions) == [""]:
                rows = regions[""]
                notes.append(what + wording("data.region_assumed", name=name))
            else:
                continue
            series[quantity] = QuantitySeries(quantity, self.counts.frame.iloc[rows])
        elsewhere = [region for quantity in ("population", "exposure") for region in self._rows.get(quantity, {})]
        return Region(name, series, (*self.counts.notes, *notes), elsewhere, replace(self.counts.context, region=name))


@dataclass(frozen=True, eq=False)
class Region:
    """One region's series by quantity. `peopled` lists the regions that have a population, for a message."""

    name: str
    series: dict[str, QuantitySeries]
    notes: tuple[Text, ...]
    peopled: list[str]
    context: Context
    shocks: dict[tuple[int, ...], tuple[int, ...]] = field(
        default_factory=dict
    )  # as the study has found them, by years

    @property
    def rates(self) -> QuantitySeries | None:
        """The column that a table is built from: qx as it was published, else mx, else lx."""
        return next((self.series[kind] for kind in ("qx", "mx", "lx") if kind in self.series), None)

    @property
    def has_counts(self) -> bool:
        """If not, the data are a table already."""
        return not self.rates or ("deaths" in self.series and bool({"population", "exposure"} & set(self.series)))

    @property
    def deaths(self) -> QuantitySeries:
        if "deaths" not in self.series:
            raise refusal("data.no_deaths")
        return self.series["deaths"]

    @property
    def population(self) -> QuantitySeries:
        """Exposure where there is any, else population."""
        found = self.series.get("exposure") or self.series.get("population")
        if found is None:
            others = listing(self.peopled)
            raise InputError(
                f"Falta la población de {self.name or 'estas defunciones'}"
                + (f": la que hay es de {others}" if others else "")
                + ". Añada su censo o su población por edad.",
                f"The population of {self.name or 'these deaths'} is missing"
                + (f": the one given is of {others}" if others else "")
                + ". Add its census or its population by age.",
            )
        return found

    @property
    def sexes(self) -> list[str]:
        if self.rates and not self.has_counts:
            return self.rates.listed_sexes
        return [sex for sex in self.deaths.sexes if sex in self.population.sexes]

    @property
    def is_census(self) -> bool:
        """Whether the population is of Mexican census years only, and so is taken to be at INEGI's dates."""
        years = self.population.years
        mexican = self.name in (NATION, *STATES, "")
        return mexican and self.population.quantity == "population" and set(years) <= set(INEGI_CENSUS_DATES)

    def population_dates(self) -> list[float]:
        return [decimal_year(INEGI_CENSUS_DATES[y]) if self.is_census else y + 0.5 for y in self.population.years]

    def counted_years(self) -> list[int]:
        """The years that have both deaths and a population of their own."""
        return [year for year in self.deaths.years if year in self.population.years]

    def reaches(self, year: int) -> bool:
        """Whether the year's population is given, or can be estimated from two or more."""
        dates = self.population_dates()
        near = len(dates) > 1 and dates[0] - LONGEST_EXTRAPOLATION <= year + 0.5 <= dates[-1] + LONGEST_EXTRAPOLATION
        return near or year in self.population.years

    def deaths_in(self, year: int | None, sex: str) -> ByAge:
        deaths = self.deaths
        if deaths.years and year not in deaths.years:
            span = f"{deaths.years[0]}–{deaths.years[-1]}" if len(deaths.years) > 1 else deaths.years[0]
            raise refusal("data.no_deaths_that_year", year=year, span=span)
        found = deaths.by_age(year, sex)
        if not deaths.undated:
            return _assumed_year(found, deaths, year)
        note = wording("data.undated_deaths", undated=deaths.undated)
        return replace(found, notes=(*found.notes, note))

    def population_in(self, year: int | None, sex: str, mid_year: bool = False, method: str = "geometric") -> ByAge:
        people, years = self.population, self.population.years
        if year is None or not years:
            return _assumed_year(people.by_age(year, sex), people, year)
        if self.is_estimated(year, mid_year):
            return self._estimated(year + 0.5, sex, method)
        nearest = min(years, key=lambda counted: abs(counted - year))
        if abs(nearest - year) > _NEAR_ENOUGH:
            raise refusal("data.population_too_far", nearest=nearest, year=year)
        found = people.by_age(nearest, sex)
        if nearest == year and not self.is_census:
            return found
        note = wording("data.not_mid_year", nearest=nearest, year=year)
        return replace(found, notes=(*found.notes, note))

    def is_estimated(self, year: int, mid_year: bool) -> bool:
        years = self.population.years
        return len(years) > 1 and (year not in years or (mid_year and self.is_census))

    def censuses_near(self, when: float, method: str) -> slice:
        """Which of the population's years an estimate for that date is made from."""
        dates = np.array(self.population_dates())
        at = int(np.clip(np.searchsorted(dates, when), 1, len(dates) - 1))
        reach = 2 if INTERPOLATIONS(method) == "quadratic" else 1
        return slice(max(at - reach, 0), at + reach)

    def _estimated(self, when: float, sex: str, method: str) -> ByAge:
        dates, near = np.array(self.population_dates()), self.censuses_near(when, method)
        censuses = [self.population.by_age(year, sex) for year in self.population.years[near]]
        ages = common_ages(*(census.ages for census in censuses))
        counted = np.column_stack([regroup(census.values, census.ages, ages) for census in censuses])
        values, notes = population_at(counted, dates[near], when, method)
        nearest = censuses[int(np.argmin(np.abs(dates[near] - when)))]
        scale = values.sum() / (nearest.values.sum() or 1)
        repairs = [note for census in censuses for note in census.notes]
        return ByAge(ages, values, nearest.unknown_age * scale, nearest.unknown_sex * scale, (*repairs, *notes))


def _assumed_year(found: ByAge, series: QuantitySeries, year: int | None) -> ByAge:
    if series.years or year is None:
        return found
    note = series.name + wording("data.year_assumed", year=year)
    return replace(found, notes=(*found.notes, note))
