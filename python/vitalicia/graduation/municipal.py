"""Graduated and closed life tables for every municipality, each borrowing strength from its state."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.counts import Counts
from vitalicia.data.municipal import StateCounts, StateRows, by_state, group_starts, state_counts, state_region
from vitalicia.data.municipality import NOT_STATED, Municipality
from vitalicia.data.prepare import only_year
from vitalicia.files import write_csv
from vitalicia.graduation.borrowing import Departures, fit_departures, splines
from vitalicia.graduation.result import LEVEL, check_level
from vitalicia.graduation.table import graduated_life_table
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.messages.words import SEX_NAMES, SEXES, Options
from vitalicia.parallel import HERE, Workers
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.closure import CLOSURES, LAST_AGE, close_table
from vitalicia.tables.period import LifeTable, life_table
from vitalicia.tables.precision import expectancy_error

if TYPE_CHECKING:
    import pandas as pd

MUNICIPAL_CLOSURES = Options({key: words for key, words in CLOSURES.synonyms.items() if "reference" not in key})
_KEYS = ("state", "code", "municipality", "sex")
_FIGURES = ("deaths", "population", "e0", "e0_lower", "e0_upper", "e65", "state_e0", "borrowed")
_COLUMNS = ("ax", "mx", "qx", "lx", "dx", "px", "nLx", "Tx", "ex")


@dataclass(frozen=True, eq=False)
class MunicipalTable:
    """`borrowed` runs from 0, where the municipality's own deaths settle e0, to 1, where they say nothing of it."""

    place: Municipality
    sex: str
    table: LifeTable
    deaths: float
    population: float
    e0_lower: float
    e0_upper: float
    state_e0: float
    borrowed: float
    notes: tuple[Text, ...]

    @property
    def e0(self) -> float:
        return float(self.table.ex[0])

    @property
    def e65(self) -> float:
        return self.table.expectancy(65)

    @property
    def basis(self) -> str:
        """What the table mostly rests on."""
        return "own" if self.borrowed < 0.1 else "blended" if self.borrowed < 0.5 else "state"


@dataclass(frozen=True, eq=False)
class MunicipalTables(Framed):
    """The tables that could be made, by state, municipality and sex, and the reason for each that could not."""

    made: list[MunicipalTable]
    failed: list[tuple[Municipality, str, Text]]
    years: tuple[int, ...]
    level: float
    notes: tuple[Text, ...]
    state_notes: tuple[Text, ...]

    def write_csv(self, stream: TextIO, progress: Callable[[float], None] | None = None) -> None:
        """All the tables one under another, one at a time. Only the cells that lead a row need the care of a CSV."""
        write_csv(stream, [[*_KEYS, "borrowed", "age", *_COLUMNS]])
        for done, one in enumerate(self.made, 1):
            write_csv(line := io.StringIO(), [[*one.place, one.sex, round(one.borrowed, 4)]])
            lead, rows = line.getvalue()[:-1], np.column_stack([getattr(one.table, name) for name in _COLUMNS]).tolist()
            stream.write("".join(f"{lead},{age},{','.join(map(repr, row))}\n" for age, row in enumerate(rows)))
            if progress:
                progress(done / len(self.made))

    def summary_rows(self) -> list[list[Any]]:
        """A header and a row for each municipality and sex, with its figures or the reason that it has none."""
        rows = [
            [*one.place, one.sex, *(getattr(one, name) for name in _FIGURES), one.basis, " ".join(map(str, one.notes))]
            for one in self.made
        ]
        rows += ([*place, sex, *[None] * len(_FIGURES), "none", str(why)] for place, sex, why in self.failed)
        return [[*_KEYS, *_FIGURES, "basis", "note"], *rows]

    def to_frame(self) -> pd.DataFrame:
        """The summary."""
        import pandas as pd

        header, *body = self.summary_rows()
        return pd.DataFrame(body, columns=header)


@dataclass(frozen=True, eq=False)
class _Standard:
    """A state's graduated table, the age that its closure starts at, and its municipalities' counts in groups."""

    counts: StateCounts
    table: LifeTable
    join: int
    e0: float
    deaths: Floats
    expected: Floats
    design: Floats


def municipal_tables(
    counts: Counts | Iterable[Counts],
    year: int | Iterable[int] | None = None,
    sex: str | None = None,
    *,
    closure: str = "open_group",
    from_age: int | None = None,
    level: float = LEVEL,
    mid_year: bool = False,
    interpolation: str = "geometric",
    workers: Workers = HERE,
    progress: Callable[[float], None] | None = None,
) -> MunicipalTables:
    """A table for each municipality and sex, from counts read with `by="municipality"`; see `borrowing`.

    One bad municipality or state is listed in `failed` and does not stop the others.

    >>> frame = vt.example_counts().frame.assign(region="Colima / 001 Armería")
    >>> municipal_tables(Counts(frame), sex="female").made[0].place.name
    'Armería'
    """
    sources = [counts] if isinstance(counts, Counts) else list(counts)
    closure, level, states = MUNICIPAL_CLOSURES(closure), check_level(level), by_state(sources)
    if from_age and closure == "open_group":
        raise refusal("graduation.open_group_keeps_rates")
    split = all(source.frame["sex"].isin(["male", "female"]).any() for source in sources)
    sexes = [SEXES(sex)] if sex else ["male", "female"] if split else ["total"]
    years = _years(sources, year)

    def stage(start: float, share: float) -> Callable[[float], None] | None:
        return (lambda done: progress(start + share * done)) if progress else None

    prepare = partial(_prepare, years, sexes, closure, from_age, mid_year=mid_year, interpolation=interpolation)
    standards, failed, notes = [], [], [note for source in sources for note in source.notes]
    for found, faults, unused in workers.map(prepare, states, stage(0, 0.3)):
        standards += found
        failed += faults
        notes += unused
    if not standards:
        raise _nothing_made(failed)
    order = {place: at for at, place in enumerate(place for state in states for place in state.places)}
    del states  # their rows take as much memory as the tables will
    of_sex = [own for sex in sexes if (own := [one for one in standards if one.counts.sex == sex])]
    fits = workers.map(_departures, of_sex, stage(0.3, 0.2))
    parts = [pair for own, fit in zip(of_sex, fits, strict=True) for pair in zip(own, fit, strict=True)]
    made = []
    for tables, faults in workers.map(partial(_tables, closure, level), parts, stage(0.5, 0.5)):
        made += tables
        failed += faults
    if not made:
        raise _nothing_made(failed)
    made.sort(key=lambda one: order[one.place])
    failed.sort(key=lambda fault: order[fault[0]])
    repairs = [
        f"{one.counts.state}, " + SEX_NAMES[one.counts.sex] + ": " + note
        for one in standards
        for note in (*one.counts.notes, *one.table.notes)
    ]
    return MunicipalTables(made, failed, standards[0].counts.years, level, tuple(notes), tuple(repairs))


Faults = list[tuple[Municipality, str, Text]]


def _nothing_made(failed: Faults) -> InputError:
    nothing = refusal("graduation.no_municipal_table").text
    for place, _, why in failed[:1]:
        nothing += f" {place.label}: " + why
    return InputError(nothing.es, nothing.en)


def _years(sources: list[Counts], year: int | Iterable[int] | None) -> list[int] | None:
    """The same for every state: those asked for, or the only one that has both deaths and population."""
    if year is not None:
        return sorted(set(year)) if isinstance(year, Iterable) else [int(year)]

    def held(*quantities: str) -> set[int]:
        columns = (one.frame.loc[one.frame["quantity"].isin(quantities), "year"] for one in sources)
        return {int(year) for column in columns for year in column.dropna().unique()}

    deaths, people = held("deaths"), held("population", "exposure")
    return list(only_year(sorted(deaths & people or deaths or people))) or None


def _prepare(
    years: list[int] | None, sexes: list[str], closure: str, from_age: int | None, rows: StateRows, **options: Any
) -> tuple[list[_Standard], Faults, list[Text]]:
    standards, failed, notes = [], [], []
    region, named = state_region(rows), [place for place in rows.places if place.name != NOT_STATED]
    for sex in sexes if named else ():
        faults = {rows.places[at]: why for at, why in rows.refused.items()}
        try:
            counts = state_counts(rows, region, years, sex, **options)
            faults = counts.failed
            standards += [_standard(counts, closure, from_age)] if counts.places else []
        except InputError as error:
            faults = dict.fromkeys(named, error.within(rows.state).text) | faults
        failed += [(place, sex, why) for place, why in faults.items()]
    deaths = rows.frame[rows.frame["quantity"] == "deaths"]
    unused = deaths.loc[deaths["year"].isin(years or ()) | bool(deaths["year"].isna().all()), "value"].sum()
    if unused and not standards:
        notes.append(wording("graduation.municipal_deaths_unused", state=rows.state, unused=unused))
    return standards, failed, notes


def _standard(counts: StateCounts, closure: str, from_age: int | None) -> _Standard:
    deaths, population = counts.deaths.sum(axis=0), counts.population.sum(axis=0)
    table = graduated_life_table(deaths, population, counts.ages, sex=counts.sex)
    closed = close_table(table, closure, from_age, sex=counts.sex)
    assert table.population is not None
    # Within a group, each municipality is taken to have its state's ages.
    starts = group_starts(counts.ages)
    singles, weights = counts.ages.start[starts], np.maximum(table.population, 1e-9)
    dying = np.add.reduceat(weights * table.mx, singles)
    design = np.add.reduceat(_splines(table) * (weights * table.mx)[:, None], singles) / dying[:, None]
    expected = np.add.reduceat(counts.population, starts, axis=1) * dying / np.add.reduceat(weights, singles)
    if closure != "open_group":
        table = replace(table, notes=closed.notes)
    grouped = np.add.reduceat(counts.deaths, starts, axis=1)
    return _Standard(counts, table, closed.from_age, float(closed.table.ex[0]), grouped, expected, design)


def _splines(table: LifeTable) -> Floats:
    """At the mean age of those who die in each interval."""
    return splines(table.ages.start + table.ax)


def _departures(standards: list[_Standard]) -> list[Departures]:
    """All the states of one sex at once. One with fewer age groups is given empty ones."""
    groups = max(len(one.design) for one in standards)

    def stacked(parts: Iterable[Floats]) -> Floats:
        return np.concatenate(
            [np.pad(part, [(0, 0), (0, groups - part.shape[1]), (0, 0)][: part.ndim]) for part in parts]
        )

    fit = fit_departures(
        stacked(one.deaths for one in standards),
        stacked(one.expected for one in standards),
        stacked(np.broadcast_to(one.design, (len(one.deaths), *one.design.shape)) for one in standards),
    )
    ends = np.cumsum([len(one.deaths) for one in standards])
    return [fit[end - len(one.deaths) : end] for one, end in zip(standards, ends, strict=True)]


def _tables(closure: str, level: float, part: tuple[_Standard, Departures]) -> tuple[list[MunicipalTable], Faults]:
    standard, fit = part
    counts, state, design = standard.counts, standard.table, _splines(standard.table)
    state_error, z = expectancy_error(state)[0], NormalDist().inv_cdf((1 + level) / 2)
    made, failed, ages = [], [], Ages.single(LAST_AGE + 1)
    for at, place in enumerate(counts.places):
        try:
            if not fit.converged[at]:
                raise InputError(
                    "el ajuste no convergió. Revise sus cifras.", "the fit did not converge. Check its figures."
                )
            table = life_table(state.mx * np.exp(design @ fit.alpha[at]), "mx", state.ages, sex=counts.sex)
            closed = close_table(table, closure, standard.join, sex=counts.sex).table
        except InputError as error:
            failed.append((place, counts.sex, error.text))
            continue
        # Raising a rate by a fraction costs that fraction of the years that those who die there had left.
        left = np.append(table.ex[1:] + 1 - table.ax[:-1], table.ex[-1]) * np.append(1 - (table.ax * table.qx)[:-1], 1)
        gradient = (table.dx / table.lx[0] * left) @ design
        variance = gradient @ fit.posterior[at] @ gradient
        borrowed = float(variance / (gradient @ fit.prior[at] @ gradient))
        margin, e0 = z * float(np.sqrt(variance + (borrowed * state_error) ** 2)), float(closed.ex[0])
        notes = [_ATYPICAL] if fit.atypical[at] else []
        # A city's deaths always miss a curve by more than chance, but there it changes nothing.
        notes += [_irregular(fit.dispersion[at])] if fit.dispersion[at] > 4 and borrowed > 0.1 else []
        notes += [counts.remarks[place]] if place in counts.remarks else []
        totals = float(counts.deaths[at].sum()), float(counts.population[at].sum())
        closed, limits = replace(closed, ages=ages, notes=()), (e0 - margin, e0 + margin)
        made.append(MunicipalTable(place, counts.sex, closed, *totals, *limits, standard.e0, borrowed, tuple(notes)))
    return made, failed


def _irregular(dispersion: float) -> Text:
    return wording("graduation.municipal_irregular", dispersion=dispersion)


_ATYPICAL = Text(
    "Se aparta de su entidad mucho más que los demás, y por eso toma menos de ella: revise sus cifras.",
    "It departs from its state far more than the others do, and so borrows less from it: check its figures.",
)
