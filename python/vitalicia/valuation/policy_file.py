"""Policies in a CSV file or a workbook, one a row under a row of headers."""

from __future__ import annotations

import datetime
import io
import os
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.records import cells as read
from vitalicia.data.records import dates
from vitalicia.data.records.form import ListForm, bare
from vitalicia.data.records.rows import Rows, plain_column, too_many
from vitalicia.messages import Ambiguity, InputError, Text, listing, refusal, wording
from vitalicia.valuation.policies import FORM, PERIODS, Portfolio, check_period, read_portfolio

if TYPE_CHECKING:
    from vitalicia.data.reading.lists import FoundList
    from vitalicia.data.reading.request import Request
    from vitalicia.data.reading.sources import InputFile

# An unquoted 1,234,567.50 spills into this many more fields.
_SPARE_FIELDS = 4
_MOST_CODES = 12


@dataclass(frozen=True, eq=False)
class PolicyFile:
    """Columns by header, the file's number for their first row, and its decimal mark if that is known."""

    columns: list[tuple[Any, Any]]
    first_row: int
    decimal: str | None
    form: ListForm = FORM
    source: str = ""
    notes: tuple[Text, ...] = ()

    def portfolio(self, valuation_date: Any = None, insist: bool = False) -> Portfolio:
        found = read_portfolio(self.columns, valuation_date, self.first_row, self.decimal, insist)
        return replace(found, notes=(*self.notes, *found.notes))

    def rows(self) -> list[list[Any]]:
        """For a sheet: numbers as numbers where they can be read, and anything else as it was written. A date is
        written out, which is right whichever day the workbook counts from."""
        columns = []
        for header, column in self.columns:
            roles = self.form.candidates(header)
            cells = _written_out(column, None, False) if any(role.endswith("_date") for role in roles) else column
            cells = [cell.isoformat()[:10] if isinstance(cell, datetime.date) else cell for cell in cells.tolist()]
            if next(iter(roles), None) in self.form.numeric:
                numbers = read.numbers(column, self.decimal).tolist()
                cells = [number if abs(number) < 1e30 else cell for number, cell in zip(numbers, cells, strict=True)]
            columns.append([header, *(str(cell) if cell in (np.inf, -np.inf) else cell for cell in cells)])
        return list(map(list, zip(*columns, strict=True)))

    def told(
        self,
        map: Mapping[str, str] | None = None,
        period: str | None = None,
        date_order: str | None = None,
        male: str | None = None,
        died: str | None = None,
    ) -> PolicyFile:
        """The list with what the user says of it written in, so that a sheet of its `rows` needs no more telling.

        `map` gives roles their columns, by header or letter. `period` is that of the amount, `year` or `month`, and
        `date_order` is `dmy` or `mdy`. `male` and `died` are the list's own codes for a man and for a death.
        """
        headers = self.form.labelled([header for header, _ in self.columns], map or {})
        columns, notes = [column for _, column in self.columns], list(self.notes)
        given = {"period": period, "date-order": date_order, "male": male, "died": died}
        rows = Rows(zip(headers, columns, strict=True), self.form, None) if any(given.values()) else None
        for role, at in rows.places.items() if rows else ():
            if period and role in ("amount", "monthly_amount") and self.form is FORM:
                headers[at] = f"{'amount' if PERIODS(period) == 'year' else 'monthly_amount'} [{bare(headers[at])}]"
                given["period"] = None
            elif date_order and role.endswith("_date"):
                columns[at], given["date-order"] = _written_out(columns[at], dates.ORDERS(date_order), True), None
            elif male and role in ("sex", "spouse_sex"):
                columns[at], given["male"] = _recoded(columns[at], male, "male", "female", role == "sex"), None
            elif died and role == "died":
                columns[at], given["died"] = _recoded(columns[at], died, 1, 0), None
        notes += [wording("reading.option_unused", flag=flag) for flag, value in given.items() if value]
        return replace(self, columns=list(zip(headers, columns, strict=True)), notes=tuple(notes))

    def check(self, by_sex: bool = True) -> None:
        """Raise the first question that `told` can answer, rather than lose the rows that hang on it."""
        rows = Rows(self.columns, self.form, self.decimal)
        if self.form is FORM:
            check_period(rows)
        if dates.orders_shown(rows.dated.values()) == {"either"}:
            raise Ambiguity.of(wording("records.which_order"), "date_order", dates.ORDERS.synonyms)
        if "died" in rows.given:
            statuses = [cell for cell in rows.given["died"] if not read.is_missing(cell)]
            codes = {read.spelling(cell) for cell in set(statuses)}
            strange = {cell for cell in set(statuses) if not self.form.fits["died"]([cell])}
            if len(codes) <= _MOST_CODES and too_many(sum(cell in strange for cell in statuses), len(statuses)):
                text = wording("records.which_status", header=rows.headers["died"], answers=listing(sorted(codes), 20))
                raise Ambiguity.of(text, "died", sorted(codes))
        sexes = [rows.given[role] for role in ("sex", "spouse_sex") if role in rows.given and by_sex]
        labels = {read.spelling(cell) for column in sexes for cell in set(column) if not read.is_missing(cell)}
        if labels and len(labels) <= 2 and not labels & read.sex_codes(sexes).keys():
            answers = sorted(label.upper() for label in labels | ({"h"} if labels == {"m"} else set()))
            raise Ambiguity.of(wording("records.which_sex", answers=listing(answers)), "male", answers)


def _written_out(column: Any, order: str | None, texts: bool) -> Any:
    """Each date as 1960-04-30: those that are numbers, and those that are text if `texts`."""

    def written(cell: Any) -> Any:
        day = dates.day_number(cell, order, 1950) if texts or not isinstance(cell, str) else np.nan
        if not -20_000 < day < dates.LATEST_DAY:
            return cell
        date = dates.date_of(day)
        return (
            f"{date.day} {dates.MONTHS[date.month - 1].split()[0]} {date:%y}"
            if dates.has_short_years([cell])
            else date.isoformat()
        )

    known = {cell: written(cell) for cell in set(column)}
    return np.array([known.get(cell, cell) for cell in column], dtype=object)


def _recoded(column: Any, code: str, meaning: Any, otherwise: Any, present: bool = True) -> Any:
    """`code` may be several, with commas between them."""
    codes = {read.spelling(part) for part in str(code).split(",")}
    spellings = {cell: read.spelling(cell) for cell in set(column) if not read.is_missing(cell)}
    labels = set(spellings.values())
    if present and ((len(labels) > 1 and not codes & labels) or (otherwise == "female" and len(labels - codes) > 1)):
        raise refusal("records.codes_unclear", code=code, labels=listing(sorted(labels)))
    known = {cell: meaning if word in codes else otherwise for cell, word in spellings.items()}
    return np.array([known.get(cell) for cell in column], dtype=object)


def read_policy_file(
    path: str | os.PathLike[str],
    sheet: str | None = None,
    decimal: str | None = None,
    form: ListForm = FORM,
    map: Mapping[str, str] | None = None,
    period: str | None = None,
    date_order: str | None = None,
    male: str | None = None,
    died: str | None = None,
) -> PolicyFile:
    """`sheet` chooses in a workbook with several lists; `decimal` is `point` or `comma`. See `PolicyFile.told`.

    >>> import pathlib, tempfile; path = pathlib.Path(tempfile.mkdtemp(), "policies.csv")
    >>> _ = path.write_text("Años;Pago\\n65;1 200,50"); read_policy_file(path, map={"age": "A"}, period="month").rows()
    [['age [Años]', 'monthly_amount [Pago]'], [65.0, 1200.5]]
    """
    from vitalicia.data.reading.request import DECIMALS, Request
    from vitalicia.data.reading.sources import opened

    path, request, mapping, mark = Path(path), Request(sheet=sheet), map or {}, DECIMALS(decimal) if decimal else None
    try:
        with opened(path) as sources:
            if len(sources) != 1:
                raise InputError("el zip debe tener un solo archivo.", "the zip must hold a single file.")
            found = _find(sources[0], form, mapping, request)
            headers = form.labelled(found.header, mapping)
            if not form.is_header(headers):
                raise form.refusal(headers)
            roles = [form.role(header) for header in headers]
            numeric = [at for at, role in enumerate(roles) if role in form.numeric]
            # Only with commas between fields is a point likely to be the decimal mark.
            pointed = found.separator == "," and mark != "comma"
            pointed &= "comma" not in read.decimal_marks(found.sample(at) for at in numeric)
            columns = _columns(found, numeric if pointed else [])
            if not found.separator and _counts_from_1904(sources[0]):
                with dates.counting_from(dates.DAY_ZERO_1904):
                    for at, header in enumerate(headers):
                        if any(role.endswith("_date") for role in form.candidates(header)):
                            columns[at] = _written_out(columns[at], None, False)
        marks = read.decimal_marks(columns[at] for at in numeric) or ({"point"} if pointed else set())
        mark = mark or (marks.pop() if len(marks) == 1 else None)
        spilled = np.any([column == column for column in columns[len(headers) :]], axis=0)
        if spilled.any():
            # The amount is the likeliest to have spilled; else any column whose fault rejects the row will do.
            at = roles.index(next(role for role in ("amount", "monthly_amount", "birth_date", "age") if role in roles))
            excess = str(Text("la fila tiene campos de más", "the row has too many fields"))
            columns[at] = np.where(spilled, excess, columns[at].astype(object))
        pairs = list(zip(headers, columns, strict=False))
        listed = PolicyFile(pairs, found.first_row, mark, form, path.name, tuple(request.notes))
        return listed.told(None, period, date_order, male, died)
    except InputError as error:
        raise error.within(path.name) from None


def _find(source: InputFile, form: ListForm, mapping: Mapping[str, str], request: Request) -> FoundList:
    """The one list of the file, or else what is most like one."""
    from vitalicia.data.reading import limits, lists
    from vitalicia.data.reading.sources import contents

    limits.check_bytes(source.size or 0, limits.TABLE_BYTES, source.packed)
    streamed = lists.list_in_file(source, form, mapping, None, limits.TABLE_BYTES)
    if streamed and (streamed.is_whole or (source.size or 0) > limits.MEGABYTE):
        request.notes += [wording("reading.option_unused", flag="sheet")] if request.sheet else []
        return streamed
    grids = contents(source, request, request.sheet)
    found = {grid.name: lists.list_in_grid(grid, form, mapping) for grid in (grids if isinstance(grids, list) else [])}
    if len(names := [name for name, one in found.items() if one and one.is_whole]) > 1:
        raise Ambiguity.of(wording("records.which_sheet", names=listing(names)), "sheet", names)
    if not any(found.values()):
        raise form.refusal([])
    return max(filter(None, found.values()), key=lambda one: one.merit)


def _columns(found: FoundList, numeric: list[int]) -> list[Any]:
    """Every column; and for text, some more that are NaN where the row has no surplus field."""
    width, spare = len(found.header), _SPARE_FIELDS * bool(found.separator)
    wanted = {at: None if at in numeric or at >= width else object for at in range(width + spare)}
    parts = [
        [
            np.asarray(plain_column(cells) if at < width else np.where(cells.isna(), np.nan, 1))
            for at, cells in chunk.items()
        ]
        for chunk in found.chunks(wanted)
    ]
    return [np.concatenate(part) for part in zip(*parts, strict=True)] or [np.empty(0)] * len(wanted)


def _counts_from_1904(source: InputFile) -> bool:
    """A cell formatted as a date arrives as one. This is for those that are bare numbers."""
    head = source.head()
    if not head.startswith(b"PK"):
        # The Date1904 record of an xls file, set, and the start of the one that follows it.
        return head.startswith(b"\xd0\xcf") and b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00" in head
    with zipfile.ZipFile(io.BytesIO(source.whole())) as book:
        part = next((name for name in ("xl/workbook.xml", "content.xml") if name in book.namelist()), None)
        return bool(part and re.search(rb"""date1904=["'](1|true)|null-date [^>]*1904-01""", book.read(part)))
