"""The value columns of a table: what the header rows above each say, and which of them to read."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from vitalicia.data.column_letters import column_letters
from vitalicia.data.reading.grid import AGE, NUMBER, Cell, text_of
from vitalicia.data.reading.key_columns import Key, note_dates
from vitalicia.data.reading.labels import BARE, TOTAL, age_of, date_of, margin_of, words, year_of
from vitalicia.data.reading.layout import Block, is_ladder
from vitalicia.data.reading.mapping import value_role
from vitalicia.data.reading.request import COUNTS, EVERY, Request, question
from vitalicia.data.reading.sexes_and_regions import ALL_REGIONS, sex_meanings
from vitalicia.data.reading.vocabulary import heading_of, role_of, scale_of
from vitalicia.data.reading.wholes import parents
from vitalicia.data.regions import canonical_region
from vitalicia.messages import listing, wording
from vitalicia.messages.words import fold

_AGE_IN_NAME = re.compile(r"(?<![0-9])([0-9]{1,3})(?:\D{1,4}([0-9]{1,3})|\D{0,8}?(\+|mas|mm|plus|over))?(?=\D*$)")


@dataclass(eq=False)
class GridColumn:
    at: int
    texts: list[str] = field(default_factory=list)
    quantity: str | None = None
    symbol: str | None = None
    region: str | None = None
    years: list[int] = field(default_factory=list)
    sex: str | None = None
    age: tuple[int, float] | None = None
    rest: str = ""
    derived: bool = False
    margin: bool = False  # headed "Total"
    asked: bool = False
    name: str = ""  # tells it from another table of rates beside it
    part: str = ""  # it is one of several that are added up
    date: str = ""  # the day that it is counted on
    per: int | None = None  # the base of a rate, where the columns beside it prove one
    shift: int = 0  # what to add to the ages of its rows, in a select table
    survivors: bool = False  # it holds l, in a select table

    @property
    def label(self) -> str:
        return " ".join(self.texts) or column_letters(self.at)

    @property
    def scale(self) -> int | None:
        return next(filter(None, map(scale_of, self.texts)), None) if not self.age else None

    @property
    def on_an_axis(self) -> bool:
        return bool(self.region or self.years or self.sex or self.age or self.margin)

    @property
    def variant(self) -> str:
        """The header's own spelling of what sets this column apart."""
        if not self.rest:
            return self.label
        parts = re.findall(r"[^\W\d_]+|[0-9]+", self.label)
        return " ".join(part for part in parts if fold(part) in self.rest.split()) or self.rest


def describe_columns(block: Block, keys: list[Key], request: Request) -> list[GridColumn]:
    grid, taken = block.grid, {key.column for key in keys}
    places = [c for c in block.columns if c not in taken and (block.header(c) or np.any(block.cells(c)))]
    columns = [GridColumn(at) for at in places]
    has_ages = any(key.role == "age" for key in keys)
    below: list[tuple[Cell, ...]] = [()] * len(places)
    levels = []
    for row in reversed(block.headers):
        level = [grid.values[code] for code in grid.codes[row, places]]
        if any(below):
            level = _spread(level, below, places)
        below = [lower if label is None else (*lower, label) for label, lower in zip(level, below, strict=True)]
        codes = grid.codes[row, places]
        ages = not has_ages and (np.any(grid.kinds[codes] == AGE) or is_ladder(grid.plain(codes)))
        levels.append((level, bool(ages)))
    for level, ages in reversed(levels):
        _describe_level(columns, level, ages)
        note_dates(level if ages else (), request)
    if not has_ages:
        _ages_in_names(columns)
        _only_by_age(columns)
    _mark_asked(columns, block, request)
    # A column of blanks is zeros in a cross-table; but a life-table column, a state or a year may be just unfilled.
    filled = {column for column in columns if np.any(grid.kinds[block.cells(column.at)] >= NUMBER)}
    started = {(column.region, *column.years) for column in filled}
    exported = block.context.down is not None
    return [
        c
        for c in columns
        if c in filled or c.at in block.mapped or (c.on_an_axis and (exported or (c.region, *c.years) in started))
    ]


def _spread(level: list[Cell], below: list[tuple[Cell, ...]], places: list[int]) -> list[Cell]:
    """A label spans its columns: from the left as a merged cell does, or from the middle of a repeating group."""
    starts = [0]
    seen: set[tuple[Cell, ...]] = set()
    for at, label in enumerate(below):
        if label in seen:
            starts.append(at)
            seen.clear()
        seen.add(label)
    groups = [level[start:end] for start, end in pairwise([*starts, len(level)])]
    labels = [[label for label in group if label is not None] for group in groups]
    if len(groups) > 1 and all(len(found) == 1 for found in labels):
        return [found[0] for group, found in zip(groups, labels, strict=True) for _ in group]
    spread = list(level)
    for at in range(1, len(level)):
        if level[at] is None and below[at] and places[at] == places[at - 1] + 1:
            spread[at] = spread[at - 1]
    return spread


def _describe_level(columns: list[GridColumn], level: list[Cell], ages: bool) -> None:
    labels = [label for label in dict.fromkeys(level) if label is not None and not margin_of(label)]
    names = [label for label in labels if isinstance(label, str) and len(label) > 2 and not label.isdigit()]
    regions = {name: region for name in names if (region := canonical_region(name, names))}
    years = any(year_of(label) for label in labels) and not ages
    sexes = any(heading_of(text_of(label)).sex for label in labels)
    for column, label in zip(columns, level, strict=True):
        if label is None:
            continue
        text, margin = text_of(label), margin_of(label)
        column.texts.append(text)
        if ages and (age := age_of(label)):
            column.age = age
        elif years and (year := year_of(label)):
            column.years.append(year)
            column.date = text if date_of(label) else column.date
        elif label in regions or (len(regions) > len(labels) / 2 and not ages):
            column.region = regions.get(text) or (ALL_REGIONS if margin == TOTAL else text)
        elif margin == TOTAL:
            column.margin = True
        elif margin and sexes:
            column.sex = "unknown"
        elif margin:
            column.rest = f"{column.rest} {words(text)}".strip()
        elif not role_of(text):
            _add_heading(column, text)


def _add_heading(column: GridColumn, text: str) -> None:
    heading = heading_of(text)
    if heading.symbol or (heading.quantity and not (heading.quantity == "rate" and column.symbol)):
        column.quantity, column.symbol = heading.quantity, heading.symbol
    column.sex = heading.sex or column.sex
    column.years += [heading.year] if heading.year else []
    column.derived |= heading.derived
    column.margin |= "total" in words(text).split()
    column.rest = f"{column.rest} {heading.rest}".strip()


def _ages_in_names(columns: list[GridColumn]) -> None:
    """`pob_05_09`, `P_85YMAS_F`, `Hombres 85 y más`. What the name says besides is read again without its age."""
    found = {}
    for column in columns:
        if column.age is None and column.texts and (match := _AGE_IN_NAME.search(name := fold(column.texts[-1]))):
            text = f"{match[1]}-{match[2]}" if match[2] else f"{match[1]}+" if match[3] else match[1]
            if age := age_of(text):
                found[column] = age, f"{name[: match.start()]} {name[match.end() :]}"
    ages = {age for age, _ in found.values()}
    starts = np.array(sorted(age[0] for age in ages), dtype=float)
    # `Deaths1` … `Deaths26` number their groups.
    if sum(age[1] != BARE for age in ages) >= 3 or (is_ladder(starts, 15) and starts[-1] >= 60):
        for column, (age, name) in found.items():
            column.age, column.rest = age, ""
            _add_heading(column, re.sub(r"\b(edad(es)?|ages?|aged|anos|years|grupo)\b", " ", words(name)))
            column.symbol = None if column.symbol in ("ex", "ax") else column.symbol


def _only_by_age(columns: list[GridColumn]) -> None:
    """Among columns by age, such as a census's hundreds, those of other subjects are marked as derived."""
    plain = [column for column in columns if column.age and column.age[0] >= 0 and not column.rest]
    if len(plain) < 3:
        return
    spans = {(age[0], age[0] + max(age[1], 1)) for column in plain if (age := column.age)}
    sexes = {column.sex for column in plain}
    lone = {column.sex for column in columns if not column.age and not column.rest} - {None}
    for column in columns:
        if column.age:
            column.derived |= bool(column.rest) and any(start <= column.age[0] < end for start, end in spans)
        elif len(lone) == 1 and sexes == {None} and column.sex and not any(c.margin and not c.sex for c in columns):
            for other in plain:
                other.sex = column.sex  # "Total of men", and then the ages
        elif not column.quantity or column.quantity in (plain[0].quantity, "population"):
            column.derived |= bool(column.rest) or (column.sex is not None and sexes == {None})


def settle_sexes(columns: list[GridColumn], request: Request) -> None:
    sexes = sex_meanings([column.sex for column in columns if column.sex], request)
    for column in columns:
        column.sex = sexes[column.sex] if column.sex else None


def choose_columns(block: Block, columns: list[GridColumn], request: Request) -> list[GridColumn]:
    """For each meaning, the column asked for, else the plainest header, else the sum of the others.

    Counts that the user gives one role are added up. Rates may be several tables.
    """
    rivals = defaultdict(list)
    for column in columns:
        rivals[column.quantity, column.region, tuple(column.years), column.date, column.sex, column.age].append(column)
    chosen: list[GridColumn] = []
    for (quantity, *_), group in rivals.items():
        asked = [c for c in group if c.asked]
        plain = [c for c in group if not c.rest]
        plain = [c for c in plain if c.margin] or plain
        mapped = [c for c in group if c.at in block.mapped]
        if quantity in COUNTS and len(parts := group if words(request.column or "") in EVERY else mapped) > 1:
            request.bears(*["column"] * (parts is group))
            chosen += (replace(column, part=f"{column_letters(column.at)} {column.label}") for column in parts)
        elif len(group) == 1 or asked:
            chosen.append((asked or group)[0])
        elif len(plain) == 1 or (plain and quantity not in COUNTS and all(c.texts for c in plain)):
            chosen.append(plain[0])
        elif quantity not in COUNTS and len({c.variant for c in group}) == len(group):
            for column in group:
                column.name = column.variant
            chosen += group
        elif quantity in COUNTS and (whole := _sum_of_the_others(block, group)):
            chosen.append(whole)
        else:
            distinct = len({c.variant for c in group}) == len(group)
            names = listing(c.label for c in group)
            raise question(
                wording("reading.which_column", names=names),
                "column",
                [c.variant if distinct else column_letters(c.at) for c in group] + ["all"] * (quantity in COUNTS),
            )
    return sorted(chosen, key=lambda column: column.at)


def _sum_of_the_others(block: Block, group: list[GridColumn]) -> GridColumn | None:
    values = np.nan_to_num(block.grid.likely[np.concatenate([block.cells(column.at) for column in group])])
    labels, cells = np.divmod(np.arange(len(values)), len(block.rows))
    tops = np.flatnonzero(parents(labels, cells, np.abs(values)) < 0)
    return group[tops[0]] if len(tops) == 1 else None


def _mark_asked(columns: list[GridColumn], block: Block, request: Request) -> None:
    """`map` says what a column holds. `column` picks one by its header, what sets it apart, or its letter."""
    for column in columns:
        if role := value_role(block.mapped.get(column.at, "")):
            column.asked, column.derived, column.sex = True, False, role[1] or column.sex
            if role[0]:
                column.quantity, column.symbol = role[0], None
    if request.column is not None:
        named = [c for c in columns if c.texts and words(request.column) in (words(c.variant), words(c.label))]
        for column in named or [c for c in columns if column_letters(c.at) == request.column.upper()]:
            column.asked = True
            request.bears("column")
