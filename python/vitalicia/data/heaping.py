"""Indices of age heaping: how much people round their age."""

from __future__ import annotations

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import refusal
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats

MYERS_BLENDS = Options({"original": ["original", "orig"], "pasex": []})


def covers_single_ages(ages: Ages, first: int, last: int) -> bool:
    return int(((ages.start >= first) & (ages.start <= last) & (ages.width == 1)).sum()) == last - first + 1


def _single_ages(counts: Floats, ages: Ages, first: int, last: int) -> Floats:
    values = counts[(ages.start >= first) & (ages.start <= last)]
    if not covers_single_ages(ages, first, last) or not values.any():
        raise refusal("data.index_needs_single_ages", first=first, last=last)
    return values


def whipple_index(counts: Floats, ages: Ages) -> float:
    """5 × (count at 25, 30, … 60) / (count at 23 to 62): 1 with no heaping, 5 if all ages end in 0 or 5."""
    values = _single_ages(counts, ages, 23, 62)
    return float(5 * values[2::5].sum() / values.sum())


def myers_index(counts: Floats, ages: Ages, first: int = 10, last: int = 89, blend: str = "original") -> float:
    """Half the sum of |share − 10| over the blended percentages of the ten final digits (Myers 1940): 0 to 90.

    The blend weights digit j by j + 1 over all decades but the last, and by 9 − j over all but the first. The US
    Census Bureau's spreadsheets (`pasex`) keep the last decade in the first sum.
    """
    if last - first < 19 or (last - first + 1) % 10:
        raise refusal("data.whole_decades")
    decades, rising = _single_ages(counts, ages, first, last).reshape(-1, 10), np.arange(1, 11)
    early = decades if MYERS_BLENDS(blend) == "pasex" else decades[:-1]
    blended = rising * early.sum(axis=0) + (10 - rising) * decades[1:].sum(axis=0)
    return float(np.abs(100 * blended / (blended.sum() or np.nan) - 10).sum() / 2)
