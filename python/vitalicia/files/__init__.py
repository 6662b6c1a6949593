"""Finding the files that we ship, and writing users' files whole or not at all."""

from __future__ import annotations

import csv
import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal, TextIO

from vitalicia.messages import InputError, refusal

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled(folder: Literal["addin", "templates"]) -> Path:
    """`addin/` or `templates/`: inside the package when installed from a wheel, else at the top of the clone."""
    installed = _PACKAGE / "bundled" / folder
    return installed if installed.is_dir() else _PACKAGE.parents[1] / folder


def refuse_existing(path: Path, overwrite: bool) -> None:
    """Raise if writing `path` would replace something unasked. Call it before long work, too."""
    if path.is_dir():
        raise InputError(
            f"{path} es una carpeta. Indique el nombre de un archivo.", f"{path} is a folder. Give a file name."
        )
    if path.exists() and not overwrite:
        raise refusal("data.file_exists", path=path)


@contextmanager
def writing(path: Path, overwrite: bool = False) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block succeeds."""
    scratch = path.parent / f".{path.stem}-{secrets.token_hex(4)}{path.suffix}"
    try:
        refuse_existing(path, overwrite)
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
        yield scratch
        refuse_existing(path, overwrite)
        os.replace(scratch, path)
    except OSError as error:
        raise InputError(
            f"No se pudo escribir {path} ({error.strerror}). Si está abierto en Excel, ciérrelo; si no, elija otra "
            "carpeta.",
            f"Could not write {path} ({error.strerror}). If it is open in Excel, close it; otherwise choose another "
            "folder.",
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def unused_name(path: Path) -> Path:
    """`path`, or the first of `name-2`, `name-3`, … that does not exist."""
    candidate, count = path, 1
    while candidate.exists():
        count += 1
        candidate = path.with_stem(f"{path.stem}-{count}")
    return candidate


def write_csv(stream: TextIO, rows: Iterable[Sequence[object]]) -> None:
    """Write rows, with an apostrophe before any text that a spreadsheet would run as a formula."""
    csv.writer(stream, lineterminator="\n").writerows([_inert(value) for value in row] for row in rows)


def _inert(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value
