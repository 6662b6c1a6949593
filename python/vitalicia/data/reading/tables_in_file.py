"""Which of a file's tables are read, and which of their faults stop the reading."""

from __future__ import annotations

from dataclasses import replace

from vitalicia.data.reading import limits
from vitalicia.data.reading.block_values import read_block
from vitalicia.data.reading.columns_to_read import subjects
from vitalicia.data.reading.found_values import FoundValues
from vitalicia.data.reading.grid import Grid
from vitalicia.data.reading.labels import TOTAL, margin_of
from vitalicia.data.reading.layout import Block, whole_block
from vitalicia.data.reading.mapping import ColumnRoles, blocks_asked_for, with_headers
from vitalicia.data.reading.quantities import absent
from vitalicia.data.reading.request import Request, question
from vitalicia.data.reading.sexes_and_regions import ALL_REGIONS
from vitalicia.data.reading.titles import Surroundings, from_name, from_titles
from vitalicia.data.reading.workbook import OLD_WORKBOOK_SHEETS
from vitalicia.data.regions import NATION
from vitalicia.messages import InputError, Text, listing, wording
from vitalicia.messages.words import fold

_OUR_SUMMARIES = {
    ("Dato", "Regiones", "Años", "Suma"),
    ("Dato", "Cuántas regiones", "Años", "Suma"),
    ("Quantity", "Regions", "Years", "Sum"),
}


def tables_of(grids: list[Grid], file_name: str, request: Request) -> list[FoundValues]:
    """A fault in a main table is an error. In a small one, or one of something that was not asked for, it is a note."""
    blocks = _old_workbook_titles(_without_our_summary(blocks_asked_for(grids, request)))
    found = [(block, from_name(block.grid.name).over(from_name(file_name))) for block in blocks]
    limits.check_parts(len(found), limits.TABLES)
    if request.table is not None or len(found) > 1:
        request.bears("table")
    if request.table is not None:
        found = _asked_table(found, request.table)
    official = {id(block.grid) for block, _ in found if block.context.down is not None}
    main = [b for b, _ in found if not b.is_pivot and (not official or b.context.down is not None)]
    named = {block: subjects(block, from_name(block.grid.name)) for block in main}
    wanted = _of_what_is_asked(named, request)
    largest = max((block.size for block in wanted), default=0)
    others = _of_other_subjects(named, wanted, request)
    tables, errors = [], []
    for block, names in (pair for pair in found if pair[0] not in others):
        label = "!".join(filter(None, (block.grid.name, block.address)))
        beside = id(block.grid) in official and block.context.down is None and not block.own.quantity
        try:
            table = None if beside or (main and block.is_pivot) else read_block(block, names, request)
        except InputError as error:
            placed = error.within(block.grid.name) if len(grids) > 1 else error
            if block in wanted and block.size >= largest / 2:
                raise with_headers(placed, block) from None
            errors.append(with_headers(placed, block))
            request.assume(
                ["sheet"] * (len(grids) > 1), Text(f"No se leyó {label}: ", f"{label} was not read: ") + error.text
            )
            continue
        if table is not None:
            tables.append(table)
        elif len(block.rows) > 1:
            request.notes.append(wording("reading.block_not_read", label=label))
    if errors and not tables:
        raise errors[0]
    request.seen.extend(ColumnRoles(whole) for grid in grids if not found and (whole := whole_block(grid)))
    return _named_by_section(tables)


def _of_what_is_asked(named: dict[Block, set[str]], request: Request) -> list[Block]:
    """Those that name the quantity and the year asked for, or any quantity; where none does, all."""
    blocks = [b for b in named if request.quantity in named[b]] or [b for b in named if named[b]] or list(named)
    years = {block: block.context.over(from_name(block.grid.name)).year for block in blocks}
    if request.year is None or request.year not in years.values():
        return blocks
    return [block for block in blocks if years[block] in (None, request.year)]


def _of_other_subjects(named: dict[Block, set[str]], wanted: list[Block], request: Request) -> list[Block]:
    """`quantity` picks among tables whose titles differ. It overrules a title only in a file that says one thing."""
    titled = {block.context.quantity for block in named} - {None, "rate"}
    others = [block for block in named if block not in wanted and block.context.other_subject]
    if request.quantity and (len(titled) > 1 or any(request.quantity in names for names in named.values())):
        others += [b for b in named if b.context.quantity in titled and request.quantity not in named[b]]
        if len(others) == len(named):
            raise absent(request.quantity, sorted(map(str, titled)))
    if others:
        sheets = dict.fromkeys(block.grid.name or block.address for block in others)
        request.notes.append(wording("reading.other_subjects", names=listing(sheets)))
    return others


def _without_our_summary(blocks: list[Block]) -> list[Block]:
    """An imported sheet has its sums beside its rows, and they are no more counts."""
    return [
        block
        for block in blocks
        if tuple(" ".join(block.header(column)) for column in block.columns[:4]) not in _OUR_SUMMARIES
    ] or blocks


def _old_workbook_titles(blocks: list[Block]) -> list[Block]:
    """The VBA workbook has deaths and then population, with or without titles."""
    for name, nation in zip(OLD_WORKBOOK_SHEETS, (NATION, None), strict=True):
        long = [block for block in blocks if fold(block.grid.name) == name and len(block.rows) > 10]
        if len(long) == 2:
            blocks = [block for block in blocks if fold(block.grid.name) != name] + [
                replace(block, own=Surroundings(quantity, nation, block.context.year), inherited=Surroundings())
                for block, quantity in zip(long, ("deaths", "population"), strict=True)
            ]
    return blocks


def _named_by_section(tables: list[FoundValues]) -> list[FoundValues]:
    """Headings under one header that name no sex, year or quantity are taken for places: `Norte`, `Sur`."""
    unknown = {t.section for t in tables if t.section and from_titles([t.section]) == Surroundings()}
    if len(unknown) > 1 and all(len(section) < 50 for section in unknown):
        for table in tables:
            if table.frame["region"].nunique() == 1 and (table.section in unknown or margin_of(table.section) == TOTAL):
                table.frame = table.frame.assign(region=table.section if table.section in unknown else ALL_REGIONS)
    return tables


def _asked_table(found: list[tuple[Block, Surroundings]], wanted: str) -> list[tuple[Block, Surroundings]]:
    """By any cell range that starts where the table does, with or without its sheet."""
    sheet, _, address = wanted.rpartition("!")
    chosen = [
        (block, names)
        for block, names in found
        if block.address.split(":")[0] == address.upper().split(":")[0] and fold(sheet) in ("", fold(block.grid.name))
    ]
    if not chosen:
        choices = ["!".join(filter(None, (block.grid.name, block.address))) for block, _ in found]
        raise question(Text(f"no hay ninguna tabla en {wanted}.", f"there is no table at {wanted}."), "table", choices)
    return chosen
