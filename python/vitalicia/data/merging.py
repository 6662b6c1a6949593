"""The one rule by which several files become one set of counts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations, permutations
from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.counts import Counts
from vitalicia.data.extract import quantity_name
from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.results import Context

if TYPE_CHECKING:
    import pandas as pd

PEOPLE = ("population", "exposure")


def combine(sources: Iterable[Counts]) -> Counts:
    """Several files as one, in any order.

    A figure given twice counts once. A file of population prevails, with a note, over the population that comes in a
    file of deaths for any of the same years. Any other disagreement is refused.

    >>> len(combine([vt.example_counts(), vt.example_counts()]).frame)
    404
    """
    import pandas as pd

    parts = list(sources)
    notes = [note for part in parts for note in part.notes]
    for mixed, alone in permutations(range(len(parts)), 2):
        if len(rows_of(parts[mixed], "deaths")) and not len(rows_of(parts[alone], "deaths")):
            parts[mixed], note = give_way(parts[mixed], parts[alone], *PEOPLE)
            notes += note
    frame = pd.concat([part.frame.assign(file=at) for at, part in enumerate(parts)], ignore_index=True)
    if len(parts) > 1:
        frame = frame.drop_duplicates(list(parts[0].frame.columns))
        _refuse_overlap(frame, parts)
    files = tuple(dict.fromkeys(name for part in parts for name in part.context.source))
    improvement = next((part.context.improvement for part in parts if part.context.improvement), "")
    context = Context(files, improvement=improvement)
    return Counts(frame.drop(columns="file"), tuple(dict.fromkeys(notes)), context=context)


def rows_of(counts: Counts, *quantities: str) -> pd.DataFrame:
    return counts.frame[counts.frame["quantity"].isin(quantities)]


def give_way(weaker: Counts, stronger: Counts, *quantities: str) -> tuple[Counts, list[Text]]:
    """`weaker` less those quantities in the regions where `stronger` gives others for some of the same years.

    All its years go, since a series that changed source midway would show a trend that is not there.
    """
    own, other = rows_of(weaker, *quantities), rows_of(stronger, *quantities)
    if len(own) == 0 or len(other) == 0 or len(other.merge(own)) == len(other):
        return weaker, []
    if "" not in {*own["region"].unique(), *other["region"].unique()}:
        own = own[own["region"].isin(other["region"])]
    years = [set(rows["year"].dropna()) for rows in (own, other)]
    sexes = {*own["sex"].unique(), *other["sex"].unique()}
    shares_sex = "total" in sexes or own["sex"].isin(other["sex"]).any()
    if len(own) == 0 or not shares_sex or (all(years) and not years[0] & years[1]):
        return weaker, []
    note = wording("data.file_prevails", what=quantity_name(quantities[0]), used=_name(stronger), unused=_name(weaker))
    return replace(weaker, frame=weaker.frame.drop(own.index)), [note]


def _name(counts: Counts) -> Text | str:
    return listing(counts.context.source) or Text("una fuente", "one source")


def _refuse_overlap(frame: pd.DataFrame, parts: list[Counts]) -> None:
    """Two files must not cover the same ages of one series, even in different groups, which would count them twice."""
    start = frame["age"].fillna(-1)
    end = start + frame["width"].fillna(np.inf).where(start >= 0, 1)
    series = ["region", "year", "sex", "quantity"]
    rows = frame.assign(start=start, end=end)
    rows = rows[rows.groupby(series, dropna=False)["file"].transform("nunique") > 1]
    for one, other in combinations(rows["file"].unique(), 2):
        pairs = rows[rows["file"] == one].merge(rows[rows["file"] == other], on=series)
        clashing = pairs[(pairs["start_x"] < pairs["end_y"]) & (pairs["start_y"] < pairs["end_x"])]
        if len(clashing):
            row = clashing.iloc[0]
            where = f"{row.region} {row.year:.0f}".removesuffix("nan").strip()
            files = listing([*parts[one].context.source, *parts[other].context.source])
            raise refusal(
                "data.sources_clash", what=quantity_name(row.quantity), where=listing(filter(None, (where, files)))
            )
