"""INEGI's files of one row per death, counted as a stream by the codes of its data dictionary."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.reading import limits
from vitalicia.data.reading.extra_axes import check_event, note_late_registration
from vitalicia.data.reading.found_values import FoundValues, make_frame
from vitalicia.data.reading.grid import Grid, text_of
from vitalicia.data.reading.labels import UNKNOWN
from vitalicia.data.reading.lists import FoundList, list_in_file, list_in_grid
from vitalicia.data.reading.markup import damaged
from vitalicia.data.reading.municipalities import OTHER_EVENT, coded_municipality
from vitalicia.data.reading.request import FIRST_YEAR, LAST_YEAR, Request, question
from vitalicia.data.reading.sources import InputFile
from vitalicia.data.reading.titles import from_name
from vitalicia.data.records.cells import is_empty, mapped
from vitalicia.data.records.form import ListForm, spelled
from vitalicia.data.regions import STATES
from vitalicia.messages import Text, refusal, wording

if TYPE_CHECKING:
    import pandas as pd

OLDEST = 120
_YEARS = {"registration": "anio_regis", "occurrence": "anio_ocur"}
_PLACES = {"residence": "ent_resid", "occurrence": "ent_ocurr", "registration": "ent_regis"}
_FIELDS = spelled(
    **dict.fromkeys(["edad", "sexo", *_PLACES.values(), "mun_resid", "mun_ocurr", "mun_regis"], ""),
    anio_regis="año_regis año_registro anio_registro",
    anio_ocur="año_ocur año_ocurr anio_ocurr año_ocurrencia anio_ocurrencia",
    n="defunciones total conteo count deaths freq",
)
FORM = ListForm(_FIELDS, (("edad",), ("sexo",)), (), Text("", ""))
_ABROAD, _NOT_STATED = "Extranjero", "No especificado"

Chunk = dict[str, Any]


def _fields(header: Iterable[object], request: Request) -> dict[str, int]:
    """Where the fields that we need are."""
    names = list(map(FORM.role, header))
    places = [name for name in (_PLACES[request.region_of], *_PLACES.values()) if name in names]
    if request.by == "municipality":
        places = [name for name in places if _town(name) in names]
        places = [*places[:1], *map(_town, places[:1])]
    else:
        places = places[:1]
    wanted = ("edad", "sexo", *_YEARS.values(), *places, "n")
    return {name: names.index(name) for name in wanted if name in names}


def _town(state_field: str) -> str:
    return state_field.replace("ent_", "mun_")


def _code(cell: object) -> float:
    """A whole number as a spreadsheet may have formatted it (`4065.0`, `4,065`); -1 if missing, -2 if it is none."""
    text = re.sub(r"(?<=^[0-9])[,. \xa0\u202f](?=[0-9]{3}$)|\.0$", "", str(cell).strip(' \x1a"'))
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else -1 if text in ("", "NA") else -2


def stream_records(source: InputFile, request: Request) -> Iterator[Chunk] | None:
    """The needed fields, a chunk at a time, or None if the file is not of death records."""
    return _records(list_in_file(source, FORM, request.encoding, limits.RECORD_BYTES), request)


def grid_records(grid: Grid, request: Request) -> Iterator[Chunk] | None:
    return _records(list_in_grid(grid, FORM), request)


def _records(found: FoundList | None, request: Request) -> Iterator[Chunk] | None:
    if found is None:
        return None
    fields = _fields(found.header, request)
    ages = np.array([_code(age) for age in found.sample(fields["edad"])])
    codes = ages[(ages >= 1000) & (ages < 5000)]
    # Years under a wrong header are not codes, though 2005 is "five days".
    if len(codes) <= len(ages) / 2 or np.all((codes >= 1900) & (codes <= 2097)):
        return None
    chunks = found.chunks(dict.fromkeys(fields.values(), "category"))
    return ({name: chunk[at] for name, at in fields.items()} for chunk in chunks)


def _is_valid(name: str, code: Any) -> Any:
    if name == "edad":
        return ((code >= 1000) & (code <= 4000 + OLDEST)) | (code == 4998) | (code == 4999)
    if name == "sexo":
        return np.isin(code, (0, 1, 2, 9))
    if name == _YEARS["registration"]:
        return ((code >= FIRST_YEAR) & (code <= LAST_YEAR)) | ((code >= 70) & (code < 100)) | (code == 9999)
    if name == _YEARS["occurrence"]:
        return ((code >= FIRST_YEAR) & (code <= LAST_YEAR)) | ((code >= -1) & (code < 100)) | (code == 9999)
    return code >= (0 if name == "n" else -1)


def tally(chunks: Iterable[Chunk]) -> pd.DataFrame:
    """How many deaths have each combination of codes."""
    import pandas as pd

    counted, done = None, 0
    for chunk in chunks:
        codes = {name: np.nan_to_num(mapped(cells, _code), nan=-1).astype(int) for name, cells in chunk.items()}
        skipped = np.all([code == -1 for code in codes.values()], axis=0)
        skipped |= mapped(chunk["edad"], lambda cell: FORM.role(cell) == "edad") == 1  # files joined end to end
        for name, code in codes.items():
            if np.any(bad := ~_is_valid(name, code) & ~skipped):
                cell = chunk[name][bad.argmax()]
                shown = "" if is_empty(cell) else text_of(cell)[:20]
                raise refusal("records.unknown_code", at=done + int(bad.argmax()) + 1, upper=name.upper(), shown=shown)
        done += len(skipped)
        weight = codes.pop("n", 1)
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
