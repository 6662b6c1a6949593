"""Finding the tables of a sheet: their body rows, the header rows above them, and their titles and footers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.column_letters import column_letters
from vitalicia.data.counts import COLUMNS
from vitalicia.data.reading import limits
from vitalicia.data.reading.grid import AGE, BLANK, MISSING, NUMBER, TEXT, Grid
from vitalicia.data.reading.labels import UNKNOWN, age_of, margin_of, sex_of, words, year_of
from vitalicia.data.reading.request import FIRST_YEAR, LAST_YEAR
from vitalicia.data.reading.titles import Surroundings, from_footers, from_titles, handed_down
from vitalicia.data.reading.vocabulary import heading_of, role_of
from vitalicia.data.regions import canonical_region
from vitalicia.results.arrays import Flags, Floats, Integers

_TOWN_CODE = re.compile("0[0-9] [0-9]{3}")
_PIVOT = re.compile(r"\b(etiquetas de (fila|columna)|(row|column) labels|rotulos de linha)\b|^(suma|sum|soma) (de|of) ")


class Area(NamedTuple):
    """The cells that the user pointed at."""

    rows: range
    columns: range


@dataclass(frozen=True, eq=False)
class Block:
    """A table's place in its grid. `own` is what its titles say, `inherited` what those before it say.

    `section` is a heading between the header and the rows, and `mapped` holds the roles that the user gave to columns.
    """

    grid: Grid
    rows: Integers
    columns: list[int]
    headers: list[int]
    titles: list[str] = field(default_factory=list)
    own: Surroundings = field(default_factory=Surroundings)
    inherited: Surroundings = field(default_factory=Surroundings)
    section: str = ""
    mapped: dict[int, str] = field(default_factory=dict)

    @property
    def address(self) -> str:
        return (
            f"{column_letters(self.columns[0])}{self.rows[0] + 1}:{column_letters(self.columns[-1])}{self.rows[-1] + 1}"
        )

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    @property
    def context(self) -> Surroundings:
        return self.own.over(self.inherited)

    @property
    def is_pivot(self) -> bool:
        heads = (self.grid.text(row, column) for row in self.headers for column in self.columns[:3])
        return any(_PIVOT.search(words(text)) for text in (*self.titles, *heads))

    def header(self, column: int) -> list[str]:
        """The header cells of a column, from the top, less a last line of units."""
        texts = [text for row in self.headers if (text := self.grid.text(row, column))]
        units = len(texts) > 1 and words(texts[-1]) in ("no", "years", "anos") and not role_of(texts[-2])
        return texts[:-1] if units and heading_of(texts[-2]).rest == "" else texts

    def cells(self, column: int) -> Integers:
        return self.grid.codes[self.rows, column]


def find_blocks(grid: Grid, area: Area | None = None, split: bool = True) -> list[Block]:
    """Side by side, then one under another. An `area` is not split into tables side by side."""
    kinds = grid.kinds[grid.codes]
    blocks: list[Block] = []
    shared = Surroundings()
    used = _used_columns(kinds, area)
    for columns, core in _strips(grid, kinds, used) if split and not area else [(used.tolist(), len(used))]:
        found = list(_stacked(grid, kinds, columns, core, shared, area)) if columns else []
        if found and not blocks:
            first = found[0].context
            shared = Surroundings(region=first.region, year=first.year)
        blocks += found
        limits.check_parts(len(blocks), limits.TABLES)
    return blocks


def whole_block(grid: Grid, area: Area | None = None) -> Block | None:
    """The plainest reading, for a sheet in which no table is found: its first full row heads all that follow."""
    kinds = grid.kinds[grid.codes]
    columns = _used_columns(kinds, area)
    cells = np.count_nonzero(kinds[:, columns], axis=1)
    rows = _inside(np.flatnonzero(cells > max(cells.max(initial=0) / 2, 1)), area)
    return Block(grid, rows[1:], columns.tolist(), [int(rows[0])]) if len(rows) > 1 else None


def _inside(rows: Integers, area: Area | None) -> Integers:
    return rows[(rows >= area.rows.start) & (rows < area.rows.stop)] if area else rows


def _used_columns(kinds: Integers, area: Area | None) -> Integers:
    filled = kinds[area.rows.start : area.rows.stop] != BLANK if area else kinds != BLANK
    used = np.flatnonzero(filled[filled.sum(axis=1) > 1].any(axis=0))
    return used[(used >= area.columns.start) & (used < area.columns.stop)] if area else used


def is_our_own(block: Block) -> bool:
    """Whether it has the header that `vitalicia read` prints, so that blanks and names mean just what they say."""
    return [[name] for name in COLUMNS] == [block.header(column) for column in block.columns]


def is_ladder(numbers: Floats, least: int = 3) -> bool:
    """Whether these numbers, in the order they first appear, are ages: single, or the starts of groups."""
    numbers = numbers[~np.isnan(numbers) & (numbers != 999)]
    if len(numbers) < least or numbers.min() < 0 or numbers.max() > OLDEST_AGE or np.any(numbers % 1):
        return False
    steps = np.diff(numbers[np.sort(np.unique(numbers, return_index=True)[1])])
    steps = -steps[::-1] if len(steps) and np.all(steps < 0) else steps
    regular = np.isin(steps, (1, 5, 10)) | ((steps == 4) & (np.arange(len(steps)) < 2))
    return len(steps) >= least - 1 and regular.mean() >= 0.9 and len(set(steps[regular][5:])) <= 2


def _strips(grid: Grid, kinds: Integers, used: Integers) -> Iterator[tuple[list[int], int]]:
    """Runs of columns, each with the length of its first unbroken part. A blank column parts two tables only if
    keys follow it; otherwise it is a spacer."""
    starts, has_values, ages = [0], False, None
    for at, column in enumerate(used.tolist()):
        apart = at > 0 and column - used[at - 1] > 1
        key = _key_kind(grid, column) if apart or at < 8 or np.any(kinds[:200, column] >= AGE) else None
        again = ages is not None and (key == "pivot" or (key == "age" and not _restates(grid, ages, column)))
        if has_values and ((apart and key) or again):
            starts.append(at)
            has_values, ages = False, None
        ages = column if key == "age" and ages is None else ages
        has_values |= not key and bool(np.any(kinds[:, column] == NUMBER))
    for start, end in pairwise([*starts, len(used)]):
        columns = used[start:end]
        core = next((at for at in range(2, len(columns)) if columns[at] - columns[at - 1] > 1), len(columns))
        yield columns.tolist(), core


def _restates(grid: Grid, labels: int, column: int) -> bool:
    """Whether a column gives as bare numbers the ages that an earlier one gives in words."""
    rows = np.flatnonzero(grid.kinds[grid.codes[:, labels]] == AGE)[:50]
    starts = [(age_of(grid.values[code]) or (None,))[0] for code in grid.codes[rows, labels]]
    return len(rows) > 2 and bool(np.mean(grid.plain(grid.codes[rows, column]) == starts) > 0.9)


def _key_kind(grid: Grid, column: int) -> str | None:
    codes = grid.codes[:, column]
    codes = codes[codes != 0][:3000]
    kinds = grid.kinds[codes]
    heads = [str(grid.values[code]) for code in codes[:8] if grid.kinds[code] == TEXT]
    roles = {role_of(head) for head in heads}
    if any(_PIVOT.match(words(head)) and not words(head).startswith("s") for head in heads):
        return "pivot"
    numbers = grid.plain(codes[kinds == NUMBER])
    aged = "age" in roles and 2 * np.count_nonzero((numbers % 1 > 0) | (numbers > OLDEST_AGE)) <= len(numbers)
    if aged or (kinds == AGE).sum() > max(len(codes) / 3, 2):
        return "age"
    if roles & {"year", "sex", "state", "region"} or (kinds == TEXT).sum() > max(len(numbers), 2):
        return "other"
    return "other" if is_ladder(numbers, 8) else None


def _body_rows(grid: Grid, kinds: Integers, columns: list[int]) -> Flags:
    kinds = kinds[:, columns]
    number, worded, filled = kinds == NUMBER, kinds >= AGE, kinds != BLANK
    numeric = 2 * number.sum(axis=0) >= np.maximum(worded[filled.sum(axis=1) > 1].sum(axis=0), 1)
    numbers, texts = number[:, numeric].sum(axis=1), worded[:, numeric].sum(axis=1)
    lead = kinds[np.arange(len(kinds)), filled.argmax(axis=1)]
    ages = (kinds == AGE).sum(axis=1)
    body = ((numbers > 0) & (numbers >= texts)) | (kinds[:, 0] == NUMBER) | ((ages > 0) & (texts == 0))
    body |= (kinds[:, 0] == AGE) | ((kinds == MISSING).any(axis=1) & (texts == 0) & (lead != MISSING))
    body &= (ages < 3) & ~(
        (ages > 0) & (kinds[:, 0] == BLANK) & (numbers == 0) & (filled.sum(axis=1) > 1) & (texts > 0)
    )
    # A municipality's code, `01 001`, is no number, and its row may hold nothing else but blanks.
    leads = grid.codes[:, columns[0]]
    body |= np.isin(leads, [c for c in np.unique(leads[~body]) if _TOWN_CODE.fullmatch(str(grid.values[c]))])
    values = grid.plain(np.arange(len(grid.values)))
    whole = values == np.floor(values)
    codes = grid.codes[:, columns]
    years = (whole & (values >= FIRST_YEAR) & (values <= LAST_YEAR))[codes].sum(axis=1)
    small = (whole & (values >= 0) & (values <= OLDEST_AGE))[codes].sum(axis=1)
    count, cells = number.sum(axis=1), filled.sum(axis=1)
    for row in np.flatnonzero(~body & (cells > 0) & (texts <= 1) & (kinds[:, 0] == TEXT)):
        # A row of keys whose values are all blank, as INEGI leaves zeros.
        first = grid.values[codes[row, 0]]
        after_body = row > 0 and body[row - 1]
        body[row] = after_body and margin_of(first) == UNKNOWN and (texts[row] == 0 or cells[row] == 1)
    for row in np.flatnonzero(body & (count > 0) & ((years == count) | ((small == count) & (count >= 5)))):
        across = values[codes[row][number[row]]]
        corner, fresh = grid.values[codes[row, 0]], row == 0 or not body[row - 1]
        steps = np.diff(across)
        if cells[row] == 1:
            body[row] = False  # a year that heads a section
        elif kinds[row, 0] in (NUMBER, AGE):
            continue
        elif years[row] != count[row]:
            first = fresh and not (row and count[row - 1] >= 5)
            body[row] = not (steps[0] > 0 and is_ladder(across, 5) and (first or role_of(str(corner)) is not None))
        elif len(across) >= 3 and abs(steps[0]) in (1, 5, 10) and np.all(steps == steps[0]):
            body[row] = False
        elif corner is None or role_of(str(corner)):
            body[row] = not (fresh or corner is not None)
        elif row == 0 or cells[row - 1] < 2:
            body[row] = bool(margin_of(corner) or canonical_region(corner) or sex_of(corner))
    corners = [code for code in np.unique(leads[body & (lead == TEXT)]) if role_of(str(grid.values[code])) == "age"]
    for row in np.flatnonzero(body & np.isin(leads, corners) & (count > 1)):
        body[row] = np.any(np.diff(values[codes[row][number[row]]]) != 1)  # "Age, 0, 1, Ultimate"
    for row in np.flatnonzero(body & (lead == TEXT) & (cells <= 4) & ~np.append(body[1:], True)):
        # A lone parameter above the table: "interest rate, 0.05".
        if not body[max(row - 3, 0) : row].any() and (row + 2 >= len(body) or cells[row + 1] or not body[row + 2]):
            label = grid.values[codes[row, filled[row].argmax()]]
            body[row] = bool(margin_of(label) or canonical_region(label) or sex_of(label))
    return body


def _stacked(
    grid: Grid, kinds: Integers, columns: list[int], core: int, inherited: Surroundings, area: Area | None
) -> Iterator[Block]:
    body = _body_rows(grid, kinds, columns[:core])
    rows = _inside(np.flatnonzero(body), area)
    if not len(rows):
        return
    # Titles may start a column or two to the left of the table.
    margin = [c for c in range(max(columns[0] - 2, 0), columns[0]) if np.count_nonzero(kinds[:, c]) < 3]
    span = [*margin, *range(columns[0], columns[-1] + 1)]
    others = np.flatnonzero(~body & (kinds[:, span] != BLANK).any(axis=1))
    breaks = np.flatnonzero((np.diff(np.searchsorted(others, rows)) > 0) | (np.diff(rows) > 4)) + 1
    limits.check_parts(len(breaks), 10 * limits.TABLES)

    def line(row: int) -> str:
        return ", ".join(grid.text(row, span[at]) for at in np.flatnonzero(kinds[row, span])[:12])

    footers = from_footers(map(line, others[others > rows[-1]][:20]))
    last: Block | None = None
    end = -1
    if area:
        # Titles count from the table above, if there is one.
        dense = int(
            max(np.flatnonzero(body & np.append(False, body[:-1]) & (np.arange(len(body)) < rows[0])), default=-1)
        )
        end = dense if np.any((others > dense) & (others < rows[0])) else -1
    for run in np.split(rows, breaks):
        above = others[np.searchsorted(others, end) : np.searchsorted(others, run[0])].tolist()[-40:]
        headers = _header_rows(grid, columns, above)
        titles = [line(row) for row in above if row not in headers]
        own, end = from_titles(titles), run[-1]
        section = line(above[-1]) if above and above[-1] not in headers and (headers or last) else ""
        if last is not None:
            same = _repeats(grid, columns, headers, last.headers)
            if same and above and (own == Surroundings() or titles == last.titles) and not _restarts(last, run):
                last = replace(last, rows=np.concatenate([last.rows, run]))
                continue
            if same:
                headers = last.headers
            elif headers and _repeats(grid, columns, headers[-1:], last.headers):
                headers = last.headers[: -len(headers)] + headers  # states named only above the first table
            inherited = handed_down(last.context, last.titles, titles)
            inherited = inherited if same else replace(inherited, down=None, across=None)
            yield last
        last = Block(grid, run, columns, headers, titles, own, inherited.over(footers), section)
    if last is not None:
        yield last


def _repeats(grid: Grid, columns: list[int], headers: list[int], earlier: list[int]) -> bool:
    """Whether the header rows, if any, say again what the last of the earlier ones said."""
    if len(headers) > len(earlier):
        return False
    pairs = zip(headers, earlier[len(earlier) - len(headers) :], strict=True)
    return all(_same_header(grid.text(new, at), grid.text(old, at)) for new, old in pairs for at in columns)


def _same_header(first: str, second: str) -> bool:
    """`h` typed by hand is the same as `Hombres`, and a name over a key column the same as INEGI's blank."""
    roles = {role_of(text) for text in (first, second) if text}
    if first == second or (len(roles) == 1 and None not in roles):
        return True
    sexes = {sex_of(first), sex_of(second)}
    return None not in sexes and (len(sexes) == 1 or sexes == {"m", "female"})


def _restarts(block: Block, run: Integers) -> bool:
    """Whether `run` begins the same ages again with no other key to tell it apart: a new table, not a new page."""
    first, second = (block.grid.codes[:, column] for column in [*block.columns, block.columns[0]][:2])
    again = first[run[0]] == first[block.rows[0]] and np.array_equal(first[run], first[block.rows])
    return bool(again and len(np.unique(second[run])) > len(run) / 2)


def _header_rows(grid: Grid, columns: list[int], above: list[int]) -> list[int]:
    headers: list[int] = []
    for row in reversed(above):
        corner, *cells = (grid.text(row, column) for column in columns)
        cells = [cell for cell in cells if cell]
        titled = re.match(r"(consulta de|fuente|source|fonte|nota|note) ?:", corner, re.IGNORECASE)
        if len(cells) == 1 and len(columns) > 2 and _is_setting(corner, cells[0]):
            break
        if not cells or titled:
            if headers and not (role_of(corner) or not corner):
                break
            if headers and corner:
                headers.append(row)
            continue
        if not headers:
            if corner or len(cells) > 1 or len(columns) == 2:
                headers.append(row)
            continue
        if (len(cells) == 1 and not role_of(corner)) or len(headers) >= 5 or corner.endswith(":"):
            break
        apart = headers[-1] - row > 1 and not corner
        # A header typed over several lines names columns that its last line leaves blank.
        unheaded = ~np.any(grid.codes[headers][:, columns], axis=0) & (grid.codes[row, columns] != 0)
        stranger = corner and not role_of(corner) and not (unheaded[1:].any() and headers[-1] - row == 1)
        if (stranger or apart) and not all(map(_is_label, cells[:6])):
            break
        headers.append(row)
    return headers[::-1]


def _is_setting(name: str, value: str) -> bool:
    """`Sex, men` or `Year, 2020` above the table."""
    region = canonical_region(value)
    return bool(
        {"sex": sex_of(value), "year": year_of(value), "state": region, "region": region}.get(role_of(name) or "")
    )


def _is_label(text: str) -> bool:
    known = age_of(text) or year_of(text) or canonical_region(text) or role_of(text)
    return bool(known) or not heading_of(text).rest
