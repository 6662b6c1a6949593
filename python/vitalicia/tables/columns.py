"""A table as named columns, whether they come from a result, a pandas object or a range."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector
from vitalicia.data.labelled import AGE_NAMES, ages_of, is_frame, is_series, quantity_of
from vitalicia.messages import refusal
from vitalicia.messages.words import Options, fold
from vitalicia.results import Framed, labelled_ages
from vitalicia.results.arrays import Floats
from vitalicia.tables.printed_select import printed_select
from vitalicia.tables.rates import KINDS
from vitalicia.tables.stated import StatedRates, stated_rates

if TYPE_CHECKING:
    import pandas as pd

TableLike: TypeAlias = "str | Framed | pd.DataFrame | pd.Series[Any]"

HEADERS = Options(
    {
        "age": ["edad", "edades", "ages", "x", "idade", "edadx", "agex", "grupodeedad", "agegroup"],
        "qx": ["q", "nqx", "qxn", "1qx", "5qx"],
        "mx": ["nmx", "mxn"],
        "lx": [],
        "px": ["npx"],
        "ex": [],
        "lambda": ["λ", "λx", "lambdax"],
        "improvement": ["mejora", "tm", "tmx"],
        "base_year": ["baseyear", "añobase"],
        "population": ["exposure"],
        "other": ["dx", "ndx", "nlx", "tx", "ax", "nax", "lower", "upper", "deaths", "defunciones"],
    }
)
_SELECT = re.compile(r"selecta?(\d{1,3})")
_SCALE_YEAR = re.compile(r"(?:improvement|mejora|aax?|tm)?[\s_]*((?:19|2[01])\d\d)(?:\.0)?\s*[*+]?")
_RATES = ("qx", "mx", "lx")


@dataclass(frozen=True, eq=False)
class Columns:
    """`read(key, first)` gives a column from its row `first` on: only the cells asked for must be numbers.

    `header` is that of the main column as written, "" if it has none; None stands for its key.
    """

    keys: Collection[str]
    read: Callable[[str, int], Floats]
    ages: Ages
    header: str | None = None
    has_ages: bool = True

    @classmethod
    def of_arrays(cls, columns: Mapping[str, Floats], ages: Ages) -> Columns:
        return cls(columns, lambda key, first: columns[key][first:], ages)

    @classmethod
    def of(cls, table: Any) -> Columns:
        """Of a DataFrame, a result or a Series, which holds qx unless its name says otherwise."""
        frame = table.to_frame() if is_series(table) or isinstance(table, Framed) else table
        if not is_frame(frame) or frame.empty:
            raise refusal("tables.not_a_table")

        def numbers(at: int, first: int = 0) -> Floats:
            return as_vector(frame.iloc[first:, at], str(frame.columns[at]))

        if is_series(table):
            labels, name = ages_of(None, table=table), str(table.name or "")
            key = quantity_of(name) if quantity_of(name) in _RATES else "qx"
            return cls([key], lambda _, first: numbers(0, first), axis_of(labels, len(table)), name, bool(labels))
        frame = frame.reset_index() if AGE_NAMES.find(frame.index.name) and "age" not in frame else frame
        headers = list(frame.columns)
        if printed := printed_select(headers, lambda at: frame.iloc[:, at].tolist(), numbers):
            return cls.of_arrays(*printed)
        found = locate(headers)
        if not set(found) & set(_RATES):
            raise refusal("tables.not_a_table")
        if "age" in found:
            labels = labelled_ages(frame.iloc[:, found["age"]].tolist(), frame)
        else:
            labels = ages_of(None, table=frame.iloc[:, 0])
        # A result's frame may give an open group as a plain number.
        ages = getattr(getattr(table, "table", table), "ages", None) if isinstance(table, Framed) else None
        ages = ages if isinstance(ages, Ages) and len(ages) == len(frame) else axis_of(labels, len(frame))
        header = str(headers[found[main_key(found)]])
        return cls(found, lambda key, first: numbers(found[key], first), ages, header, labels is not None)

    def __getitem__(self, key: str) -> Floats:
        return self.read(key, 0)

    @property
    def selects(self) -> list[str]:
        return sorted((key for key in self.keys if key.startswith("select_")), key=lambda key: (len(key), key))

    @property
    def improvements(self) -> list[str]:
        return [key for key in ("lambda", "improvement") if key in self.keys] + list(self.scale.values())

    @property
    def scale(self) -> dict[int, str]:
        """The columns of improvement by year, in order."""
        return {int(key[-4:]): key for key in sorted(self.keys) if key.startswith("improvement_")}

    def last(self, key: str) -> float | None:
        """An open group's `ex` or `mx`, which says how long it lives."""
        return value if key in self.keys and (value := float(self.read(key, len(self.ages) - 1)[0])) > 1e-9 else None

    def stated(self, may_break: bool = False) -> StatedRates:
        """The main column. Other columns of a life table beside it leave no doubt of what it is."""
        key = main_key(self.keys)
        header = key if self.header is None else self.header
        is_sure = sum(other in self.keys for other in (*_RATES, "ex")) > 1 and quantity_of(header) == key
        ages = self.ages if self.has_ages else None
        return stated_rates(self[key], key if is_sure else None, ages, header, may_break=may_break)


def main_key(keys: Collection[str]) -> str:
    """A table is read from its qx, else its mx, else its lx."""
    return next(key for key in KINDS.synonyms if key in keys)


def header_key(cell: Any) -> str | None:
    """What a header means: `q(x)`, `Qx` and `q_x` are all `qx`."""
    if not isinstance(cell, str):
        return None
    word = re.sub(r"[\W_]+", "", fold(cell[:60]))
    return f"select_{int(match[1])}" if (match := _SELECT.fullmatch(word)) else HEADERS.find(word)


def scale_year(cell: Any) -> int | None:
    """The year of a header such as `2021`, `2036*` or `improvement_2021`."""
    match = _SCALE_YEAR.fullmatch(fold(str(cell)[:40]))
    return int(match[1]) if match else None


def locate(headers: Sequence[Any]) -> dict[str, int]:
    """Where each known column is. With no qx, mx or lx, a px stands in the place of qx."""
    # Case matters only where it tells columns apart: Lx beside lx is years lived, Mx beside Nx is a commutation sum.
    written = {str(cell).strip() for cell in headers}
    others = ({"Lx"} if "lx" in written else set()) | ({"Mx"} if written & {"mx", "Nx", "Cx"} else set())
    keys = [None if str(cell).strip() in others else header_key(cell) for cell in headers]
    # Several years beside a table's rates are its improvement, which must never be dropped.
    if len(years := {at: year for at, cell in enumerate(headers) if (year := scale_year(cell))}) > 1 or any(
        str(headers[at]).startswith("improvement_") for at in years
    ):
        keys = [f"improvement_{years[at]}" if at in years else key for at, key in enumerate(keys)]
    has_rates = bool(set(_RATES) & set(keys))
    for at, cell in enumerate(headers):
        if keys[at] is None and isinstance(cell, str) and cell.strip() not in others:
            # Longer headers, such as "qx hombres" or "λx+t", go by their first word, or else by their meaning.
            first = header_key(re.split(r"[\s_+,(.]+", cell.strip())[0])
            if not has_rates:
                keys[at] = first or (said if (said := quantity_of(cell)) in (*_RATES, "px") else None)
            elif first in _RATES and re.fullmatch(r"\w+\.\d", cell):
                # pandas numbers the headers that repeat.
                keys[at] = first
    if not set(_RATES) & set(keys):
        keys = ["qx" if key == "px" else key for key in keys]
    found = {key: keys.index(key) for key in keys if key}
    for key in (
        *[key for key in _RATES if key in found][:1],
        "lambda",
        "improvement",
        *(key for key in found if key.startswith("improvement_")),
    ):
        if keys.count(key) > 1:
            raise refusal("formulas.several_columns", key=key)
    return found


def is_dated(table: Any) -> bool:
    """Whether it is a result with rates by age and year that says which they are, such as a forecast."""
    says = hasattr(type(table), "qx") or bool(getattr(table, "quantity", "")) if isinstance(table, Framed) else False
    return says and hasattr(table, "years")


def axis_of(labels: list[Any] | None, count: int) -> Ages:
    """Our own tables may run past the oldest age that a label can name."""
    if labels and isinstance(labels[0], int | float) and labels == [labels[0] + k for k in range(count)]:
        return Ages(Ages.from_labels(labels[:1]).start[0] + np.arange(count), np.ones(count))
    return Ages.of(labels, count)
