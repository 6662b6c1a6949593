"""Reading files and ranges as they come into `Counts`.

A file becomes grids of cells (`sources`); a grid, blocks (`layout`); a block, one value a row (`table`); and the tables
of a file, its leaves (`gather`). Death records (`records`) and XTbML (`xtbml`) join at the last step.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Unpack

from vitalicia.data.counts import Counts
from vitalicia.data.reading import limits
from vitalicia.data.reading.frames import FoundValues
from vitalicia.data.reading.gather import gather, tables_of
from vitalicia.data.reading.grid import Grid
from vitalicia.data.reading.records import grid_records, records_table, stream_records, tally
from vitalicia.data.reading.request import ReadOptions, Request
from vitalicia.data.reading.sources import InputFile, contents, opened
from vitalicia.data.reading.table import CONTINUOUS_IMPROVEMENT
from vitalicia.data.reading.workbook import choose_sheets
from vitalicia.data.reading.xtbml import xtbml_table
from vitalicia.messages import InputError

__all__ = ["CONTINUOUS_IMPROVEMENT", "ReadOptions", "read", "read_rows"]


def read(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Counts:
    """Read a file of deaths, population or rates: leaves only, with every repair and doubt in `notes`.

    - `year` keeps that year, or supplies it where the file names none.
    - `year_of`: `registration` (default) or `occurrence`. `region_of`: `residence` (default) or either of those.
    - `quantity` says what a file with no title holds, and keeps only that where it holds several things.
    - `expected` is a hint for the same, used only where the file does not say.
    - `sheet` (or a file in a zip), `table`, `column` and `category` choose among alternatives.
    - `by`: `municipality` gives each one as a region, such as `Colima / 06001 Armería`, instead of the states.
    - `male`, `decimal`, `per` and `encoding` settle the code for men, the decimal mark, the base of rates and the text.

    Where the file can be read in several ways, the `Ambiguity` raised names one of these options and its choices.
    """
    path, request = Path(path), Request.of(options)
    try:
        with opened(path) as sources:
            tables = _tables(sources, path.name, request)
        return gather(tables, request)
    except InputError as error:
        raise error.within(path.name) from None


def read_rows(rows: Iterable[Sequence[object]], name: str = "", **options: Unpack[ReadOptions]) -> Counts:
    """Read a range: None for blanks, dates as they are or as serial numbers. `name` is its sheet's, or any hint."""
    request = Request.of(options)
    return gather(_grid_tables([Grid.of(rows, name)], "", request), request)


def _tables(sources: list[InputFile], file_name: str, request: Request) -> list[FoundValues]:
    several, sheet = len(sources) > 1, request.sheet
    if several and sheet is not None:
        chosen = choose_sheets([source.name for source in sources], sheet)
        sources, several, sheet = [source for source in sources if source.name in chosen], False, None
    # INEGI's zips hold catalogues beside the records.
    records = {source.name: chunks for source in sources if (chunks := stream_records(source, request))}
    if records:
        return [records_table({name: tally(chunks) for name, chunks in records.items()}, request)]
    limits.check_bytes(sum(source.size or 0 for source in sources if source.packed), limits.TABLE_BYTES, unzipped=True)
    tables = []
    for source in sources:
        try:
            found = contents(source, request, sheet)
            name = source.name.rpartition("/")[2] or file_name
            own = _grid_tables(found, name, request) if isinstance(found, list) else [xtbml_table(found, request)]
        except InputError as error:
            raise (error.within(source.name) if several else error) from None
        for table in own if several else ():
            table.sheet = source.name
        tables += own
    return tables


def _grid_tables(grids: list[Grid], name: str, request: Request) -> list[FoundValues]:
    records = {grid.name or name: chunks for grid in grids if (chunks := grid_records(grid, request))}
    if records:
        return [records_table({sheet: tally(chunks) for sheet, chunks in records.items()}, request)]
    return tables_of(grids, name, request)
