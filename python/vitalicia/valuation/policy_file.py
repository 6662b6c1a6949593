"""Policies in a CSV file or a workbook, one a row under a row of headers."""

from __future__ import annotations

import datetime
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vitalicia.data.records import cells as read
from vitalicia.data.records.form import ListForm
from vitalicia.data.records.rows import plain_column
from vitalicia.messages import Ambiguity, InputError, Text, listing, wording
from vitalicia.valuation.policies import FORM, Portfolio, read_portfolio

# An unquoted 1,234,567.50 spills into this many more fields.
_SPARE_FIELDS = 4


@dataclass(frozen=True, eq=False)
class PolicyFile:
    """Columns by header, the file's number for their first row, and its decimal mark if that is known."""

    columns: list[tuple[Any, Any]]
    first_row: int
    decimal: str | None
    form: ListForm = FORM
    source: str = ""

    def portfolio(self, valuation_date: Any = None) -> Portfolio:
        return read_portfolio(self.columns, valuation_date, self.first_row, self.decimal)

    def rows(self) -> list[list[Any]]:
        """For a sheet: numbers as numbers where they can be read, and anything else as it was written."""
        columns = []
        for header, column in self.columns:
            cells = [cell.isoformat()[:10] if isinstance(cell, datetime.date) else cell for cell in column.tolist()]
            if self.form.role(header) in self.form.numeric:
                numbers = read.numbers(column, self.decimal).tolist()
                cells = [number if abs(number) < 1e30 else cell for number, cell in zip(numbers, cells, strict=True)]
            columns.append([header, *(str(cell) if cell in (np.inf, -np.inf) else cell for cell in cells)])
        return list(map(list, zip(*columns, strict=True)))


def read_policy_file(
    path: str | os.PathLike[str], sheet: str | None = None, decimal: str | None = None, form: ListForm = FORM
) -> PolicyFile:
    """`sheet` chooses in a workbook with several lists; `decimal` is `point` or `comma`.

    >>> import pathlib, tempfile; path = pathlib.Path(tempfile.mkdtemp(), "policies.csv")
    >>> _ = path.write_text("edad;importe\\n65;1.200,50"); read_policy_file(path).rows()
    [['edad', 'importe'], [65.0, 1200.5]]
    """
    from vitalicia.data.reading import limits, lists, sources
    from vitalicia.data.reading.request import DECIMALS, Request

    path = Path(path)
    try:
        with sources.opened(path) as files:
            if len(files) != 1:
                raise InputError("el zip debe tener un solo archivo.", "the zip must hold a single file.")
            source = files[0]
            limits.check_bytes(source.size or 0, limits.TABLE_BYTES, source.packed)
            found = lists.list_in_file(source, form, None, limits.TABLE_BYTES)
            if found is None:
                grids = sources.contents(source, Request(), sheet)
                grids = grids if isinstance(grids, list) else []
                listed = {grid.name: lists.list_in_grid(grid, form) for grid in grids}
                names = [name for name in listed if listed[name]]
                if len(names) > 1:
                    raise Ambiguity.of(wording("records.which_sheet", names=listing(names)), "sheet", names)
                found = next(filter(None, listed.values()), None)
            if found is None:
                raise InputError.of(form.missing)
            columns = _columns(found, form)
    except InputError as error:
        raise error.within(path.name) from None
    mark = read.decimal_mark(column for header, column in columns if form.role(header) in form.numeric)
    mark = DECIMALS(decimal) if decimal else mark or ("point" if found.separator == "," else None)
    return PolicyFile(columns, found.first_row, mark, form, path.name)


def _columns(found: Any, form: ListForm) -> list[tuple[Any, Any]]:
    import pandas as pd

    roles = [*map(form.role, found.header), *[None] * _SPARE_FIELDS * bool(found.separator)]
    # Only with commas between fields is a point sure to be the decimal mark.
    wanted = {at: None if found.separator == "," and role in form.numeric else object for at, role in enumerate(roles)}
    wanted |= dict.fromkeys(range(len(found.header), len(roles)))
    parts = [[np.asarray(plain_column(cells)) for cells in chunk.values()] for chunk in found.chunks(wanted)]
    columns = [np.concatenate(part) for part in zip(*parts, strict=True)] or [np.empty(0)] * len(roles)
    spilled = np.any([pd.notna(column) for column in columns[len(found.header) :]], axis=0)
    if spilled.any():
        at = next(at for at, role in enumerate(roles) if role in form.required[-1])
        excess = str(Text("la fila tiene campos de más", "the row has too many fields"))
        columns[at] = np.where(spilled, excess, columns[at].astype(object))
    return list(zip(found.header, columns, strict=False))
