"""The audit record of a report, and checking a report's folder against it.

The record is a stored format. Releases may add figures to it, but never rename or drop one.
"""

from __future__ import annotations

import dataclasses
import hashlib
import json
import math
import platform
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib import metadata
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from vitalicia import __version__
from vitalicia.files.folders import inside, portable
from vitalicia.messages import InputError, Text, current_language, listing, wording
from vitalicia.reports.corrections import CORRECTIONS, Correction, since
from vitalicia.reports.cross_check import contradicted
from vitalicia.study.choices import read_study
from vitalicia.study.results import Progress, Results, compute

FORMAT = 1
RECORD, STUDY_FOLDER = "audit.json", "study"
# Processors round the last digits differently, and the iterative fits carry that a few digits up.
RELATIVE, ABSOLUTE = 1e-6, 1e-10
# λ and a law's parameters sit on a flat optimum, where they move much more than the rates that they give.
_LOOSE, _LOOSE_TABLES = 1e-3, ("parameters_", "tests_")
_MOST_RECORD_BYTES, _MOST_TEXT_BYTES, _MOST_LISTED = 50_000_000, 200_000_000, 12


def fingerprint(path: Path) -> dict[str, Any]:
    """A file's size and SHA-256; for text, also the SHA-256 with LF for every line ending."""
    with path.open("rb") as stream:
        found = {"bytes": path.stat().st_size, "sha256": hashlib.file_digest(stream, "sha256").hexdigest()}
    if path.stat().st_size <= _MOST_TEXT_BYTES and b"\0" not in (content := path.read_bytes()):
        found["sha256_lf"] = hashlib.sha256(re.sub(rb"\r\n?", b"\n", content)).hexdigest()
    return found


def fingerprints(folder: Path) -> dict[str, dict[str, Any]]:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): fingerprint(path) for path in files}


def software() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy")}
    return {"vitalicia": __version__, "python": platform.python_version(), **libraries}


def write_record(folder: Path, study_name: str, results: Results, created: str) -> None:
    files = fingerprints(folder)
    inputs = {name: found for name, found in files.items() if name.startswith(f"{STUDY_FOLDER}/")}
    record = {
        "format": FORMAT,
        "software": software(),
        "created": created,
        "language": current_language(),
        "study": f"{STUDY_FOLDER}/{study_name}",
        "seed": results.study.seed,
        "corrections": [one.id for one in CORRECTIONS],
        "parameters": dataclasses.asdict(results.study),
        "inputs": inputs,
        "outputs": {name: found for name, found in files.items() if name not in inputs},
        "values": results.values,
        "tables": results.tables,
    }
    record["figures_sha256"] = _seal(record)
    written = json.dumps(record, ensure_ascii=False, indent=1, allow_nan=False)
    # One line a column. A line break inside a string is escaped, so only the layout is touched.
    written = re.sub(r"(?<=[^\]}]),\n {4}(?!\"[^\n]*\": )", ", ", written)
    (folder / RECORD).write_bytes(written.encode() + b"\n")


def _seal(record: Mapping[str, Any]) -> str:
    figures = [record.get(part) for part in ("corrections", "values", "tables")]
    return hashlib.sha256(json.dumps(figures, sort_keys=True).encode()).hexdigest()


def read_record(folder: Path) -> dict[str, Any]:
    if not (folder / RECORD).is_file():
        raise InputError(
            f"{folder} no es la carpeta de un informe: no tiene {RECORD}. Indique la que contiene ese archivo.",
            f"{folder} is not a report's folder: it has no {RECORD}. Give the one that holds that file.",
        )
    path = inside(folder, RECORD)
    try:
        record = json.loads(path.read_bytes()) if path.stat().st_size <= _MOST_RECORD_BYTES else {}
        newer = record["format"] > FORMAT
        if not newer:
            _check_shape(record)
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError(
            f"{path} está dañado. Pida otra copia del informe.",
            f"{path} is damaged. Ask for another copy of the report.",
        ) from None
    if newer:
        raise InputError(
            f"{path} es de una versión más reciente. Actualice Vitalicia.",
            f"{path} is from a later release. Update Vitalicia.",
        )
    return record


def _check_shape(record: dict[str, Any]) -> None:
    files = record["inputs"] | record["outputs"]
    columns = [column for table in record["tables"].values() for column in table.values()]
    if not (
        record["study"] in record["inputs"]
        and all(portable(name) and isinstance(found["sha256"], str) for name, found in files.items())
        and all(isinstance(record[part], dict) and record[part] for part in ("software", "parameters", "values"))
        and all(isinstance(name, str) for name in record.get("corrections", ()))
        and columns
        and all(isinstance(column, list) for column in columns)
    ):
        raise ValueError


@dataclass(frozen=True)
class Verification:
    """`changes` names each file and figure that differs from the record. `notes` are differences that do no harm.

    `moved` has the figures that are put down to later `corrections` of Vitalicia, and these are no `changes`.
    """

    files: int
    figures: int
    changes: tuple[Text, ...]
    notes: tuple[Text, ...]
    corrections: tuple[Correction, ...] = ()
    moved: tuple[Text, ...] = ()

    @property
    def holds(self) -> bool:
        return not (self.changes or self.corrections)

    @property
    def verdict(self) -> Text:
        if self.changes:
            return Text("El informe NO se verifica.", "The report does NOT verify.")
        if self.corrections:
            return wording("corrections.verdict_corrected", files=self.files)
        return wording("corrections.verdict_holds", files=self.files, figures=self.figures)

    def lines(self) -> list[Text]:
        """The verdict and its grounds."""
        named = [Text("Corrección", "Correction") + f" {one.id}: " + one.what for one in self.corrections]
        return [self.verdict, *self.changes, *named, *self.moved]


class _Moved(NamedTuple):
    """A value, or a table's cell at `place`."""

    figure: str
    place: str
    then: Any
    now: Any


def verify_report(folder: str | Path, progress: Progress = lambda *_: None) -> Verification:
    """Check a report's files against their SHA-256, and compute its figures again from its own copy of the study.

    >>> verify_report(write_report("estudio.toml", "informe").folder).holds
    True
    """
    folder = Path(folder)
    record, count, moved, refused, later = read_record(folder), 0, [], [], []
    changes: list[Text] = []
    notes: list[Text] = []
    for part, what in (("inputs", Text("Insumo", "Input")), ("outputs", Text("Archivo del informe", "Report file"))):
        for name, recorded in record[part].items():
            harmless, difference = _file_difference(folder, name, recorded)
            if difference:
                (notes if harmless else changes).append(what + f" {name}: " + difference)
    try:
        path = inside(folder, record["study"])
        study = read_study(path)
        changes += _parameter_changes(record, json.loads(json.dumps(dataclasses.asdict(study))))
        prefix = record["study"].rpartition("/")[0]
        for name in (f"{prefix}/{portable(entry.file)}" for entry in (*study.inputs, *study.tables)):
            if name not in record["inputs"]:
                changes.append(Text(f"Insumo {name}: no está en el registro.", f"Input {name}: it is not on record."))
        later = [] if changes else since(record, study)
        results = compute(study, path.parent, progress)
        moved, later = list(_moved_figures(record, results)), [one for one in later if one.shows(results)]
        count = len(record["values"]) + sum(len(cells) for one in record["tables"].values() for cells in one.values())
    except InputError as error:
        refused = [error.within(Text("No se pudo recalcular", "It could not be computed again")).text]
    causes = [one for one in later if (refused and one.refuses) or any(one.can_move(cell.figure) for cell in moved)]
    if causes and (edited := list(dict.fromkeys(_edited(folder, record, moved)))):
        changes.append(wording("corrections.record_edited", where=listing(edited)))
        causes = []
    explained = {cell.figure for cell in moved if any(one.can_move(cell.figure) for one in causes)}
    changes += _described([cell for cell in moved if cell.figure not in explained]) + ([] if causes else refused)
    corrected = _described([cell for cell in moved if cell.figure in explained]) + (refused if causes else [])
    notes += _other_software(record)
    files = len(record["inputs"]) + len(record["outputs"])
    return Verification(files, count, tuple(changes), tuple(notes), tuple(causes), tuple(corrected))


def _edited(folder: Path, record: Mapping[str, Any], moved: list[_Moved]) -> Iterator[str]:
    """Where the record's figures are not those that it was written with. The first release stored no hash of them."""
    yield from contradicted(folder, record, ((cell.figure, cell.then, cell.now) for cell in moved))
    if {"corrections", "figures_sha256"} & set(record) and record.get("figures_sha256") != _seal(record):
        yield "figures_sha256"


def _other_software(record: Mapping[str, Any]) -> Iterator[Text]:
    then, now = record["software"], software()
    if other := [f"{name} {then.get(name)} → {now[name]}" for name in now if then.get(name) != now[name]]:
        yield Text("Se hizo con otras versiones: ", "It was made with other versions: ") + listing(other) + "."
    if unknown := sorted(set(record.get("corrections", ())) - {one.id for one in CORRECTIONS}):
        yield wording("corrections.unknown", names=listing(unknown))


def _file_difference(folder: Path, name: str, recorded: Mapping[str, Any]) -> tuple[bool, Text | None]:
    try:
        found = fingerprint(inside(folder, name))
    except (InputError, OSError):
        return False, Text("falta o no se puede leer.", "it is missing or cannot be read.")
    if found["sha256"] == recorded["sha256"]:
        return True, None
    lines = found.get("sha256_lf")
    # With the size as recorded, it is the record's hash that was altered.
    if lines and lines == recorded.get("sha256_lf") and found["bytes"] != recorded.get("bytes"):
        return True, Text("solo cambiaron sus finales de línea.", "only its line endings have changed.")
    hashes = f"(SHA-256 {recorded['sha256'][:12]}… → {found['sha256'][:12]}…)."
    return False, Text("cambió ", "it has changed ") + hashes


def _flattened(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for key, part in value.items():
            yield from _flattened(part, f"{name}.{key}".lstrip("."))
    else:
        yield name, value


def _parameter_changes(record: Mapping[str, Any], study: dict[str, Any]) -> list[Text]:
    now, then = dict(_flattened(study)), list(_flattened(record["parameters"]))
    if ("seed", record.get("seed")) not in then:
        then.append(("seed", record.get("seed")))
    return [
        Text("Parámetro", "Parameter") + f" {name}: " + _from_to(value, now.get(name))
        for name, value in then
        if value != now.get(name)
    ]


def _from_to(then: Any, now: Any) -> Text:
    old, new = (f"{value:.10g}" if isinstance(value, float) else json.dumps(value)[:80] for value in (then, now))
    return Text(f"se registró {old} y ahora es {new}.", f"{old} was recorded, and it is now {new}.")


def _same(then: Any, now: Any, relative: float = RELATIVE) -> bool:
    if all(type(value) is float or (type(value) is int and abs(value) < 1e300) for value in (then, now)):
        return math.isclose(then, now, rel_tol=relative, abs_tol=ABSOLUTE if relative == RELATIVE else RELATIVE)
    return bool(then == now)


def _moved_figures(record: Mapping[str, Any], results: Results) -> Iterator[_Moved]:
    for name, value in record["values"].items():
        if not _same(value, results.values.get(name)):
            yield _Moved(name, "", value, results.values.get(name))
    for name, table in record["tables"].items():
        cells = _moved_cells(table, results.tables.get(name, {}), name.startswith(_LOOSE_TABLES))
        yield from (_Moved(name, *cell) for cell in cells)


def _described(moved: list[_Moved]) -> list[Text]:
    """A line for each value, and for the first cell of each table."""
    values: list[Text] = []
    tables: list[Text] = []
    for name, cells in groupby(moved, lambda cell: cell.figure):
        first, *rest = cells
        line = Text("Cifra", "Figure") + f" {name}.{first.place}".rstrip(".") + ": " + _from_to(first.then, first.now)
        others = Text(f" En esa tabla cambiaron {len(rest) + 1}.", f" In that table {len(rest) + 1} have changed.")
        (tables if first.place else values).append(line + (others if rest else ""))
    if (more := len(values) - _MOST_LISTED) > 0:
        values[_MOST_LISTED:] = [Text(f"… y {more} cifras más.", f"… and {more} more figures.")]
    return values + tables


def _moved_cells(
    recorded: Mapping[str, list[Any]], table: Mapping[str, list[Any]], loose: bool
) -> Iterator[tuple[str, Any, Any]]:
    """Rows are matched by their first column, so that a row added by a later release moves nothing."""
    label = next(iter(recorded), "")
    rows = {str(key): row for row, key in enumerate(table.get(label, []))}
    if label == "age" and len(recorded[label]) != len(rows):
        yield "rows", len(recorded[label]), len(rows)
    for header, column in recorded.items():
        for key, then in zip(map(str, recorded[label]), column, strict=False):
            now = table[header][rows[key]] if header in table and key in rows else None
            if not _same(then, now, _LOOSE if loose else RELATIVE):
                yield f"{header}.{key}", then, now
