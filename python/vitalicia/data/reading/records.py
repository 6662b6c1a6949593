"""INEGI's files of one row per death, counted as a stream by the codes of its data dictionary."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.reading import limits
from vitalicia.data.reading.dbf import dbf_chunks, dbf_fields
from vitalicia.data.reading.extra_axes import check_event, note_late_registration
from vitalicia.data.reading.found_values import FoundValues, make_frame
from vitalicia.data.reading.grid import Grid, text_of
from vitalicia.data.reading.labels import UNKNOWN, words
from vitalicia.data.reading.markup import damaged
from vitalicia.data.reading.municipalities import OTHER_EVENT, coded_municipality
from vitalicia.data.reading.request import FIRST_YEAR, LAST_YEAR, Request, question
from vitalicia.data.reading.sources import InputFile
from vitalicia.data.reading.text import decode, separator_of, wide_encoding
from vitalicia.data.reading.titles import from_name
from vitalicia.data.regions import STATES
from vitalicia.messages import Text, refusal, wording
from vitalicia.messages.words import fold

if TYPE_CHECKING:
    import pandas as pd

OLDEST = 120
_YEARS = {"registration": "anio_regis", "occurrence": "anio_ocur"}
_PLACES = {"residence": "ent_resid", "occurrence": "ent_ocurr", "registration": "ent_regis"}
_WEIGHTS = ("n", "defunciones", "total", "conteo", "count", "deaths", "freq")
_CHUNK = 100_000
_ABROAD, _NOT_STATED = "Extranjero", "No especificado"

Chunk = dict[str, Any]


def _fields(header: Iterable[object], request: Request) -> dict[str, int]:
    """Where the fields that we need are; nothing if there is no age or sex."""
    names = ["_".join(words(str(name).removeprefix("ï»¿")).split()) for name in header]
    names = [re.sub(r"^ani?o_(ocur|regis)[a-z]*$", r"anio_\1", name) for name in names]
    if "edad" not in names or "sexo" not in names:
        return {}
    places = [name for name in (_PLACES[request.region_of], *_PLACES.values()) if name in names]
    if request.by == "municipality":
        places = [name for name in places if _town(name) in names]
        places = [*places[:1], *map(_town, places[:1])]
    else:
        places = places[:1]
    weights = [name for name in _WEIGHTS if name in names]
    wanted = ("edad", "sexo", *_YEARS.values(), *places, *weights[:1])
    return {name: names.index(name) for name in wanted if name in names}


def _town(state_field: str) -> str:
    return state_field.replace("ent_", "mun_")


def _digits(text: str) -> str:
    """A code as a spreadsheet may have formatted it: `4065.0`, `4,065`."""
    return re.sub(r"(?<=^[0-9])[,. \xa0\u202f](?=[0-9]{3}$)|\.0$", "", text.strip())


def _coded(ages: Iterable[object]) -> bool:
    texts = [_digits(str(age)) for age in ages]
    codes = [text for text in texts if re.fullmatch("[1-4][0-9]{3}", text)]
    # Years under a wrong header are not codes, though 2005 is "five days".
    return len(codes) > len(texts) / 2 and not all("1900" <= code <= "2097" for code in codes)


def stream_records(source: InputFile, request: Request) -> Iterator[Chunk] | None:
    """The needed fields, a chunk at a time, or None if the file is not of death records."""
    head = source.head()
    if names := list(dbf_fields(head)):
        fields = {name: names[at] for name, at in _fields(names, request).items()}
        if not fields or dbf_fields(head)[fields["edad"]][1] < 4:
            return None
        with source.open() as stream:
            first = next(dbf_chunks(stream, [fields["edad"]]), None)
        coded = first is not None and _coded(cell.decode("latin-1") for cell in first[fields["edad"]][:200])
        return _dbf_records(source, fields) if coded else None
    lines = decode(head, request.encoding).splitlines()
    separator = separator_of(lines[:50])
    try:
        rows = list(csv.reader(lines[:200], delimiter=separator))
    except csv.Error:
        return None
    for at, row in enumerate(rows[:20]):
        if (places := _fields(row, request)) and _coded(r[places["edad"]] for r in rows[at:] if len(r) >= len(row)):
            encoding = request.encoding or wide_encoding(head) or "latin-1"
            return _csv_records(source, places, separator, encoding, at + 1, len(row))
    return None


def grid_records(grid: Grid, request: Request) -> Iterator[Chunk] | None:
    """The same from a sheet."""
    for row in range(min(len(grid.codes), 20)):
        if fields := _fields((grid.values[code] for code in grid.codes[row]), request):
            body = grid.codes[row + 1 :]
            if _coded(text_of(grid.values[code]) for code in body[:200, fields["edad"]]):
                values = np.array([text_of(value) for value in grid.values], dtype=object)
                return iter([{name: values[body[:, at]] for name, at in fields.items()}])
    return None


def _dbf_records(source: InputFile, fields: dict[str, str]) -> Iterator[Chunk]:
    with source.open() as stream:
        for chunk in dbf_chunks(_Limited(stream), list(fields.values())):  # type: ignore[arg-type]
            yield {name: chunk[field] for name, field in fields.items()}


class _Limited(io.RawIOBase):
    """A gzip does not say how much it holds, and the parser holds a whole line in memory."""

    def __init__(self, stream: IO[bytes], lines: bool = False) -> None:
        self.stream, self.lines, self.done, self.line = stream, lines, 0, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.stream.read(len(buffer))
        self.done += len(data)
        limits.check_bytes(self.done, limits.RECORD_BYTES, unzipped=True)
        self.line = 0 if b"\n" in data or b"\r" in data else self.line + len(data)
        if self.lines and self.line > limits.MEGABYTE:
            raise damaged("CSV")
        buffer[: len(data)] = data
        return len(data)


def _csv_records(
    source: InputFile, fields: dict[str, int], separator: str, encoding: str, skip: int, width: int
) -> Iterator[Chunk]:
    import pandas as pd

    with source.open() as stream:
        text = io.TextIOWrapper(io.BufferedReader(_Limited(stream, lines=True), 1 << 20), encoding, "replace")
        for _ in range(skip):
            text.readline()
        try:
            for chunk in pd.read_csv(
                text, sep=separator, header=None, names=range(width), usecols=sorted(fields.values()), index_col=False,
                dtype="category", na_filter=False, chunksize=_CHUNK,
            ):  # fmt: skip
                yield {name: chunk[at] for name, at in fields.items()}
        except pd.errors.ParserError as error:
            raise damaged(str(error).strip()[-80:]) from None


def _integers(cells: Any) -> tuple[Any, list[str], Any]:
    """Each cell as a whole number, -1 if blank and -2 if neither; and the cells' texts, by their index."""
    import pandas as pd

    if cells.dtype.kind == "S":
        distinct, index = np.unique(cells, return_inverse=True)
    else:
        index, distinct = pd.factorize(cells)
    texts = [(cell.decode("latin-1") if isinstance(cell, bytes) else str(cell)).strip(' \x1a"') for cell in distinct]
    digits = map(_digits, texts)
    numbers = [int(d) if d.isascii() and d.isdigit() and len(d) < 10 else -1 if d in ("", "NA") else -2 for d in digits]
    return np.array(numbers, dtype=np.int64)[index], texts, index


def _is_valid(name: str, code: Any) -> Any:
    if name == "edad":
        return ((code >= 1000) & (code <= 4000 + OLDEST)) | (code == 4998) | (code == 4999)
    if name == "sexo":
        return np.isin(code, (0, 1, 2, 9))
    if name == _YEARS["registration"]:
        return ((code >= FIRST_YEAR) & (code <= LAST_YEAR)) | ((code >= 70) & (code < 100)) | (code == 9999)
    if name == _YEARS["occurrence"]:
        return ((code >= FIRST_YEAR) & (code <= LAST_YEAR)) | ((code >= -1) & (code < 100)) | (code == 9999)
    return code >= (0 if name in _WEIGHTS else -1)


def tally(chunks: Iterable[Chunk]) -> pd.DataFrame:
    """How many deaths have each combination of codes."""
    import pandas as pd

    counted, done = None, 0
    for chunk in chunks:
        parsed = {name: _integers(cells) for name, cells in chunk.items()}
        codes = {name: numbers for name, (numbers, _, _) in parsed.items()}
        _, texts, index = parsed["edad"]
        skipped = np.all([code == -1 for code in codes.values()], axis=0)
        skipped |= np.array([fold(text) == "edad" for text in texts], dtype=bool)[index]  # files joined end to end
        for name, (code, texts, index) in parsed.items():
            if np.any(bad := ~_is_valid(name, code) & ~skipped):
                at, shown = done + int(bad.argmax()) + 1, texts[index[bad.argmax()]][:20]
                raise refusal("records.unknown_code", at=at, upper=name.upper(), shown=shown)
        done += len(skipped)
        weight = next((codes.pop(name) for name in _WEIGHTS if name in codes), 1)
        codes["edad"] = np.where(codes["edad"] > 4000 + OLDEST, UNKNOWN, np.maximum(codes["edad"] - 4000, 0))
        frame = pd.concat([counted, pd.DataFrame({**codes, "value": weight})[~skipped]])
        counted = frame.groupby(list(codes), as_index=False, sort=False).sum()
    if counted is None or counted.empty:
        raise damaged("0")
    return counted


def records_table(tallies: dict[str, pd.DataFrame], request: Request) -> FoundValues:
    """One table from the tallies of one file, or of the yearly files in a zip."""
    import pandas as pd

    parts = [_decoded(counted, name, request) for name, counted in tallies.items()]
    covers = [set(zip(part["registered"], part["region"], strict=True)) for part in parts]
    if sum(map(len, covers)) > len(set().union(*covers)):
        raise question(
            Text("el zip trae varios archivos de los mismos años.", "the zip holds several files for the same years."),
            "sheet",
            tallies,
        )
    frame = pd.concat(parts)
    if request.year_of == "occurrence":
        note_late_registration(frame["registered"].to_numpy(), request)
    # An age with no record had no deaths.
    sums = frame.groupby(["region", "year", "sex", "age"], sort=False)["value"].sum()
    places = frame[["region", "year"]].drop_duplicates()
    if request.year in set(places["year"]):
        places = places[places["year"] == request.year]
    if request.by == "municipality":
        # One municipality of each state is enough to give it every age, and all of them would fill the memory.
        places = places[~places.assign(region=places["region"].str.partition(" / ")[0]).duplicated()]
    every = places.merge(pd.DataFrame({"sex": ["male", "female"]}), how="cross")
    every = every.merge(pd.DataFrame({"age": np.arange(OLDEST + 1.0), "value": 0.0}), how="cross")
    full = pd.concat([every, sums.reset_index()]).groupby(list(sums.index.names), as_index=False, sort=False).sum()
    order = {name: at for at, name in enumerate((*STATES, _ABROAD, _NOT_STATED))}
    order |= {name: at for at, name in enumerate(sorted(set(full["region"]) - set(order)))}
    full = full.iloc[np.argsort(full["region"].map(order).to_numpy(), kind="stable")]
    columns = {str(name): full[name].to_numpy(dtype=object if name in ("region", "sex") else float) for name in full}
    width = np.where(columns["age"] == OLDEST, np.inf, columns["age"] >= 0)
    return FoundValues(make_frame(**columns, width=width, quantity="deaths"))


def _municipalities(counted: pd.DataFrame, request: Request) -> Any:
    field = next((field for field in _PLACES.values() if field in counted), None)
    if field is None:
        raise refusal("records.no_residence")
    if field != _PLACES[request.region_of]:
        request.notes.append(OTHER_EVENT)
    codes = 1000 * counted[field].to_numpy().clip(0) + counted[_town(field)].to_numpy().clip(0, 999)
    distinct, which = np.unique(codes, return_inverse=True)
    return np.array([coded_municipality(*divmod(code, 1000)).label for code in distinct.tolist()], dtype=object)[which]


def _decoded(counted: pd.DataFrame, name: str, request: Request) -> pd.DataFrame:
    import pandas as pd

    # Files before 1998 give years in two digits, with 99 for unknown.
    years = {
        event: np.select([code == 9999, code >= 100, (code >= 0) & (code < 99)], [UNKNOWN, code, code + 1900], UNKNOWN)
        for event, field in _YEARS.items()
        if field in counted and len(code := counted[field].to_numpy())
    }
    event = request.year_of if request.year_of in years else next(iter(years), None)
    check_event(event, request)
    year = years[event] if event else request.year or from_name(name).year or UNKNOWN
    regions: Any = ""
    if request.by == "municipality":
        regions = _municipalities(counted, request)
    for place, field in _PLACES.items():
        if field in counted and request.by == "state":
            names = np.array([_NOT_STATED, *STATES, *[_ABROAD] * 3, _NOT_STATED], dtype=object)
            regions = names[np.clip(counted[field].to_numpy(), 0, len(names) - 1)]
            if place != request.region_of:
                request.notes.append(
                    wording(
                        "records.other_state_field", upper=_PLACES[request.region_of].upper(), other_upper=field.upper()
                    )
                )
    sex = counted["sexo"].to_numpy()
    return pd.DataFrame(
        {
            "region": regions,
            "year": year,
            "registered": years.get("registration", UNKNOWN if event else year),
            "sex": np.select([sex == 1, sex == 2], ["male", "female"], "unknown"),
            "age": counted["edad"].to_numpy(),
            "value": counted["value"].to_numpy(),
        }
    ).astype({"year": float, "age": float, "value": float})
