"""Policies in a CSV file or a workbook, one a row under a row of headers."""

from __future__ import annotations

import csv
import datetime
import io
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vitalicia.messages import Ambiguity, InputError, Text, listing, refusal, wording
from vitalicia.valuation import policy_cells
from vitalicia.valuation.policies import FORM, Portfolio, read_portfolio
from vitalicia.valuation.policy_cells import ListForm, header_key, plain_column

HEADER_ROWS = 30
# An unquoted 1,234,567.50 spills into this many more fields.
_SPARE_FIELDS = 4


@dataclass(frozen=True, eq=False)
class PolicyFile:
    """Columns by header, the file's number for their first row, and its decimal mark if that is known."""

    columns: list[tuple[Any, Any]]
    first_row: int
    decimal: str | None
    form: ListForm = FORM

    def portfolio(self, valuation_date: Any = None) -> Portfolio:
        return read_portfolio(self.columns, valuation_date, self.first_row, self.decimal)

    def rows(self) -> list[list[Any]]:
        """For a sheet: numbers as numbers where they can be read, and anything else as it was written."""
        columns = []
        for header, column in self.columns:
            cells = [cell.isoformat()[:10] if isinstance(cell, datetime.date) else cell for cell in column.tolist()]
            if self.form.is_numeric(header):
                read = policy_cells.numbers(column, self.decimal).tolist()
                cells = [number if abs(number) < 1e30 else cell for number, cell in zip(read, cells, strict=True)]
            columns.append([header, *(str(cell) if cell in (np.inf, -np.inf) else cell for cell in cells)])
        return list(map(list, zip(*columns, strict=True)))


def header_row(rows: Sequence[Sequence[Any]], form: ListForm = FORM) -> int | None:
    return next((at for at, row in enumerate(rows[:HEADER_ROWS]) if form.is_header(row)), None)


def read_policy_file(
    path: str | os.PathLike[str], sheet: str | None = None, decimal: str | None = None, form: ListForm = FORM
) -> PolicyFile:
    """`sheet` chooses in a workbook with several lists; `decimal` is `point` or `comma`."""
    from vitalicia.data.reading.request import DECIMALS, Request
    from vitalicia.data.reading.sources import contents, opened
    from vitalicia.data.reading.text import decode

    path = Path(path)
    try:
        with opened(path) as sources:
            if len(sources) != 1:
                raise InputError("el zip debe tener un solo archivo.", "the zip must hold a single file.")
            found = None
            if not sources[0].head().startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                found = _delimited(decode(sources[0].whole()), form)
            columns, first_row, usual = found or _in_grids(contents(sources[0], Request(), sheet), form)
    except InputError as error:
        raise error.within(path.name) from None
    mark = policy_cells.decimal_mark(column for header, column in columns if form.is_numeric(header))
    return PolicyFile(columns, first_row, DECIMALS(decimal) if decimal else mark or usual, form)


def _delimited(text: str, form: ListForm) -> tuple[list[tuple[Any, Any]], int, str | None] | None:
    """Read by pandas, since the general reader would take too long over a million rows."""
    import pandas as pd

    lines = text[:20_000].replace("\x00", "").splitlines()[:HEADER_ROWS]
    for separator in ",;\t|":
        split = [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]
        if (top := header_row(split, form)) is not None:
            break
    else:
        return None
    headers = split[top]
    # Only with commas between fields is a point sure to be the decimal mark.
    numeric = [at for at, header in enumerate(headers) if separator == "," and form.is_numeric(header)]
    names = list(range(len(headers) + _SPARE_FIELDS))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = pd.read_csv(
                io.BytesIO(text.encode(errors="replace")),
                sep=separator,
                skiprows=top + 1,
                names=names,
                index_col=False,
                dtype={at: object for at in range(len(headers)) if at not in numeric},
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except (ValueError, pd.errors.ParserWarning) as error:
        raise refusal("records.malformed_row", error=str(error).strip()[-60:]) from None
    columns = [(header, plain_column(frame[at])) for at, header in enumerate(headers)]
    spilled = frame.iloc[:, len(headers) :].notna().any(axis=1).to_numpy()
    if spilled.any():
        at = next(at for at, header in enumerate(headers) if header_key(header, form.words) in form.required[-1])
        excess = str(Text("la fila tiene campos de más", "the row has too many fields"))
        columns[at] = (headers[at], np.where(spilled, excess, columns[at][1].astype(object)))
    return columns, top + 2, "point" if separator == "," else None


def _in_grids(grids: Any, form: ListForm) -> tuple[list[tuple[Any, Any]], int, None]:
    found = []
    for grid in grids if isinstance(grids, list) else ():
        cells = np.array(grid.values, dtype=object)[grid.codes]
        if (top := header_row(cells[:HEADER_ROWS].tolist(), form)) is not None:
            found.append((grid.name, list(zip(cells[top], cells[top + 1 :].T, strict=True)), top + 2))
    if not found:
        raise InputError(form.missing.es, form.missing.en)
    if len(found) > 1:
        names = [name for name, _, _ in found]
        raise Ambiguity.of(wording("records.which_sheet", names=listing(names)), "sheet", names)
    return found[0][1], found[0][2], None
