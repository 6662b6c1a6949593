"""The working form of a table: `Counts`' columns, with stand-ins for totals and the cell that each value came from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.counts import KEYS
from vitalicia.data.reading.grid import place
from vitalicia.data.reading.request import COUNTS
from vitalicia.messages import Text, refusal
from vitalicia.results.arrays import Flags, Floats, Integers

if TYPE_CHECKING:
    import pandas as pd


@dataclass(eq=False)
class FoundValues:
    frame: pd.DataFrame
    sheet: str = ""
    address: str = ""
    title: str = ""
    # Which of two rivals is read: the one with INEGI's query line, or that names what it holds, or of mid-year.
    standing: tuple[bool, ...] = ()
    notes: list[Text] = field(default_factory=list)
    section: str = ""

    @property
    def label(self) -> str:
        return "!".join(filter(None, (self.sheet, self.address)))


def make_frame(**columns: Any) -> pd.DataFrame:
    """Text stays in object arrays, which pandas would otherwise convert at every step."""
    import pandas as pd

    size = len(columns["value"])
    columns = {"row": -1, "column": -1, **columns}
    arrays = {name: np.asarray(v, dtype=object if isinstance(v, str) else None) for name, v in columns.items()}
    return pd.DataFrame(
        {name: pd.Series(np.broadcast_to(v, size), dtype=v.dtype, copy=True) for name, v in arrays.items()}
    )


def others(*axes: str) -> list[str]:
    return [key for key in KEYS if key not in axes]


def group_ids(frame: pd.DataFrame, keys: Iterable[str]) -> Integers:
    return np.asarray(frame.groupby(list(keys), sort=False, dropna=False).ngroup(), dtype=np.int64)


def group_sums(ids: Integers, values: Floats | Flags, chosen: Flags) -> Floats:
    """For each row, the sum of the chosen rows of its group."""
    return np.bincount(ids, np.where(chosen, values, 0))[ids].astype(float)


def group_has(ids: Integers, chosen: Flags) -> Flags:
    return group_sums(ids, chosen, chosen) > 0


def is_count(frame: pd.DataFrame) -> Flags:
    return frame["quantity"].isin(COUNTS).to_numpy()


def summed(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """One row a group, at the place of its first."""
    ids = group_ids(frame, keys)
    first = np.unique(ids, return_index=True)[1]
    return frame.iloc[first].assign(value=np.bincount(ids, frame["value"].to_numpy()))


def refuse_repeats(frame: pd.DataFrame) -> None:
    repeated = frame.duplicated(KEYS).to_numpy()
    if repeated.any():
        second = frame[repeated].iloc[0]
        first = frame[(frame[KEYS] == second[KEYS]).all(axis=1)].iloc[0]
        raise refusal("reading.repeated_row", first=first["row"] + 1).within(place(second["row"], second["column"]))
