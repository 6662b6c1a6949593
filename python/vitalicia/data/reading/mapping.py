"""What the user says that columns hold (`map`), and what they were taken for, to show in a refusal or a preview."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from vitalicia.data.column_letters import column_letters, column_named, column_number
from vitalicia.data.reading.grid import Grid
from vitalicia.data.reading.layout import Area, Block, find_blocks, whole_block
from vitalicia.data.reading.request import KEY_ROLES, QUANTITIES, Request
from vitalicia.messages import Ambiguity, InputError, Text, listing, refusal, wording
from vitalicia.messages.words import SEXES, fold

_CELL = r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})?"


@dataclass(eq=False)
class ColumnRoles:
    """A table, and the role of each column that was read, as `map` names it."""

    block: Block
    roles: dict[int, str] = field(default_factory=dict)
    was_read: bool = False


def value_role(role: str) -> tuple[str | None, str | None] | None:
    """The quantity and the sex that a role such as `deaths`, `male` or `deaths_male` gives a column of values."""
    quantity, _, sex = role.partition("_")
    if quantity in QUANTITIES.synonyms and sex in ("", *SEXES.synonyms):
        return quantity, sex or None
    return (None, role) if role in SEXES.synonyms else None


def blocks_asked_for(grids: list[Grid], request: Request) -> list[Block]:
    """The tables within `range` that have every column of `map`; with neither option, all of them."""
    if unknown := [role for role in request.map if role not in KEY_ROLES.synonyms and not value_role(role)]:
        words = [(options.spanish(key), key) for options in (KEY_ROLES, QUANTITIES) for key in options.synonyms]
        raise refusal("reading.no_such_role", role=unknown[0], roles=Text(*map(", ".join, zip(*words, strict=True))))
    grids, area = _within(grids, request)
    blocks = [block for grid in grids for block in find_blocks(grid, area)]
    if not request.map:
        return blocks
    request.bears("map")
    wholes = [block for grid in grids if (block := whole_block(grid, area))]
    # What was parted into tables side by side may be one table after all.
    for found in (blocks, [block for grid in grids for block in find_blocks(grid, area, split=False)], wholes):
        if mapped := [replace(block, mapped=roles) for block in found if (roles := _roles(block, request))]:
            return mapped
    if not wholes:
        return []
    largest = max(blocks or wholes, key=lambda block: block.size)
    request.seen.append(ColumnRoles(largest))
    missing = listing(f"“{name}” ({role})" for role, name in request.map.items() if not _columns(largest, name))
    raise refusal("reading.mapped_column_missing", missing=missing, found=headers_found(largest))


def _within(grids: list[Grid], request: Request) -> tuple[list[Grid], Area | None]:
    if request.range is None:
        return grids, None
    request.bears("range")
    sheet, _, cells = request.range.strip().rpartition("!")
    if not (match := re.fullmatch(f"{_CELL}(?::{_CELL})?", cells)):
        raise refusal("reading.not_a_range", value=request.range[:60])
    chosen = [grid for grid in grids if fold(sheet.strip("'")) in ("", fold(grid.name))]
    if not chosen:
        raise refusal("reading.range_sheet_missing", sheet=sheet, sheets=listing((grid.name for grid in grids), 40))
    left, top, right, bottom = match.groups()
    rows = range(int(top or 1) - 1, int(bottom) if bottom else max(len(grid.codes) for grid in chosen))
    return chosen, Area(rows, range(column_number(left), column_number(right or "XFD") + 1))


def _roles(block: Block, request: Request) -> dict[int, str]:
    """Nothing, if the table lacks one of the columns."""
    roles: dict[int, str] = {}
    for role, name in request.map.items():
        if not (columns := _columns(block, name)):
            return {}
        for column in columns:
            if roles.setdefault(column, role) != role:
                raise refusal("reading.mapped_twice", column=column_letters(column), first=roles[column], second=role)
    return roles


def _columns(block: Block, name: str) -> list[int]:
    """By a header, whole or on any of its lines, or a letter; or several, as `C,E` or `C:F`."""
    if span := re.fullmatch("([A-Z]{1,3}):([A-Z]{1,3})", name):
        return [at for at in block.columns if column_number(span[1]) <= at <= column_number(span[2])]
    places = range(block.columns[-1] + 1)
    spellings = [[" ".join(block.header(at)) if at in block.columns else "" for at in places]]
    spellings += [[block.grid.text(row, at) * (at in block.columns) for at in places] for row in block.headers[::-1]]
    headers = next((texts for texts in spellings if fold(name) in map(fold, texts)), spellings[0])
    if (column := column_named(headers, name)) is not None:
        return [column] if column in block.columns else []
    for mark in ",:":
        if len(parts := name.split(mark)) > 1:
            found = [_columns(block, part.strip()) for part in parts]
            ends = [column for columns in found for column in columns] if all(found) else []
            return [at for at in block.columns if min(ends) <= at <= max(ends)] if mark == ":" and ends else ends
    return []


def with_headers(error: InputError, block: Block) -> InputError:
    """A question has its own answers. Any other refusal shows the table, and how to say what it holds."""
    if isinstance(error, Ambiguity) and error.option not in ("quantity", "insist"):
        return error
    error.text += headers_found(block)
    error.args = (error.text.es, error.text.en)
    return error


def headers_found(block: Block) -> Text:
    """For a refusal: each column's letter with its header, or else with its first cell."""
    shown = (" ".join(block.header(at)) or f"({block.grid.text(block.rows[0], at)}…)" for at in block.columns)
    named = (f"{column_letters(at)} = {text[:30]}" for at, text in zip(block.columns, shown, strict=True))
    return wording("reading.headers_found", headers=listing(named, 16))
