"""Removing the axes that `Counts` lacks: a second kind of year, and categories such as cause or municipality."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.counts import KEYS
from vitalicia.data.reading.frames import group_has, group_ids, is_count, summed
from vitalicia.data.reading.labels import TOTAL, UNKNOWN, margin_of, words
from vitalicia.data.reading.leaves import check_totals
from vitalicia.data.reading.request import Request, question
from vitalicia.messages import InputError

if TYPE_CHECKING:
    import pandas as pd


def choose_year(frame: pd.DataFrame, events: list[str | None], request: Request) -> pd.DataFrame:
    """Make `year` from `year_0` and `year_1`, whose headers name `events`; the other becomes the part `other_year`."""
    years = [frame[f"year_{at}"].to_numpy() for at in range(len(events))]
    frame = frame.drop(columns=[f"year_{at}" for at in range(len(events))])
    if len(years) == 2:
        events = _events(years[0], years[1], events, request)
    filled = [at for at, year in enumerate(years) if np.any(year > 0)] or [0]
    chosen = next((at for at in filled if events[at] == request.year_of), filled[0])
    if frame["quantity"].isin(["deaths", "births"]).any():
        check_event(events[chosen], request)
    if len(years) == 2:
        if request.year_of == "occurrence" == events[chosen] and len(filled) == 2:
            note_late_registration(years[1 - chosen], request)
        frame = frame.assign(other_year=np.where(years[1 - chosen] == TOTAL, "Total", years[1 - chosen].astype(str)))
    return frame.assign(year=years[chosen])


def check_event(event: str | None, request: Request) -> None:
    if event == "registration" and request.year_of == "occurrence":
        raise InputError(
            "el archivo no desglosa el año de ocurrencia. Quite --year-of, o descárguelo con ese año.",
            "the file does not give the year of occurrence. Drop --year-of, or download it with that year.",
        )
    if event == "occurrence" and request.year_of == "registration":
        request.note(
            "El archivo no desglosa el año de registro; se usó el de ocurrencia.",
            "The file does not give the year of registration; the year of occurrence was used.",
        )
    elif event is None and request.year_of == "occurrence":
        request.note(
            "El archivo tiene un solo tipo de año y no dice que sea el de ocurrencia.",
            "The file has one kind of year and does not say that it is the year of occurrence.",
        )


def note_late_registration(registered: np.ndarray, request: Request) -> None:
    known = registered[registered > 0]
    if len(known) and (request.year is None or not known.min() <= request.year < known.max()):
        first, last = int(known.min()), int(known.max())
        request.note(
            f"El archivo cubre los registros de {first} a {last}: por año de ocurrencia, los años anteriores a {first} "
            f"están incompletos y a {last} le faltan los registros tardíos.",
            f"The file covers registrations from {first} to {last}: by year of occurrence, the years before {first} "
            f"are incomplete and {last} lacks its late registrations.",
        )


def _events(first: np.ndarray, second: np.ndarray, named: list[str | None], request: Request) -> list[str | None]:
    """Nothing is registered before it occurs, and only the year of occurrence is ever unknown."""
    order: list[str | None] = ["registration", "occurrence"]
    said = order if order[0] == named[0] or order[1] == named[1] else order[::-1] if any(named) else None
    both = (first > 0) & (second > 0)
    later = np.sum(both & (first > second)) + np.sum(second == UNKNOWN)
    earlier = np.sum(both & (first < second)) + np.sum(first == UNKNOWN)
    found = order if later > 9 * earlier else order[::-1] if earlier > 9 * later else None
    if found and found != said:
        es, en = ("primera", "first") if found == order else ("segunda", "second")
        request.note(
            f"Los encabezados de los años faltan o contradicen a los datos: se tomó la {es} columna de años como la de "
            "registro, que nunca es anterior a la ocurrencia.",
            f"The headers of the years are missing or contradict the data: the {en} year column was taken as "
            "registration, which is never before occurrence.",
        )
    return found or said or [None, None]


def collapse(frame: pd.DataFrame, extras: dict[str, tuple[str, bool]], request: Request) -> pd.DataFrame:
    """Take each extra axis's total, or the category asked for, or the sum of its parts.

    `extras` maps a column of the frame to its header, and to whether its labels are known to be parts of a whole.
    """
    remaining = list(extras)
    for axis, (name, parts) in extras.items():
        remaining.remove(axis)
        labels = list(frame[axis].unique())
        asked = [label for label in labels if request.category and words(label) == words(request.category)]
        everything = words(request.category or "") in ("all", "todas")
        if asked or everything:
            request.used.add("category")
        if asked:
            frame = frame[frame[axis] == asked[0]]
            continue
        keys = [*KEYS, *remaining]
        total = frame[axis].isin([label for label in labels if margin_of(label) == TOTAL]).to_numpy()
        ids = group_ids(frame, keys)
        if total.any():
            covered = group_has(ids, total)
            if axis == "other_year":
                check_totals(frame, ids, total & group_has(ids, ~total), ~total, request)
            frame, ids = frame[total | ~covered], ids[total | ~covered]
        if not len(ids) or np.bincount(ids).max() == 1 or frame.duplicated([*keys, axis]).any():
            continue
        counts = bool(is_count(frame).all())
        if not counts or not (parts or everything):
            raise question(
                f"hay varias filas para cada edad, según «{name}».", f"there are several rows an age, by “{name}”.",
                "category", [*labels, *["all"] * counts],
            )  # fmt: skip
        if axis != "other_year":
            request.note(
                f"Se sumaron las {len(labels)} categorías de «{name}». --category elige una.",
                f"The {len(labels)} categories of “{name}” were added up. --category picks one.",
            )
        frame = summed(frame, keys)
    return frame.drop(columns=list(extras))
