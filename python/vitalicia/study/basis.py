"""One sex's table, from the counts to its closure: the one builder behind every route to a life table."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from vitalicia.data.catalogue import Region
from vitalicia.data.checks import paired_counts
from vitalicia.data.prepare import PANDEMIC_YEARS, Prepared, pandemic_doubts, prepare, prepare_surfaces
from vitalicia.data.quality import Check, quality_checks
from vitalicia.forecast.shocks import BASE_YEARS, RECENT_YEARS
from vitalicia.graduation.comparison import graduate_by
from vitalicia.graduation.fit_tests import FitTests, assess, assess_heaped
from vitalicia.graduation.result import Graduation
from vitalicia.graduation.settings import METHODS
from vitalicia.graduation.table import plateau_of, rates_of, table_of
from vitalicia.messages import InputError, Text, listing, refusal, step, wording
from vitalicia.study.choices import Graduating, Repairs, Study
from vitalicia.study.file_tables import FileTable, table_in
from vitalicia.study.outlook import shocks_in
from vitalicia.tables.closure import Closure, close_table
from vitalicia.tables.closure_plateau import Plateau, find_plateau
from vitalicia.tables.closure_rates import yearly_rates
from vitalicia.tables.ending import counted_ages
from vitalicia.tables.period import LifeTable, life_table_from_counts
from vitalicia.tables.single_ages import survival_table
from vitalicia.tables.survival import Mortality, SurvivalTable

_COUNTED = ("lx", "dx", "nLx", "Tx")


@dataclass(frozen=True, eq=False)
class Basis:
    """A table and each step behind it. `table` carries the context and every note; `notes` are those of its method.

    Inputs that are a table already have `given` instead of `counts`. `doubts` are matters of judgement, such as an
    epidemic year, that belong beside every figure which rests on the table.
    """

    region: Region | None
    study: Study
    counts: Prepared | None
    given: FileTable | None
    graduation: Graduation | None
    closure: Closure | None
    plateau: Plateau | None
    table: LifeTable
    doubts: tuple[Text, ...]
    notes: tuple[Text, ...]

    @property
    def sex(self) -> str:
        return self.table.context.sex

    @property
    def years(self) -> tuple[int, ...]:
        return self.table.context.years

    @property
    def shocks(self) -> tuple[int, ...]:
        return _shocks(self.region, self.years) if self.region else ()

    @property
    def repairs(self) -> tuple[Text, ...]:
        """What was done to the data, and assumed of them."""
        return tuple(note for note in self.table.notes if note not in (*self.doubts, *self.notes))

    @cached_property
    def crude(self) -> LifeTable:
        """The table before graduation and closure."""
        return _crude(self.counts or self.given, self.study)

    @cached_property
    def single(self) -> SurvivalTable:
        """The table by single ages to the end of life, on which everything is priced."""
        return survival_table(self.table)

    @cached_property
    def tests(self) -> FitTests | None:
        return assess(self.graduation) if self.graduation else None

    @cached_property
    def heaped_tests(self) -> FitTests | None:
        """The same tests in groups that cancel the rounding of ages, where ages are rounded."""
        return assess_heaped(self.graduation) if self.graduation else None

    @property
    def failed(self) -> list[str]:
        return [test.name for test in self.tests.tests if test.passed is False] if self.tests else []

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        return data_checks(self.region, self.study, self.counts) if self.region and self.counts else ()


def sex_of(region: Region, study: Study) -> str:
    """The study's first; else both sexes together, or the only one that the data have."""
    return next(iter(study.data.sexes or region.sexes), "total")


def counts_of(region: Region, study: Study, sex: str | None = None) -> Prepared:
    """The study's deaths and population, with any doubt about their years."""
    sex, repairs = sex or sex_of(region, study), study.repairs
    counts = prepare(region, study.data.years, sex, None, repairs.mid_year, repairs.interpolation)
    doubts = _shock_doubts(region, counts.years)
    is_estimated = any(region.is_estimated(year, repairs.mid_year or len(counts.years) > 1) for year in counts.years)
    idle = [] if is_estimated or repairs == Repairs() else [wording("study.mid_year_unused")]
    return replace(counts, notes=(*doubts, *counts.notes, *idle), doubts=(*doubts, *counts.doubts))


def data_checks(region: Region, study: Study, counts: Prepared) -> tuple[Check, ...]:
    how = None, study.repairs.mid_year, study.repairs.interpolation
    men, women = (
        prepare(region, counts.years or None, sex, *how) if sex in region.sexes else None for sex in ("male", "female")
    )
    year = counts.years[-1] if counts.years else None
    # Heaping shows only in single ages, which the common groups may have lost.
    finest = region.deaths_in(year, counts.sex), region.population_in(year, counts.sex)
    return tuple(quality_checks(counts, men, women, finest))


def build_basis(region: Region, study: Study, sex: str | None = None, reference: Mortality | None = None) -> Basis:
    """`reference` is the table that the study's closure names, if any."""
    sex = sex or sex_of(region, study)
    data = counts_of(region, study, sex) if region.has_counts else _given(region, study, sex)
    return basis_of(data, study, reference, region)


def basis_of(
    data: Prepared | FileTable, study: Study, reference: Mortality | None = None, region: Region | None = None
) -> Basis:
    chosen, tabulating, sex = study.graduation, study.life_table, data.sex
    counts = given = graduation = closure = None
    if isinstance(data, Prepared):
        counts, doubts, repairs = data, data.doubts, data.notes
        context = replace(data.context, region=data.region, years=data.years, sex=sex)
    else:
        given, context, repairs = data, data.rates.context, data.rates.notes
        doubts = (
            *pandemic_doubts(data.observed_years),
            *(_shock_doubts(region, data.observed_years) if region else ()),
        )
    if counts and chosen.method != "none":
        with step("graduation"):
            died, people, ages = paired_counts(
                counts.deaths, counts.population, counts.ages, "population", whole_life=True
            )
            ages, ending = counted_ages(died, people, ages)
            columns = died, people, ages
            graduation = graduate_by(*columns, chosen.method, chosen.smoothing, chosen.order)
            table = table_of(graduation, tabulating.method, tabulating.radix, sex)
            table = replace(table, notes=(*ending, *table.notes))
        context, plateau = context.then(f"graduation {chosen.method}"), plateau_of(graduation)
        graduation = replace(graduation, context=context)
    else:
        table = _crude(data, study)
        plateau = find_plateau(yearly_rates(table.mx, "mx", table.ages, table.population))
    notes = [note for note in (*table.notes, *_idle_smoothing(chosen)) if note not in repairs]
    if closing := study.closure:
        rates = rates_of(graduation, None if tabulating.method == "standard" else table.qx) if graduation else table
        with step("closure"):
            closure = close_table(
                rates, closing.method, closing.from_age, closing.last_age, reference, closing.fit_from, sex
            )
        scaled = {name: getattr(closure.table, name) * (tabulating.radix / closure.table.lx[0]) for name in _COUNTED}
        table, context = replace(closure.table, **scaled), context.then(f"closure {closure.method}")
        notes += [note for note in closure.notes if note not in (*repairs, closure.plateau and closure.plateau.note)]
        plateau = plateau or closure.plateau
    if plateau and (not closure or closure.method == "open_group" or closure.from_age > plateau.reliable_age):
        doubts += (plateau.note,)
    table = replace(table, context=context, notes=tuple(dict.fromkeys((*doubts, *repairs, *notes))))
    return Basis(region, study, counts, given, graduation, closure, plateau, table, doubts, tuple(dict.fromkeys(notes)))


def _crude(data: Prepared | FileTable | None, study: Study) -> LifeTable:
    method, radix = study.life_table.method, study.life_table.radix
    if isinstance(data, FileTable):
        return data.life_table(method, radix)
    assert data is not None
    table = life_table_from_counts(data.deaths, data.population, data.ages, method, radix, data.sex)
    return replace(table, context=data.context, notes=(*data.notes, *table.notes))


def _given(region: Region, study: Study, sex: str) -> FileTable:
    held = region.rates.years if region.rates else []
    if study.graduation not in (Graduating(), Graduating("none")):
        raise refusal("study.rates_not_graduated")
    years = study.data.years or held
    if len(years) > 1 or (held and years[0] not in held):
        raise refusal("study.one_year_of_rates", years=listing(held[::-1]))
    return table_in(region, sex, years)


def _idle_smoothing(chosen: Graduating) -> list[Text]:
    is_idle = chosen.method not in METHODS.synonyms and chosen != Graduating(chosen.method)
    return [wording("study.smoothing_unused")] if is_idle else []


def _shocks(region: Region, years: tuple[int, ...]) -> tuple[int, ...]:
    """Those of the years whose mortality stands far above the trend of the years before."""
    if not years:
        return ()
    if years not in region.shocks:
        span = years[-1] - RECENT_YEARS - BASE_YEARS, years[-1]
        try:
            found = shocks_in(region, lambda sex: prepare_surfaces(region, sex, None, *span))
        except InputError:
            found = ()  # no earlier years to judge by
        region.shocks[years] = tuple(year for year in found if year in years)
    return region.shocks[years]


def _shock_doubts(region: Region, years: tuple[int, ...]) -> tuple[Text, ...]:
    """The pandemic's years have a warning of their own, which needs no earlier data."""
    others = set(years) - PANDEMIC_YEARS
    found = [year for year in _shocks(region, years) if year in others] if others else []
    return (wording("study.shock_year", years=listing(found)),) if found else ()
