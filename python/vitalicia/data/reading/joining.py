"""From all the tables of a file to one set of counts: which to join, which to leave, and when to ask."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.counts import KEYS, Counts
from vitalicia.data.municipality import MunicipalCounts
from vitalicia.data.reading import limits
from vitalicia.data.reading.block_values import read_block
from vitalicia.data.reading.found_values import FoundValues, is_count, refuse_repeats
from vitalicia.data.reading.grid import Grid
from vitalicia.data.reading.key_columns import ALL_REGIONS
from vitalicia.data.reading.labels import UNKNOWN
from vitalicia.data.reading.layout import Block, find_blocks
from vitalicia.data.reading.municipalities import without_states
from vitalicia.data.reading.quantities import name_of
from vitalicia.data.reading.request import Request, question
from vitalicia.data.reading.titles import BARE_MEXICO, Surroundings, from_name
from vitalicia.data.reading.totals import leaves, published
from vitalicia.data.reading.workbook import OLD_WORKBOOK_SHEETS
from vitalicia.data.regions import NATION, STATES, canonical_region
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.messages.words import fold

if TYPE_CHECKING:
    import pandas as pd

Reach = dict[str, set[object]]


def tables_of(grids: Iterable[Grid], file_name: str, request: Request) -> list[FoundValues]:
    """A fault in one of the main tables is an error. In a small one beside them it is a note."""
    grids = list(grids)
    found = [(block, from_name(grid.name).over(from_name(file_name))) for grid in grids for block in _blocks(grid)]
    limits.check_parts(len(found), limits.TABLES)
    if request.table is not None or len(found) > 1:
        request.bears("table")
    if request.table is not None:
        found = _asked_table(found, request.table)
    official = {id(block.grid) for block, _ in found if block.context.down is not None}
    main = [b for b, _ in found if not b.is_pivot and (not official or b.context.down is not None)]
    largest = max((block.size for block in main), default=0)
    tables, errors = [], []
    for block, names in found:
        label = "!".join(filter(None, (block.grid.name, block.address)))
        beside = id(block.grid) in official and block.context.down is None and not block.own.quantity
        try:
            table = None if beside or (main and block.is_pivot) else read_block(block, names, request)
        except InputError as error:
            placed = error.within(block.grid.name) if len(grids) > 1 else error
            if block in main and block.size >= largest / 2:
                raise placed from None
            errors.append(placed)
            request.notes.append(Text(f"No se leyó {label}: ", f"{label} was not read: ") + error.text)
            continue
        if table is not None:
            tables.append(table)
        elif len(block.rows) > 1:
            request.notes.append(wording("reading.block_not_read", label=label))
    if errors and not tables:
        raise errors[0]
    return tables


def _blocks(grid: Grid) -> list[Block]:
    blocks = find_blocks(grid)
    long = [block for block in blocks if len(block.rows) > 10]
    if fold(grid.name) not in OLD_WORKBOOK_SHEETS or len(long) != 2:
        return blocks
    # The VBA workbook has deaths and then population, with or without titles.
    nation = NATION if fold(grid.name) == OLD_WORKBOOK_SHEETS[0] else None
    return [
        replace(block, own=Surroundings(quantity, nation, block.context.year), inherited=Surroundings())
        for block, quantity in zip(long, ("deaths", "population"), strict=True)
    ]


def _asked_table(found: list[tuple[Block, Surroundings]], wanted: str) -> list[tuple[Block, Surroundings]]:
    """By any cell range that starts where the table does, with or without its sheet."""
    sheet, _, address = wanted.rpartition("!")
    chosen = [
        (block, names)
        for block, names in found
        if block.address.split(":")[0] == address.upper().split(":")[0] and fold(sheet) in ("", fold(block.grid.name))
    ]
    if not chosen:
        choices = ["!".join(filter(None, (block.grid.name, block.address))) for block, _ in found]
        raise question(Text(f"no hay ninguna tabla en {wanted}.", f"there is no table at {wanted}."), "table", choices)
    return chosen


def gather(tables: list[FoundValues], request: Request) -> Counts:
    import pandas as pd

    if not tables:
        raise refusal("reading.no_table")
    request.report_unused()
    if len({quantity for table in tables for quantity in table.frame["quantity"].unique()}) > 1:
        request.bears("quantity")
    regions = {region for table in tables for region in table.frame["region"].unique()}
    for table in tables if BARE_MEXICO in regions else ():
        mexico = canonical_region("México", regions)
        table.frame = table.frame.assign(region=[r.replace(BARE_MEXICO, mexico) for r in table.frame["region"]])
    tables = _without_rivals(_wanted(tables, request), request)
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
    if places:
        request.notes += [
            Text(f"No se leyó {at}, ", f"{at} was not read, ") + why for at, why in request.refused.items()
        ]
        return MunicipalCounts(
            published(frame), tuple(dict.fromkeys(request.notes)), request.refused, assumed=request.assumed
        )
    regions = set(frame["region"].unique())
    if ALL_REGIONS in regions and NATION not in regions and (regions & set(STATES) or len(regions) == 1):
        frame = frame.assign(region=frame["region"].replace(ALL_REGIONS, NATION if len(regions) > 1 else ""))
    return Counts(published(frame), tuple(dict.fromkeys(request.notes)), assumed=request.assumed)


def _wanted(tables: list[FoundValues], request: Request) -> list[FoundValues]:
    if request.quantity is not None:
        held = [name_of(q) for q in dict.fromkeys(q for table in tables for q in table.frame["quantity"].unique())]
        tables = [replace(t, frame=t.frame[t.frame["quantity"] == request.quantity]) for t in tables]
        if not (tables := [table for table in tables if len(table.frame)]):
            wanted = name_of(request.quantity)
            raise InputError(
                f"no contiene {wanted.es}, sino {listing(name.es for name in held)}. Revise el archivo o --quantity.",
                f"it holds no {wanted.en}, but {listing(name.en for name in held)}. Check the file or --quantity.",
            )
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
    if first.official != second.official:
        return second if first.official else first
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
    options = ([t.sheet for t in group], [t.title for t in group], [t.label for t in group])
    names = next((names for names in options if all(names) and len(set(names)) == len(names)), options[-1])
    for table, name in zip(group, names, strict=True):
        table.frame = table.frame.assign(region=[f"{region} {name}".strip() for region in table.frame["region"]])
    request.assume(["sheet", "table"], wording("reading.several_rate_tables", group_count=len(group)))
