"""Checks of what was read, before it is handed over. Each stops with a question, and the user can insist."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.human_mortality import check_counts, check_rates
from vitalicia.data.reading.request import COUNTS, Request, amount
from vitalicia.messages import InputError, Text, wording

if TYPE_CHECKING:
    import pandas as pd

# No population has more than about 1.2 boys to a girl. Both sexes taken for one give 2, or a half.
_MOST_BOYS = 1.6


def check_cohorts(frame: pd.DataFrame, said: bool, request: Request) -> None:
    """Years of birth give themselves away: each ends an age younger than the last, in the same calendar year."""
    if frame["quantity"].iloc[-1] == "improvement":
        return
    ends = frame[["year", "age"]].groupby("year")["age"].max()
    ends = ends[ends.index > 0]
    ending = ends.index.to_numpy()[-6:] + ends.to_numpy()[-6:]
    if not said and (len(ends) < 6 or np.ptp(ending) > 0):
        return
    if len(ends) == 1 or (len(ends) and request.year is not None):
        request.notes.append(wording("reading.one_cohort"))
    else:
        request.disbelieve(wording("reading.cohorts"))


def check_reading(frame: pd.DataFrame, request: Request) -> None:
    """`frame` is in the form of `Counts`."""
    place = ["region", "year"]
    children = frame[(frame["quantity"] == "population") & (frame["age"] + frame["width"] <= 15)]
    sexes = children.groupby([*place, "sex"], dropna=False)["value"].sum().unstack()
    if {"male", "female"} <= set(sexes):
        few, many = sexes[["male", "female"]].min(axis=1, skipna=False), sexes[["male", "female"]].max(axis=1)
        for at in np.flatnonzero(many > _MOST_BOYS * (few + 5 * np.sqrt(few + 1)))[:1]:
            boys, girls = (amount(sexes[sex].iloc[at]) for sex in ("male", "female"))
            request.disbelieve(wording("reading.sex_ratio", where=_where(sexes.index[at]), boys=boys, girls=girls))
    counts = frame[frame["quantity"].isin(COUNTS) & (frame["value"] % 1 > 0)]
    wholes = counts.groupby([*place, "quantity"], dropna=False)["value"].agg(["sum", "size"])
    if len(wholes) and all(size > 9 and min(abs(total - 100), abs(total - 200)) < 0.3 for total, size in wholes.values):
        request.disbelieve(wording("reading.percentages"))
    young = frame[frame["quantity"].isin(["deaths", "population", "exposure"]) & (frame["age"] < 80)]
    sums = young.groupby([*place, "quantity"], dropna=False)["value"].sum().unstack()
    for people in {"population", "exposure"} & set(sums) if "deaths" in sums else ():
        for at in np.flatnonzero((sums["deaths"] > sums[people] + 5 * np.sqrt(sums[people] + 1)) & (sums[people] > 0))[
            :1
        ]:
            died, alive = amount(sums["deaths"].iloc[at]), amount(sums[people].iloc[at])
            request.disbelieve(
                wording("reading.deaths_above_people", where=_where(sums.index[at]), deaths=died, people=alive)
            )
    # A fault of the reading is in every region. One region's own is left to whatever makes its table.
    faults = [_inhuman(frame[frame["region"] == region]) for region in dict.fromkeys(frame["region"].iloc[[0, -1]])]
    if faults[0] and faults[-1]:
        request.disbelieve(faults[0])


def _inhuman(frame: pd.DataFrame) -> Text | None:
    try:
        _check_human(frame[frame["age"] >= 0])
    except InputError as error:
        return error.text
    return None


def _check_human(frame: pd.DataFrame) -> None:
    """The shared check, on one region's latest year."""
    frame = frame[frame["quantity"].isin(["deaths", "population", "exposure", "qx", "mx"])]
    if frame.empty:
        return
    frame = frame[frame["year"].isna() | (frame["year"] == frame["year"].max())]
    frame = frame[frame["sex"] == frame["sex"].iloc[0]].drop_duplicates(["age", "quantity"])
    values, widths = (frame.pivot(index="age", columns="quantity", values=name) for name in ("value", "width"))
    people = "exposure" if "exposure" in values else "population"
    for names in (["deaths", people], ["qx"], ["mx"]):
        if set(names) <= set(values) and len(rows := values[names].dropna()):
            spans = widths.loc[rows.index, names].fillna(np.inf).to_numpy()
            starts, columns = rows.index.to_numpy(), rows.to_numpy().T
            if np.all(spans == spans[:, :1]) and np.array_equal(starts[:-1] + spans[:-1, 0], starts[1:]):
                ages = Ages(starts.astype(np.int64), spans[:, 0])
                if len(names) == 2:
                    check_counts(columns[0], columns[1], ages, name=people)
                else:
                    check_rates(columns[0], names[0], ages)


def _where(place: tuple[str, float]) -> str:
    named = f"{place[0]} {place[1]:.0f}".removesuffix("nan").strip()
    return f" ({named})" * bool(named)
