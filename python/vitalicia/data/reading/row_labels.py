"""What the key columns say of each row of a table, and which rows are no part of it."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.reading.grid import BLANK, MISSING, NUMBER, Cell, text_of
from vitalicia.data.reading.key_columns import PLACES, Key, note_dates, region_meanings, sex_meanings
from vitalicia.data.reading.labels import BARE, TOTAL, UNKNOWN, age_of, words, year_of
from vitalicia.data.reading.layout import Block, is_our_own
from vitalicia.data.reading.request import Request
from vitalicia.data.reading.vocabulary import event_of
from vitalicia.messages import Text, listing, wording
from vitalicia.messages.words import fold
from vitalicia.results.arrays import Flags, Floats

_SUMMARY = re.compile(
    r"promedio|media|mean|average|max|min|suma|total|fuente|source|nota|note|e ?[0x]\b|esperanza|tasa"
)
_WHOLE = re.compile(
    r"total (de )?(la )?(defunciones|muertes|poblacion|deaths|population)|(poblacion|defunciones) total(es)?"
)
# The codes of EDAD_AGRU in INEGI's death records.
_INEGI_GROUPS = {code: (code - 1, 1.0) if code <= 5 else (5 * (code - 5), 5.0) for code in range(1, 29)}
_INEGI_GROUPS |= {29: (120, np.inf), 30: (UNKNOWN, BARE)}
_OVER = re.compile(r"(?:mas de|mayor(?:es)? (?:de|a|que)|mais de|over|more than|>) ?([0-9]{1,3})(?: anos| years)?")


def one_level_of_places(block: Block, request: Request) -> Block:
    """INEGI lists each state (`01`) with its municipalities (`01 001`) beneath it, in one column."""
    grid, (codes, names) = block.grid, (block.cells(column) for column in [*block.columns, block.columns[0]][:2])

    def rows_coded(pattern: str) -> Flags:
        return np.isin(codes, [code for code in np.unique(codes) if re.fullmatch(pattern, text_of(grid.values[code]))])

    towns = rows_coded("[0-9]{2} [0-9]{3}")
    if not towns.any() or not rows_coded("[0-9]{1,2}").any():
        return block
    wanted = [code for code in np.unique(names) if words(text_of(grid.values[code])) == words(request.category or "?!")]
    if np.any(asked := towns & np.isin(names, wanted) & (names != 0)):
        request.bears("category")
        return replace(block, rows=block.rows[asked])
    request.assume(["by"] + ["category"] * (request.category is None), wording("reading.states_not_municipalities"))
    return replace(block, rows=block.rows[~towns])


def trimmed(block: Block, keys: list[Key], request: Request) -> tuple[Block, list[Key]]:
    """Without the sums and side calculations that people leave above and below the table."""
    grid = block.grid
    keep = np.ones(len(block.rows), dtype=bool)
    if (age := _age_key(keys)) and not is_our_own(block):
        keep = _rows_of_ages(block, age)
        if len(keys) > 1:
            keep &= np.any([key.codes != 0 for key in keys], axis=0)
    if not keep.all():
        rows = listing(block.rows[~keep] + 1)
        request.note(f"Filas no leídas, por no ser de una edad: {rows}.", f"Rows not read, being of no age: {rows}.")
    for key in (key for key in keys if key.role == "year"):
        # The Human Mortality Database gives a year of territorial change twice: before (1959-) and after (1959+).
        before = [code for code in np.unique(key.codes) if re.fullmatch("[0-9]{4}-", text_of(grid.values[code]))]
        if before:
            keep &= ~np.isin(key.codes, before)
            request.notes.append(wording("reading.territorial_change"))
    return replace(block, rows=block.rows[keep]), [replace(key, codes=key.codes[keep]) for key in keys]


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


def _age_key(keys: list[Key]) -> Key | None:
    """Of single ages and their groups side by side, the finer."""
    return max((key for key in keys if key.role == "age"), key=lambda key: len(np.unique(key.codes)), default=None)


def read_ages(block: Block, keys: list[Key], request: Request) -> Floats | None:
    """A start and a width for each row."""
    key, grid = _age_key(keys), block.grid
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
    key = min(columns, key=lambda key: np.mean(block.grid.kinds[key.codes] == NUMBER), default=None)
    if key is None:
        return None
    return key.read(block, sex_meanings(key.labels(block), request).get, Text("sexo", "a sex"))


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
    return key.read(block, meaning, Text("región", "a region")), key
