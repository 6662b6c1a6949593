"""The key columns of a table. Their content decides what they are, since headers are often blank or wrong."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vitalicia.data.counts import COLUMNS
from vitalicia.data.reading.grid import (
    AGE,
    BLANK,
    MISSING,
    NUMBER,
    TEXT,
    TOTAL_CODE,
    Cell,
    Grid,
    paired,
    place,
    text_of,
)
from vitalicia.data.reading.labels import TOTAL, age_from_date, age_of, margin_of, sex_of, words, year_of
from vitalicia.data.reading.layout import Block, is_ladder, is_our_own
from vitalicia.data.reading.request import KEY_ROLES, QUANTITIES, Request
from vitalicia.data.reading.vocabulary import event_of, heading_of, is_code, role_of
from vitalicia.data.regions import canonical_region
from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.results.arrays import Integers

_CODES = {"YR": "ex", "PROBSURV": "px", "PYLIVED": "nLx", "TOTPYLIVED": "Tx"}  # Eurostat's
PLACES = ("state", "region", "municipality")


@dataclass(frozen=True, eq=False)
class Key:
    """`role` is one of `role_of`'s, or `category` for text that may be alternatives rather than parts of a whole."""

    role: str
    column: int
    name: str
    codes: Integers
    identity: Integers | None = None  # the codes beside these names, which tell two of one name apart

    def labels(self, block: Block) -> list[Cell]:
        return [block.grid.values[code] for code in np.unique(self.codes)]

    def read(self, block: Block, meaning: Callable[[Cell], Any], what: Text) -> Any:
        """The meaning of each row's label, as an array; a label with none is an error."""
        codes, first, inverse = np.unique(self.codes, return_index=True, return_inverse=True)
        meanings = [meaning(block.grid.values[code]) for code in codes]
        if bad := [at for at, found in zip(first, meanings, strict=True) if found is None]:
            shown = text_of(block.grid.values[self.codes[min(bad)]])[:40]
            raise refusal("reading.key_not_understood", shown=shown, what=what).within(
                place(block.rows[min(bad)], self.column)
            )
        return np.array(meanings, dtype=object if isinstance(meanings[0], str) else float)[inverse]


def find_keys(block: Block) -> list[Key]:
    if is_our_own(block) and not block.mapped:
        return [Key(role, at, role, block.cells(at)) for role, at in zip(COLUMNS[:-1], block.columns, strict=False)]
    keys, ladders = _by_content(block)
    roles = {key.role for key in keys}
    if not roles & set(PLACES) and any(role_of(axis) in PLACES for axis in block.context.down or ()):
        # The query line names a place, and these are not states.
        towns = [key for key in keys if key.role == "category"][-1:]
        keys = [replace(key, role="municipality") if key in towns else key for key in keys]
    if ladders and "age" not in roles and not _ages_across(block, keys + ladders):
        age = ladders[-1]
        if not any(key.role in PLACES and _same_groups(key.codes, age.codes) for key in keys):
            keys.append(ladders.pop())
    keys += [replace(key, role="index") for key in ladders]
    if not any(key.role == "width" for key in keys):
        keys += _width_key(block, keys)
    keys = sorted([*keys, *_numbered_keys(block, keys)], key=lambda key: key.column)
    return [part for key in _with_codes(block, _filled(block, keys)) for part in _outline(block, key)]


def _by_content(block: Block) -> tuple[list[Key], list[Key]]:
    """The keys, and the unnamed columns of numbers that may be ages."""
    keys: list[Key] = []
    ladders: list[Key] = []
    leading = True
    for column in block.columns:
        header, codes = block.header(column), block.cells(column)
        name = header[-1] if header else ""
        # "Sex" above "Men" names the axis across, not this column.
        if not (_names_values(header) or age_of(name) or canonical_region(name)):
            name = next((text for text in reversed(header) if role_of(text)), name)
        aged = len(ladders) > 1 or any(key.role == "age" for key in keys)
        if said := block.mapped.get(column):
            keys += [Key("index" if said == "ignore" else said, column, name, codes)] * (said in KEY_ROLES.synonyms)
        elif role := _role(block, codes, header, role_of(name), leading):
            # The user's column is the only one of its role.
            displaced = role in block.mapped.values() and role != "category"
            keys.append(Key(("category" if role in PLACES else "index") if displaced else role, column, name, codes))
        elif leading and not aged and _may_be_ages(block, column) and is_ladder(block.grid.plain(codes)):
            ladders.append(Key("age", column, name, codes))
        elif np.any(codes):
            leading = leading and not header and len(block.headers) > 0
    return keys, ladders


def _numbered_keys(block: Block, keys: list[Key]) -> list[Key]:
    """Columns of numbers that are no values: codes before a column of places, or that repeat among the keys."""
    taken, found = {key.column for key in keys} | set(block.mapped), []
    rest = [column for column in block.columns if column not in taken]
    for column in rest[:-1]:
        header, codes = block.header(column), block.cells(column)
        following = [key for key in keys if key.column > column and key.role != "index"]
        if following and block.headers and not header and following[0].role in PLACES:
            found += [Key("code", column, "", codes)] * (following[0].column == column + 1)
        elif following and header and not _names_values(header) and heading_of(header[-1]).rest:
            repeats = 3 * len(np.unique(codes)) <= len(codes)
            found += [Key("category", column, header[-1], codes)] * repeats
    return found


def _may_be_ages(block: Block, column: int) -> bool:
    """A year-by-age block may name its quantity in the corner, above the ages."""
    first, *others = block.columns
    corner = column == first and all(year_of("".join(block.header(other)[-1:])) for other in others[:3])
    header = block.header(column)
    counted = bool(header) and words(header[-1]) not in ("", "t", "n") and not heading_of(header[-1]).rest  # "Count"
    return corner or not (_names_values(header) or counted or (column != first and age_of("".join(header[-1:]))))


def _names_values(header: list[str]) -> bool:
    headings = [heading_of(text) for text in header[-1:]]
    return any(h.quantity or h.symbol or h.sex or h.year for h in headings) or any(map(margin_of, header[-1:]))


def _role(block: Block, codes: Integers, header: list[str], hint: str | None, leading: bool) -> str | None:
    grid = block.grid
    kinds = grid.kinds[codes]
    if not (hint or leading or not header or np.any(kinds >= AGE)):
        return None
    distinct, times = np.unique(codes[(kinds != BLANK) & (kinds != MISSING)], return_counts=True)
    sample = list(zip(distinct, times, strict=True))[:: len(distinct) // 500 + 1]
    labels = {grid.values[code]: rows for code, rows in sample if not margin_of(grid.values[code])}
    if not labels:
        return hint or ("part" if sample else None)

    def share(test: Callable[[Any], object]) -> float:
        return float(sum(rows for label, rows in labels.items() if test(label)) / sum(labels.values()))

    worded, numbers = np.sum(kinds >= AGE), np.sum(kinds == NUMBER)
    named = _names_values(header) and not hint
    repeats = (not header or (leading and len(distinct) > 2)) and 3 * len(distinct) <= len(codes)
    coded = hint != "year" and any(map(is_code, header))  # Ensenada's code is 2001
    if not coded and share(year_of) >= 0.8 and (hint == "year" or (leading and not named) or repeats):
        return "year"
    ages = np.sum(grid.kinds[distinct] == AGE)
    if (hint == "age" or (ages and not named)) and share(age_of) >= 0.6:
        return "age" if hint == "age" or leading or ages > 1 else None
    if ages >= max(3, len(distinct) / 4) and hint != "part":  # the cause Y10 is not an age
        return "age"
    if worded <= numbers or (named and numbers):
        return hint if hint not in ("age", "year", "quantity") else None
    if share(sex_of) > 0.5 and (hint == "sex" or len(labels) > 1 or np.mean(kinds == BLANK) < 0.5 or kinds[0] != BLANK):
        return "sex"
    if hint in (*PLACES, "part", "index", "sex", "code", "locality", "duration"):
        return hint
    if share(lambda label: isinstance(label, str) and canonical_region(label)) > 0.5:
        return "region"
    quantities = [quantity_of(label) for label in labels]
    if (all(quantities) and len(set(quantities)) == len(labels)) or (hint == "quantity" and any(quantities)):
        return "quantity"
    if kinds[0] == BLANK and np.mean(kinds == BLANK) > 0.9:
        return "part"  # a mark on a few rows
    return "age" if hint == "age" else "category"


def quantity_of(label: Cell) -> str | None:
    """A symbol that leads the label counts most: `nLx - person-years lived` is no exposure."""
    if not isinstance(label, str):
        return None
    heading, first = heading_of(label), label.split()[0]
    if re.fullmatch("select_[0-9]{1,2}", label):
        return label
    if re.fullmatch(r"n?[qmlLdTepa]x|nMx", first):
        return "nLx" if "L" in first else QUANTITIES(first.removeprefix("n"))
    if heading.derived or heading.quantity == "rate":
        return None
    return QUANTITIES.find(label) or heading.quantity or QUANTITIES.find(heading.symbol) or _CODES.get(label)


def _ages_across(block: Block, keys: list[Key]) -> bool:
    columns = [column for column in block.columns if column not in {key.column for key in keys}]
    rows = (block.grid.codes[row, columns] for row in block.headers)
    return any(np.sum(block.grid.kinds[codes] == AGE) >= 3 for codes in rows)


def _same_groups(first: Integers, second: Integers) -> bool:
    return len(np.unique(first)) == len(np.unique(second)) == len(np.unique(paired(first, second)))


def _width_key(block: Block, keys: list[Key]) -> list[Key]:
    """A column headed `n` that holds the steps between the ages. They say nothing that the ages do not."""
    for age in (key for key in keys if key.role == "age"):
        for column in block.columns:
            if block.header(column)[-1:] in (["n"], ["N"]):
                widths = block.grid.plain(block.cells(column))[:-1]
                if len(widths) and np.mean(widths == np.diff(block.grid.plain(age.codes))) > 0.7:
                    return [Key("index", column, "n", block.cells(column))]
    return []


def _filled(block: Block, keys: list[Key]) -> list[Key]:
    """Blank keys are totals on a row that a column of its own marks as one, and otherwise repeat the row above.

    Merged cells and pivot tables name an outer key only on its first row.
    """
    rows, filled = np.arange(len(block.rows)), []
    marked, fresh = np.zeros(len(rows), dtype=bool), rows == 0
    for key in keys:
        blank, codes = key.codes == 0, key.codes
        if blank.any() and set(map(margin_of, key.labels(block))) == {None, TOTAL} and len(np.unique(codes)) == 2:
            marked |= ~blank
            filled.append(replace(key, role="index"))
            continue
        named = key.role in PLACES and bool(filled) and filled[-1].role in (key.role, "code")
        if len(keys) > 1 and blank.mean() >= 0.4 and (named or not blank[0]):
            codes = codes[np.maximum.accumulate(np.where(blank & ~(fresh & named), 0, rows))]
        fresh = np.append(True, codes[1:] != codes[:-1])
        filled.append(replace(key, codes=np.where(blank & marked, TOTAL_CODE, codes)))
    return filled


def _with_codes(block: Block, keys: list[Key]) -> list[Key]:
    """A column of codes beside one of names says the same, so the two are one key."""
    keys = list(keys)

    def numeric(key: Key) -> float:
        return float(np.mean(block.grid.kinds[key.codes] == NUMBER)) + is_code(key.name)

    for at in range(len(keys) - 1):
        pair = sorted((at, at + 1), key=lambda one: numeric(keys[one]))
        names, codes = (keys[one] for one in pair)
        if codes.role in (names.role, "code") and event_of(names.name) == event_of(codes.name):
            placed = names.role in (*PLACES, "locality", "category") and numeric(names) < 0.5 < numeric(codes)
            placed &= codes.role != "code" or 2 * len(np.unique(names.codes)) > len(np.unique(codes.codes))
            twins = names.role in ("year", "sex", "part") and numeric(codes) > numeric(names)
            if placed or (twins and _same_groups(names.codes, codes.codes)):
                role = (
                    "region"
                    if (names.role, codes.role) == ("category", "code")
                    and (_is_place(codes) or words(names.name) in ("name", "nombre"))
                    else names.role
                )
                keys[pair[0]], keys[pair[1]] = (
                    replace(names, role=role, identity=codes.codes),
                    replace(codes, role="index"),
                )
    places = any(key.role in PLACES or (key.role == "code" and _is_place(key)) for key in keys)
    return [replace(key, role="municipality" if places else "category") if key.role == "code" else key for key in keys]


def _is_place(code: Key) -> bool:
    return "geo" in code.name.lower()


def _outline(block: Block, key: Key) -> list[Key]:
    """A column of ages or sexes may hold other axes, each label heading the rows beneath it."""
    if key.role not in ("age", "sex"):
        return [key]
    grid, codes = block.grid, key.codes
    distinct, inverse, times = np.unique(codes, return_inverse=True, return_counts=True)
    roles = np.array([_axis_of(grid, code, count) for code, count in zip(distinct, times, strict=True)])[inverse]
    if key.role not in roles:
        return [key]
    youngest = codes[(roles == key.role).argmax()]
    heading = (roles == "") & (grid.kinds[codes] == TEXT) & (np.append(codes[1:], 0) == youngest)
    roles = np.where(heading & (heading.sum() > 1), "region", roles)  # text with which they begin again
    if key.role == "sex" and (roles[0] != "region" or "age" in roles):
        return [key]
    if np.sum(~np.isin(roles, [key.role, "total", ""])) < 1 + (roles[0] == "age") or not roles[0]:
        return [key]
    figures = np.any(grid.kinds[grid.codes[block.rows][:, [c for c in block.columns if c != key.column]]] == NUMBER, 1)
    if roles[0] == "age" and figures[roles == "age"].mean() > 0.5 and np.sum(roles == "age") >= len(roles) / 2:
        return [key]
    # An outer axis has fewer rows than those within it, and may have no figures.
    order = [role for role in dict.fromkeys(roles.tolist()) if role not in ("total", "")]
    order.sort(key=lambda role: (figures[roles == role].mean() > 0.5, np.sum(roles == role)))
    depth = np.full(len(codes), len(order) - 1)
    for level, role in enumerate(order):
        depth[roles == role] = level
    for row in np.flatnonzero(roles[:-1] == "total")[::-1]:
        heads_ages = row > 0 and roles[row - 1] == "age" and codes[row + 1] == youngest
        if heads_ages if order[-1] == key.role else not figures[row]:
            depth[row] = max(depth[row + 1] - 1, 0)
    parts = []
    for level, role in enumerate(order):
        last = np.maximum.accumulate(np.where(depth <= level, np.arange(len(depth)), 0))
        parts.append(
            Key(role, key.column, key.name * (role == "age"), np.where(depth[last] == level, codes[last], TOTAL_CODE))
        )
    return parts


def _axis_of(grid: Grid, code: int, times: int) -> str:
    """Any other text is a place if it comes back under several ages."""
    cell = grid.values[code]
    if margin_of(cell) == TOTAL:
        named = {"na[ct]ional": "region", "ambos|both": "sex"}
        return next((role for word, role in named.items() if re.search(word, str(cell).lower())), "total")
    if age_of(cell):
        return "age"
    placed = grid.kinds[code] == TEXT and (canonical_region(cell) or times > 5)
    return "sex" if sex_of(cell) else "year" if year_of(cell) else "region" if placed else ""


def note_dates(ages: Iterable[Cell], request: Request) -> None:
    if dates := sorted({age for label in ages if (age := age_from_date(label))}):
        groups = listing(f"{start}-{start + width - 1:.0f}" for start, width in dates)
        request.notes.append(wording("reading.ages_restored", groups=groups))
