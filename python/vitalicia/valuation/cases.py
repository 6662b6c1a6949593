"""Valuing many cases at once: arguments broadcast together, and cases that are alike are valued once."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from vitalicia.messages import InputError, refusal
from vitalicia.results.arrays import Floats, Integers
from vitalicia.tables.survival import Numbers

# Arguments by name. Each is an array, or something that all the cases share.
Cases = dict[str, Any]

MOST_CASES = 5_000_000
MOST_PAYMENTS = 2_000_000_000
# Cases times payments in one step: small enough to stay in the processor's cache.
_STEP = 60_000


def aligned(**arguments: Any) -> Cases:
    """The arguments, once it is known that their arrays broadcast. Beside a range, a flat array is a column."""
    arrays = {name: value for name, value in arguments.items() if isinstance(value, np.ndarray)}
    if len(arrays) < 2 and all(value.size <= MOST_CASES for value in arrays.values()):
        return arguments
    choices = [arrays]
    if any(value.ndim == 2 for value in arrays.values()):
        choices.insert(0, {name: value[:, None] if value.ndim == 1 else value for name, value in arrays.items()})
    sizes = ", ".join(f"{name} {'×'.join(map(str, value.shape))}" for name, value in arrays.items())
    for choice in choices:
        try:
            count = math.prod(np.broadcast_shapes(*(value.shape for value in choice.values())))
        except ValueError:
            continue
        if count > MOST_CASES:
            raise _too_many(sizes)
        return {**arguments, **choice}
    raise refusal("valuation.ranges_differ", sizes=sizes)


def _too_many(size: str) -> InputError:
    return refusal("valuation.too_many_cases", size=size)


def _codes(values: Floats) -> tuple[Integers, int]:
    """Small whole numbers that are equal where the values are, and in their order. Sorting is the last resort."""
    low, high = values.min(), values.max()
    if high - low < 4096:
        codes = values.astype(np.int64)
        if (codes == values).all():
            codes -= int(low)
            return codes, int(high - low) + 1
    seen = np.unique(values[:: max(1, len(values) // 500)])
    if len(seen) < 100:
        codes = np.searchsorted(seen, values)
        if (seen.take(codes, mode="clip") == values).all():
            return codes, len(seen)
    seen, codes = np.unique(values, return_inverse=True)
    return codes, len(seen)


def distinct(columns: list[Floats]) -> tuple[Integers, Integers]:
    """One row for each different combination, sorted by the first column, and every row's place among those."""
    codes, size = _codes(columns[0])
    for column in columns[1:]:
        more, count = _codes(column)
        codes, size = codes * count + more, size * count
        if size > 4 * len(codes) + 4096:
            seen, codes = np.unique(codes, return_inverse=True)
            size = len(seen)
    rows = np.full(size, -1)
    rows[codes] = np.arange(len(codes))
    used = rows >= 0
    return rows[used], codes if used.all() else (np.cumsum(used) - 1)[codes]


def evaluate(
    value: Callable[[Cases], Floats], cases: Mapping[str, Any], payments: float, count: Numbers | None = None
) -> Numbers:
    """Sum `value(cases)` over its last axis, which is time; with `count`, only that many terms of each case.

    `value` gets each array as a column, and a single `frequency`. `payments` is about how long its last axis is.
    """
    arrays = {name: one for name, one in cases.items() if isinstance(one, np.ndarray)}
    if not arrays and not isinstance(count, np.ndarray):
        terms = value(dict(cases))
        return float(terms[: None if count is None else int(min(count, len(terms)))].sum())
    shape = np.broadcast_shapes(getattr(count, "shape", ()), *(one.shape for one in arrays.values()))
    order = sorted(arrays, key=lambda name: name != "frequency")
    columns = {name: np.broadcast_to(arrays[name], shape).ravel() for name in order}
    rows, place = distinct(list(columns.values()) or [np.zeros(math.prod(shape))])
    if len(rows) * payments > MOST_PAYMENTS:
        raise _too_many(f"{len(rows)} × {payments:.0f}")
    columns = {name: column[rows] for name, column in columns.items()}
    changes = np.flatnonzero(np.diff(columns.get("frequency", [1]))) + 1
    starts = sorted({*range(0, len(rows), max(1, int(_STEP / (payments + 1)))), *changes})
    ends = [*starts[1:], len(rows)]

    def terms_of(start: int, end: int) -> Floats:
        part = {name: column[start:end, None] for name, column in columns.items()}
        single = {"frequency": float(columns["frequency"][start])} if "frequency" in columns else {}
        terms = value({**cases, **part, **single})
        return np.broadcast_to(terms, (end - start, terms.shape[-1]))

    if not isinstance(count, np.ndarray):
        last = None if count is None or math.isinf(count) else int(count)
        sums = [terms_of(start, end)[:, :last].sum(axis=1) for start, end in zip(starts, ends, strict=True)]
        return np.concatenate(sums).take(place).reshape(shape)
    counts, result = np.broadcast_to(count, shape).ravel(), np.empty(len(place))
    members: list[Any] = [slice(None)]
    if len(starts) > 1:
        step = np.repeat(np.arange(len(starts), dtype=np.min_scalar_type(len(starts))), np.subtract(ends, starts))[
            place
        ]
        members = np.split(np.argsort(step, kind="stable"), np.cumsum(np.bincount(step))[:-1])
    for start, end, these in zip(starts, ends, members, strict=True):
        terms = terms_of(start, end)
        width = terms.shape[1] + 1
        running = np.zeros((end - start, width))
        np.cumsum(terms, axis=1, out=running[:, 1:])
        cells = np.minimum(counts[these], width - 1, out=np.empty(len(place[these]), dtype=np.int64), casting="unsafe")
        cells += place[these] * width
        cells -= start * width
        if len(starts) == 1:
            return running.take(cells).reshape(shape)
        result[these] = running.take(cells)
    return result.reshape(shape)
