"""Opening a file by its content, never by its extension, and unpacking it if it is compressed."""

from __future__ import annotations

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element

from vitalicia.data.reading import limits
from vitalicia.data.reading.dbf import dbf_fields, dbf_grid
from vitalicia.data.reading.grid import Grid
from vitalicia.data.reading.markup import damaged, html_grid, parse_xml, xml_workbook_grids
from vitalicia.data.reading.pc_axis import is_pc_axis, pc_axis_grid
from vitalicia.data.reading.request import Request
from vitalicia.data.reading.text import check_text_size, decode, text_grid
from vitalicia.data.reading.workbook import choose_sheets, is_workbook, workbook_grids
from vitalicia.messages import InputError, refusal, wording

HEAD = 1 << 16


@dataclass(frozen=True)
class InputFile:
    """A file, or a file inside an archive. `size` is None where only unpacking would tell.

    `claimed` is then the size at the end of a gzip, which is that of its last part, or anything if it was cut short.
    """

    name: str
    open: Callable[[], IO[bytes]]
    size: int | None
    packed: bool = False
    claimed: int = 0

    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(HEAD)

    def whole(self) -> bytes:
        limits.check_bytes(self.size or 0, limits.TABLE_BYTES, self.packed)
        if self.claimed > limits.TABLE_BYTES:
            most = f"{limits.TABLE_BYTES // limits.MEGABYTE} MB"
            raise refusal("reading.unzipped_too_large", most=most)
        with self.open() as stream:
            data = stream.read((limits.TABLE_BYTES if self.size is None else self.size) + 1)
        limits.check_bytes(len(data), limits.TABLE_BYTES, self.packed)
        return data


@contextmanager
def opened(path: Path) -> Iterator[list[InputFile]]:
    """The files that `path` is or holds. Whatever goes wrong with them inside the block is bad input."""
    try:
        if not path.is_file():
            raise InputError("no existe ese archivo. Revise la ruta.", "there is no such file. Check the path.")
        plain = InputFile(path.name, lambda: path.open("rb"), path.stat().st_size)
        limits.check_bytes(plain.size or 0, limits.RECORD_BYTES)
        head = plain.head()
        if head.startswith(b"\x1f\x8b"):
            unzip: Any = partial(gzip.open, path)
            yield [InputFile(path.name, unzip, None, packed=True, claimed=_gzip_size(path))]
        elif head.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(path) as archive:
                yield [plain] if is_workbook(archive) else _members(archive)
        else:
            yield [plain]
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise damaged(str(error)[:80]) from None
    except OSError as error:
        raise refusal("reading.cannot_open", strerror=error.strerror or error) from None


def _gzip_size(path: Path) -> int:
    with path.open("rb") as stream:
        packed = stream.seek(max(path.stat().st_size - 4, 0))
        size = int.from_bytes(stream.read(4), "little")
    # Deflate packs at most 1032 to 1 (RFC 1951), so a larger figure is no size.
    return size if size <= 1032 * packed else 0


def _members(archive: zipfile.ZipFile) -> list[InputFile]:
    members = archive.infolist()
    limits.check_parts(len(members), limits.MEMBERS)
    limits.check_bytes(sum(member.file_size for member in members), limits.RECORD_BYTES, unzipped=True)
    if any(member.flag_bits & 1 for member in members):
        raise InputError("el zip tiene contraseña. Descomprímalo antes.", "the zip has a password. Unzip it first.")
    return [
        InputFile(member.filename, partial(archive.open, member), member.file_size, packed=True)
        for member in members
        if member.file_size and not re.search(r"(^|/)(\.|__MACOSX)|\.(pdf|docx?|png|jpe?g)$", member.filename, re.I)
    ]


def contents(source: InputFile, request: Request, sheet: str | None) -> list[Grid] | Element:
    """The sheets of a file, or the root of an XTbML table."""
    data = source.whole()
    if data.startswith(b"PK\x03\x04") and not is_workbook(zipfile.ZipFile(io.BytesIO(data))):
        raise InputError("contiene otro zip. Descomprímalo antes.", "it holds another zip. Unzip it first.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return workbook_grids(data, request, sheet)
    if request.encoding or not data.isascii():
        request.bears("encoding")
    if dbf_fields(data[:HEAD]):
        return [dbf_grid(data, "", request.encoding)]
    head = decode(data[:HEAD], request.encoding)
    start = head[:4000].lstrip("\ufeff \t\r\n").lower()
    is_markup = re.match(r"<[a-z!?]", start)
    if is_markup:
        limits.check_bytes(len(data), limits.MARKUP_BYTES)
    else:
        data = _without_iter_localities(data, request)
        check_text_size(data, head)
    text = decode(data, request.encoding)
    del data
    if not is_markup:
        return [pc_axis_grid(text.lstrip("\ufeff")) if is_pc_axis(start) else text_grid(text, "")]
    if "<xtbml" in start:
        return parse_xml(text)
    if "<html" not in start and re.search(r"<(\w+:)?workbook", start):
        grids = xml_workbook_grids(parse_xml(text))
        names = [grid.name for grid in grids]
        if sheet is not None or len(names) > 1:
            request.bears("sheet")
        return grids if sheet is None else [grids[names.index(choose_sheets(names, sheet)[0])]]
    return [html_grid(text, "")]


def _without_iter_localities(data: bytes, request: Request) -> bytes:
    """The whole nation's ITER has 56 million cells, nearly all of localities, which no reading uses."""
    if len(data) < limits.WHOLE_ITER_BYTES or not re.match(rb"(?i)\W*entidad\W+nom_ent\W+mun\W+nom_mun\W+loc\W", data):
        return data
    request.notes.append(wording("reading.localities_skipped"))
    wholes = re.findall(rb'(?m)^(?:(?:"[^"\n]*"|[^,\n]*),){4}"?0+"?,.*\n?', data)
    return data[: data.find(b"\n") + 1] + b"".join(wholes)
