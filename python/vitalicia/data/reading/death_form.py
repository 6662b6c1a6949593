"""The columns of a file of one row per death, and the evidence that a file is one and not a table of counts."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

from vitalicia.data.age_labels import parse_age_label
from vitalicia.data.reading.death_codes import age_scheme, ages_in, whole
from vitalicia.data.reading.grid import text_of
from vitalicia.data.reading.labels import age_of, sex_of, words, year_of
from vitalicia.data.reading.lists import FoundList
from vitalicia.data.reading.vocabulary import heading_of
from vitalicia.data.records.cells import is_missing
from vitalicia.data.records.dates import share_of_dates
from vitalicia.data.records.form import STATED, ListForm, bare, spelled
from vitalicia.data.records.vocabulary import meanings
from vitalicia.data.regions import STATES, canonical_region
from vitalicia.messages import wording

EVENTS = ("residence", "occurrence", "registration")
PLACES = [f"{event}_{level}".lstrip("_") for level in ("state", "municipality", "region") for event in (*EVENTS, "")]
_COUNT = re.compile(r"n|nb|total|conteo|cuenta|count|freq|frecuencia|casos|cases|cantidad|numero|valor|(obs )?value")
_SINCE_1940 = 14_611
_HINTS = {
    "id": "code",
    "age": "age|age year|age death|age year death",
    "age_group": "age group|group",
    "age_unit": "age unit|age code",
    "sex": "sex|sex code|sex death",
    "birth_date": "birth|date birth",
    "death_date": "death|date death|date occurrence",
    "registration_date": "date registration",
    "date": "date",
    "year": "year",
    "occurrence_year": "year occurrence|year death",
    "registration_year": "year registration",
    **{place: "{0}|{0} code".format(place.replace("_", " ")) for place in PLACES},
    "deaths": "death|death code",
}
_WORDS = spelled(
    **dict.fromkeys(_HINTS, "")
    | {
        "age": "edad idade gru_ed1",
        "age_group": "grupo_edad",
        "age_unit": "unidad_edad perdif",
        "sex": "sexo",
        "birth_date": "fecha_nacimiento",
        "death_date": "fecha_muerte fecha_defunción",
        "year": "año",
        "occurrence_year": "año_ocurrencia anio_ocur",
        "registration_year": "año_registro anio_regis",
        "state": "entidad",
        "municipality": "municipio",
        "deaths": "defunciones n total conteo count freq",
    }
)


def _mostly(test: Callable[[Any], object]) -> Callable[[list[Any]], bool]:
    return lambda cells: 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _are_short(cells: list[Any]) -> bool:
    return max(len(text_of(cell)) for cell in cells) < 7


def _counts_rows(cells: list[Any]) -> bool:
    """1, 2, 3… under `N` are the rows' numbers."""
    return len(cells) > 12 and [whole(cell) for cell in cells] == list(range(1, len(cells) + 1))


_FITS: dict[str, Callable[[list[Any]], object]] = {
    "age_group": _mostly(lambda cell: (label := parse_age_label(cell)) and label.width),
    # `DEF_F` may be women's deaths, and some counts would pass for the numbers of dates.
    "death_date": lambda cells: share_of_dates(cells, _SINCE_1940 if _are_short(cells) else -20_000) > 0.9,
    "deaths": lambda cells: _mostly(lambda cell: whole(cell) is not None)(cells) and not _counts_rows(cells),
    # `Estado` may be anybody's state, or a marital one.
    **{
        place: _mostly(lambda cell: canonical_region(cell, STATES) or whole(cell) is not None)
        for place in PLACES
        if place.endswith("state")
    },
}
FORM = ListForm(_WORDS, (("age", "age_group", "birth_date"),), (), wording("records.death_headers"), _HINTS, _FITS)
ONLY_IN_RECORDS = {"id", "age_unit", "birth_date", "death_date", "registration_date"}


def columns_of(found: FoundList, mapping: Mapping[str, str]) -> dict[str, int]:
    """Each role's column. Offices repeat a column as code and as text, so the first that may have it will do."""
    assigned = FORM.assign(FORM.labelled(found.header, mapping), found.sample)
    stated = {role for role, (sureness, _) in assigned.items() if sureness == STATED}
    columns = {role: places[0] for role, (_, places) in assigned.items()}
    for rivals in (("age", "age_group", "birth_date"), ("year", "occurrence_year", "registration_year"), PLACES):
        if stated.intersection(rivals):
            kinds = {role.rpartition("_")[2] for role in stated} if rivals is PLACES else None
            beaten = [role for role in rivals if role not in stated and (not kinds or role.rpartition("_")[2] in kinds)]
            columns = {role: at for role, at in columns.items() if role not in beaten}
    if "age_group" in columns:
        columns.setdefault("age", columns.pop("age_group"))
    if "age" in columns:
        columns.pop("birth_date", None)
    return columns


def is_records(found: FoundList, columns: Mapping[str, int], mapping: Mapping[str, str]) -> bool:
    """Whether each row is a person. A table has a column of counts, and goes through its ages in order, once each."""
    if "age" not in columns:
        return "birth_date" in columns and ("death_date" in columns or bool(mapping))
    ages = found.sample(columns["age"])
    scheme = age_scheme(ages, bare(found.header[columns["age"]]))
    if ONLY_IN_RECORDS.intersection(map(FORM.words.find, mapping)) or (scheme != "plain" and "sex" in columns):
        return True
    if len(ages) < 2 or not _mostly(lambda cell: ages_in(cell, scheme) or "age_unit" in columns)(ages):
        return False
    if any(found.sample(columns[role]) for role in ("death_date", "age_unit") if role in columns):
        return "sex" in columns or "death_date" in columns
    others = [at for at in range(max(map(len, found.rows))) if at not in columns.values()]
    figures = [at for at in others if _has_figures(found.sample(at))]
    if "sex" not in columns or "deaths" in columns or any(_names_values(found.header, at) for at in figures):
        return False
    keys = [at for role, at in columns.items() if role != "id" and not role.endswith("municipality")]
    rows = [[text_of(cell) for cell in row] for row in found.rows if len(row) > max(keys) and row[columns["age"]]]
    if not figures:
        return all(sex_of(cell) != "total" for cell in found.sample(columns["sex"]))
    starts = [age[0] for cell in ages if (age := ages_in(cell, scheme)) and age[1] == 1]
    shuffled = sum(later < earlier for earlier, later in pairwise(starts)) > len(ages) / 4 and len(set(starts)) > 12
    repeats = len(rows) - len({tuple(row[at] for at in keys) for row in rows})
    return (shuffled and repeats > 0) or len({tuple(row) for row in rows}) < 0.8 * len(rows)


def _has_figures(cells: list[Any]) -> bool:
    """Flags and footnote marks may follow them."""
    cells = [cell for cell in cells if not is_missing(cell)]
    return _mostly(lambda cell: re.search(r"(^|\t)[-$ ]*\.?[0-9]", text_of(cell)))(cells) and not _counts_rows(cells)


def _names_values(headers: list[Any], at: int) -> bool:
    """`Muertes`, `qx`, `Valor`, or a year, a sex or an age across the top; `causa_def` is about one death."""
    header = text_of(headers[at]) if at < len(headers) else ""
    if not header:
        return at > 0  # the first may name the rows
    meant = heading_of(header)
    quantity = meant.symbol or meant.quantity not in (None, "deaths") or (meant.quantity and not meant.rest)
    counted = _COUNT.fullmatch(words(header)) or any("amount" in meaning for meaning in meanings(header))
    return bool(quantity or counted or year_of(header) or sex_of(header) or age_of(header))


def speaks_of_death(headers: list[Any]) -> bool:
    said = (meanings(word) for header in headers if isinstance(header, str) for word in words(header).split()[:6])
    return any(meaning & {"death", "cause"} for options in said for meaning in options)
