"""Removing the axes that `Counts` lacks: a second kind of year, and categories such as cause or municipality."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vitalicia.data.counts import KEYS
from vitalicia.data.reading.found_values import group_has, group_ids, is_count, summed
from vitalicia.data.reading.labels import TOTAL, UNKNOWN, date_of, margin_of, may_be_a_name, words
from vitalicia.data.reading.request import EVERY, Request, question
from vitalicia.data.reading.wholes import check_totals, parents
from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.results.arrays import Integers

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


class Extra(NamedTuple):
    """An axis's header; whether its labels are known to be parts of a whole; and whether they lie within a region."""

    name: str
    parts: bool
    local: bool = False


def collapse(frame: pd.DataFrame, extras: dict[str, Extra], request: Request) -> pd.DataFrame:
    """Take the category asked for on each extra axis, or else its total, or the sum of its parts, from the inside."""
    wanted, answered, remaining = {words(name): name for name in request.categories}, [], []
    for axis, extra in extras.items():
        labels = frame[axis].unique()
        if asked := [label for label in labels if label and {words(label), words(label.split(" (")[0])} & set(wanted)]:
            asked.sort(key=lambda label: words(label) not in wanted)
            frame = frame[frame[axis] == asked[0]]
            answered.append(asked[0])
        elif len(labels) > 1:
            remaining.append(axis)
        if asked or (len(labels) > 1 and extra.name and request.category is None):
            request.bears("category")
    everything = bool(set(EVERY) & set(wanted))
    while remaining:
        axis = remaining.pop()
        keys, (name, parts, local) = [*KEYS, *remaining], extras[axis]
        ids = group_ids(frame, keys)
        if not len(ids) or np.bincount(ids).max() == 1:
            continue
        if axis == "date":
            frame = _nearest_mid_year(frame, ids, request)
        else:
            within = ["region", *(other for other in remaining if extras[other].local)] if local else []
            frame = _totals_only(frame, axis, ids, within, request)
        ids = group_ids(frame, keys)
        if np.bincount(ids).max() == 1 or frame.duplicated([*keys, axis]).any():
            continue
        counted, labels = is_count(frame), list(frame[axis].unique())
        if not counted.any() or not (parts or everything):
            choices = ["; ".join([*answered, label]) for label in [*labels, *["all"] * bool(counted.any())]]
            raise question(wording("reading.which_category", name=name), "category", choices)
        request.bears(*["category"] * everything)
        if name:
            request.notes.append(wording("reading.categories_added", labels_count=len(labels), name=name))
        if not counted.all():
            request.notes.append(wording("reading.rates_not_added", name=name))
        frame = summed(frame[counted], keys)
    return frame.drop(columns=list(extras))


def _totals_only(frame: pd.DataFrame, axis: str, ids: Integers, within: list[str], request: Request) -> pd.DataFrame:
    """Without the labels that another is the total of. A word such as `Suma` makes no total of a small one."""
    value, counted = frame["value"].to_numpy(), is_count(frame)
    total = frame[axis].isin([label for label in frame[axis].unique() if _suggests_total(label)]).to_numpy(copy=True)
    if axis == "other_year":
        check_totals(frame, ids, total & counted & group_has(ids, ~total), ~total, request)
        return frame[total | ~group_has(ids, total)]
    doubtful = frame[axis].isin([label for label in frame[axis].unique() if within and may_be_a_name(label)]).to_numpy()
    part = np.zeros(len(frame), dtype=bool)
    groups = frame.groupby(within, sort=False).indices.values() if within else [np.arange(len(frame))]
    for rows in (rows[counted[rows]] for rows in map(np.asarray, groups)):
        if len(rows):
            labels, cells = group_ids(frame.iloc[rows], [axis]), np.unique(ids[rows], return_inverse=True)[1]
            part[rows] = parents(labels, cells, value[rows])[labels] >= 0
            sizes = np.bincount(labels, value[rows] * group_has(cells, total[rows]))
            others = np.where(doubtful[rows], sizes[np.unique(labels[~part[rows]])].sum() - sizes[labels], sizes.max())
            total[rows] = total[rows] & ~part[rows] & (sizes[labels] >= 0.99 * others)
    return frame[total | ~(part | group_has(ids, total))]


def _suggests_total(label: str) -> bool:
    return margin_of(label) == TOTAL or bool(re.search(r"\b(todas l?as causas|all causes)$", words(label)))


def _nearest_mid_year(frame: pd.DataFrame, ids: Integers, request: Request) -> pd.DataFrame:
    """Of a population counted on several days of a year. Deaths of several days are left to be added up."""
    days = {
        label: abs(date.timetuple().tm_yday - 182) if (date := date_of(label)) else 0
        for label in frame["date"].unique()
    }
    away = frame["date"].map(days).where(frame["quantity"] == "population", 0)
    kept = (away == away.groupby(ids).transform("min")).to_numpy()
    if not kept.all():
        request.notes.append(wording("reading.dates_left_out", dates=listing(frame["date"][~kept].unique())))
    return frame[kept]
