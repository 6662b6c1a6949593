"""The life table of a graduation, by single ages."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import paired_counts
from vitalicia.data.split import split_groups
from vitalicia.graduation.rates import graduate
from vitalicia.graduation.result import Graduation
from vitalicia.tables.closure_plateau import Plateau, find_plateau
from vitalicia.tables.closure_rates import YearlyRates, yearly_rates
from vitalicia.tables.ending import counted_ages
from vitalicia.tables.period import RADIX, LifeTable, life_table


def graduated_life_table(
    deaths: ArrayLike,
    population: ArrayLike,
    ages: Ages | Iterable[object] | None = None,
    method: str = "standard",
    radix: float = RADIX,
    sex: str = "total",
) -> LifeTable:
    """The table of the default graduation. The last group is open, unless the counts were cut short.

    Its `deaths` and `population` are the observed counts, split into single ages, so mx is not their ratio.

    >>> ages, deaths, population = mexico_2010("female")
    >>> round(graduated_life_table(deaths, population, ages, sex="female").expectancy(0))
    78
    """
    died, people, axis = paired_counts(deaths, population, ages, "population", whole_life=True)
    axis, ending = counted_ages(died, people, axis)
    graduation = graduate(died, people, axis)
    table, plateau = table_of(graduation, method, radix, sex), plateau_of(graduation)
    return replace(table, notes=(*ending, *table.notes, *([plateau.note] if plateau else [])))


def table_of(graduation: Graduation, method: str, radix: float, sex: str) -> LifeTable:
    """A law's rates are forces of mortality."""
    conversion = "constant_force" if graduation.is_force and method == "standard" else method
    table, seen = life_table(graduation.mx, "mx", graduation.ages, conversion, radix, sex), graduation.observed
    deaths, people = (split_groups(counts, seen.ages).values for counts in (seen.deaths, seen.exposure))
    notes = (*graduation.notes, *table.notes)
    return replace(table, deaths=deaths, population=people, notes=notes)


def rates_of(graduation: Graduation, qx: ArrayLike | None = None) -> YearlyRates:
    """The graduated rates as a closure reads them."""
    qx = graduation.qx if qx is None else qx
    return yearly_rates(qx, "qx", graduation.ages, open_rate=float(graduation.mx[-1]))


def plateau_of(graduation: Graduation) -> Plateau | None:
    """Smoothing rounds a plateau off, so it is looked for in the crude rates first."""
    seen = graduation.observed
    return find_plateau(yearly_rates(seen.crude, "mx", seen.ages, seen.exposure)) or find_plateau(rates_of(graduation))
