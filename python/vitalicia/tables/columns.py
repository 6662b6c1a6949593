"""A table as named columns, whether they come from a result, a pandas object or a range."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector
from vitalicia.data.labelled import AGE_NAMES, ages_of, is_frame, is_series
from vitalicia.messages import refusal
from vitalicia.results import Framed, labelled_ages
from vitalicia.results.arrays import Floats
from vitalicia.tables.period import KINDS

if TYPE_CHECKING:
    import pandas as pd

TableLike: TypeAlias = "str | Framed | pd.DataFrame | pd.Series[Any]"


@dataclass(frozen=True, eq=False)
class Columns:
    """`read(key, first)` gives a column from its row `first` on: only the cells asked for must be numbers."""

    keys: Collection[str]
    read: Callable[[str, int], Floats]
    ages: Ages

    @classmethod
    def of(cls, table: Any) -> Columns:
        """Of a DataFrame, a result or a Series, which holds qx unless it is named mx or lx."""
        frame = table.to_frame(KINDS.find(table.name) or "qx") if is_series(table) else table
        frame = frame.to_frame() if isinstance(frame, Framed) else frame
        keys = [str(key) for key in frame.columns] if is_frame(frame) else []
        if not set(keys) & set(KINDS.synonyms) or len(set(keys)) < len(keys):
            raise refusal("tables.not_a_table")
        age = next((key for key in keys if AGE_NAMES.find(key)), None)
        labels = ages_of(None, table=frame.iloc[:, 0]) if age is None else labelled_ages(frame[age].tolist(), frame)
        # A result's frame may give an open group as a plain number.
        ages = getattr(getattr(table, "table", table), "ages", None) if isinstance(table, Framed) else None
        ages = ages if isinstance(ages, Ages) and len(ages) == len(frame) else axis_of(labels, len(frame))
        return cls(keys, lambda key, first: as_vector(frame[key].iloc[first:], key), ages)

    def __getitem__(self, key: str) -> Floats:
        return self.read(key, 0)

    @property
    def kind(self) -> str:
        return next(key for key in KINDS.synonyms if key in self.keys)

    @property
    def selects(self) -> list[str]:
        return sorted((key for key in self.keys if key.startswith("select_")), key=lambda key: (len(key), key))

    @property
    def improvements(self) -> list[str]:
        return [key for key in ("lambda", "improvement") if key in self.keys]

    def last(self, key: str) -> float | None:
        """An open group's `ex` or `mx`, which says how long it lives."""
        return value if key in self.keys and (value := float(self.read(key, len(self.ages) - 1)[0])) > 1e-9 else None


def is_dated(table: Any) -> bool:
    """Whether it is a result with qx by age and year, such as a forecast."""
    return isinstance(table, Framed) and hasattr(table, "years") and hasattr(type(table), "qx")


def axis_of(labels: list[Any] | None, count: int) -> Ages:
    """Our own tables may run past the oldest age that a label can name."""
    if labels and isinstance(labels[0], int | float) and labels == [labels[0] + k for k in range(count)]:
        return Ages(Ages.from_labels(labels[:1]).start[0] + np.arange(count), np.ones(count))
    return Ages.of(labels, count)
