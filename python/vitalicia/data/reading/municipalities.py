"""Reading by municipality: which one each row is of, and which rows are a state's totals or must be left out."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.counts import KEYS
from vitalicia.data.municipality import NOT_STATED, Municipality
from vitalicia.data.reading.found_values import group_has, group_ids, others
from vitalicia.data.reading.grid import DASHES, MISSING, NUMBER, TEXT, place, text_of
from vitalicia.data.reading.labels import TOTAL, UNKNOWN, margin_of, may_be_a_name, sex_of, words
from vitalicia.data.reading.layout import Block, is_our_own
from vitalicia.data.reading.request import Request
from vitalicia.data.reading.sexes_and_regions import ALL_REGIONS
from vitalicia.data.reading.titles import BARE_MEXICO
from vitalicia.data.reading.vocabulary import event_of, role_of
from vitalicia.data.reading.wholes import check_totals
from vitalicia.data.regions import NATION, STATES, canonical_region
from vitalicia.messages import Text, refusal, wording
from vitalicia.results.arrays import Flags, Integers

if TYPE_CHECKING:
    import pandas as pd

ABROAD = "Extranjero"
_FULL_CODE = re.compile(r"([0-9]{1,2})[ -]?([0-9]{3})(?:[ .-]+(\D.*))?")
_OWN_CODE = re.compile(r"([0-9]{1,3})(?:[ .-]+(\D.*))?")
_TOWN_HEADER = re.compile(r".*\b((cve|nom)?mun|mpio|municip[a-z]+|alcaldias?|demarcacion)\b.*")


def coded_municipality(state: int, number: int, name: str = "") -> Municipality:
    """By INEGI's codes: states 33 to 35 are abroad, and 99 and 999 are not stated."""
    if not 1 <= state <= len(STATES):
        return Municipality(ABROAD if 33 <= state <= 35 else NOT_STATED, "", NOT_STATED)
    if not 0 < number < 990:
        return Municipality(STATES[state - 1], "", NOT_STATED)
    return Municipality(STATES[state - 1], f"{state:02}{number:03}", name)


def take_places(block: Block, region: str | None, request: Request) -> tuple[Block, Any]:
    """The block without its columns of places, and the region of each of the grid's rows.

    `region` is the state that the titles name. A state's own rows get its name, and the nation's `ALL_REGIONS`.
    """
    grid, regions = block.grid, np.full(len(block.grid.codes), "", dtype=object)
    if is_our_own(block):
        regions[block.rows] = [text_of(grid.values[code]) for code in block.cells(block.columns[0])]
        return block, regions
    columns = _place_columns(block, request)
    region = STATES[14] if region == BARE_MEXICO else None if region == NATION else region
    if not {"full", "town"} & set(columns.values()) or len(columns) == len(block.columns):
        raise refusal("reading.no_municipalities")
    if not ({"full", "state"} & set(columns.values()) or region):
        raise refusal("reading.municipality_without_state")
    cells = _filled_down(grid.codes[block.rows][:, list(columns)])
    distinct, which = np.unique(cells, axis=0, return_inverse=True)
    texts = ([text_of(grid.values[code]) for code in row] for row in distinct)
    labels = [_label(list(zip(columns.values(), row, strict=True)), region or "") for row in texts]
    regions[block.rows] = np.array(labels, dtype=object)[which.ravel()]
    return replace(block, columns=[column for column in block.columns if column not in columns]), regions


def _place_columns(block: Block, request: Request) -> dict[int, str]:
    """Each holds a `state`, a `town` (its name, its number in the state or both) or the `full` five-digit code."""
    grid, queried = block.grid, any(_TOWN_HEADER.fullmatch(words(axis)) for axis in block.context.down or ())
    found: dict[int, str] = {}
    events: dict[int, str | None] = {}
    unheaded = []
    for at, column in enumerate(block.columns):
        header = "".join(block.header(column)[-1:])
        name, role = words(header), role_of(header)
        if said := block.mapped.get(column):
            name, role = said, said
        elif role in block.mapped.values():
            continue
        town = role == "municipality" or (role not in ("part", "locality") and _TOWN_HEADER.fullmatch(name))
        if name and not (town or role in ("state", "region", "code") or name in ("nombre", "id", "geo")):
            continue
        codes = np.unique(block.cells(column))
        texts = [text_of(grid.values[code]) for code in codes if code and not margin_of(grid.values[code])]
        full = {text for text in texts if _FULL_CODE.fullmatch(text)}
        # A state's rows may have its name, however spelt, for their code.
        others = [text for text in texts if not (text in full or _OWN_CODE.fullmatch(text) or canonical_region(text))]
        coded = bool(full) and len(others) <= (len(full) > 1)
        following = [grid.kinds[block.cells(other)] for other in block.columns[at + 1 : at + 2]]
        named = bool(following) and np.mean(following[0] == TEXT) > 0.9
        # With no header, 2001 may be Ensenada or a year.
        plain = any(len(text) > 4 for text in full) and (queried or named)
        worded = np.mean(grid.kinds[codes] == TEXT) > 0.5
        states = sum(bool(canonical_region(text, STATES)) for text in texts) > 0.8 * len(texts)
        if coded and (town or plain or (name and role != "index")):
            found[column] = "full"
        elif town or (worded and found.get(column - 1) == "full" and not (role and _named_once(block, column, states))):
            found[column] = "town"
        elif role == "state" or (role == "region" and worded) or (not name and worded and states):
            found[column] = "state"
        elif not name and worded and queried and not all(map(sex_of, texts)):
            unheaded.append(column)
        if column in found:
            events[column] = event_of(header)
    if len(unheaded) == 1 and not {"full", "town"} & set(found.values()):
        found[unheaded[0]], events[unheaded[0]] = "town", None
    wanted = {event for column, event in events.items() if found[column] != "state"}
    event = request.region_of if wanted & {None, request.region_of} else min(map(str, wanted), default=None)
    asked = {event_of(axis) for axis in block.context.down or () if _TOWN_HEADER.fullmatch(words(axis))} - {None}
    if len(wanted) > 1 or "region_of" in request.given:
        request.bears("region_of")
    if found and (event != request.region_of or (asked and request.region_of not in asked)):
        request.notes.append(OTHER_EVENT)
    return {column: kind for column, kind in found.items() if events[column] in (None, event)}


OTHER_EVENT = wording("reading.other_municipality")


def _named_once(block: Block, column: int, states: bool) -> bool:
    """Whether a column after the codes holds their states, and not a name for each code under a header for states."""
    codes, names = (len(np.unique(block.cells(at))) for at in (column - 1, column))
    return states or 2 * names <= codes


def _filled_down(cells: Integers) -> Integers:
    """Merged cells name a place only on its first row; a blank beside a new state is not the last state's town."""
    rows, fresh = np.arange(len(cells)), np.zeros(len(cells), dtype=bool)
    for column in cells.T:
        given = column != 0
        if given.mean() <= 0.6:
            column[:] = column[np.maximum.accumulate(np.where(given | fresh, rows, 0))]
        fresh[1:] |= column[1:] != column[:-1]
    return cells


def _label(cells: list[tuple[str, str]], state: str) -> str:
    """Codes decide which rows are a state's. With none, `without_states` decides by the figures."""
    number, name, whole = None, "", False
    for kind, text in cells:
        full, own, margin = _FULL_CODE.fullmatch(text), _OWN_CODE.fullmatch(text), margin_of(text)
        if kind == "full" and full:
            # Another country's codes follow its own list of states.
            foreign = 35 < int(full[1]) < 99
            state, number, name = full[1] if foreign else _state(full[1]), int(full[2]), full[3] or name
        elif kind == "full" and text and margin != UNKNOWN:
            state, whole = _state(own[1] if own else text) if own or canonical_region(text) else state, True
        elif kind == "state" and text:
            mexican = state in STATES and (canonical_region(text, STATES) or text.isdigit())
            state = state if number and mexican else _state(text)
        elif own and number is None:
            number, name = int(own[1]), own[2] or name
        elif text and not text.isdigit():
            name = NOT_STATED if margin == UNKNOWN else text
    if number is None and not whole and ("full", "") in cells and (named := canonical_region(name, STATES)):
        state, whole = ALL_REGIONS if named == NATION else named, True
    if not state and margin_of(name) == TOTAL:
        return ALL_REGIONS
    if state == ALL_REGIONS or (not state and (whole or canonical_region(name) == NATION)):
        return ALL_REGIONS
    if whole or number == 0:
        return state
    if not state or name == NOT_STATED or not (number or name):
        return Municipality(state or NOT_STATED, "", NOT_STATED).label
    if number and state in STATES:
        return coded_municipality(STATES.index(state) + 1, number, name).label
    return Municipality(state, f"{number:03}" if number else "", name).label


def _state(text: str) -> str:
    known, margin = canonical_region(text, STATES), margin_of(text)
    if known == NATION or margin == TOTAL:
        return ALL_REGIONS
    if not known and text.isdecimal() and len(text) < 3:
        return coded_municipality(int(text), 0).state
    return known or (NOT_STATED if margin else text.replace(" / ", "/"))


def sound_rows(block: Block, columns: list[int], regions: Any, request: Request) -> Flags:
    """The rows of the municipalities whose cells are all counts. Any other is refused, and the rest are read."""
    grid = block.grid
    codes = grid.codes[block.rows][:, columns]
    dash = np.array([value in DASHES for value in grid.values])
    bad = ((grid.kinds >= MISSING) & ~dash) | ((grid.kinds == NUMBER) & ((grid.likely < 0) | (grid.likely > 1e15)))
    for row, at in np.argwhere(bad[codes]):
        row, shown = block.rows[row], text_of(grid.values[codes[row, at]])[:40]
        fault = Text(f": «{shown}» no es un conteo. Corríjalo.", f": “{shown}” is not a count. Correct it.")
        request.refused.setdefault(regions[row], place(row, columns[at]) + fault)
    return np.array([region not in request.refused for region in regions[block.rows]], dtype=bool)


def without_repeats(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    # In a list with no codes, a capital that has its state's name follows the state's own rows.
    twice = frame.duplicated(KEYS, keep="last") & ~frame.duplicated(KEYS)
    for region in frame["region"][twice].unique():
        found, own = Municipality.of(region), frame["value"] * (frame["region"] == region)
        if (
            not found.code
            and canonical_region(found.name, STATES) == found.state
            and own[twice].sum() > own[~twice].sum()
        ):
            frame = frame.assign(
                region=frame["region"].mask(twice & (frame["region"] == region), f"{found.state} / Total")
            )
    repeats = frame[frame.duplicated(KEYS)].drop_duplicates("region")
    if len(repeats) > frame["region"].nunique() / 2:
        return frame  # the fault is the table's, such as a column that is not understood
    for region, row, column in zip(repeats["region"], repeats["row"], repeats["column"], strict=True):
        request.refused[region] = place(row, column) + wording("reading.repeated_municipality")
    return frame[~frame["region"].isin(list(request.refused))]


def without_states(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """A state's rows are checked against its municipalities' and dropped. With none, it is of unstated municipality."""
    frame = frame[frame["region"] != ALL_REGIONS]
    sizes = frame.groupby("region", sort=False)["value"].sum()
    places = {str(region): Municipality.of(str(region)) for region in sizes.index}
    states = {region: found.state for region, found in places.items()}
    wholes = {region for region, found in places.items() if region == found.state}
    by_state_of = sizes.mask(sizes.index.isin(wholes), 0).groupby(list(states.values()))
    largest, together = by_state_of.transform("max"), by_state_of.transform("sum")
    # A list with no codes may head each state with a word, its name or a blank, and a town may be called so too.
    uncoded = {region: found for region, found in places.items() if not found.code}
    for region, found in uncoded.items():
        worded = margin_of(found.name) == TOTAL or words(found.name).startswith(("total ", "estatal"))
        least = together[region] - sizes[region] if may_be_a_name(found.name) else largest[region]
        if worded and sizes[region] >= 0.99 * least:
            wholes.add(region)
    sums = sizes.mask(sizes.index.isin(wholes), 0).groupby(list(states.values())).transform("sum")
    for region, found in uncoded.items():
        unnamed = found.name == NOT_STATED or canonical_region(found.name, STATES) == found.state
        if unnamed and abs(2 * sizes[region] - sums[region]) < 1e-3 * sums[region]:
            wholes.add(region)
    by_state, total = frame.assign(region=frame["region"].map(states)), frame["region"].isin(wholes).to_numpy()
    split = group_has(group_ids(by_state, ["region", "year", "quantity"]), ~total)
    complete = ~by_state["region"].isin([Municipality.of(region).state for region in request.refused]).to_numpy()
    if total.any():
        check_totals(by_state, group_ids(by_state, others()), total & split & complete, ~total, request)
    unstated = {region: Municipality(states[region], "", NOT_STATED).label for region in wholes}
    frame = frame[~(total & (split | ~complete))]
    return frame.assign(region=frame["region"].map({region: unstated.get(region, region) for region in places}))
