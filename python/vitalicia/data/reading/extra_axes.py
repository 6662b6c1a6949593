"""Removing the axes that `Counts` lacks: a second kind of year, and categories such as cause or municipality."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.counts import KEYS
from vitalicia.data.reading.found_values import group_has, group_ids, is_count, summed
from vitalicia.data.reading.labels import TOTAL, UNKNOWN, margin_of, words
from vitalicia.data.reading.request import Request, question
from vitalicia.data.reading.totals import check_totals
from vitalicia.messages import Text, refusal, wording

if TYPE_CHECKING:
    import pandas as pd


def choose_year(frame: pd.DataFrame, events: list[str | None], request: Request) -> pd.DataFrame:
    """Make `year` from `year_0` and `year_1`, whose headers name `events`; the other becomes the part `other_year`."""
    years = [frame[f"year_{at}"].to_numpy() for at in range(len(events))]
    frame = frame.drop(columns=[f"year_{at}" for at in range(len(events))])
    if len(years) == 2:
        request.bears("year_of")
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
    if "year_of" in request.given:
        request.bears("year_of")
    if event == "registration" and request.year_of == "occurrence":
        raise refusal("reading.no_occurrence_year")
    if event == "occurrence" and request.year_of == "registration":
        request.notes.append(wording("reading.no_registration_year"))
    elif event is None and request.year_of == "occurrence":
        request.notes.append(wording("reading.one_kind_of_year"))


def note_late_registration(registered: np.ndarray, request: Request) -> None:
    known = registered[registered > 0]
    if len(known) and (request.year is None or not known.min() <= request.year < known.max()):
        first, last = int(known.min()), int(known.max())
        request.notes.append(wording("reading.occurrence_incomplete", first=first, last=last))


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
        request.notes.append(wording("reading.year_headers_doubtful", what=Text(es, en)))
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
        if asked or everything or (request.category is None and len(labels) > 1 and axis != "other_year"):
            request.bears("category")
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
                Text(
                    f"hay varias filas para cada edad, según «{name}».", f"there are several rows an age, by “{name}”."
                ),
                "category",
                [*labels, *["all"] * counts],
            )
        if axis != "other_year":
            request.notes.append(wording("reading.categories_added", labels_count=len(labels), name=name))
        frame = summed(frame, keys)
    return frame.drop(columns=list(extras))
