"""The key columns of a table. Their content decides what they are, since headers are often blank or wrong."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vitalicia.data.counts import COLUMNS
from vitalicia.data.reading.grid import AGE, BLANK, MISSING, NUMBER, TEXT, TOTAL_CODE, Cell, place, text_of
from vitalicia.data.reading.labels import TOTAL, age_from_date, age_of, margin_of, sex_of, year_of
from vitalicia.data.reading.layout import Block, is_ladder, is_our_own
from vitalicia.data.reading.request import QUANTITIES, Request, question
from vitalicia.data.reading.vocabulary import HeaderMeaning, heading_of, role_of
from vitalicia.data.regions import STATES, canonical_region
from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.results.arrays import Integers

ALL_REGIONS = "Total"
PLACES = ("state", "region", "municipality")


@dataclass(frozen=True, eq=False)
class Key:
    """`role` is one of `role_of`'s, or `category` for text that may be alternatives rather than parts of a whole."""

    role: str
    column: int
    name: str
    codes: Integers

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
    if is_our_own(block):
        return [Key(role, at, role, block.cells(at)) for role, at in zip(COLUMNS[:-1], block.columns, strict=False)]
    keys: list[Key] = []
    candidates: list[Key] = []
    leading = True
    for column in block.columns:
        header, codes = block.header(column), block.cells(column)
        name = header[-1] if header else ""
        # "Sex" above "Men" names the axis across, not this column.
        if not (_names_values(header) or age_of(name) or canonical_region(name)):
            name = next((text for text in reversed(header) if role_of(text)), name)
        aged = len(candidates) > 1 or any(key.role == "age" for key in keys)
        if role := _role(block, codes, header, role_of(name), leading):
            keys.append(Key(role, column, name, codes))
        elif leading and not aged and _may_be_ages(block, column) and is_ladder(block.grid.plain(codes)):
            candidates.append(Key("age", column, name, codes))
        elif np.any(codes):
            leading = leading and not header and len(block.headers) > 0
    roles = {key.role for key in keys}
    if not roles & set(PLACES) and any(role_of(axis) in PLACES for axis in block.context.down or ()):
        # The query line names a place, and these are not states.
        towns = [key for key in keys if key.role == "category"][-1:]
        keys = [replace(key, role="municipality") if key in towns else key for key in keys]
    if candidates and "age" not in roles and not _ages_across(block, keys + candidates):
        age = candidates[-1]
        if not any(key.role in PLACES and _same_groups(key.codes, age.codes) for key in keys):
            keys.append(candidates.pop())
    keys += [replace(key, role="index") for key in candidates]
    last = max((key.column for key in keys if key.role in PLACES), default=-1)
    if block.headers and last - 1 in set(block.columns) - {key.column for key in keys} and not block.header(last - 1):
        keys.append(Key("index", last - 1, "", block.cells(last - 1)))  # the places' codes
    if not any(key.role == "width" for key in keys):
        keys += _width_key(block, keys)
    return [part for key in keys for part in _outline(block, _filled_down(key, keys))]


def _may_be_ages(block: Block, column: int) -> bool:
    """A year-by-age block may name its quantity in the corner, above the ages."""
    first, *others = block.columns
    corner = column == first and all(year_of("".join(block.header(other)[-1:])) for other in others[:3])
    return corner or not _names_values(block.header(column))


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
    if share(year_of) >= 0.8 and (hint == "year" or (leading and not named) or repeats):
        return "year"
    ages = np.sum(grid.kinds[distinct] == AGE)
    if (hint == "age" or (ages and not named)) and share(age_of) >= 0.6:
        return "age" if hint == "age" or leading or ages > 1 else None
    if ages >= 3:
        return "age"
    if worded <= numbers or (named and numbers):
        return hint if hint not in ("age", "year", "quantity") else None
    if share(sex_of) > 0.5:
        return "sex"
    if hint in (*PLACES, "part", "index", "sex"):
        return hint
    if share(lambda label: isinstance(label, str) and canonical_region(label)) > 0.5:
        return "region"
    quantities = [quantity_of(label) for label in labels]
    if all(quantities) and len(set(quantities)) == len(labels):
        return "quantity"
    return "age" if hint == "age" else "category"


def quantity_of(label: Cell) -> str | None:
    heading = heading_of(label) if isinstance(label, str) else HeaderMeaning()
    return QUANTITIES.find(label) or (heading.quantity if heading.quantity != "rate" else None) or heading.symbol


def _ages_across(block: Block, keys: list[Key]) -> bool:
    columns = [column for column in block.columns if column not in {key.column for key in keys}]
    rows = (block.grid.codes[row, columns] for row in block.headers)
    return any(np.sum(block.grid.kinds[codes] == AGE) >= 3 for codes in rows)


def _same_groups(first: Integers, second: Integers) -> bool:
    return len(np.unique(first)) == len(np.unique(second)) == len(np.unique([first, second], axis=1).T)


def _width_key(block: Block, keys: list[Key]) -> list[Key]:
    """A column headed `n` that holds the steps between the ages. They say nothing that the ages do not."""
    for age in (key for key in keys if key.role == "age"):
        for column in block.columns:
            if block.header(column)[-1:] in (["n"], ["N"]):
                widths = block.grid.plain(block.cells(column))[:-1]
                if len(widths) and np.mean(widths == np.diff(block.grid.plain(age.codes))) > 0.7:
                    return [Key("index", column, "n", block.cells(column))]
    return []


def _filled_down(key: Key, keys: list[Key]) -> Key:
    """Merged cells and pivot tables name an outer key only on its first row."""
    blank = key.codes == 0
    if len(keys) < 2 or blank[0] or blank.mean() < 0.4:
        return key
    return replace(key, codes=key.codes[np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))])


def _outline(block: Block, key: Key) -> list[Key]:
    """An age column may hold the sex, region or year that the rows beneath belong to, on a row with their total."""
    if key.role != "age":
        return [key]
    grid, heads = block.grid, {}
    for code in np.unique(key.codes):
        cell = grid.values[code]
        if cell is not None and not age_of(cell):
            region = grid.kinds[code] == TEXT and canonical_region(cell)
            if role := "sex" if sex_of(cell) else "year" if year_of(cell) else "region" if region else None:
                heads[code] = role
    if not heads or (key.codes[0] not in heads and margin_of(grid.values[key.codes[0]]) != TOTAL):
        return [key]
    parts, depth = [], np.full(len(key.codes), len(heads))
    order = list(dict.fromkeys(heads[code] for code in key.codes if code in heads))
    for level, role in enumerate(order):
        depth[np.isin(key.codes, [code for code in heads if heads[code] == role])] = level
    for level, role in enumerate(order):
        last = np.maximum.accumulate(np.where(depth <= level, np.arange(len(depth)), 0))
        parts.append(Key(role, key.column, "", np.where(depth[last] == level, key.codes[last], TOTAL_CODE)))
    return [*parts, replace(key, codes=np.where(depth < len(order), TOTAL_CODE, key.codes))]


def note_dates(ages: Iterable[Cell], request: Request) -> None:
    if dates := sorted({age for label in ages if (age := age_from_date(label))}):
        groups = listing(f"{start}-{start + width - 1:.0f}" for start, width in dates)
        request.notes.append(wording("reading.ages_restored", groups=groups))


def sex_meanings(labels: Iterable[object], request: Request) -> dict[object, str | None]:
    """Words, letters and codes. M is male beside F and female beside H; 1 is male beside 2, or beside 6 in Spain."""
    found = {label: sex_of(label) if label is not None else "unknown" for label in labels}
    texts = {label: text_of(label).lower().removesuffix(".0") for label in found}  # type: ignore[arg-type]
    codes = {text.lstrip("0") or "0" for text in texts.values() if text.isdigit()}
    male = (request.male or "").lower()
    offered = {*codes, *("mh" if "m" in found.values() else "")}
    if offered:
        request.bears("male")
        if male and male not in offered:
            raise question(wording("reading.no_such_sex", male=request.male), "male", sorted(map(str.upper, offered)))
    if "m" in found.values():
        others = set(found.values()) & {"male", "female"}
        if male not in ("m", "h") and len(others) != 1:
            raise question(wording("reading.which_letter_is_male"), "male", ["M", "H"])
        m = "male" if male == "m" or (male != "h" and others == {"female"}) else "female"
        found = {label: m if sex == "m" else sex for label, sex in found.items()}
        found |= {label: "female" for label in found if male == "m" and texts[label] == "h"}  # macho, hembra
    if not codes:
        return found
    pair = next((p for p in ("12", "16", "01") if set(p) <= codes), "01" if "0" in codes else "12")
    if pair == "01" and male not in ("0", "1"):
        raise question(Text("¿Qué código de sexo indica a los hombres?", "Which sex code means men?"), "male", "01")
    men = male if male in list(pair) else "1"
    women = pair.replace(men, "")
    meanings = {"0": "total", "3": "total", "9": "unknown", "99": "unknown", men: "male", women: "female"}
    if not male:
        request.assume(["male"], wording("reading.sex_codes", men=men, women=women))
    return {label: sex or meanings.get(texts[label].lstrip("0") or "0") for label, sex in found.items()}


def region_meanings(labels: list[Cell], role: str, request: Request) -> dict[Cell, str]:
    """Official names where the labels are Mexico's states, and the labels as they are elsewhere."""
    plain = {label: ALL_REGIONS if margin_of(label) == TOTAL else text_of(label) for label in labels}
    places = [label for label in labels if label is not None and not margin_of(label)]
    coded = [label for label in places if text_of(label).replace(".", "").isdigit()]
    among = STATES if role == "state" else places
    known = {label: name for label in places if (name := canonical_region(label, among))}
    if role == "municipality" or (coded and role != "state") or len(known) <= len(places) / 2:
        return plain
    if strangers := [text_of(label) for label in places if label not in known and label != "Extranjero"]:
        request.notes.append(wording("reading.not_states", strangers=listing(strangers)))
    return plain | known
