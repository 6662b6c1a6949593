"""Finding a list of one person a row in a file. Text and dBASE are streamed, since a list may have millions of rows."""

from __future__ import annotations

import codecs
import csv
import io
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

import numpy as np

from vitalicia.data.column_letters import column_named
from vitalicia.data.reading import limits
from vitalicia.data.reading.dbf import dbf_chunks, dbf_fields
from vitalicia.data.reading.grid import Grid
from vitalicia.data.reading.markup import damaged
from vitalicia.data.reading.sources import HEAD, InputFile
from vitalicia.data.reading.text import decode, separator_of, wide_encoding
from vitalicia.data.records.cells import is_empty
from vitalicia.data.records.form import HEADER_ROWS, ListForm
from vitalicia.messages import InputError, refusal

CHUNK, _SAMPLE = 100_000, 300
Chunk = dict[int, Any]


@dataclass(frozen=True)
class FoundList:
    """`chunks` takes the columns that are wanted, by number, each with the dtype that text is to get (None for numbers
    where all are), and gives their cells some rows at a time. In text, numbers past the header are surplus fields."""

    header: list[Any]
    first_row: int
    chunks: Callable[[Mapping[int, Any]], Iterator[Chunk]]
    rows: list[list[Any]]  # the first few
    merit: tuple[int, ...]  # of its header: see `ListForm.likeliest_header`
    separator: str = ""

    @property
    def is_whole(self) -> bool:
        return self.merit == (1,)

    def sample(self, column: int) -> list[Any]:
        return [row[column] for row in self.rows if len(row) > column and not is_empty(row[column])]


def list_in_file(
    source: InputFile, form: ListForm, mapping: Mapping[str, str], encoding: str | None, most_bytes: int
) -> FoundList | None:
    """What is most like a list of that form, whole or not; None if the file is neither text nor dBASE."""
    head = source.head()
    if fields := dbf_fields(head):
        starts = range(int.from_bytes(head[8:10], "little"), len(head), int.from_bytes(head[10:12], "little"))
        rows = [
            [decode(head[row + at :][:size]).strip() for at, size, _ in fields.values()] for row in starts[:_SAMPLE]
        ]
        chunks = partial(_dbf_chunks, source, list(fields), encoding, most_bytes)
        return FoundList(list(fields), 2, chunks, rows, form.likeliest_header([list(fields)], mapping)[1])
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return None
    lines = io.StringIO(decode(head, encoding).replace("\x00", "").removeprefix("ï»¿"), None).readlines()[:_SAMPLE]
    lines = lines[:-1] if len(head) == HEAD and len(lines) > 1 else lines  # the last may be cut short
    tried = []
    for separator in dict.fromkeys(separator_of(lines).strip(" ") + ",;\t|"):
        rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines]
        top, merit = form.likeliest_header(rows, mapping)
        if merit and len(rows[top]) > 1:
            header, start = _header(rows, top, mapping)
            # R's write.table gives its row names no header.
            if "".join(lines[start : start + 1]).startswith('"1"') and len(rows[start]) > len(header):
                header = ["", *header]
            text = partial(_Text, encoding=encoding or wide_encoding(head), most_bytes=most_bytes)
            # pandas is slower when it looks for spaces before a quotation mark.
            dialect = {"sep": separator, "skipinitialspace": any(separator + " " in line for line in lines[start:])}
            chunks = partial(_text_chunks, source, text, dialect, start, len(header))
            tried.append(FoundList(header, start + 1, chunks, rows[start:], merit, separator))
            if tried[-1].is_whole:
                break
    return max(tried, key=lambda found: found.merit, default=None)


def list_in_grid(grid: Grid, form: ListForm, mapping: Mapping[str, str]) -> FoundList | None:
    def first(count: int) -> list[list[Any]]:
        return [[grid.values[code] for code in row] for row in grid.codes[:count].tolist()]

    def chunks(wanted: Mapping[int, Any]) -> Iterator[Chunk]:
        values = np.array(grid.values, dtype=object)
        yield {at: values[grid.codes[start:, at]] for at in wanted}

    top, merit = form.likeliest_header(rows := first(HEADER_ROWS), mapping)
    if not merit:
        return None
    header, start = _header(rows, top, mapping)
    return FoundList(header, start + 1, chunks, first(_SAMPLE)[start:] if merit == (1,) else [], merit)


def _header(rows: list[list[Any]], top: int, mapping: Mapping[str, str]) -> tuple[list[Any], int]:
    """The headers, and the row where the data begin. Where a column that goes by its letter starts with a figure or a
    date, the list has no header."""
    lettered = [column_named([""] * len(rows[top]), str(name)) for name in mapping.values() if name not in rows[top]]
    if any(at is not None and str(rows[top][at])[:1].isdigit() for at in lettered):
        return [""] * len(rows[top]), top
    return rows[top], top + 1


def _dbf_chunks(
    source: InputFile, fields: list[str], encoding: str | None, most_bytes: int, wanted: Mapping[int, Any]
) -> Iterator[Chunk]:
    import pandas as pd

    def column(cells: Any) -> Any:
        distinct, index = np.unique(cells, return_inverse=True)
        return pd.Categorical([decode(cell, encoding or "utf-8-sig").strip() for cell in distinct.tolist()])[index]

    with source.open() as stream:
        for chunk in dbf_chunks(stream, [fields[at] for at in wanted]):
            limits.check_bytes(stream.tell(), most_bytes, source.packed)
            yield {at: column(chunk[fields[at]]) for at in wanted}


class _Text(io.RawIOBase):
    """A stream as UTF-8, some lines at a time. A gzip does not say its size, and the parser holds a whole line."""

    def __init__(self, stream: IO[bytes], encoding: str | None, most_bytes: int) -> None:
        self.stream, self.most_bytes, self.block = stream, most_bytes, io.BytesIO()
        self.decode = (
            decode if encoding in (None, "utf-8-sig") else codecs.getincrementaldecoder(encoding)("replace").decode
        )

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if size := self.block.readinto(buffer):
            return size
        data = self.stream.read(limits.MEGABYTE)
        if len(data) == limits.MEGABYTE and b"\n" not in data and b"\r" not in data:
            raise damaged("CSV")
        data += self.stream.readline(1 << 16)
        limits.check_bytes(self.stream.tell(), self.most_bytes, unzipped=True)
        self.block = io.BytesIO(self.decode(data).encode(errors="replace"))
        return self.block.readinto(buffer)


def _text_chunks(
    source: InputFile, text: Any, dialect: dict[str, Any], skip: int, width: int, wanted: Mapping[int, Any]
) -> Iterator[Chunk]:
    import pandas as pd

    with source.open() as stream, warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        lines = io.TextIOWrapper(io.BufferedReader(text(stream)), "utf-8")
        for _ in range(skip):  # pandas' own `skiprows` makes it slower on every row
            lines.readline()
        try:
            for chunk in pd.read_csv(
                lines, names=range(max(width, max(wanted) + 1)), index_col=False, chunksize=CHUNK,
                usecols=sorted(wanted) if max(wanted) < width else None, skip_blank_lines=False, **dialect,
                dtype={at: dtype for at, dtype in wanted.items() if dtype}, keep_default_na=False, na_values=[""],
            ):  # fmt: skip
                yield {at: chunk[at].array if dtype == "category" else chunk[at] for at, dtype in wanted.items()}
        except InputError:
            raise
        except (ValueError, pd.errors.ParserWarning) as error:
            raise refusal("records.malformed_row", error=str(error).strip()[-60:]) from None
