"""Reading files and ranges as they come into `Counts`.

A file becomes grids of cells (`sources`); a grid, blocks (`layout`); a block, one value a row (`block_values`); and the
tables of a file, its leaves (`joining`). Death records (`records`) and the SOA's tables (`soa`) join at the last step.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from vitalicia.data.counts import Counts
from vitalicia.data.reading import limits
from vitalicia.data.reading.columns_to_read import CONTINUOUS_IMPROVEMENT
from vitalicia.data.reading.death_tally import grid_records, stream_records
from vitalicia.data.reading.found_values import FoundValues
from vitalicia.data.reading.grid import Grid
from vitalicia.data.reading.joining import gather
from vitalicia.data.reading.preview import Survey, surveyed
from vitalicia.data.reading.records import records_table
from vitalicia.data.reading.request import ReadOptions, Request
from vitalicia.data.reading.soa import is_soa_sheet, soa_sheet_table, xtbml_table
from vitalicia.data.reading.sources import InputFile, contents, opened
from vitalicia.data.reading.tables_in_file import tables_of
from vitalicia.data.reading.text import with_keys_apart
from vitalicia.data.reading.titles import from_name
from vitalicia.data.reading.workbook import choose_sheets
from vitalicia.messages import InputError, Text

__all__ = ["CONTINUOUS_IMPROVEMENT", "ReadOptions", "read", "read_rows"]


def read(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Counts:
    """Read a file of deaths, population or rates: leaves only, with every repair and doubt in `notes`.

    - `year` keeps that year, or supplies it where the file names none.
    - `year_of`: `registration` (default) or `occurrence`. `region_of`: `residence` (default) or either of those.
    - `quantity` says what a file with no title holds, and keeps only that where it holds several things.
    - `expected` is a hint for the same, used only where the file does not say.
    - `sheet` (or a file in a zip), `table`, `column` and `category` choose among alternatives.
    - `by`: `municipality` gives each one as a region, such as `Colima / 06001 Armería`, instead of the states.
    - `map` says what columns hold, by header or letter: `{"age": "GRUPO", "deaths": "C"}`.
    - `range` gives the table's cells, such as `B4:H90`. `insist` accepts a reading that the checks doubt.
    - `male`, `decimal`, `per` and `encoding` settle the code for men, the decimal mark, the base of rates and the text.

    Where the file can be read in several ways, the `Ambiguity` raised names one of these options and its choices.
    An option that has no bearing on the file gets a note.

    >>> import pathlib, tempfile
    >>> _ = (path := pathlib.Path(tempfile.mkdtemp(), "deaths.csv")).write_text("Age,Deaths\\n0,12\\n1-4,3\\n5+,85")
    >>> read(path, year=2020).rows()[1]
    ['', 2020.0, 'total', 0.0, 1.0, 'deaths', 12.0]
    """
    return _read(Path(path), Request.of(options))


def survey(path: Path, **options: Unpack[ReadOptions]) -> Survey:
    """As `read`, with each column's role. Bad input is returned, not raised."""
    request = Request.of(options)
    try:
        return surveyed(request, _read(path, request), None)
    except InputError as error:
        return surveyed(request, None, error)


def _read(path: Path, request: Request) -> Counts:
    try:
        with opened(path) as sources:
            tables = _tables(sources, path.name, request)
        counts = gather(tables, request)
        return replace(counts, context=replace(counts.context, source=(path.name,)))
    except InputError as error:
        raise error.within(path.name) from None


def read_rows(rows: Iterable[Sequence[object]], name: str = "", **options: Unpack[ReadOptions]) -> Counts:
    """Read a range: None for blanks, dates as they are or as serial numbers. `name` is its sheet's, or any hint.

    >>> read_rows([["Edad", "Defunciones"], ["0-4", 15], ["5 y más", 85], ["Total", 100]]).frame["value"].tolist()
    [15.0, 85.0]
    """
    request = Request.of(options)
    return gather(_grid_tables([Grid.of(rows, name)], "", request), request)


def _tables(sources: list[InputFile], file_name: str, request: Request) -> list[FoundValues]:
    several, sheet = len(sources) > 1, request.sheet
    if several:
        request.bears("sheet")
    if several and sheet is not None:
        chosen = choose_sheets([source.name for source in sources], sheet)
        sources, several, sheet = [source for source in sources if source.name in chosen], False, None
    # INEGI's zips hold catalogues beside the records.
    records = {source.name: listed for source in sources if (listed := stream_records(source, request))}
    if records:
        request.bears("year_of", "region_of", "by", "encoding")
        return [records_table(records, request)]
    limits.check_bytes(sum(source.size or 0 for source in sources if source.packed), limits.TABLE_BYTES, unzipped=True)
    tables, largest = [], max((source.size or 0 for source in sources), default=0)
    for source in sources:
        try:
            found = contents(source, request, sheet)
            name = source.name.rpartition("/")[2] or file_name
            name = name if name == file_name or from_name(name).year else f"{Path(name).stem} {file_name}"
            own = _grid_tables(found, name, request) if isinstance(found, list) else [xtbml_table(found, request)]
        except InputError as error:
            if 2 * (source.size or 0) >= largest:
                raise (error.within(source.name) if several else error) from None
            # A dictionary or a catalogue beside the data.
            request.notes.append(Text(f"No se leyó {source.name}: ", f"{source.name} was not read: ") + error.text)
            continue
        for table in own if several else ():
            table.sheet = source.name
        tables += own
    return tables


def _grid_tables(grids: list[Grid], name: str, request: Request) -> list[FoundValues]:
    records = {grid.name or name: found for grid in grids if (found := grid_records(grid, request))}
    if records:
        request.bears("year_of", "region_of", "by")
        return [records_table(records, request)]
    if len(grids) == 1 and is_soa_sheet(grids[0]) and not (request.map or request.range):
        return [soa_sheet_table(grids[0], request)]
    return tables_of([with_keys_apart(grid) for grid in grids], name, request)
