"""Checks of what was read, before it is handed over. Each stops with a question, and the user can insist."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.reading.request import COUNTS, Request, amount
from vitalicia.messages import wording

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
            said = {"deaths": amount(sums["deaths"].iloc[at]), "people": amount(sums[people].iloc[at])}
            request.disbelieve(wording("reading.deaths_above_people", where=_where(sums.index[at]), **said))


def _where(place: tuple[str, float]) -> str:
    named = f"{place[0]} {place[1]:.0f}".removesuffix("nan").strip()
    return f" ({named})" * bool(named)
