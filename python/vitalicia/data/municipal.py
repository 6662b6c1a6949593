"""From counts by municipality to each state's arrays of deaths and person-years, on the same ages."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import KEYS, Counts
from vitalicia.data.intercensal import population_at
from vitalicia.data.merging import combine
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.data.municipality import NOT_STATED, MunicipalCounts, Municipality, identify
from vitalicia.data.prepare import prepare
from vitalicia.data.regions import STATES
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.results.arrays import Flags, Floats

if TYPE_CHECKING:
    import pandas as pd

# Five-year groups hide the heaping of ages, and leave few of a village's cells empty.
_GROUP_STARTS = np.array([0, 1, *range(5, 95, 5)])
# Beyond this multiple of its state's mortality, or this fraction, a municipality's counts are not believed.
_WILD_RATIO = 5
_MOST_UNSTATED = 0.25
_FEWEST_OLD_DEATHS = 10


@dataclass(frozen=True, eq=False)
class StateRows:
    """One state's counts. The column `place` numbers its `places`; `refused` has those that could not be read."""

    state: str
    places: list[Municipality]
    frame: pd.DataFrame
    refused: dict[int, Text]
    notes: tuple[Text, ...] = ()


@dataclass(frozen=True, eq=False)
class StateCounts:
    """`deaths[place, age]` and `population[place, age]` of one state and sex, for the municipalities that are usable.

    `failed` says why each of the others is not, and `remarks` what was assumed of some that are.
    """

    state: str
    sex: str
    years: tuple[int, ...]
    ages: Ages
    places: list[Municipality]
    deaths: Floats
    population: Floats
    failed: dict[Municipality, Text]
    remarks: dict[Municipality, Text]
    notes: tuple[Text, ...]


def by_state(sources: Iterable[Counts]) -> list[StateRows]:
    """The files as one, divided among the states: Mexico's in the order of their codes, and so each one's places."""
    parts = list(sources)
    refused = {at: why for part in parts if isinstance(part, MunicipalCounts) for at, why in part.refused.items()}
    places = identify([*(region for part in parts[::-1] for region in part.frame["region"].unique()), *refused])
    if not any(place.code or place.name for place in places.values()):
        raise refusal("data.not_by_municipality")
    labels = {region: place.label for region, place in places.items()}
    frame = combine(Counts(part.frame.assign(region=part.frame["region"].map(labels))) for part in parts).frame
    faults = {places[region]: why for region, why in refused.items()}
    for label in frame.loc[frame.duplicated(KEYS), "region"].unique():
        faults[Municipality.of(label)] = _TWO_NAMES
    order = {state: at for at, state in enumerate(STATES)}
    grouped: dict[str, list[Municipality]] = {}
    for place in sorted(set(places.values()), key=lambda place: (order.get(place.state, len(order)), place)):
        if place.code or place.name:
            grouped.setdefault(place.state, []).append(place)
    numbers = {place.label: at for own in grouped.values() for at, place in enumerate(own)}
    states = frame["region"].map({place.label: state for state, own in grouped.items() for place in own})
    rows = frame.groupby(states.to_numpy(), sort=False).indices
    frame = frame.assign(place=frame["region"].map(numbers).fillna(0).astype(int)).drop(columns="region")
    found = [
        StateRows(
            state,
            own,
            frame.iloc[rows.get(state, [])],
            {at: faults[place] for at, place in enumerate(own) if place in faults},
        )
        for state, own in grouped.items()
    ]
    return [_with_old_ages(one) for one in found]


def _with_old_ages(rows: StateRows) -> StateRows:
    """Split a population that ends as early as CONAPO's, at 65 and over, whose crude rate adds years to e0.

    The people of each group are in proportion to the state's deaths in it over the nation's rate of 2010.
    """
    import pandas as pd

    frame = rows.frame
    early = (frame["quantity"] != "deaths") & frame["width"].isna() & frame["age"].isin([60, 65, 70, 75])
    if not early.any():
        return rows
    lowest = frame["age"][early].min()
    parts, warning = [frame[~early]], wording("reading.old_ages_split", age=lowest)
    for (sex, first), people in frame[early].groupby(["sex", "age"]):
        starts = np.arange(int(first), 90, 5)  # type: ignore[call-overload]
        died = frame[(frame["quantity"] == "deaths") & (frame["age"] >= starts[0])]
        died = died if sex == "total" else died[died["sex"] == sex]
        deaths = np.bincount(np.searchsorted(starts, died["age"], "right") - 1, died["value"], len(starts))
        if deaths.min() < _FEWEST_OLD_DEATHS or sex == "unknown":
            parts.append(people)
            warning = warning if sex == "unknown" else wording("reading.old_ages_unsplit", age=lowest)
            continue
        national = [np.add.reduceat(np.asarray(counts), starts) for counts in mexico_2010(str(sex))[1:]]
        shares = deaths * national[1] / national[0]
        for start, share in zip(starts, shares / shares.sum(), strict=True):
            parts.append(
                people.assign(age=float(start), width=5.0 if start < 85 else np.nan, value=people["value"] * share)
            )
    return replace(rows, frame=pd.concat(parts), notes=(warning,))


def state_region(rows: StateRows) -> Region:
    """The sum of the municipalities, from which the years, the ages and the repairs' amounts are worked out."""
    frame = rows.frame[~_is_ageless(rows.frame)]
    summed = frame.groupby(KEYS[1:], dropna=False, sort=False)["value"].sum().reset_index()
    return Catalogue(Counts(summed.assign(region=rows.state))).named(rows.state)


def _is_ageless(frame: pd.DataFrame) -> Flags:
    return ((frame["age"] == 0) & frame["width"].isna()).to_numpy()


def state_counts(
    rows: StateRows,
    region: Region,
    years: Sequence[int] | None,
    sex: str,
    mid_year: bool = False,
    interpolation: str = "geometric",
) -> StateCounts:
    """As `prepare` does for one region. Deaths of unstated municipality are shared among the others."""
    whole = prepare(region, years, sex, mid_year=mid_year, interpolation=interpolation)
    if whole.ages.start[0] != 0:
        raise InputError("las edades deben empezar en 0. Añada las que faltan.", "the ages must start at 0. Add them.")
    wanted, moved = whole.years or (None,), mid_year or len(whole.years) > 1
    died = [_matrix(rows, "deaths", year if region.deaths.years else None, sex, whole.ages) for year in wanted]
    lived = [_population(rows, region, year, sex, whole.ages, moved, interpolation) for year in wanted]
    deaths, population = sum(died[1:], died[0]), np.sum([people for people, _ in lived], axis=0)
    stated = np.array([place.name != NOT_STATED for place in rows.places])
    faults = _missing(rows, whole.years, deaths, population, np.all([seen for _, seen in lived], axis=0), stated)
    unmatched = any(not rows.places[at].code and deaths[at].any() and not population[at].any() for at in faults)
    faults |= _implausible(deaths, population, whole.ages, _without(stated, faults), unmatched)
    usable, notes = _without(stated, faults), [*whole.notes, *rows.notes]
    for counts, es, en in ((deaths, "defunciones", "deaths"), (population, "personas", "people")):
        if unstated := counts[~stated].sum():
            share = unstated / counts.sum()
            amount = wording("data.unstated_municipality", unstated=unstated, what=Text(es, en), share=100 * share)
            if share > _MOST_UNSTATED:
                raise refusal("data.too_many_to_prorate", amount=amount)
            counts /= 1 - share
            notes.append(Text(f"Se prorratearon {amount.es}.", f"{amount.en} were prorated."))
    return StateCounts(
        rows.state,
        sex,
        whole.years,
        whole.ages,
        [place for place, kept in zip(rows.places, usable, strict=True) if kept],
        deaths[usable],
        population[usable],
        {rows.places[at]: why for at, why in sorted(faults.items())},
        {rows.places[at]: _NO_DEATHS for at in np.flatnonzero(usable & ~deaths.any(axis=1))},
        tuple(notes),
    )


def group_starts(ages: Ages) -> np.ndarray:
    """The rows of `ages` at which the groups that municipalities are compared in begin."""
    return np.flatnonzero(np.isin(ages.start, _GROUP_STARTS))


def _without(chosen: Flags, faults: Iterable[int]) -> Flags:
    return chosen & ~np.isin(np.arange(len(chosen)), list(faults))


def _matrix(rows: StateRows, quantity: str, year: int | None, sex: str, ages: Ages) -> Floats:
    """[place, age]. Unknown sex is shared as in the state; unknown age as in the place, or else as in the state."""
    frame = rows.frame
    age, end = frame["age"].to_numpy(), ages.start[-1] + ages.width[-1]
    chosen = (frame["quantity"] == quantity).to_numpy() & ~(age >= end)
    frame = frame[chosen if year is None else chosen & (frame["year"] == year).to_numpy()]
    age, shape = frame["age"].to_numpy(), (len(rows.places), len(ages) + 1)
    column = np.where(np.isnan(age), len(ages), np.searchsorted(ages.start, age, side="right") - 1)
    cells, value = frame["place"].to_numpy() * shape[1] + column, frame["value"].to_numpy() * ~_is_ageless(frame)

    def of(*sexes: str) -> Floats:
        weights = value * frame["sex"].isin(sexes).to_numpy()
        return np.bincount(cells, weights, shape[0] * shape[1]).reshape(shape).astype(float)

    if sex == "total":
        counts = of("male", "female", "unknown", "total")
    else:
        counts, both = of(sex), of("male", "female").sum(axis=0)
        counts += of("unknown") * np.divide(counts.sum(axis=0), both, out=np.full(len(both), 0.5), where=both > 0)
    known = counts[:, :-1]
    profile = np.where(known.any(axis=1, keepdims=True), known, known.sum(axis=0))
    return known + counts[:, -1:] * profile / np.maximum(profile.sum(axis=1, keepdims=True), 1e-300)


def _population(
    rows: StateRows, region: Region, year: int | None, sex: str, ages: Ages, mid_year: bool, method: str
) -> tuple[Floats, Flags]:
    """The year's population, and which places are in every census that it rests on."""
    people = region.population
    if year is None or not region.is_estimated(year, mid_year):
        nearest = min(people.years, key=lambda counted: abs(counted - (year or 0)), default=None)
        counts = _matrix(rows, people.quantity, nearest, sex, ages)
        return counts, counts.sum(axis=1) > 0
    near = region.censuses_near(year + 0.5, method)
    censuses = np.stack([_matrix(rows, people.quantity, one, sex, ages) for one in people.years[near]], axis=2)
    dates = np.array(region.population_dates()[near])
    estimate, _ = population_at(censuses.reshape(-1, len(dates)), dates, year + 0.5, method)
    return estimate.reshape(censuses.shape[:2]), np.asarray(censuses.sum(axis=1).min(axis=1) > 0)


def _missing(
    rows: StateRows, years: Sequence[int], deaths: Floats, population: Floats, counted: Flags, stated: Flags
) -> dict[int, Text]:
    faults = {}
    for at in np.flatnonzero(stated & ~counted).tolist():
        unused = f"{deaths[at].sum():,.0f}"
        es, en = (" en uno de los censos", " in one of the censuses") if population[at].any() else ("", "")
        faults[at] = wording("data.municipality_unpeopled", what=Text(es, en), unused=unused)
    frame = rows.frame
    used = (frame["quantity"] != "deaths") | frame["year"].isin(years) | frame["year"].isna()
    for at in frame.loc[_is_ageless(frame) & used & (frame["value"] > 0), "place"].unique().tolist():
        faults[at] = Text("no viene por edad. Descárguelo por edad.", "it is not given by age. Download it by age.")
    return faults | rows.refused


def _implausible(deaths: Floats, population: Floats, ages: Ages, usable: Flags, unmatched: bool) -> dict[int, Text]:
    """Counts that no municipality can have, which would spoil the state's table too."""
    if not usable.any():
        return {}
    starts = group_starts(ages)
    died, people = (np.add.reduceat(counts[usable], starts, axis=1) for counts in (deaths, population))
    observed, expected = died.sum(axis=1), people @ (died.sum(axis=0) / np.maximum(people.sum(axis=0), 1))
    # Against the typical municipality, since one wild count moves the state's rates.
    expected *= np.median((observed + 0.5) / (expected + 0.5))
    high, low = _WILD_RATIO * expected, expected / _WILD_RATIO
    wild = (observed > high + 4 * np.sqrt(high) + 4) | (observed < low - 2 * np.sqrt(low))
    wild |= (observed == 0) & ((expected > 12) | unmatched)
    empty = (people == 0) & (np.outer(people.sum(axis=1), people.sum(axis=0)) > 30 * people.sum())
    faults = {}
    for row, at in enumerate(np.flatnonzero(usable).tolist()):
        if empty[row].any():
            age = ages.start[starts[empty[row].argmax()]]
            faults[at] = Text(
                f"falta su población de {age} años. Añádala.", f"its population aged {age} is missing. Add it."
            )
        elif wild[row]:
            seen, usual = f"{observed[row]:,.0f}", f"{expected[row]:,.0f}"
            faults[at] = wording("data.municipality_atypical", seen=seen, usual=usual)
    return faults


_NO_DEATHS = Text(
    "No tiene ninguna defunción; se contó como cero.", "It has no deaths at all; that was counted as zero."
)
_TWO_NAMES = Text(
    "aparece dos veces en un archivo, con distinto nombre. Deje uno solo.",
    "it is in one file twice, under different names. Keep one.",
)
