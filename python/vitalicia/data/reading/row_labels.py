"""What the key columns say of each row of a table, and which rows are no part of it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.reading.grid import BLANK, MISSING, NUMBER, TEXT, TOTAL_CODE, Cell, paired, text_of
from vitalicia.data.reading.key_columns import PLACES, Key, note_dates, quantity_of
from vitalicia.data.reading.labels import BARE, TOTAL, UNKNOWN, age_of, margin_of, words, year_of
from vitalicia.data.reading.layout import Block, is_our_own
from vitalicia.data.reading.request import Request
from vitalicia.data.reading.sexes_and_regions import ALL_REGIONS, region_meanings, sex_meanings
from vitalicia.data.reading.vocabulary import event_of, heading_of, role_of
from vitalicia.data.regions import NATION, STATES, canonical_region
from vitalicia.messages import Text, listing, wording
from vitalicia.messages.words import fold
from vitalicia.results.arrays import Flags, Floats, Integers

_SUMMARY = re.compile(
    r"promedio|media|mean|average|max|min|suma|total|fuente|source|nota|note|e ?[0x]\b|esperanza|tasa"
    r"|edad media|indice|razon|relacion|porcentaje|%"
)
_WHOLE = re.compile(
    r"total (de )?(la )?(defunciones|muertes|poblacion|deaths|population)|(poblacion|defunciones) total(es)?"
)
# The codes of EDAD_AGRU in INEGI's death records.
_INEGI_GROUPS = {code: (code - 1, 1.0) if code <= 5 else (5 * (code - 5), 5.0) for code in range(1, 29)}
_INEGI_GROUPS |= {29: (120, np.inf), 30: (UNKNOWN, BARE)}
_OVER = re.compile(r"(?:mas de|mayor(?:es)? (?:de|a|que)|mais de|over|more than|>) ?([0-9]{1,3})(?: anos| years)?")


def one_level_of_places(block: Block, request: Request) -> Block:
    """Mexico's offices list each state with its municipalities beneath it, in one column. Codes tell which is which."""
    if len(block.columns) < 3 or block.mapped.keys() & block.columns[:2]:
        return block
    grid, (codes, names) = block.grid, (block.cells(column) for column in block.columns[:2])

    def rows_where(cells: Integers, test: Callable[[str], object]) -> Flags:
        return np.isin(cells, [code for code in np.unique(cells) if test(text_of(grid.values[code]))])

    if np.mean(grid.kinds[names] == TEXT) < 0.9 or role_of("".join(block.header(block.columns[0])[-1:])) == "year":
        return block
    towns = rows_where(codes, re.compile("[0-9]{1,2} ?(?!000)[0-9]{3}").fullmatch)
    states = ~towns & rows_where(codes, re.compile("[0-9]{0,5}").fullmatch)
    states &= rows_where(names, lambda name: canonical_region(name, STATES) in STATES)
    if not towns.any() or not states.any() or np.mean(codes == 0) > 0.5:
        return block
    if len(np.unique(paired(codes, names)[towns])) > len(np.unique(codes[towns])):
        return block  # a code has one name
    wanted = set(map(words, request.categories))
    nation = ~towns & rows_where(names, lambda name: canonical_region(name, STATES) == NATION and not margin_of(name))
    if np.any(asked := (towns | nation) & rows_where(names, lambda name: name and words(name) in wanted)):
        request.bears("category")
        return replace(block, rows=block.rows[asked])
    request.assume(["by"] + ["category"] * (request.category is None), wording("reading.states_not_municipalities"))
    if nation.any() and len(np.unique(names[states])) < len(STATES):
        request.notes.append(wording("reading.nation_left_out", name=grid.values[names[nation.argmax()]]))
        towns |= nation
    return replace(block, rows=block.rows[~towns])


def without_localities(block: Block) -> Block:
    """INEGI's ITER has a row for each locality, after its municipality's, whose locality is number 0."""
    for column in block.columns[:12]:
        if role_of("".join(block.header(column)[-1:])) == "locality" and column not in block.mapped:
            whole = block.grid.plain(block.cells(column)) == 0
            if whole.any():
                others = [at for at in block.columns if role_of("".join(block.header(at)[-1:])) != "locality"]
                return replace(block, rows=block.rows[whole], columns=others)
    return block


def trimmed(block: Block, keys: list[Key], request: Request) -> tuple[Block, list[Key]]:
    """Without the sums and side calculations that people leave above and below the table."""
    grid = block.grid
    keep = np.ones(len(block.rows), dtype=bool)
    if (age := age_key(keys)) and not is_our_own(block):
        keep = _rows_of_ages(block, age)
        if len(keys) > 1:
            keep &= np.any([key.codes != 0 for key in keys], axis=0)
    if not keep.all():
        rows = listing(block.rows[~keep] + 1)
        request.note(f"Filas no leídas, por no ser de una edad: {rows}.", f"Rows not read, being of no age: {rows}.")
    for outer, inner in pairwise(keys):
        if outer.column == inner.column and inner.role != "age":
            # An age that only heads the rows beneath it.
            keep &= (inner.codes != TOTAL_CODE) | np.any(
                grid.kinds[grid.codes[block.rows]][:, block.columns[1:]] == NUMBER, 1
            )
    if keys and not is_our_own(block):
        # Stray zeros that nothing labels.
        unlabelled = np.flatnonzero(~np.any([block.cells(key.column) for key in keys], axis=0))
        keep[unlabelled] &= np.nan_to_num(grid.plain(grid.codes[block.rows[unlabelled]][:, block.columns])).any(axis=1)
    for key in (key for key in keys if key.role == "year"):
        # The Human Mortality Database gives a year of territorial change twice: before (1959-) and after (1959+).
        before = [code for code in np.unique(key.codes) if re.fullmatch("[0-9]{4}-", text_of(grid.values[code]))]
        if before:
            keep &= ~np.isin(key.codes, before)
            request.notes.append(wording("reading.territorial_change"))
    return only_rows(block, keys, keep)


def only_rows(block: Block, keys: list[Key], keep: Flags) -> tuple[Block, list[Key]]:
    kept = [
        replace(key, codes=key.codes[keep], identity=None if key.identity is None else key.identity[keep])
        for key in keys
    ]
    return replace(block, rows=block.rows[keep]), kept


def _rows_of_ages(block: Block, age: Key) -> Flags:
    """From the first age to the last, and any row just after that may be a mistyped age, which must be an error."""
    grid, keep = block.grid, np.ones(len(block.rows), dtype=bool)
    ages = np.flatnonzero(np.isin(age.codes, [code for code in np.unique(age.codes) if age_of(grid.values[code])]))
    if not len(ages):
        return keep
    end = ages[-1] + 1
    if end < len(keep) and block.rows[end] == block.rows[end - 1] + 1:
        code = age.codes[end]
        label = words(text_of(grid.values[code]))
        summary = grid.plain(code) > 2 * OLDEST_AGE or (_SUMMARY.match(label) and not _WHOLE.fullmatch(label))
        end += not summary
    keep[end:] = False
    keep[: ages[0]] = bool(block.headers)
    return keep


def age_key(keys: list[Key]) -> Key | None:
    """Of single ages and their groups side by side, the finer; but a select table goes by its first."""
    ages = [key for key in keys if key.role == "age"]
    if ages and any(key.role == "duration" for key in keys):
        return ages[0]
    return max(ages, key=lambda key: len(np.unique(key.codes[key.codes != 0])), default=None)


def read_ages(block: Block, keys: list[Key], request: Request) -> Floats | None:
    """A start and a width for each row."""
    key, grid = age_key(keys), block.grid
    if key is None:
        return None
    missing = [grid.values[code] for code in np.unique(key.codes) if grid.kinds[code] in (BLANK, MISSING)]
    what = Text("edad (65, 65-69, 85+, Total, No especificado)", "an age (65, 65-69, 85+, Total, Unknown)")
    closed = [age for label in key.labels(block) if (age := age_of(label)) and np.isfinite(age[1])]
    end = max((start + max(width, 1) for start, width in closed), default=0)

    grouped = words(key.name) == "edad agru" and 0 < end <= 31

    def meaning(cell: Cell) -> tuple[float, float] | None:
        # "Over 85" starts at 85 or at 86: wherever the other ages end.
        if match := _OVER.fullmatch(fold(text_of(cell))):
            return (end, np.inf) if end - int(match[1]) in (0, 1) else None
        if isinstance(cell, str):
            cell = re.sub(r"(?i)^(pob|def)[a-z]?_", "", cell)  # CONAPO's pobm_00_04
        if cell == "Y_OPEN":  # Eurostat
            return end, np.inf
        if grouped and text_of(cell).isdecimal():
            return _INEGI_GROUPS.get(int(text_of(cell)))
        if _WHOLE.fullmatch(words(text_of(cell))):
            return TOTAL, BARE
        return (UNKNOWN, BARE) if cell in missing else age_of(cell)

    ages: Floats = key.read(block, meaning, what)
    note_dates(key.labels(block), request)
    if widths := next((other for other in keys if other.role == "width"), None):
        given = grid.plain(widths.codes)
        given = np.where((given > 0) & (given % 1 == 0), given, np.inf)
        ages[:, 1] = np.where((ages[:, 0] >= 0) & (ages[:, 1] == BARE), given, ages[:, 1])
    elif np.any(blank := np.isin(grid.kinds[key.codes], (BLANK, MISSING))):
        if _are_sums(block, keys, blank, ages[:, 0] >= 0):
            ages[blank, 0] = TOTAL
        else:
            rows = listing(block.rows[blank] + 1)
            request.notes.append(wording("reading.blank_age", rows=rows))
    return ages


def _are_sums(block: Block, keys: list[Key], blank: Any, known: Any) -> bool:
    """Whether the rows with no age are totals that nobody labelled: unknown ages are never half of the known."""
    columns = [column for column in block.columns if column not in {key.column for key in keys}]
    numbers = np.nan_to_num(block.grid.plain(block.grid.codes[block.rows][:, columns]))
    return bool(numbers[blank].sum() > 0.45 * numbers[known].sum())


def read_years(block: Block, key: Key, request: Request) -> Floats:
    def meaning(cell: Cell) -> int | None:
        return UNKNOWN if cell is None or cell == "NA" else year_of(cell)

    if np.any(key.codes == 0) and not is_our_own(block):
        rows = listing(block.rows[key.codes == 0] + 1)
        request.notes.append(wording("reading.blank_year", rows=rows))

    if periods := [text for text in map(text_of, key.labels(block)) if re.fullmatch(r"\d{4} ?[-–/] ?\d{2,4}", text)]:
        request.notes.append(wording("reading.periods", periods=listing(periods, 2)))
    years: Floats = key.read(block, meaning, Text("año", "a year"))
    return years


def read_sexes(block: Block, keys: list[Key], request: Request) -> Any:
    columns = [key for key in keys if key.role == "sex"]
    key = min(
        columns,
        key=lambda key: (role_of(key.name) != "sex", np.mean(block.grid.kinds[key.codes] == NUMBER)),
        default=None,
    )
    if key is None:
        return None
    labels = key.labels(block)
    if words(key.name) in ("sex", "gender") and labels == ["M"]:
        labels.append("F")  # in English
    return key.read(block, sex_meanings(labels, request).get, Text("sexo", "a sex"))


def read_regions(block: Block, keys: list[Key], request: Request) -> tuple[Any, Key | None]:
    """From the best of the place columns: the event asked for, states before municipalities, names before codes."""

    def rank(key: Key) -> tuple[bool, bool, bool, float]:
        other_event = event_of(key.name) not in (None, request.region_of)
        constant = len(np.unique(key.codes)) == 1 and key.role == "region"
        return other_event, key.role == "municipality", constant, np.mean(block.grid.kinds[key.codes] == NUMBER)

    key = min((key for key in keys if key.role in PLACES), key=rank, default=None)
    if key is None:
        return None, None
    if len({event_of(other.name) for other in keys if other.role in PLACES} - {None}) > 1:
        request.bears("region_of")
    meaning = text_of if is_our_own(block) else region_meanings(key.labels(block), key.role, request).get
    return told_apart(block, key, key.read(block, meaning, Text("región", "a region"))), key


def told_apart(block: Block, key: Key, names: Any) -> Any:
    """Two places or categories of one name get their codes: `Juárez (14)`. A code with no name suggests a total."""
    if key.identity is None:
        return names
    _, first, inverse = np.unique(paired(key.codes, key.identity), return_index=True, return_inverse=True)
    labels, times = [], Counter(key.codes[first].tolist())
    for name, code, identity in zip(names[first], key.codes[first].tolist(), key.identity[first], strict=True):
        number = text_of(block.grid.values[identity])
        if not code:
            name = number if block.grid.kinds[identity] == NUMBER or not identity else ALL_REGIONS
        labels.append(f"{name} ({number})" if code and times[code] > 1 and not margin_of(name) else name)
    return np.array(labels, dtype=object)[inverse]


def known_quantities(block: Block, keys: list[Key], request: Request) -> tuple[Block, list[Key]]:
    """Without the rows of a column of indicators that name nothing that we use."""
    key = next((key for key in keys if key.role == "quantity"), None)
    if key is None or is_our_own(block):
        return block, keys
    named = {label: quantity for label in key.labels(block) if (quantity := quantity_of(label))}
    plain = {quantity for label, quantity in named.items() if not heading_of(str(label)).rest}
    kept = [label for label, quantity in named.items() if quantity not in plain or not heading_of(str(label)).rest]
    if unread := [text_of(label) for label in key.labels(block) if label not in kept]:
        request.note(f"Filas no leídas: {listing(unread)}.", f"Rows not read: {listing(unread)}.")
    return only_rows(block, keys, key.read(block, kept.__contains__, Text("", "")) > 0)
