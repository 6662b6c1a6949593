"""Reading only inside a study's folder, and writing a folder whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

from vitalicia.files import refuse_existing
from vitalicia.messages import InputError, refusal


def portable(name: str) -> str:
    """A relative path as every system writes it. One that would leave its folder on any system is refused."""
    path = PurePosixPath(name.replace("\\", "/"))
    if not path.parts or PureWindowsPath(name).anchor or ".." in path.parts or ":" in name or "\0" in name:
        raise _outside(name)
    return str(path)


def _outside(name: str) -> InputError:
    return refusal("study.outside_folder", name=name)


def inside(folder: Path, name: str) -> Path:
    """The file of that relative name, which no link may lead out of `folder`."""
    path = Path(os.path.realpath(folder / portable(name)))
    if not path.is_relative_to(os.path.realpath(folder)):
        raise _outside(name)
    if not os.path.isfile(path):
        raise refusal("study.no_such_file", name=name, folder=folder)
    return path


def refuse_open(path: Path) -> None:
    """Windows refuses to replace an open file. Elsewhere only the lock file of Excel or LibreOffice tells."""
    for name in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.exists() and path.with_name(name).exists():
            raise refusal("study.file_open", path=path, name=name)


@contextmanager
def writing_folder(folder: Path, overwrite: bool = False, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files all move into `folder` if the block succeeds, and otherwise none does.

    Other files in `folder` stay, but for the `obsolete` ones.
    """
    folder = Path(os.path.abspath(folder))
    if os.path.isfile(folder):
        raise InputError(f"{folder} es un archivo. Indique una carpeta.", f"{folder} is a file. Give a folder.")
    # In the nearest folder that exists, so that moving is renaming and a failure leaves no new folder behind.
    nearest = next(place for place in (folder, *folder.parents) if os.path.exists(place))
    scratch, aside = (nearest / f".vitalicia-{secrets.token_hex(4)}" for _ in range(2))
    try:
        scratch.mkdir()
        yield scratch
        if folder.exists():
            _merge(scratch, folder, aside, overwrite, obsolete)
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            os.replace(scratch, folder)
    except OSError as error:
        named = [Path(name) for name in (error.filename, error.filename2) if isinstance(name, str | Path)]
        place = next((path for path in named if not any(map(path.is_relative_to, (scratch, aside)))), folder)
        raise refusal("study.cannot_write", place=place, strerror=error.strerror) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _merge(scratch: Path, folder: Path, aside: Path, overwrite: bool, obsolete: Iterable[str]) -> None:
    new = sorted(path.relative_to(scratch) for path in scratch.rglob("*") if path.is_file())
    old = [name for name in dict.fromkeys([*new, *map(Path, obsolete)]) if os.path.lexists(folder / name)]
    for name in old:
        refuse_existing(folder / name, overwrite)
        refuse_open(folder / name)
    moves = [(folder / name, aside / name) for name in old] + [(scratch / name, folder / name) for name in new]
    missing = sorted({folder / parent for name in new for parent in name.parents if not (folder / parent).exists()})
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
            done.append((source, target))
    except BaseException:
        # If even this fails, the old files are still in `aside`, which is then left alone.
        for source, target in reversed(done):
            os.replace(target, source)
        for made in reversed(missing):
            with suppress(OSError):
                made.rmdir()
        shutil.rmtree(aside, ignore_errors=True)
        raise
    shutil.rmtree(aside, ignore_errors=True)
