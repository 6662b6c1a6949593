"""From all the tables of a file to one set of counts: which to join, which to leave, and when to ask."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.counts import KEYS, Counts
from vitalicia.data.municipality import MunicipalCounts
from vitalicia.data.reading.columns_to_read import CONTINUOUS_IMPROVEMENT
from vitalicia.data.reading.found_values import FoundValues, is_count, refuse_repeats
from vitalicia.data.reading.labels import UNKNOWN
from vitalicia.data.reading.mapping import with_headers
from vitalicia.data.reading.municipalities import without_states
from vitalicia.data.reading.plausibility import check_reading
from vitalicia.data.reading.quantities import absent
from vitalicia.data.reading.request import Request, question
from vitalicia.data.reading.sexes_and_regions import ALL_REGIONS
from vitalicia.data.reading.titles import BARE_MEXICO
from vitalicia.data.reading.totals import leaves, published
from vitalicia.data.regions import NATION, STATES, canonical_region
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.results import Context

if TYPE_CHECKING:
    import pandas as pd

Reach = dict[str, set[object]]


def gather(tables: list[FoundValues], request: Request) -> Counts:
    import pandas as pd

    if not tables:
        largest = max((seen.block for seen in request.seen), key=lambda block: block.size, default=None)
        raise with_headers(refusal("reading.no_table"), largest) if largest else refusal("reading.no_table")
    request.report_unused()
    if len({quantity for table in tables for quantity in table.frame["quantity"].unique()}) > 1:
        request.bears("quantity")
    regions = {region for table in tables for region in table.frame["region"].unique()}
    for table in tables if BARE_MEXICO in regions else ():
        mexico = canonical_region("México", regions)
        table.frame = table.frame.assign(region=[r.replace(BARE_MEXICO, mexico) for r in table.frame["region"]])
    tables = _without_rivals(_without_summaries(_wanted(tables, request)), request)
    for table in tables:
        request.notes += table.notes
    places = without_states if request.by == "municipality" else None
    frame = leaves(pd.concat([table.frame for table in tables], ignore_index=True), request, places)
    if request.year is not None:
        dated = frame["quantity"].isin(frame.loc[frame["year"] > 0, "quantity"].unique())
        frame = frame[~dated | (frame["year"] == request.year)].assign(year=float(request.year))
    if len(tables) > 1:
        refuse_repeats(frame)
    if frame.empty:
        raise InputError("la tabla no tiene cifras. Revise el archivo.", "the table has no figures. Check the file.")
    regions = set(frame["region"].unique())
    mexican = 2 * len(regions & set(STATES)) >= len(regions) - 1
    if not places and ALL_REGIONS in regions and NATION not in regions and mexican:
        frame = frame.assign(region=frame["region"].replace(ALL_REGIONS, NATION if len(regions) > 1 else ""))
    frame = published(frame)
    check_reading(frame, request)
    request.notes += [Text(f"No se leyó {at}, ", f"{at} was not read, ") + why for at, why in request.refused.items()]
    notes = tuple(dict.fromkeys(request.notes))
    context = Context(improvement="exponential" * (CONTINUOUS_IMPROVEMENT in notes))
    if places:
        return MunicipalCounts(frame, notes, request.refused, assumed=request.assumed, context=context)
    return Counts(frame, notes, assumed=request.assumed, context=context)


def _without_summaries(tables: list[FoundValues]) -> list[FoundValues]:
    """A sheet of indicators repeats, with no ages, counts that other tables give by age."""
    aged = {table: (table.frame["age"] > 0).any() for table in tables}
    if all(aged.values()) or not any(aged.values()):
        return tables
    axes = ["region", "year", "quantity"]
    detailed = {tuple(row) for t in tables if aged[t] for row in t.frame[axes].drop_duplicates().to_numpy()}
    for table in (table for table in tables if not aged[table]):
        repeated = np.array([tuple(row) in detailed for row in table.frame[axes].to_numpy()])
        table.frame = table.frame[~(repeated & np.isinf(table.frame["width"]))]
    return [table for table in tables if len(table.frame)]


def _wanted(tables: list[FoundValues], request: Request) -> list[FoundValues]:
    if request.quantity is not None:
        held = dict.fromkeys(q for table in tables for q in table.frame["quantity"].unique())
        pattern = "qx|select_.*" if request.quantity == "qx" else request.quantity
        kept = {name for table in tables for name in table.frame["quantity"].unique() if re.fullmatch(pattern, name)}
        tables = [replace(t, frame=t.frame[t.frame["quantity"].isin(kept)]) for t in tables]
        if not (tables := [table for table in tables if len(table.frame)]):
            raise absent(request.quantity, held)
    if request.year is None:
        return tables
    years = [{int(year) for year in table.frame["year"].unique() if year > 0} for table in tables]
    every = sorted(set().union(*years))
    if every and request.year not in every:
        span = f"{every[0]}–{every[-1]}" if len(every) > 8 else listing(every)
        raise refusal("reading.year_absent", year=request.year, span=span)
    return [table for table, own in zip(tables, years, strict=True) if not own or request.year in own]


def _reach(frame: pd.DataFrame) -> Reach:
    reach = {axis: set(frame[axis].unique()) - {UNKNOWN, ""} for axis in ("year", "region", "quantity", "sex")}
    if "improvement" in reach["quantity"]:
        reach["year"] = set()  # such a table is for any year
    return reach | {"age": set(frame.loc[frame["age"] >= 0, "age"].unique())}


def _same_axes(first: Reach, second: Reach) -> bool:
    return all(bool(first[axis]) == bool(second[axis]) for axis in first)


def _are_rivals(first: Reach, second: Reach) -> bool:
    """Whether two tables may count the same people: on every axis they overlap, or one of them is silent."""
    silent = {axis for axis in first if not first[axis] or not second[axis]}
    if not _same_axes(first, second) and {"total"} in (first["sex"], second["sex"]):
        silent.add("sex")
    return all(first[axis] & second[axis] for axis in first.keys() - silent)


def _without_rivals(tables: list[FoundValues], request: Request) -> list[FoundValues]:
    reach = {table: _reach(table.frame) for table in tables}
    pairs = [pair for pair in combinations(tables, 2) if _are_rivals(reach[pair[0]], reach[pair[1]])]
    rivals = {table for pair in pairs for table in pair}
    involved = [table for table in tables if table in rivals]
    if not any(is_count(table.frame).any() for table in involved):
        _name(involved, request)
        return tables
    dropped: set[FoundValues] = set()
    for first, second in pairs:
        if first in dropped or second in dropped:
            continue
        if first.sheet != second.sheet and not (is_count(first.frame).all() or is_count(second.frame).all()):
            # Counts with rates worked out beside them: each sheet is a calculation of its own.
            dropped |= {table for table in tables if table.sheet != first.sheet}
        elif loser := _loser(first, second, _same_axes(reach[first], reach[second]), involved):
            dropped.add(loser)
    if dropped:
        names = listing(table.label for table in tables if table in dropped)
        request.assume(["sheet", "table"], wording("reading.tables_left_out", names=names))
    return [table for table in tables if table not in dropped]


def _loser(first: FoundValues, second: FoundValues, same_axes: bool, involved: list[FoundValues]) -> FoundValues | None:
    """The one to leave out; None if they share no cell after all."""
    larger, smaller = (first, second) if len(first.frame) >= len(second.frame) else (second, first)
    shared = smaller.frame.merge(larger.frame, on=KEYS)
    if len(shared) == len(smaller.frame) and np.allclose(shared["value_x"], shared["value_y"], rtol=1e-9):
        return smaller
    if first.standing[:1] != second.standing[:1] or (first.standing != second.standing and not shared.empty):
        return min(first, second, key=lambda table: table.standing)
    if shared.empty and same_axes and set(first.frame["width"]) == set(second.frame["width"]):
        return None
    if not same_axes and len(larger.frame) >= 3 * len(smaller.frame):
        return smaller
    sheets = first.sheet != second.sheet
    raise question(
        Text(
            "varias tablas cubren los mismos años, sexos y edades.",
            "several tables cover the same years, sexes and ages.",
        ),
        "sheet" if sheets else "table",
        [table.sheet if sheets else table.label for table in involved],
    )


def _name(group: list[FoundValues], request: Request) -> None:
    """Rival tables of rates are all kept, each with its name in `region`."""
    if not group:
        return
    titled = [
        f"{t.title} ({t.sheet})" if t.title in [o.title for o in group[:at]] else t.title for at, t in enumerate(group)
    ]
    options = ([t.sheet for t in group], [t.title for t in group], titled, [t.label for t in group])
    names = next((names for names in options if all(names) and len(set(names)) == len(names)), options[-1])
    for table, name in zip(group, names, strict=True):
        table.frame = table.frame.assign(region=[f"{region} {name}".strip() for region in table.frame["region"]])
    request.assume(["sheet", "table"], wording("reading.several_rate_tables", group_count=len(group)))
