"""Past mortality by age and year, checked once for every model."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.arrays import Flags, Floats, Integers
from vitalicia.data.ages import Ages
from vitalicia.data.checks import LARGEST, as_vector
from vitalicia.data.surface import Surface, SurfaceLike
from vitalicia.forecast.shocks import shock_note, shock_years
from vitalicia.messages import InputError, Text, listing
from vitalicia.tables.rates import SPARSE_FROM_AGE

FEWEST_YEARS, ENOUGH_YEARS, LONGEST_SPAN = 3, 30, 400
# Below this a rate or an exposure is a rounding residue, and its logarithm or reciprocal would swamp a fit.
TINY = 1e-12


@dataclass(frozen=True, eq=False)
class History:
    """What a model is fitted to: `mx[age, year]`, NaN where unknown, and the counts behind it if there are any.

    `ages` are those with enough data, and `all_ages` adds the oldest ones, which results reach by extrapolation.
    Deaths and exposure are both 0 in an unknown cell. `all_years` includes those that were left out.
    """

    ages: Ages
    all_ages: Ages
    years: Integers
    all_years: Integers
    mx: Floats
    deaths: Floats | None = None
    exposure: Floats | None = None
    notes: tuple[Text, ...] = ()

    @property
    def last_year(self) -> int:
        """Forecasts start after it, even if it was left out."""
        return int(self.all_years[-1])

    @cached_property
    def known(self) -> Flags:
        return ~np.isnan(self.mx)

    @cached_property
    def positive(self) -> Flags:
        return self.mx > 0

    @cached_property
    def mid_ages(self) -> Floats:
        return mid_ages(self.ages)

    def counts(self, needed_by: str) -> tuple[Floats, Floats]:
        if self.deaths is None or self.exposure is None:
            raise InputError(
                f"exposure: «{needed_by}» necesita defunciones y exposición, y solo hay tasas. Dé la exposición o "
                "elija otra opción.",
                f"exposure: “{needed_by}” needs deaths and exposure, and there are only rates. Give the exposure or "
                "choose another option.",
            )
        return self.deaths, self.exposure

    def since(self, year: int) -> History:
        return self.only(self.years >= year)

    def only(self, years: Flags, ages: int | None = None) -> History:
        """The flagged years, at the first so many ages."""
        deaths, exposure = (None if part is None else part[:ages, years] for part in (self.deaths, self.exposure))
        mx = self.mx[:ages, years]
        return replace(self, ages=self.ages[:ages], years=self.years[years], mx=mx, deaths=deaths, exposure=exposure)

    def padded(self, values: Floats) -> Surface:
        """`values[age, year]` on all the ages and years that were given, so that its shape never depends on the fit."""
        whole = np.full((len(self.all_ages), len(self.all_years)), np.nan)
        whole[: len(self.ages), np.isin(self.all_years, self.years)] = values
        return Surface(self.all_ages, self.all_years, whole)

    def with_deaths(self, deaths: Floats) -> History:
        exposure = self.counts("bootstrap")[1]
        return replace(self, deaths=deaths, mx=deaths / np.where(self.known, exposure, np.nan))


def mid_ages(ages: Ages) -> Floats:
    """The mean whole age in each interval; an open one counts as wide as the one before."""
    width = ages.width.copy()
    if ages.is_open:
        width[-1] = width[-2] if len(ages) > 1 else 1
    return ages.start + (width - 1) / 2


def history_of(deaths: SurfaceLike, exposure: SurfaceLike | None = None, exclude: Iterable[int] = ()) -> History:
    """Check deaths and central exposure, or rates alone, leaving out the years in `exclude`."""
    deaths = Surface.of(deaths, "deaths")
    exposure = None if exposure is None else Surface.of(exposure, "exposure")
    mx, notes = observed_rates(deaths, exposure)
    used, year_notes = _usable_years(deaths.years, mx, set(exclude))
    count, age_notes = _usable_ages(deaths.ages, mx[:, used])
    ages, years, mx = deaths.ages[:count], deaths.years[used], np.ascontiguousarray(mx[:count, used])
    unknown = np.isnan(mx)
    died, exposed = (
        (None, None)
        if exposure is None
        else (np.where(unknown, 0, part.values[:count, used]) for part in (deaths, exposure))
    )
    notes += year_notes + age_notes
    if unknown.any():
        where = name_cells(unknown, ages, years)
        notes.append(
            Text(
                f"Celdas vacías o sin exposición, que no cuentan como cero: {unknown.sum()} ({where.es}).",
                f"Cells that are blank or have no exposure, and do not count as zero: {unknown.sum()} ({where.en}).",
            )
        )
    if shocks := shock_years(years, mx, exposed):
        notes.insert(0, shock_note(shocks))
    return History(ages, deaths.ages, years, deaths.years, mx, died, exposed, tuple(notes))


def calendar_years(years: ArrayLike, count: int, values_name: str) -> Integers:
    """The years of a series of `count` values."""
    found = as_vector(years, "years")
    whole = (found == np.round(found)) & (found >= 0) & (found <= 3000)
    if len(found) != count or not (whole.all() and (np.diff(found) > 0).all() and np.ptp(found) <= LONGEST_SPAN):
        raise InputError(
            f"years: se esperaban {count} años enteros, uno por cada valor de {values_name}, de menor a mayor y "
            f"dentro de un lapso de {LONGEST_SPAN}.",
            f"years: {count} whole years were expected, one for each of {values_name}, increasing and within a span "
            f"of {LONGEST_SPAN}.",
        )
    return found.astype(np.int64)


def name_cells(flagged: Flags, ages: Ages, years: Integers) -> Text:
    """The first flagged cells, for a message."""
    cells = [(ages.label(int(row)), years[column]) for row, column in np.argwhere(flagged)[:4]]
    return Text(
        listing((f"edad {age} en {year}" for age, year in cells), 3),
        listing((f"age {age} in {year}" for age, year in cells), 3),
    )


def observed_rates(deaths: Surface, exposure: Surface | None) -> tuple[Floats, list[Text]]:
    """mx in every cell given, NaN where it is unknown."""
    _check_block(deaths, "deaths")
    mx, notes = np.asarray(deaths.values, dtype=float), []
    if exposure is not None:
        _check_block(exposure, "exposure")
        check_same_axes(deaths, exposure, "deaths", "exposure")
        mx = mx / np.where(exposure.values > TINY, exposure.values, np.nan)
    mx = np.where(mx < TINY, 0.0, mx)
    impossible = (mx > 1) & (deaths.ages.start < SPARSE_FROM_AGE)[:, None]
    if impossible.any() or (mx > 1).sum() > (mx > 0).sum() / 2:
        where = name_cells(impossible if impossible.any() else mx > 1, deaths.ages, deaths.years)
        if exposure is None:
            raise InputError(
                f"deaths: sin exposure, el bloque debe contener tasas mx, y hay valores mayores que 1 ({where.es}). "
                "Si son defunciones, dé la exposición; si son tasas al millar, divídalas entre 1000.",
                f"deaths: without exposure the block must hold rates mx, and some are above 1 ({where.en}). If they "
                "are deaths, give the exposure; if they are rates per thousand, divide them by 1000.",
            )
        if (mx > 1).sum() > (mx > 0).sum() / 4:
            raise InputError(
                f"deaths: hay más defunciones que exposición ({where.es}). Compruebe que los bloques no estén "
                "intercambiados y que usen las mismas unidades.",
                f"deaths: there are more deaths than exposure ({where.en}). Check that the blocks are not swapped "
                "and that they use the same units.",
            )
        notes.append(
            Text(
                f"Hay más defunciones que exposición ({where.es}). Revise esas celdas.",
                f"There are more deaths than exposure ({where.en}). Check those cells.",
            )
        )
    return mx, notes


def check_same_axes(first: Surface, second: Surface, first_name: str, second_name: str) -> None:
    if not np.array_equal(first.years, second.years):
        odd = listing(np.setxor1d(first.years, second.years))
        raise InputError(
            f"{first_name} y {second_name} no tienen los mismos años: solo uno tiene {odd}. Seleccione bloques "
            "iguales.",
            f"{first_name} and {second_name} do not have the same years: only one has {odd}. Select matching blocks.",
        )
    if not np.array_equal(first.ages.start, second.ages.start):
        odd = listing(np.setxor1d(first.ages.start, second.ages.start))
        raise InputError(
            f"{first_name} y {second_name} no tienen las mismas edades: solo uno tiene {odd}. Seleccione bloques "
            "iguales.",
            f"{first_name} and {second_name} do not have the same ages: only one has {odd}. Select matching blocks.",
        )


def _check_block(block: Surface, name: str) -> None:
    years = block.years
    if block.values.shape != (len(block.ages), len(years)) or not len(years) or (np.diff(years) <= 0).any():
        raise InputError(
            f"{name}: se esperaba un valor por edad y año, con los años de menor a mayor.",
            f"{name}: one value for each age and year was expected, with the years increasing.",
        )
    if years[-1] - years[0] > LONGEST_SPAN:
        raise InputError(
            f"{name}: los años van de {years[0]} a {years[-1]}, más de {LONGEST_SPAN}. Revise la primera fila.",
            f"{name}: the years run from {years[0]} to {years[-1]}, more than {LONGEST_SPAN}. Check the first row.",
        )
    wrong = (block.values < 0) | (block.values > LARGEST)
    if wrong.any():
        where = name_cells(wrong, block.ages, years)
        raise InputError(
            f"{name}: hay un valor negativo o desmesurado ({where.es}). Corríjalo.",
            f"{name}: a value is negative or absurdly large ({where.en}). Correct it.",
        )


def _usable_years(years: Integers, mx: Floats, exclude: set[int]) -> tuple[Flags, list[Text]]:
    left_out = np.array([year in exclude for year in years.tolist()])
    empty = ~(mx > 0).any(axis=0) & ~left_out
    used, notes = ~left_out & ~empty, []
    if used.sum() < FEWEST_YEARS:
        raise InputError(
            f"deaths: años con defunciones: {used.sum()}; una tendencia necesita al menos {FEWEST_YEARS}. Añada años "
            "o excluya menos.",
            f"deaths: years with deaths: {used.sum()}; a trend needs at least {FEWEST_YEARS}. Add years or leave out "
            "fewer.",
        )
    if left_out.any():
        named = listing(years[left_out])
        notes.append(Text(f"Años excluidos del ajuste: {named}.", f"Years left out of the fit: {named}."))
    if absent := listing(sorted(exclude - set(years.tolist()))):
        notes.append(
            Text(
                f"Se pidió excluir años que no están en los datos: {absent}.",
                f"Some years to leave out are not in the data: {absent}.",
            )
        )
    if empty.any():
        named = listing(years[empty])
        notes.append(
            Text(f"Años sin defunciones, que no se usan: {named}.", f"Years with no deaths, which are unused: {named}.")
        )
    if used.sum() < ENOUGH_YEARS:
        notes.append(
            Text(
                f"Solo hay {used.sum()} años de datos. Con menos de {ENOUGH_YEARS}, la tendencia y sus intervalos son "
                "poco confiables a largo plazo.",
                f"There are only {used.sum()} years of data. With fewer than {ENOUGH_YEARS}, the trend and its "
                "intervals are unreliable in the long run.",
            )
        )
    return used, notes


def _usable_ages(ages: Ages, mx: Floats) -> tuple[int, list[Text]]:
    """How many ages to fit: all but the oldest that have deaths in under half of the years."""
    thick = (mx > 0).mean(axis=1) >= 0.5
    usable = thick | (ages.start < SPARSE_FROM_AGE)
    count = int(np.flatnonzero(usable)[-1]) + 1 if usable.any() else len(ages)
    if count == len(ages) or not (mx[:count] > 0).any(axis=0).all():
        return len(ages), []
    return count, [
        Text(
            f"Desde la edad {ages.start[count]} hay defunciones en menos de la mitad de los años. Esas edades no se "
            "ajustan: prolongan a las anteriores con una curva logística.",
            f"From age {ages.start[count]} there are deaths in under half of the years. Those ages are not fitted: "
            "they continue the ages before them along a logistic curve.",
        )
    ]
