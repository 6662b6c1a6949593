"""What the age of a select table's row means where its columns are only numbered: one rule for files and ranges."""

from __future__ import annotations

import re
from typing import Literal

import numpy as np

from vitalicia.messages.words import fold
from vitalicia.results.arrays import Floats

# `attained`: lives now aged x. `following`: one life selected at x, on to its ultimate rate.
# `apart`: one life selected at x, beside the ultimate rate at x.
RowMeaning = Literal["attained", "following", "apart"]


def is_attained_age(header: str) -> bool:
    return bool(re.search(r"attained|\batt\b|alcanzada", fold(header)))


def row_meaning(header: str, first: Floats, last: Floats, ultimate: Floats, selected: bool) -> RowMeaning | None:
    """From the age's header and the first, last and ultimate columns; None if they do not tell.

    `selected` says that the rows are known to be ages at selection, unless the header denies it.
    """
    if is_attained_age(header):
        return "attained"
    if selected or re.search(r"issue|\biss\b|entry|select|entrada|seleccion|emision", fold(header)):
        is_above = np.nanmax(last, initial=0) <= 1 and np.sum(last > ultimate) > np.sum(last < ultimate)
        return "apart" if is_above else "following"
    # Nobody of the first age has been selected for long.
    return "attained" if np.isnan(ultimate[:1]).any() and not np.isnan(first[0]) else None


def age_shifts(meaning: RowMeaning, period: int) -> list[int]:
    """What to add to a row's age to get the age at selection of each select column, and then the ultimate one's age."""
    if meaning == "attained":
        return [*range(0, -period, -1), 0]
    return [0] * period + [period if meaning == "following" else 0]
