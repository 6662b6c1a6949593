"""Files of one row per death, from any office, coded or not: what their tallies mean."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.municipality import Municipality
from vitalicia.data.reading import death_codes as codes
from vitalicia.data.reading import limits
from vitalicia.data.reading.death_form import PLACES, speaks_of_death
from vitalicia.data.reading.death_tally import Records, Tally
from vitalicia.data.reading.extra_axes import check_event, note_late_registration
from vitalicia.data.reading.found_values import FoundValues, make_frame
from vitalicia.data.reading.grid import text_of
from vitalicia.data.reading.labels import TOTAL, UNKNOWN, margin_of, sex_of
from vitalicia.data.reading.municipalities import OTHER_EVENT, coded_municipality
from vitalicia.data.reading.request import Request, question
from vitalicia.data.reading.sexes_and_regions import region_meanings, sex_meanings
from vitalicia.data.reading.titles import from_name
from vitalicia.data.records.cells import is_missing
from vitalicia.data.records.rows import too_many
from vitalicia.data.regions import STATES, canonical_region
from vitalicia.messages import Text, listing, refusal, wording

if TYPE_CHECKING:
    import pandas as pd

_ABROAD, _NOT_STATED = "Extranjero", "No especificado"
_FOREIGN = re.compile("extranjero|otros pa[ií]ses|estados unidos de", re.IGNORECASE)
_YEARS = {
    "registration": ("registration_year", "registration_date"),
    "occurrence": ("occurrence_year", "death_date"),
    None: ("year", "date"),
}


def records_table(found: dict[str, Records], request: Request) -> FoundValues:
    """One table from one file, or from the yearly files in a zip."""
    import pandas as pd

    parts = [_decoded(Tally(records, request), name, request) for name, records in found.items()]
    covers = [set(zip(part["registered"], part["region"], strict=True)) for part in parts]
    if sum(map(len, covers)) > len(set().union(*covers)):
        raise question(wording("records.same_years"), "sheet", found)
    frame = pd.concat(parts)
    if request.year_of == "occurrence":
        note_late_registration(frame["registered"].to_numpy(), request)
    keys = ["region", "year", "sex", "age", "width", "quantity"]
    # An age with no record had no deaths.
    places = frame[["region", "year", "quantity"]].drop_duplicates()
    if request.year in set(places["year"]):
        places = places[places["year"] == request.year]
    if request.by == "municipality":
        # One municipality of each state is enough to give it every age, and all of them would fill the memory.
        places = places[~places.assign(region=places["region"].str.partition(" / ")[0]).duplicated()]
    sexes = (
        ["total"] if set(frame["sex"]) == {"total"} else [sex for sex in ("male", "female") if sex in set(frame["sex"])]
    )
    intervals = _every_interval(set(frame[["age", "width"]].drop_duplicates().itertuples(index=False, name=None)))
    limits.check_cells(len(places) * len(intervals), 2)
    every = places.merge(pd.DataFrame({"sex": sexes}, dtype=object), how="cross")
    every = every.merge(pd.DataFrame(intervals, columns=["age", "width"], dtype=float), how="cross").assign(value=0.0)
    full = pd.concat([every, frame[[*keys, "value"]]]).groupby(keys, as_index=False, sort=False).sum()
    order = {name: at for at, name in enumerate((*STATES, _ABROAD, _NOT_STATED))}
    order |= {name: len(order) + at for at, name in enumerate(sorted(set(full["region"]) - set(order)))}
    full = full.iloc[np.argsort(full["region"].map(order).to_numpy(), kind="stable")]
    texts = ("region", "sex", "quantity")
    columns = {str(name): full[name].to_numpy(dtype=object if name in texts else float) for name in full}
    return FoundValues(make_frame(**columns))


def _every_interval(seen: set[Any]) -> list[codes.Age]:
    """The intervals seen, and those between them: single ages where the file has them, and else the gap as one."""
    intervals: list[codes.Age] = []
    known, reached = sorted(age for age in seen if age[0] >= 0), 0.0
    singles = not any(1 < width < math.inf for _, width in known)
    for start, width in known if any(math.isinf(width) for _, width in known) else [*known, (codes.OLDEST, math.inf)]:
        if start < reached:
            raise refusal("records.ages_overlap", age=int(start))
        gap = [(age, 1.0) for age in range(int(reached), int(start))] if singles else [(int(reached), start - reached)]
        intervals += [*(gap if start > reached else []), (start, width)]
        reached = start + width
    return intervals


def _decoded(tally: Tally, name: str, request: Request) -> pd.DataFrame:
    import pandas as pd

    _drop_remarks(tally)
    _drop_survivors(tally)
    if tally.counted.empty:
        raise refusal("records.no_deaths")
    columns = tally.records.columns
    years = {}
    for event, roles in _YEARS.items():
        if role := next((role for role in roles if role in columns), None):
            strict = tally.scheme == "inegi" and event == "registration"  # a blank there is a download cut short
            years[event] = tally.read(
                role, (lambda cell: cell and codes.year_in(cell)) if strict else codes.year_in, UNKNOWN
            )
    event = next((event for event in (request.year_of, None, *_YEARS) if event in years), None)
    check_event(event, request)
    year = years.get(event) or request.year or from_name(name).year or UNKNOWN
    ages, sexes, regions = _ages(tally), _sexes(tally), _regions(tally)
    frame = pd.DataFrame(ages, columns=["age", "width"], dtype=float).assign(
        region=regions, year=year, sex=sexes, value=tally.counted["value"].to_numpy(dtype=float)
    )
    frame = frame.assign(registered=years.get("registration", year), quantity=_quantity(tally, frame, name))
    if tally.scheme != "inegi":
        taken = listing((f"{tally.records.header(role)} = {role}" for role in columns), 20)
        request.notes.append(wording("records.rows_counted", count=int(frame["value"].sum()), names=taken))
    return frame.astype({"year": float})


def _drop_remarks(tally: Tally) -> None:
    """A source line, a total or a row of units is no death: it gives no age, sex, year or state, even as unknown."""
    if tally.scheme == "inegi":
        return
    facts: dict[str, Callable[[Any], Any]] = {
        "age": lambda cell: codes.ages_in(cell, tally.scheme),
        "sex": lambda cell: codes.whole(cell) is not None or is_missing(cell) or sex_of(cell) not in (None, "total"),
        **{role: codes.year_in for roles in _YEARS.values() for role in roles},
        **{role: _state_code for role in PLACES if role.endswith("state")},
    }
    stated = [
        tally.meanings(role, fact).astype(bool) & (tally.counted[role].to_numpy() > 0)
        for role, fact in facts.items()
        if role in tally.counted
    ]
    totals = [tally.meanings(role, margin_of) == TOTAL for role in facts if role in tally.counted]
    remarks = ~np.any(stated, axis=0) | np.any(totals, axis=0)
    if remarks.any():
        tally.request.notes.append(wording("records.remarks", rows=listing(tally.counted["first"][remarks])))
        tally.counted = tally.counted[~remarks]


def _drop_survivors(tally: Tally) -> None:
    """Where many have no date of death, this is a list of the living too."""
    if "death_date" in tally.counted:
        undated = tally.counted["death_date"] == 0
        missing, total = int(tally.counted["value"][undated].sum()), int(tally.counted["value"].sum())
        if too_many(missing, total):
            header = tally.records.header("death_date")
            tally.request.disbelieve(wording("records.many_undated", count=missing, total=total, header=header))
            tally.counted = tally.counted[~undated]


def _ages(tally: Tally) -> list[codes.Age]:
    scheme, request, header = tally.scheme, tally.request, tally.records.header("age")
    if scheme != "plain":
        if scheme != "inegi":
            request.notes.append(wording("records.age_codes", header=header, office=codes.OFFICES[scheme]))
        return tally.read(
            "age", lambda c: None if c is None and scheme == "inegi" else codes.ages_in(c, scheme), codes.NO_AGE
        )
    deaths = tally.counted["value"].to_numpy()
    if "age_unit" in tally.counted:
        ages = _with_units(tally, deaths)
    else:
        ages = tally.read("age", lambda cell: codes.ages_in(cell, scheme), codes.NO_AGE)
    at = np.bincount([max(start, -1) + 1 for start, _ in ages], deaths, codes.OLDEST + 2)[1:]
    if at.sum() > 100 and not at[31:].any() and all(width <= 1 for _, width in ages):
        request.disbelieve(wording("records.ages_look_coded", header=header))
    if at[99] > 10 + 3 * at[98] and not at[100:].any():
        request.notes.append(wording("records.heap_at_99", header=header, count=int(at[99])))
    return ages


def _with_units(tally: Tally, deaths: Any) -> list[codes.Age]:
    """Offices number their units differently, but most people die aged some years, and no other unit goes as far."""
    numbers, units = tally.meanings("age", codes.whole), tally.counted["age_unit"].to_numpy()
    labels, header = tally.labels("age_unit"), tally.records.header("age_unit")
    scales = [codes.per_year(label) for label in labels]
    if any(codes.whole(label) is not None for label in labels):
        years = int(np.bincount(units, deaths).argmax())
        if not any(60 <= (number or 0) <= codes.OLDEST for number in numbers[units == years]):
            raise refusal("records.units_unclear", header=header)
        scales = [366 if 0 < (codes.whole(label) or 0) < 8 else None for label in labels]
        scales[years] = 1
        tally.request.notes.append(wording("records.unit_codes", header=header, code=text_of(labels[years])))
    return [
        codes.single(number / scale)
        if (scale := scales[unit]) and number is not None and number <= (135 if scale == 1 else 365)
        else codes.NO_AGE
        for number, unit in zip(numbers, units, strict=True)
    ]


def _sexes(tally: Tally) -> Any:
    if "sex" not in tally.counted:
        return "total"
    labels = [label for label in tally.labels("sex") if not is_missing(label) and label != tally.records.header("sex")]
    meant: dict[Any, Any]
    if tally.scheme == "inegi" and not tally.request.male and all(codes.whole(label) is not None for label in labels):
        dictionary = {0: "unknown", 1: "male", 2: "female", 9: "unknown"}
        meant = {label: dictionary.get(codes.whole(label) or 0) for label in labels}
    else:
        meant = sex_meanings(labels, tally.request)
    return tally.read(
        "sex", lambda cell: "unknown" if is_missing(cell) or meant.get(cell) == "total" else meant.get(cell), "unknown"
    )


def _regions(tally: Tally) -> Any:
    request, roles = tally.request, [role for role in PLACES if role in tally.counted]
    named = [role.partition("_")[0] for role in roles if "_" in role]
    if request.by == "municipality":
        if not any(role.endswith("municipality") for role in roles):
            raise refusal("records.no_residence")
        request.notes += [OTHER_EVENT] if set(named) - {request.region_of} else []
        states = tally.meanings(roles[0], _state_code) if len(roles) > 1 else [0] * len(tally.counted)
        pairs = list(zip(states, tally.meanings(roles[-1], lambda cell: cell), strict=True))
        known = {pair: _municipality(*pair).label for pair in set(pairs)}
        return [known[pair] for pair in pairs]
    if not roles:
        return ""
    if named and named != [request.region_of]:
        request.notes.append(wording("records.other_place", header=tally.records.header(roles[0])))
    if roles[0].endswith("state"):
        names = [_NOT_STATED, *STATES, *[_ABROAD] * 3]
        return tally.read(
            roles[0],
            lambda cell: None if (code := _state_code(cell)) is None else names[code * (code < len(names))],
            _NOT_STATED,
        )
    meant = region_meanings([label for label in tally.labels(roles[0]) if not is_missing(label)], "region", request)
    if roles[0] not in request.map and not set(meant.values()) & set(STATES):
        # Only Mexico's states are added up later, and a country's table is what most people want.
        request.notes.append(wording("records.regions_added", header=tally.records.header(roles[0])))
        return ""
    return tally.meanings(roles[0], lambda cell: _NOT_STATED if margin_of(cell) else meant.get(cell, _NOT_STATED))


def _state_code(cell: Any) -> int | None:
    """INEGI's: 33 to 35 are abroad, and 0 is not stated."""
    if (code := codes.whole(cell)) is not None:
        return code
    if (name := canonical_region(cell, STATES)) in STATES:
        return STATES.index(name) + 1
    return 0 if is_missing(cell) or margin_of(cell) else 33 if _FOREIGN.search(str(cell)) else None


def _municipality(state: int | None, town: Any) -> Municipality:
    """By its number within the state, its five digits, or its name."""
    number = codes.whole(town)
    if number is not None or is_missing(town) or margin_of(town) or not 0 < (state or 0) <= len(STATES):
        return coded_municipality(*(divmod(number, 1000) if number and number > 1000 else (state or 0, number or 0)))
    return Municipality(STATES[(state or 0) - 1], "", str(town).strip())


def _quantity(tally: Tally, frame: pd.DataFrame, name: str) -> str:
    """A list of ages and sexes may as well be of the living, unless something says otherwise."""
    request = tally.request
    if tally.scheme != "plain" or speaks_of_death(tally.records.found.header):
        return "deaths"
    if said := request.quantity or from_name(name).quantity or request.expected:
        return said
    if frame["value"][frame["age"] >= 50].sum() < 0.6 * frame["value"].sum():
        raise question(
            Text("¿Cada fila es una defunción o una persona viva?", "Is each row a death or a living person?"),
            "quantity",
            ["deaths", "population"],
        )
    request.assume(["quantity"], wording("records.deaths_assumed"))
    return "deaths"
