"""One block of cells into one value a row, with its region, year, sex, age and quantity."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.column_letters import column_letters
from vitalicia.data.counts import KEYS
from vitalicia.data.reading.columns_to_read import columns_to_read, subjects
from vitalicia.data.reading.extra_axes import Extra, check_event, choose_year, collapse
from vitalicia.data.reading.found_values import FoundValues, is_count, make_frame, refuse_repeats
from vitalicia.data.reading.grid import BLANK, DASHES, NUMBER, text_of
from vitalicia.data.reading.key_columns import PLACES, Key, find_keys, quantity_of
from vitalicia.data.reading.labels import TOTAL, UNKNOWN, date_of
from vitalicia.data.reading.layout import Block, is_our_own
from vitalicia.data.reading.mapping import ColumnRoles
from vitalicia.data.reading.municipalities import sound_rows, take_places, without_repeats
from vitalicia.data.reading.numbers import read_values, rescale, without_impossible
from vitalicia.data.reading.plausibility import check_cohorts
from vitalicia.data.reading.request import COUNTS, QUANTITIES, Request
from vitalicia.data.reading.row_labels import (
    known_quantities,
    one_level_of_places,
    only_rows,
    read_ages,
    read_regions,
    read_sexes,
    read_years,
    told_apart,
    trimmed,
    without_localities,
)
from vitalicia.data.reading.select_rates import (
    name_select_columns,
    rates_from_survivors,
    select_quantities,
    with_ultimate_rates,
)
from vitalicia.data.reading.sexes_and_regions import ALL_REGIONS
from vitalicia.data.reading.titles import Surroundings, from_name, from_titles
from vitalicia.data.reading.totals import without_summed_regions
from vitalicia.data.reading.value_columns import GridColumn, describe_columns
from vitalicia.data.reading.vocabulary import event_of, heading_of, role_of
from vitalicia.data.reading.widths import join_infants, with_widths
from vitalicia.messages import InputError, Text, listing, wording
from vitalicia.messages.words import fold
from vitalicia.results.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

_NEEDED = ("qx", "px", "mx", "lx", "ex", "improvement")  # a gap in any other column of a life table does no harm
_SEXES = {"male", "female", None}


def read_block(block: Block, names: Surroundings, request: Request) -> FoundValues | None:
    """None if the block is no table. `names` is what the names of the sheet and the file say."""
    request, seen = replace(request, notes=[]), ColumnRoles(block)
    request.seen.append(seen)
    block, towns = without_localities(block), None
    if request.by == "municipality":
        request.bears("by")
        block, towns = take_places(block, block.context.over(names).region, request)
        seen.roles.update(dict.fromkeys(set(seen.block.columns) - set(block.columns), "municipality"))
    else:
        block = one_level_of_places(block, request)
    keys = find_keys(block)
    seen.roles.update({key.column: key.role for key in keys if key.role != "index"} | block.mapped)
    found = describe_columns(block, keys, request)
    keys = name_select_columns(block, keys, found, request)
    block, keys = known_quantities(*trimmed(block, keys, request), request)
    corner = [key.name for key in keys[:1] if key.role == "age" and not role_of(key.name)]
    said = block.context.over(from_titles(corner))
    has_ages = any(key.role == "age" for key in keys) or any(column.age for column in found)
    has_axis = any(key.role in ("year", *PLACES) for key in keys) or any(c.years or c.region for c in found)
    if not len(block.rows) or not found or not (has_ages or has_axis):
        return None
    context, ages = said.over(names), read_ages(block, keys, request)
    seen.roles.update({c.at: c.quantity for c in found if c.quantity in QUANTITIES.synonyms and not c.derived})
    if not (columns := columns_to_read(block, keys, found, ages, context, request)):
        return None
    seen.roles = {at: role for at, role in seen.roles.items() if at not in {column.at for column in found}}
    seen.roles.update({c.at: "_".join(filter(None, (c.quantity, c.sex))) for c in columns})
    if towns is not None:
        sound = sound_rows(block, [column.at for column in columns], towns, request)
        if not sound.any():
            raise InputError.of(next(iter(request.refused.values())))
        (block, keys), ages = only_rows(block, keys, sound), None if ages is None else ages[sound]
    frame, extras = _melt(block, keys, columns, ages, towns, context, request)
    frame = _with_year(frame, block, keys, columns, said, names, request)
    frame = without_impossible(_without_blanks(frame, block, request), request)
    extras = {"other_year": Extra("", True)} | extras if "other_year" in frame else extras
    frame = collapse(join_infants(frame), extras, request)
    if frame.empty:
        return None
    frame = with_ultimate_rates(with_widths(frame, request), request)
    if frame.duplicated(KEYS).any():
        frame = frame[~((frame["age"] == TOTAL) & frame.duplicated([*KEYS, "value"]))]  # a total both above and below
        frame = without_summed_regions(frame, request) if towns is None else without_repeats(frame, request)
        refuse_repeats(frame)
    check_cohorts(frame, bool(context.cohort) or (_by_year_of_birth(keys) and not context.year), request)
    if context.mid_year is False and "population" in set(frame["quantity"].unique()):
        request.notes.append(wording("reading.not_mid_year"))
    seen.was_read = True
    title = block.titles[-1] if block.titles else ""
    standing = said.down is not None, bool(subjects(block, from_name(block.grid.name))), context.mid_year is True
    return FoundValues(frame, block.grid.name, block.address, title, standing, request.notes, block.section)


def _by_year_of_birth(keys: list[Key]) -> bool:
    """A column of cohorts with no other year, whose rows would otherwise be added up."""
    years = [key for key in keys if key.role in ("part", "year")]
    born = [key for key in years if re.search("cohort|nacimiento|birth", fold(key.name))]
    return bool(born) and not any(key.role == "year" and key not in born for key in years)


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
) -> tuple[pd.DataFrame, dict[str, Extra]]:
    """One value a row, and the axes that it has beyond those of `Counts`."""
    values = rates_from_survivors(read_values(block, columns, request), columns)
    by_row, sexes = _quantities_down(block, keys, columns), read_sexes(block, keys, request)
    indicator = next((key for key in keys if key.role == "quantity" and not is_our_own(block)), None)
    for at, column in enumerate(columns):
        if indicator is None:
            values[:, at] = rescale(values[:, at], column, context.scale, request)
            continue
        for code in np.unique(indicator.codes):
            rows, label = indicator.codes == code, str(block.grid.values[code])
            own = replace(column, quantity=quantity_of(label), texts=[label])
            values[rows, at] = rescale(values[rows, at], own, context.scale, request)
    if indicator and sexes is None and {heading_of(str(one)).sex for one in indicator.labels(block)} <= _SEXES:
        sexes = indicator.read(block, lambda label: heading_of(str(label)).sex or context.sex or "total", Text("", ""))
    regions, region_key = (
        read_regions(block, keys, request) if towns is None else (towns[block.rows], _own_region(block, keys))
    )
    default = ALL_REGIONS if any(column.region for column in columns) else context.region or ""
    regions = _cross(block, regions, [column.region for column in columns], default)
    if any(column.name for column in columns):
        names = _cross(block, None, [column.name for column in columns], "")
        regions = np.array([f"{region} {name}".strip() for region, name in zip(regions, names, strict=True)], object)
    # With no age axis a value is for all ages; beside columns that have ages, it is their total.
    whole = (TOTAL, 0.0) if any(column.age for column in columns) else (0, np.inf)
    start, width = (
        _cross(block, None if ages is None else ages[:, at], [c.age[at] if c.age else None for c in columns], whole[at])
        for at in (0, 1)
    )
    if any(column.shift for column in columns):
        start += np.repeat([column.shift for column in columns], len(block.rows))
        values[(start < 0).reshape(values.T.shape).T] = np.nan
    sex = "total" if any(column.sex for column in columns) else context.sex or "total"
    none, labels, extras = [None] * len(columns), {}, {}
    dated = next((key for key in keys if key.role == "year" and all(map(date_of, key.labels(block)))), None)
    if dated or any(column.date for column in columns):
        down = dated.read(block, text_of, Text("", "")) if dated else None
        labels["date"], extras["date"] = _cross(block, down, [c.date or None for c in columns], ""), Extra("…", True)
    if any(column.part for column in columns):
        added = listing((column.label for column in columns if column.part), 3)
        labels["part"], extras["part"] = _cross(block, None, [c.part for c in columns], ""), Extra(added, True)
    for key in keys:
        extra = key.role in ("part", "category", "locality", *PLACES) or (key.role == "duration" and by_row is None)
        if (extra and key is not region_key) or key is indicator:
            names = told_apart(block, key, key.read(block, text_of, Text("", "")))
            parts = key.role not in ("category", "quantity") or context.down is not None
            labels[axis := f"key_{key.column}"] = _cross(block, names, none, "")
            extras[axis] = Extra(key.name or column_letters(key.column), parts, key.role in ("locality", *PLACES))
    return make_frame(
        region=regions,
        sex=_cross(block, sexes, [column.sex for column in columns], sex),
        age=start,
        width=width,
        quantity=_cross(block, by_row, none if by_row is not None else [c.quantity for c in columns], ""),
        value=values.T.ravel(),
        row=np.tile(block.rows, len(columns)),
        column=np.repeat([column.at for column in columns], len(block.rows)),
        **labels,
    ), extras


def _quantities_down(block: Block, keys: list[Key], columns: list[GridColumn]) -> Any:
    for key in keys:
        if key.role == "quantity":
            return key.read(block, quantity_of, Text("medida", "a quantity"))
        if key.role == "duration" and all(column.quantity == "qx" for column in columns):
            return select_quantities(block, key)
    return None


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
    dashes = [code for code in np.unique(codes[empty]) if grid.values[code] in DASHES]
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
    ends = frame["quantity"].isin(["qx"]).to_numpy() & ("select_0" in set(frame["quantity"].unique()))
    lost = empty & ~zero & ~heading & ~ends & (is_count(frame) | frame["quantity"].isin(_NEEDED).to_numpy())
    if lost.any():
        rows = listing(np.unique(frame["row"][lost]) + 1)
        request.notes.append(wording("reading.empty_cells", count=lost.sum(), rows=rows))
    return frame.assign(value=frame["value"].mask(zero, 0.0))[(~empty | zero) & ~heading]
