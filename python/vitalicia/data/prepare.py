"""From tidy counts to deaths and exposure on the same ages, for one year or as surfaces."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import Counts
from vitalicia.data.extract import ByAge
from vitalicia.data.repairs import common_ages, regroup
from vitalicia.data.surface import Surface
from vitalicia.messages import Ambiguity, Text, listing, refusal, wording
from vitalicia.messages.words import SEXES
from vitalicia.results import Context, Framed
from vitalicia.results.arrays import Floats

PANDEMIC_YEARS = frozenset({2020, 2021})


@dataclass(frozen=True, eq=False)
class Prepared(Framed):
    """Deaths and person-years on common ages, summed over `years`.

    `notes` lists each repair and its amount, after the `doubts`: matters of judgement, such as a pandemic year.
    """

    ages: Ages
    deaths: Floats
    population: Floats
    region: str = ""
    years: tuple[int, ...] = ()
    sex: str = "total"
    notes: tuple[Text, ...] = ()
    unknown_deaths: float = 0.0
    unknown_population: float = 0.0
    doubts: tuple[Text, ...] = ()

    @property
    def caption(self) -> Text:
        return Context((), self.region, self.sex, self.years).caption

    def columns(self) -> dict[str, Any]:
        return {"age": self.ages.cells(), "deaths": self.deaths, "population": self.population}

    def rows(self) -> list[list[Any]]:
        """A header and the counts by age, as cell values."""
        body = zip(self.ages.cells(), self.deaths.tolist(), self.population.tolist(), strict=True)
        return [["age", "deaths", "population"], *map(list, body)]


@dataclass(frozen=True, eq=False)
class PreparedSurfaces:
    """Deaths and exposure by age and year. From rates alone, `deaths` holds mx and `exposure` is None."""

    deaths: Surface
    exposure: Surface | None
    region: str = ""
    sex: str = "total"
    notes: tuple[Text, ...] = ()

    @property
    def caption(self) -> Text:
        return Context((), self.region, self.sex, tuple(self.deaths.years.tolist())).caption


def pandemic_doubts(years: Iterable[int]) -> tuple[Text, ...]:
    """Mexico's last census was taken in a year whose mortality no annuity should be priced on."""
    return (wording("data.pandemic"),) if PANDEMIC_YEARS & set(years) else ()


def prepare(
    counts: Counts | Catalogue | Region,
    year: int | Iterable[int] | None = None,
    sex: str = "total",
    region: str | None = None,
    mid_year: bool = False,
    interpolation: str = "geometric",
) -> Prepared:
    """One table's counts. Several years are pooled: their deaths are summed, and so are their populations.

    A census of the year itself is used as counted, unless `mid_year`; any other year is interpolated to 1 July.

    >>> prepare(vt.example_counts(), 2010, "male").caption.en
    'Estados Unidos Mexicanos, 2010, men'
    """
    data, sex = _region(counts, region), SEXES(sex)
    years = _chosen_years(data, year)
    wanted = years or (None,)
    deaths = [data.deaths_in(one, sex) for one in wanted]
    population = [data.population_in(one, sex, mid_year or len(years) > 1, interpolation) for one in wanted]
    ages, notes = _shared_ages(deaths, population)
    if len(years) > 1:
        notes.append(wording("data.years_pooled", years_count=len(years), years=listing(years)))
    doubts = pandemic_doubts(years)
    found = (*doubts, *data.notes, *(note for part in (*deaths, *population) for note in part.notes), *notes)
    return Prepared(
        ages,
        _stacked(deaths, ages).sum(axis=1),
        _stacked(population, ages).sum(axis=1),
        data.name,
        years,
        sex,
        tuple(dict.fromkeys(found)),
        sum(part.unknown_age for part in deaths),
        sum(part.unknown_age for part in population),
        doubts,
        context=replace(data.context, sex=sex, years=years),
    )


def prepare_surfaces(
    counts: Counts | Catalogue | Region,
    sex: str = "total",
    region: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    interpolation: str = "geometric",
) -> PreparedSurfaces:
    """Every year that has deaths and a population, counted or estimated at mid-year; or every year of rates.

    >>> prepare_surfaces(vt.example_rates(), "female", first_year=1980).deaths.values.shape
    (101, 28)
    """
    data, sex = _region(counts, region), SEXES(sex)
    rates = data.series.get("mx") if "deaths" not in data.series else None
    listed = rates.years if rates else data.deaths.years
    listed = [year for year in listed if (first_year or 0) <= year <= (last_year or 9999)]
    years = listed if rates else [year for year in listed if data.reaches(year)]
    if len(years) < 2:
        raise refusal("data.several_years_needed")
    context = replace(data.context, sex=sex, years=tuple(years))
    if rates:
        mx = replace(rates.surface(years, sex), notes=data.notes, context=context)
        return PreparedSurfaces(mx, None, data.name, sex, data.notes)
    deaths = [data.deaths_in(year, sex) for year in years]
    population = [data.population_in(year, sex, True, interpolation) for year in years]
    ages, notes = _shared_ages(deaths, population)
    notes += _surface_notes(data, deaths, population, years, sorted(set(listed) - set(years)))
    found = (*data.notes, *notes)
    died, exposed = (
        Surface(ages, np.array(years), _stacked(parts, ages), found, context=context) for parts in (deaths, population)
    )
    return PreparedSurfaces(died, exposed, data.name, sex, found)


def _region(counts: Counts | Catalogue | Region, wanted: str | None) -> Region:
    return counts if isinstance(counts, Region) else Catalogue.of(counts).region(wanted)


def _chosen_years(data: Region, year: int | Iterable[int] | None) -> tuple[int, ...]:
    if year is not None:
        return tuple(sorted(set(year))) if isinstance(year, Iterable) else (int(year),)
    return only_year(data.counted_years() or data.deaths.years or data.population.years)


def only_year(choices: Sequence[int]) -> tuple[int, ...]:
    """The one year that the data offer, or none; several are asked about."""
    if len(choices) > 1:
        raise Ambiguity.of(wording("data.which_year", choices=listing(choices[::-1])), "year", choices[::-1])
    return tuple(choices)


def _stacked(parts: Sequence[ByAge], ages: Ages) -> Floats:
    return np.column_stack([regroup(part.values, part.ages, ages) for part in parts])


def _shared_ages(deaths: list[ByAge], population: list[ByAge]) -> tuple[Ages, list[Text]]:
    ages, notes = common_ages(*(part.ages for part in (*deaths, *population))), []
    for parts, es, en in ((deaths, "Defunciones", "Deaths"), (population, "Población", "Population")):
        given, kept = sum(part.values.sum() for part in parts), _stacked(parts, ages).sum()
        groups = max(len(part.ages) for part in parts)
        if groups != len(ages):
            span = f"{ages.label(0)} … {ages.label(-1)}"
            note = wording("data.regrouped", what=Text(es, en), groups=groups, ages_count=len(ages), span=span)
            lost = given - kept
            ending = Text(f"; quedaron fuera {lost:,.0f}.", f"; {lost:,.0f} fell outside them.")
            notes.append(
                note + (ending if lost > 1e-9 * given else Text(", sin cambiar el total.", ", keeping the total."))
            )
    return ages, notes


def _surface_notes(
    data: Region, deaths: list[ByAge], population: list[ByAge], years: list[int], dropped: list[int]
) -> list[Text]:
    """The yearly notes, summed up: a forecast has too many years to list each."""
    notes = []
    for parts, es, en in ((deaths, "defunciones", "deaths"), (population, "años-persona", "person-years")):
        age, sex = sum(part.unknown_age for part in parts), sum(part.unknown_sex for part in parts)
        if age or sex:
            notes.append(wording("data.prorated_yearly", age=age, what=Text(es, en), sex=sex))
    estimated = [year for year in years if data.is_census or year not in data.population.years]
    if estimated:
        known = listing(data.population.years)
        notes.append(
            wording(
                "data.population_estimated",
                estimated_count=len(estimated),
                first_estimated=estimated[0],
                last_estimated=estimated[-1],
                known=known,
            )
        )
    if dropped:
        notes.append(wording("data.years_without_population", dropped_count=len(dropped), dropped=listing(dropped)))
    return notes
