"""Bytes of delimited or aligned text, in any usual encoding, into a grid."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any

from vitalicia.data.reading import limits
from vitalicia.data.reading.grid import Grid
from vitalicia.messages import InputError, refusal

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 2_000_000
_DATA_LINE = re.compile(r"[-+.,0-9eE\s]*[0-9][-+.,0-9eE\s]*")


def wide_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or a zero in every other byte, gives away."""
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) * 0.4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, encoding: str | None = None) -> str:
    """UTF-8 if it is valid; otherwise the Windows, DOS or Mac code page that gives most Spanish letters."""
    encoding = encoding or wide_encoding(data)
    if encoding and encoding != "utf-8-sig":
        return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        start = error.start
    strays = re.findall("[\udc80-\udcff]+", data[start : start + _SAMPLE].decode("utf-8", "surrogateescape"))
    sample = "".join(strays[:2000]).encode("utf-8", "surrogateescape")

    def letters(page: str) -> float:
        shown = sample.decode(page, "replace")
        return sum(map(shown.count, "áéíóúñ\xa0")) + 0.9 * sum(map(shown.count, "ÁÉÍÓÚÑãçõêôÃÇü"))

    # Only the stray bytes, because files joined from two sources mix UTF-8 with a code page.
    return data.decode("utf-8-sig", _strays_as(max(("cp1252", "cp850", "mac_roman"), key=letters)))


@cache
def _strays_as(page: str) -> str:
    """The name of a handler of errors that reads what is not UTF-8 by that code page."""

    def handle(error: Any) -> tuple[str, int]:
        return error.object[error.start : error.end].decode(page, "replace"), error.end

    codecs.register_error(f"vitalicia.{page}", handle)
    return f"vitalicia.{page}"


def check_text_size(data: bytes, start: str) -> None:
    """Count the cells in the bytes of a text, before the longer work of decoding it. `start` is how it begins."""
    if len(data) > limits.CELLS:
        separator = separator_of(start.splitlines()[:400])
        limits.check_cells(data.count(b"\n" if separator == " " else separator.encode()), 1)


def separator_of(lines: list[str]) -> str:
    """`;`, tab, `|`, `,`, or a space for columns aligned with blanks."""
    bare = [re.sub(r'"[^"]*"', "0", line[:5000]) for line in lines if re.search("[0-9]", line)]
    shares = {mark: sum(mark in line for line in bare) / max(len(bare), 1) for mark in ";\t|,"}
    best = max(";\t|", key=shares.__getitem__)
    if shares[best] >= 0.5:
        return best
    decimal_commas = sum(bool(re.fullmatch(r"\s*[0-9]+\+?(\s+[0-9.]+(,[0-9]+)*)+\s*", line)) for line in bare)
    return "," if shares[","] >= 0.5 and decimal_commas < len(bare) / 2 else " "


def text_grid(text: str, name: str) -> Grid:
    if text.startswith(("%PDF", "{\\rtf")) or len(re.findall("[\x00-\x08\x0e-\x19]", text[:4000].rstrip("\x00"))) > 4:
        raise refusal("reading.unknown_format")
    if "\r" in text:
        plain = text.replace("\r\n", "\n")
        text = re.sub(r"\r{0,2}\n\r?|\r", "\n", text) if "\r" in plain else plain
    limits.check_cells(text.count("\n"), 1)
    if declared := re.match(r'\ufeff?"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = separator_of(text[:200_000].split("\n")[:400])
    if re.match(r'"[^\n]*\n"1"(.)[^\n]*\n"2"\1', text) and _fields(text, 0, separator) < _fields(text, 1, separator):
        text = '""' + separator + text  # R's write.table gives its row names no header
    limits.check_cells(text.count(separator) if separator != " " else 0, 1)
    try:
        return Grid.of(_aligned(text) if separator == " " else _delimited(text, separator), name, separator)
    except (csv.Error, TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise refusal("reading.huge_cell") from None


def with_keys_apart(grid: Grid) -> Grid:
    """Eurostat joins all the keys by commas in one column, headed `unit,sex,age,geo\\time`."""
    for top in range(min(len(grid.codes), 20) if grid.codes.size else 0):
        if joined := re.fullmatch(r"(\w+(?:,\w+)+)\\\w+", grid.text(top, 0)):
            count = joined[1].count(",") + 1
            keys = ((joined[1] if row == top else grid.text(row, 0)) for row in range(len(grid.codes)))
            rows = (
                [
                    *(key.split(",") if key.count(",") == count - 1 else [key] + [""] * (count - 1)),
                    *map(grid.values.__getitem__, codes[1:]),
                ]
                for key, codes in zip(keys, grid.codes.tolist(), strict=True)
            )
            return Grid.of(rows, grid.name)
    return grid


def _fields(text: str, line: int, separator: str) -> int:
    return re.sub(r'"[^"]*"', "", text[:100_000].split("\n")[line]).count(separator)


def _delimited(text: str, separator: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 0
    for row in reader:
        if reader.line_num - line > 1 and any(re.search(r"\n.*[0-9]" + re.escape(separator), cell) for cell in row):
            raise refusal("reading.unclosed_quote", line=line + 1)
        line = reader.line_num
        yield row


def _aligned(text: str) -> Iterator[list[str]]:
    """A line with the usual number of fields is split; any other text is a title and stays whole."""
    lines = text.split("\n")
    sample = [line.strip() for line in lines[:400] if re.search(r"[0-9.]\s*$", line)]
    wide = sum(bool(re.search(r"\S\s{2,}\S", line[:500])) for line in sample) > len(sample) / 2
    worded = sum(not _DATA_LINE.fullmatch(line[:200]) for line in sample) > len(sample) / 2
    field = re.compile(r'"[^"]*"|\S+(?: \S+)*' if wide and worded else r'"[^"]*"|\S+')
    usual = Counter(len(field.findall(line)) for line in sample).most_common(1)
    width = usual[0][0] if usual else 1
    for line in lines:
        limits.check_cells(1, len(line) // 100)
        cells = field.findall(line)
        if not cells or cells[0][0].isdigit() or (len(cells) == width and not re.search("[,:] ", line)):
            yield cells
        elif len(cells) == width - 1 and width > 2 and line[0].isspace():
            yield ["", *cells]
        else:
            yield [line]
