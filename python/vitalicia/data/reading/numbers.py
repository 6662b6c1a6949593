"""The numbers of a table: their decimal mark, their scale, and those that cannot be right."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.reading.grid import AGE, NUMBER, place
from vitalicia.data.reading.layout import Block, is_our_own
from vitalicia.data.reading.request import COUNTS, RATES, Request, amount, question
from vitalicia.data.reading.value_columns import GridColumn
from vitalicia.messages import listing, refusal, wording
from vitalicia.results.arrays import Flags, Floats

if TYPE_CHECKING:
    import pandas as pd

_LARGE = (*COUNTS, "lx", "dx", "nLx", "Tx", None)
# mx passes 1 at the oldest ages, where a death may come with weeks of exposure; it does not pass 50.
_RANGES = {"qx": (0, 1), "px": (0, 1), "mx": (0, 50), "ex": (0, 150), "improvement": (-1, 1)}


def read_values(block: Block, columns: list[GridColumn], request: Request) -> Floats:
    """Rows by columns, with NaN for a blank or missing cell."""
    grid = block.grid
    _refuse_shifted_rows(block)
    codes = grid.codes[block.rows][:, [column.at for column in columns]]
    # A word in a column that nothing needs is just a missing value.
    needed = [c.asked or c.quantity in (*COUNTS, "qx", "improvement", request.quantity, None) for c in columns]
    if len(texts := np.argwhere((grid.kinds[codes] >= AGE) & (needed if any(needed) else True))):
        row, at = block.rows[texts[0][0]], columns[texts[0][1]].at
        raise refusal("reading.not_a_number", text=grid.text(row, at)[:40]).within(place(row, at))
    if len(marked := np.unique(codes[grid.flagged[codes]])):
        request.notes.append(wording("reading.flags_ignored", cells=listing((grid.values[code] for code in marked), 3)))
    point, comma = grid.point[codes], grid.comma[codes]
    number = grid.kinds[codes] == NUMBER
    only_point, only_comma = number & np.isnan(comma), number & np.isnan(point)
    either = number & ~only_point & ~only_comma & (point != comma)
    values = np.where(only_comma, comma, point)
    for at in np.flatnonzero(either.any(axis=0)).tolist():
        request.bears("decimal")
        mark = request.decimal or _evidence(only_point[:, at], only_comma[:, at]) or _evidence(only_point, only_comma)
        mark = mark or _likely_mark(block, columns[at], point, comma, either, at, request)
        values[either[:, at], at] = (point if mark == "point" else comma)[either[:, at], at]
    return values


def _refuse_shifted_rows(block: Block) -> None:
    """An unquoted `1,234` in a CSV is two cells, and moves the rest of its row."""
    grid = block.grid
    width = max((int(grid.lengths[row]) for row in block.headers), default=0)
    if grid.separator and width in block.columns[1:]:
        longer = block.rows[grid.kinds[block.cells(width)] == NUMBER]
        if len(longer):
            raise refusal("reading.extra_cells", first_longer=longer[0] + 1)


def _evidence(only_point: Flags, only_comma: Flags) -> str | None:
    points, commas = only_point.sum(), only_comma.sum()
    return "point" if points and not commas else "comma" if commas and not points else None


def _likely_mark(
    block: Block, column: GridColumn, point: Floats, comma: Floats, either: Flags, at: int, request: Request
) -> str:
    """For `1,234` or `1.234` when no cell of the table shows which mark is the decimal one."""
    row = int(either[:, at].argmax())
    shown = block.grid.text(block.rows[row], column.at)
    as_decimal, as_thousands = ("point", "comma") if "." in shown else ("comma", "point")
    if (column.quantity not in _LARGE and not column.survivors) or is_our_own(block):
        return as_decimal
    plain = point[point == comma]
    ungrouped = np.any(plain >= 1000)
    if block.context.down is not None or ("," in shown and block.grid.separator != ";" and not ungrouped):
        return as_thousands
    whole = (len(plain) or column.quantity == "population") and not np.any(plain % 1)
    if whole and not ungrouped and block.grid.separator != ",":
        request.assume(["decimal"], wording("reading.thousands_separator", shown=shown[-4]))
        return as_thousands
    raise question(wording("reading.which_decimal", shown=shown), "decimal", ["point", "comma"]).within(
        place(block.rows[row], column.at)
    )


def rescale(values: Floats, column: GridColumn, title_scale: int | None, request: Request) -> Floats:
    """Counts in thousands into counts, and rates per thousand into rates."""
    scale, finite = column.scale or title_scale, values[np.isfinite(values)]
    if column.quantity in COUNTS and scale and scale < 0:
        request.notes.append(wording("reading.in_thousands", label=column.label))
        return values * 1000
    quantity = "qx" if str(column.quantity).startswith("select_") else column.quantity
    if quantity not in RATES or not len(finite) or column.survivors:
        return values
    too_large = np.mean(np.abs(finite) > 1) > 0.25
    if too_large or quantity != "improvement":
        request.bears("per")
    per = request.per if too_large or quantity != "improvement" else None
    per = column.per if column.per == 1 and request.per and not too_large else per or column.per
    if not per and scale and scale > 0 and (column.scale or (np.any(finite > 1) and quantity != "improvement")):
        per = scale
    if not per and too_large:
        if quantity != "qx" or finite[-1] != finite.max() or finite[-1] not in (100, 1000, 100_000):
            raise question(wording("reading.which_base", label=column.label), "per", [1, 100, 1000, 100000])
        per = int(finite[-1])
    if not per or per == 1:
        return values
    request.notes.append(wording("reading.rates_divided", label=column.label, per=per))
    # The certain death that closes a table may be printed as 1 whatever the base.
    closing = (values == 1) & (np.append(0, values[:-1]) > max(per / 50, 5)) & (quantity == "qx")
    return np.where(closing, 1, values / per)


def without_impossible(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Refuse a negative count. Leave out, and name, a rate that no table can hold."""
    value, quantity = frame["value"].to_numpy(), frame["quantity"].to_numpy()
    wild = (value < 0) | (value > 1e15)
    if np.any(wild) and np.any(wild := wild & ~np.isin(quantity, list(_RANGES))):
        first = frame[wild].iloc[0]
        raise refusal("reading.value_absurd", first=first["value"]).within(place(first["row"], first["column"]))
    keep = np.ones(len(frame), dtype=bool)
    for name in frame["quantity"].unique():
        low, high = _RANGES.get("qx" if name.startswith("select_") else name, (0, np.inf))
        if np.any(bad := (quantity == name) & ((value < low) | (value > high))):
            if name == "ex" and 20 * bad.sum() > np.sum(quantity == name) and request.quantity in (None, name):
                request.disbelieve(wording("reading.expectancy_absurd", value=amount(value[bad][0])))
            keep &= ~bad
            rows, count, example = listing(frame["row"][bad].unique() + 1), int(bad.sum()), amount(value[bad][0])
            request.notes.append(
                wording(
                    "reading.values_out_of_range",
                    count=count,
                    name=name,
                    low=low,
                    high=high,
                    example=example,
                    rows=rows,
                )
            )
    return frame[keep]
