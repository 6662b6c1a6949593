"""Telling a total from its parts by arithmetic, within rounding."""

from __future__ import annotations

from bisect import bisect_left
from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.reading.found_values import group_sums
from vitalicia.data.reading.grid import place
from vitalicia.data.reading.request import Request, amount
from vitalicia.messages import wording
from vitalicia.results.arrays import Flags, Floats, Integers

if TYPE_CHECKING:
    import pandas as pd

# A sum that chance would give less than once in 2**16 times is no coincidence.
_BITS = 16


def last_digit(value: Floats) -> float:
    """What the figures were rounded to."""
    return next((10.0**-d for d in range(7) if np.allclose(value, np.round(value, d), rtol=0, atol=1e-9)), 1e-6)


def slack(unit: float, terms: Floats | int, total: Floats | float) -> Floats:
    """Half the last digit of each term and of their total, and the error of single precision."""
    return np.asarray(unit / 2 * (terms + 1) + 1e-6 * np.abs(total))


def excess(value: Floats, ids: Integers, totals: Flags, parts: Flags) -> Floats:
    """By how much each of `totals` exceeds the sum of its group's `parts`; 0 where rounding explains it.

    Whole numbers are exact unless some totals fall short too: a total that is only ever above holds unknown cases.
    """
    rest = np.where(totals, value - group_sums(ids, value, parts), 0)
    whole = np.round(value) == value
    exact = (group_sums(ids, ~whole, totals | parts) == 0) & totals
    unit = np.where(exact, 1, last_digit(value[totals | parts]))
    near = np.abs(rest) <= slack(1, group_sums(ids, parts, parts), 0) * unit + 1e-6 * value * ~exact
    short, over = (np.count_nonzero(near & exact & (sign * rest > 0)) for sign in (-1, 1))
    return np.where(near & (~exact | (4 * short > over and short + over > 2)), 0, rest)


def check_totals(frame: pd.DataFrame, ids: Integers, totals: Flags, parts: Flags, request: Request) -> Flags:
    """Which `totals` equal the sum of their group's `parts`. The others are reported; gross ones stop the reading."""
    value = frame["value"].to_numpy()
    rest = excess(value, ids, totals, parts)
    wrong = rest != 0
    if request.year is not None:
        wrong &= (frame["year"] == request.year).to_numpy() | (frame["year"] < 0).to_numpy()
    if wrong.any():
        worst = int(np.where(wrong, np.abs(rest), 0).argmax())
        where = place(int(frame["row"].iloc[worst]), int(frame["column"].iloc[worst]))
        printed, found = amount(value[worst]), amount(value[worst] - rest[worst])
        ratio = 1 - rest[wrong].sum() / max(value[wrong].sum(), 1e-9)
        if (ratio > 1.5 or abs(ratio - 0.5) < 0.005) and value[wrong].sum() > max(value[totals].sum() / 2, 100):
            request.disbelieve(wording("reading.counted_twice", where=where, printed=printed, found=found))
        else:
            request.notes.append(
                wording("reading.totals_disagree", count=int(wrong.sum()), where=where, printed=printed, found=found)
            )
    return totals & (rest == 0)


def parents(labels: Integers, cells: Integers, value: Floats) -> Integers:
    """For labels numbered in the file's order, the one whose sum each is a part of, or -1.

    A total stands before or after its parts, which may be totals themselves; or anywhere, if it is of all the others.
    """
    count = int(labels.max()) + 1
    found = np.full(count, -1)
    if count < 3:
        return found
    table = _Figures(labels, cells, value)
    for order in (range(count - 1, -1, -1), range(count)):
        nested = _nested(table, order)
        found = nested if np.sum(nested >= 0) > np.sum(found >= 0) else found
    tops = np.flatnonzero(found < 0)
    largest = tops[table.sizes[tops].argmax()]
    if len(rest := tops[tops != largest].tolist()) > 1 and table.adds_up(largest, rest):
        found[rest] = largest
    return found


class _Figures:
    """Each label's values, by the cell (sex, age, year…) that they are of."""

    def __init__(self, labels: Integers, cells: Integers, value: Floats) -> None:
        order = np.argsort(labels, kind="stable")
        self.rows = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
        self.cells, self.value, self.width = cells, value, int(cells.max()) + 1
        self.sizes, self.unit = np.bincount(labels, value), last_digit(value)

    def of(self, labels: list[int]) -> Floats:
        rows = np.concatenate([self.rows[label] for label in labels])
        return np.asarray(np.bincount(self.cells[rows], self.value[rows], self.width), dtype=float)

    def adds_up(self, label: int, parts: list[int]) -> bool:
        whole = self.of([label])
        missed = np.abs(whole - self.of(parts))
        if np.any(missed > slack(self.unit, len(parts), whole)):
            return False
        everything = len(parts) + 1 == len(self.sizes)
        share = self.of(parts[:1])
        if (
            len(parts) > 1
            and not everything
            and np.allclose(share, whole * share.sum() / (whole.sum() or 1), atol=self.unit)
        ):
            return False  # multiples of one profile add up in every cell as soon as they do in one
        # Chance moves a count by about its root. Rounding moves it much less, or a sum proves nothing.
        rounding = self.unit * np.sqrt((len(parts) + 1) / 12) + 1e-6 * whole
        seen = (whole > 0) | (missed > 0)
        if not seen.any() or np.mean((missed / rounding)[seen] ** 2) > 3:
            return False
        noise = self.unit / 2 if missed.max() < self.unit / 100 else 3 * rounding
        bits = np.sum(np.log2(np.maximum(np.sqrt(whole) / noise, 1)))
        return bool(bits >= (_BITS / 4 if everything else _BITS))


def _nested(table: _Figures, order: range) -> Integers:
    """Each label in turn takes as its parts the latest of those that nothing has taken, if they add up to it."""
    found = np.full(len(order), -1)
    free: list[int] = []
    running = [0.0]
    for label in order:
        size = table.sizes[label]
        at = bisect_left(running, running[-1] - size)
        # Labels with no one in them leave a run of equal sums, and belong to the nearest total.
        for start in {bisect_left(running, running[near]) for near in (at - 1, at) if 0 <= near < len(free)}:
            room = slack(table.unit * len(table.rows[label]), len(free) - start, size)
            if abs(running[-1] - running[start] - size) <= room and table.adds_up(label, free[start:]):
                found[free[start:]] = label
                del free[start:], running[start + 1 :]
                break
        free.append(label)
        running.append(running[-1] + size)
    # Two equal labels are a total and its only part just where the file is seen to have totals of several.
    return found if np.bincount(found + 1)[1:].max(initial=0) > 1 else np.full(len(order), -1)
