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

from vitalicia.data.reading import limits
from vitalicia.data.reading.dbf import dbf_chunks, dbf_fields
from vitalicia.data.reading.grid import Grid
from vitalicia.data.reading.markup import damaged
from vitalicia.data.reading.sources import InputFile
from vitalicia.data.reading.text import decode, wide_encoding
from vitalicia.data.records.cells import is_empty
from vitalicia.data.records.form import ListForm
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
    separator: str = ""

    def sample(self, column: int) -> list[Any]:
        return [row[column] for row in self.rows if len(row) > column and not is_empty(row[column])]


def list_in_file(source: InputFile, form: ListForm, encoding: str | None, most_bytes: int) -> FoundList | None:
    head = source.head()
    if fields := dbf_fields(head):
        starts = range(int.from_bytes(head[8:10], "little"), len(head), int.from_bytes(head[10:12], "little"))
        rows = [[decode(head[row + at :][:size]).strip() for at, size, _ in fields.values()] for row in starts[:50]]
        chunks = partial(_dbf_chunks, source, list(fields), encoding, most_bytes)
        return FoundList(list(fields), 2, chunks, rows) if form.is_header(fields) else None
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return None
    lines = io.StringIO(decode(head, encoding).replace("\x00", "").removeprefix("ï»¿"), None).readlines()
    for separator in ",;\t|":
        rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines[:_SAMPLE]]
        if (top := form.header_row(rows)) is not None:
            # R's write.table gives its row names no header.
            named = "".join(lines[top + 1 : top + 2]).startswith('"1"') and len(rows[top + 1]) > len(rows[top])
            header = [""] * named + rows[top]
            text = partial(_Text, encoding=encoding or wide_encoding(head), most_bytes=most_bytes)
            chunks = partial(_text_chunks, source, text, separator, top + 1, len(header))
            return FoundList(header, top + 2, chunks, rows[top + 1 :], separator)
    return None


def list_in_grid(grid: Grid, form: ListForm) -> FoundList | None:
    rows = [[grid.values[code] for code in row] for row in grid.codes[:_SAMPLE].tolist()]
    if (top := form.header_row(rows)) is None:
        return None
    values, body = np.array(grid.values, dtype=object), grid.codes[top + 1 :]
    return FoundList(
        rows[top], top + 2, lambda wanted: iter([{at: values[body[:, at]] for at in wanted}]), rows[top + 1 :]
    )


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
    source: InputFile, text: Any, separator: str, skip: int, width: int, wanted: Mapping[int, Any]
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
                lines, sep=separator, names=range(max(width, max(wanted) + 1)), index_col=False, chunksize=CHUNK,
                usecols=sorted(wanted) if max(wanted) < width else None, skip_blank_lines=False, skipinitialspace=True,
                dtype={at: dtype for at, dtype in wanted.items() if dtype}, keep_default_na=False, na_values=[""],
            ):  # fmt: skip
                yield {at: chunk[at].array if dtype == "category" else chunk[at] for at, dtype in wanted.items()}
        except InputError:
            raise
        except (ValueError, pd.errors.ParserWarning) as error:
            raise refusal("records.malformed_row", error=str(error).strip()[-60:]) from None
