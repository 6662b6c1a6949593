"""One sex's table, from the counts to its closure, by the steps that the Life table and Smooth sheets take."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from vitalicia.data.prepare import Prepared, prepare, prepare_surfaces
from vitalicia.data.quality import Check, quality_checks
from vitalicia.forecast.history import history_of
from vitalicia.forecast.shocks import BASE_YEARS, RECENT_YEARS, shock_years
from vitalicia.graduation.comparison import graduate_by
from vitalicia.graduation.fit_tests import FitTests, assess
from vitalicia.graduation.result import Graduation
from vitalicia.messages import InputError, Text, listing, refusal
from vitalicia.reports.exchange import rate_series
from vitalicia.reports.sources import Sources, under
from vitalicia.reports.study import Graduating
from vitalicia.tables.closure import Closure, close_table
from vitalicia.tables.closure_plateau import Plateau, find_plateau
from vitalicia.tables.closure_rates import yearly_rates
from vitalicia.tables.period import LifeTable, life_table, life_table_from_counts, opening_notes
from vitalicia.tables.single_ages import survival_table
from vitalicia.tables.survival import SurvivalTable

_TABLE_KINDS = ("mx", "qx", "lx")


@dataclass(frozen=True, eq=False)
class Basis:
    """`crude` is the table before graduation and closure. Inputs that are a table already have no `counts`.

    `shocks` are those of its years whose mortality stands far above the trend of the years before.
    """

    sex: str
    years: tuple[int, ...]
    counts: Prepared | None
    checks: tuple[Check, ...]
    crude: LifeTable
    graduation: Graduation | None
    tests: FitTests | None
    closure: Closure | None
    plateau: Plateau | None
    table: LifeTable
    shocks: tuple[int, ...]
    notes: tuple[Text, ...]

    @cached_property
    def single(self) -> SurvivalTable:
        """The table by single ages to the end of life, on which everything is priced."""
        return survival_table(self.table)

    @property
    def failed(self) -> list[str]:
        return [test.name for test in self.tests.tests if test.passed is False] if self.tests else []


def sexes_of(sources: Sources) -> tuple[str, ...]:
    """Those that the study names; else men and women, or whatever the data have."""
    with under("[data]"):
        held = sources.region.sexes if sources.has_counts else rate_series(sources.region, _TABLE_KINDS).sexes
    return sources.study.data.sexes or tuple(sex for sex in ("male", "female") if sex in held) or ("total",)


def _years(sources: Sources) -> list[int] | None:
    first, last = sources.study.data.year, sources.study.data.last_year
    if last and not (first and first <= last):
        raise refusal("study.last_year_order")
    return list(range(first, (last or first) + 1)) if first else None


def build_basis(sources: Sources, sex: str) -> Basis:
    study, method, radix = sources.study, sources.study.life_table.method, sources.study.life_table.radix
    counts = graduation = closure = None
    with under("[data]"):
        if sources.has_counts:
            counts = _counts(sources, sex)
            crude = life_table_from_counts(counts.deaths, counts.population, counts.ages, method, radix, sex)
            years = counts.years
        else:
            crude, years = _given_table(sources, sex)
    table, notes, rates = crude, crude.notes, None
    if counts and study.graduation.method != "none":
        chosen, ages = study.graduation, counts.ages.opened()
        with under("[graduation]"):
            graduation = graduate_by(
                counts.deaths, counts.population, ages, chosen.method, chosen.smoothing, chosen.order
            )
            conversion = "constant_force" if graduation.is_force and method == "standard" else method
            table = life_table(graduation.mx, "mx", graduation.ages, conversion, radix, sex)
        notes = (*opening_notes(counts.ages), *graduation.notes, *table.notes)
        qx = graduation.qx if method == "standard" else table.qx
        rates = yearly_rates(qx, "qx", graduation.ages, open_rate=float(graduation.mx[-1]))
    if study.closure:
        with under("[closure]"):
            closing = study.closure
            reference = sources.table(closing.reference, sex)[0] if closing.reference else None
            closure = close_table(
                rates or table, closing.method, closing.from_age, closing.last_age, reference, closing.fit_from, sex
            )
        table = life_table(closure.table.qx, "qx", closure.table.ages, radix=radix, sex=sex)
        notes += tuple(note for note in closure.notes if not (closure.plateau and note == closure.plateau.note))
    plateau = find_plateau(yearly_rates(crude.mx, "mx", crude.ages, crude.population)) or (closure and closure.plateau)
    checks = _checks(sources, counts) if counts else ()
    tests = assess(graduation) if graduation else None
    return Basis(
        sex,
        years,
        counts,
        checks,
        crude,
        graduation,
        tests,
        closure,
        plateau or None,
        table,
        _shocks(sources, sex, years),
        notes,
    )


def _counts(sources: Sources, sex: str) -> Prepared:
    repairs = sources.study.repairs
    return prepare(sources.region, _years(sources), sex, None, repairs.mid_year, repairs.interpolation)


def _checks(sources: Sources, counts: Prepared) -> tuple[Check, ...]:
    region, year = sources.region, counts.years[-1] if counts.years else None
    men, women = (_counts(sources, sex) if sex in region.sexes else None for sex in ("male", "female"))
    finest = region.deaths_in(year, counts.sex), region.population_in(year, counts.sex)
    return tuple(quality_checks(counts, men, women, finest))


def _shocks(sources: Sources, sex: str, years: tuple[int, ...]) -> tuple[int, ...]:
    if not years:
        return ()
    try:
        data = prepare_surfaces(sources.region, sex, None, years[-1] - RECENT_YEARS - BASE_YEARS, years[-1])
        history = history_of(data.deaths, data.exposure)
    except InputError:
        return ()  # no earlier years to judge by
    return tuple(year for year in shock_years(history.years, history.mx, history.exposure) if year in years)


def _given_table(sources: Sources, sex: str) -> tuple[LifeTable, tuple[int, ...]]:
    study, series = sources.study, rate_series(sources.region, _TABLE_KINDS)
    if study.graduation != Graduating(method="none"):
        raise refusal("study.rates_not_graduated")
    years = _years(sources) or series.years
    if len(years) > 1 or (series.years and years[0] not in series.years):
        raise refusal("study.one_year_of_rates", year=listing(series.years[::-1]))
    surface, chosen = series.surface(years or [0], sex), study.life_table
    table = life_table(surface.values[:, 0], series.quantity, surface.ages, chosen.method, chosen.radix, sex)
    return table, tuple(years)
