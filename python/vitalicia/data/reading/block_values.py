"""One block of cells into one value a row, with its region, year, sex, age and quantity."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.counts import KEYS
from vitalicia.data.reading import quantities
from vitalicia.data.reading.extra_axes import check_event, choose_year, collapse
from vitalicia.data.reading.found_values import FoundValues, is_count, make_frame, refuse_repeats
from vitalicia.data.reading.grid import BLANK, NUMBER, text_of
from vitalicia.data.reading.key_columns import ALL_REGIONS, PLACES, Key, find_keys, quantity_of
from vitalicia.data.reading.labels import TOTAL, UNKNOWN
from vitalicia.data.reading.layout import Block, is_our_own
from vitalicia.data.reading.municipalities import sound_rows, take_places, without_repeats
from vitalicia.data.reading.numbers import read_values, rescale, without_impossible
from vitalicia.data.reading.request import COUNTS, Request
from vitalicia.data.reading.row_labels import (
    one_level_of_places,
    read_ages,
    read_regions,
    read_sexes,
    read_years,
    trimmed,
)
from vitalicia.data.reading.titles import Surroundings, from_titles
from vitalicia.data.reading.value_columns import GridColumn, choose_columns, describe_columns
from vitalicia.data.reading.vocabulary import event_of, role_of
from vitalicia.data.reading.widths import join_infants, with_widths
from vitalicia.data.reading.workbook import OLD_WORKBOOK_SHEETS
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.messages.words import fold
from vitalicia.results.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

_NEEDED = ("qx", "px", "mx", "lx", "ex", "improvement")  # a gap in any other column of a life table does no harm
CONTINUOUS_IMPROVEMENT = Text(
    "Los factores de mejora son λ, continuos: q(x,t) = q(x)·exp(−λ·(t − año base)).",
    "The improvement factors are λ, which are continuous: q(x,t) = q(x)·exp(−λ·(t − base year)).",
)


def read_block(block: Block, names: Surroundings, request: Request) -> FoundValues | None:
    """None if the block is no table. `names` is what the names of the sheet and the file say."""
    request = replace(request, notes=[])
    if request.by == "municipality":
        request.bears("by")
        block, towns = take_places(block, block.context.over(names).region, request)
    else:
        block, towns = one_level_of_places(block, request), None
    block, keys = trimmed(block, find_keys(block), request)
    if not len(block.rows):
        return None
    columns = describe_columns(block, keys, request)
    corner = [key.name for key in keys[:1] if key.role == "age" and not role_of(key.name)]
    said = block.context.over(from_titles(corner))
    has_ages = any(key.role == "age" for key in keys) or any(column.age for column in columns)
    has_axis = any(key.role in ("year", *PLACES) for key in keys) or any(c.years or c.region for c in columns)
    if not columns or not (has_ages or has_axis):
        return None
    context = said.over(names)
    ages = read_ages(block, keys, request)
    by_row = next((key for key in keys if key.role == "quantity"), None)
    columns = _named_columns(block, columns, ages, context, by_row is not None, has_ages, request)
    if not columns:
        return None
    if towns is not None:
        sound = sound_rows(block, [column.at for column in columns], towns, request)
        if not sound.any():
            fault = next(iter(request.refused.values()))
            raise InputError(fault.es, fault.en)
        block, ages = replace(block, rows=block.rows[sound]), None if ages is None else ages[sound]
        keys = [replace(key, codes=key.codes[sound]) for key in keys]
    frame = _melt(block, keys, columns, ages, towns, context, request)
    frame = _with_year(frame, block, keys, columns, said, names, request)
    frame = without_impossible(_without_blanks(frame, block, request), request)
    extras = {f"key_{key.column}": (key.name or "?", key.role != "category" or said.down is not None) for key in keys}
    extras = {axis: about for axis, about in {"other_year": ("", True), **extras}.items() if axis in frame}
    frame = collapse(join_infants(frame), extras, request)
    if frame.empty:
        return None
    frame = with_widths(frame, request)
    if np.any(total := (frame["age"] == TOTAL).to_numpy()):
        frame = frame[~(total & frame.duplicated([*KEYS, "value"]))]  # a total both above and below
    if towns is not None:
        frame = without_repeats(frame, request)
    refuse_repeats(frame)
    if any(re.search(r"\(cohort|ano de nacimiento|year of birth", fold(title)) for title in block.titles):
        request.notes.append(wording("reading.cohorts"))
    title = block.titles[-1] if block.titles else ""
    return FoundValues(frame, block.grid.name, block.address, title, said.down is not None, request.notes)


def _named_columns(
    block: Block,
    found: list[GridColumn],
    ages: Floats | None,
    context: Surroundings,
    by_row: bool,
    aged: bool,
    request: Request,
) -> list[GridColumn]:
    quantities.read_symbols(block, found)
    if ages is not None:
        quantities.name_by_identities(block, found, request)
    if fold(block.grid.name) in OLD_WORKBOOK_SHEETS:
        quantities.name_old_workbook_sexes(block, found, request)
    columns = quantities.usable(found)
    named = by_row or any(column.quantity for column in columns)
    if context.other_subject and (context.down is not None or not named):
        raise refusal("reading.other_events", other_subject=context.other_subject)
    if not columns or not (aged or named or context.quantity or request.quantity):
        return []
    if not by_row:
        across = np.array([column.age[0] if column.age else UNKNOWN for column in columns], dtype=float)
        quantities.settle_quantities(block, columns, across if ages is None else ages[:, :1], context, request)
    columns = choose_columns(columns)
    kept = set(columns)
    if unread := list(dict.fromkeys(column.label for column in found if column not in kept)):
        if request.column is None:
            request.bears("column")
        request.note(f"Columnas no leídas: {listing(unread)}.", f"Columns not read: {listing(unread)}.")
    if any(c.quantity == "improvement" and ("λ" in fold(c.label) or "lambda" in fold(c.label)) for c in columns):
        request.notes.append(CONTINUOUS_IMPROVEMENT)
    return columns


def _cross(block: Block, down: Any, across: list[Any], default: Any) -> Any:
    """A label for each value, column after column: its column's, else its row's, else the default."""
    kind = object if isinstance(default, str) else float
    labels = np.empty((len(across), len(block.rows)), dtype=kind)
    for at, label in enumerate(across):
        labels[at] = label if label is not None else default if down is None else down
    return labels.ravel()


def _melt(
    block: Block,
    keys: list[Key],
    columns: list[GridColumn],
    ages: Floats | None,
    towns: Any,
    context: Surroundings,
    request: Request,
) -> pd.DataFrame:
    values = read_values(block, columns, request)
    for at, column in enumerate(columns):
        values[:, at] = rescale(values[:, at], column, context.scale, request)
    regions, region_key = (
        read_regions(block, keys, request) if towns is None else (towns[block.rows], _own_region(block, keys))
    )
    default = ALL_REGIONS if any(column.region for column in columns) else context.region or ""
    regions = _cross(block, regions, [column.region for column in columns], default)
    if any(column.name for column in columns):
        names = _cross(block, None, [column.name for column in columns], "")
        regions = np.array([f"{region} {name}".strip() for region, name in zip(regions, names, strict=True)], object)
    by_row = next(
        (k.read(block, quantity_of, Text("medida", "a quantity")) for k in keys if k.role == "quantity"), None
    )
    # With no age axis a value is for all ages; beside columns that have ages, it is their total.
    whole = (TOTAL, 0.0) if any(column.age for column in columns) else (0, np.inf)
    start, width = (
        _cross(block, None if ages is None else ages[:, at], [c.age[at] if c.age else None for c in columns], whole[at])
        for at in (0, 1)
    )
    sex = "total" if any(column.sex for column in columns) else context.sex or "total"
    none = [None] * len(columns)
    extras = [k for k in keys if k.role in ("part", "category", *PLACES) and k is not region_key]
    return make_frame(
        region=regions,
        sex=_cross(block, read_sexes(block, keys, request), [column.sex for column in columns], sex),
        age=start,
        width=width,
        quantity=_cross(block, by_row, none if by_row is not None else [c.quantity for c in columns], ""),
        value=values.T.ravel(),
        row=np.tile(block.rows, len(columns)),
        column=np.repeat([column.at for column in columns], len(block.rows)),
        **{f"key_{k.column}": _cross(block, k.read(block, text_of, Text("", "")), none, "") for k in extras},
    )


def _own_region(block: Block, keys: list[Key]) -> Key | None:
    return keys[0] if is_our_own(block) else None


def _with_year(
    frame: pd.DataFrame,
    block: Block,
    keys: list[Key],
    columns: list[GridColumn],
    said: Surroundings,
    names: Surroundings,
    request: Request,
) -> pd.DataFrame:
    def queried(axes: tuple[str, ...] | None, typed: list[str]) -> list[str | None]:
        named = [axis for axis in axes or () if role_of(axis) == "year"]
        return [event_of(name) for name in (named if len(named) == len(typed) else typed)]

    down = [key for key in keys if key.role == "year"][:2]
    none = [None] * len(columns)
    years = [_cross(block, read_years(block, key, request), none, UNKNOWN) for key in down]
    levels = min(max(len(column.years) for column in columns), 2 - len(down))
    for level in range(levels):
        across = [c.years[level] if len(c.years) > level else TOTAL if c.margin else None for c in columns]
        years.append(_cross(block, None, across, UNKNOWN))
    spanning = next((text for text in (*columns[0].texts, *block.titles) if role_of(text) == "year"), "")
    events = queried(said.down, [key.name for key in down]) + queried(said.across, [spanning] * levels)
    if said.year and said.event and len(years) == 1 and events[0] not in (None, said.event):
        years, events = [*years, np.full(len(frame), float(said.year))], [*events, said.event]
    if years and any(np.any(year > 0) for year in years):
        return choose_year(frame.assign(**{f"year_{at}": year for at, year in enumerate(years)}), events, request)
    # The year in the name of a table of rates (PER 2020, CNSF 2000-I) is seldom the year that its rates are for.
    held = set(frame["quantity"].unique())
    year = said.year if held & {*COUNTS, "mx", "ex"} or (said.life_table and "improvement" not in held) else None
    if held & set(COUNTS) and not years:
        year = year or names.year
    if year and not said.year:
        if request.year not in (None, year):
            request.notes.append(wording("reading.name_overruled", year=year, other_year=request.year))
            year = request.year
        elif request.year is None:
            request.notes.append(wording("reading.year_from_name", year=year))
    if any(column.quantity == "deaths" for column in columns):
        check_event(said.event, request)
    return frame.assign(year=float(year or UNKNOWN))


def _without_blanks(frame: pd.DataFrame, block: Block, request: Request) -> pd.DataFrame:
    """A blank count is zero in INEGI's exports and wherever a total can confirm it. Any other blank is missing."""
    empty = frame["value"].isna().to_numpy()
    if not empty.any():
        return frame
    grid = block.grid
    codes = grid.codes[frame["row"].to_numpy(), frame["column"].to_numpy()]
    dashes = [code for code in np.unique(codes[empty]) if grid.values[code] in ("-", "–", "—")]
    sexes = set(frame["sex"].unique())
    numbers = np.bincount(frame["row"], grid.kinds[codes] == NUMBER)[frame["row"]]
    checked = (numbers > 0) & ({"total", "male"} <= sexes)
    checked |= block.context.down is not None or bool((frame["age"] == TOTAL).any())
    zero = is_count(frame) & (((grid.kinds[codes] == BLANK) & checked) | np.isin(codes, dashes))
    zero |= (
        empty & (numbers > 0) & is_count(frame) & ((frame["sex"] == "unknown") | (frame["age"] == UNKNOWN)).to_numpy()
    )
    # A row that only heads the rows beneath it prints no total.
    heading = empty & (numbers == 0) & (frame["age"] < 0).to_numpy()
    lost = empty & ~zero & ~heading & (is_count(frame) | frame["quantity"].isin(_NEEDED).to_numpy())
    if lost.any():
        rows = listing(np.unique(frame["row"][lost]) + 1)
        request.notes.append(wording("reading.empty_cells", count=lost.sum(), rows=rows))
    return frame.assign(value=frame["value"].mask(zero, 0.0))[(~empty | zero) & ~heading]
