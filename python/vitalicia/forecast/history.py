"""Past mortality by age and year, checked once for every model."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import LARGEST, as_vector
from vitalicia.data.human_mortality import check_surfaces
from vitalicia.data.surface import Surface, SurfaceLike
from vitalicia.forecast.shocks import shock_note, shock_years
from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.messages.words import SEXES
from vitalicia.results import Context
from vitalicia.results.arrays import Flags, Floats, Integers
from vitalicia.tables.blocks import RATES, check_same_axes, paired_blocks
from vitalicia.tables.ending import last_group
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
    context: Context = field(default_factory=Context)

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

    @cached_property
    def ending(self) -> tuple[Ages, list[Text]]:
        """`all_ages`, with the last group open if the recent data show that it holds everybody older."""
        if self.ages != self.all_ages:
            return self.all_ages, []
        weights = (self.known if self.exposure is None else self.exposure)[:, -10:]
        people = weights.sum(axis=1)
        mx = np.nansum(self.mx[:, -10:] * weights, axis=1) / np.maximum(people, TINY)
        return last_group(mx, self.ages, None if self.exposure is None else people)

    def sex(self, given: str | None) -> str:
        """The sex given, or else that of the data."""
        return SEXES(given or self.context.sex or "total")

    def counts(self, needed_by: str) -> tuple[Floats, Floats]:
        if self.deaths is None or self.exposure is None:
            raise refusal("forecast.needs_counts", needed_by=needed_by)
        return self.deaths, self.exposure

    def bare(self) -> History:
        """The figures alone, by which a fit is remembered whatever route they came by."""
        return replace(self, notes=(), context=Context())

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
        return Surface(self.all_ages, self.all_years, whole, self.notes, context=self.context)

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
    is_stated = getattr(deaths, "quantity", "") in RATES
    deaths, exposure = paired_blocks(deaths, exposure)
    mx, notes = observed_rates(deaths, exposure)
    notes += check_surfaces(deaths, exposure, is_stated and not _is_upside_down(mx, deaths.ages))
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
        notes.append(wording("forecast.unknown_cells", count=unknown.sum(), where=where))
    if shocks := shock_years(years, mx, exposed):
        notes.insert(0, shock_note(shocks))
    said = tuple(dict.fromkeys((*deaths.notes, *notes)))
    return History(ages, deaths.ages, years, deaths.years, mx, died, exposed, said, deaths.context)


def _is_upside_down(mx: Floats, ages: Ages) -> bool:
    """A corner vouches for an unusual level, but not for rates that fall through adult life."""
    adult = np.nansum(mx[ages.start >= 30], axis=1)
    return len(adult) >= 10 and bool((np.diff(adult) < 0).mean() > 0.75)


def calendar_years(years: ArrayLike, count: int, values_name: str) -> Integers:
    """The years of a series of `count` values."""
    found = as_vector(years, "years")
    whole = (found == np.round(found)) & (found >= 0) & (found <= 3000)
    if len(found) != count or not (whole.all() and (np.diff(found) > 0).all() and np.ptp(found) <= LONGEST_SPAN):
        raise refusal("forecast.years_of_series", count=count, values_name=values_name, longest_span=LONGEST_SPAN)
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
    deaths, exposure = paired_blocks(deaths, exposure)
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
            raise refusal("forecast.rates_above_one", where=where)
        if (mx > 1).sum() > (mx > 0).sum() / 4:
            raise refusal("forecast.blocks_swapped", where=where)
        notes.append(wording("forecast.deaths_above_exposure", where=where))
    return mx, notes


def _check_block(block: Surface, name: str) -> None:
    years = block.years
    if block.values.shape != (len(block.ages), len(years)) or not len(years) or (np.diff(years) <= 0).any():
        raise refusal("forecast.block_shape", name=name)
    if years[-1] - years[0] > LONGEST_SPAN:
        raise refusal(
            "forecast.span_too_long", name=name, first_year=years[0], last_year=years[-1], longest_span=LONGEST_SPAN
        )
    wrong = (block.values < 0) | (block.values > LARGEST)
    if wrong.any():
        where = name_cells(wrong, block.ages, years)
        raise refusal("forecast.value_absurd", name=name, where=where)


def _usable_years(years: Integers, mx: Floats, exclude: set[int]) -> tuple[Flags, list[Text]]:
    left_out = np.array([year in exclude for year in years.tolist()])
    empty = ~(mx > 0).any(axis=0) & ~left_out
    used, notes = ~left_out & ~empty, []
    if used.sum() < FEWEST_YEARS:
        raise refusal("forecast.too_few_years", count=used.sum(), fewest_years=FEWEST_YEARS)
    if left_out.any():
        named = listing(years[left_out])
        notes.append(Text(f"Años excluidos del ajuste: {named}.", f"Years left out of the fit: {named}."))
    if absent := listing(sorted(exclude - set(years.tolist()))):
        notes.append(wording("forecast.excluded_years_absent", absent=absent))
    if empty.any():
        named = listing(years[empty])
        notes.append(
            Text(f"Años sin defunciones, que no se usan: {named}.", f"Years with no deaths, which are unused: {named}.")
        )
    if used.sum() < ENOUGH_YEARS:
        notes.append(wording("forecast.short_series", count=used.sum(), enough_years=ENOUGH_YEARS))
    return used, notes


def _usable_ages(ages: Ages, mx: Floats) -> tuple[int, list[Text]]:
    """How many ages to fit: all but the oldest that have deaths in under half of the years."""
    thick = (mx > 0).mean(axis=1) >= 0.5
    usable = thick | (ages.start < SPARSE_FROM_AGE)
    count = int(np.flatnonzero(usable)[-1]) + 1 if usable.any() else len(ages)
    if count == len(ages) or not (mx[:count] > 0).any(axis=0).all():
        return len(ages), []
    return count, [wording("forecast.sparse_ages", age=ages.start[count])]
