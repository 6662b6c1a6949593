"""pandas objects as arguments: what their labels say is used or refused, never dropped. pandas is not imported here."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable, Iterable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.messages import refusal
from vitalicia.messages.words import Options
from vitalicia.results import labelled_ages

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

AGE_NAMES = Options({"age": ["edad", "edades", "ages", "x", "idade", "grupo_de_edad", "age_group"]})


def is_series(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def is_frame(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def with_blanks(labelled: Any) -> Any:
    """A Series' or DataFrame's values as objects, with None for NaN, NA and NaT."""
    return np.where(labelled.isna().to_numpy(), np.array(None), labelled.astype(object).to_numpy())


def shared_index(values: Iterable[tuple[str, Any]]) -> Any:
    """The index of the Series among some named values, or None. Values pair by position, so it must be one index."""
    series = getattr(sys.modules.get("pandas"), "Series", None)
    indexes = [(name, value.index) for name, value in values if isinstance(value, series)] if series else []
    for name, index in indexes[1:]:
        if not index.equals(indexes[0][1]):
            raise refusal("data.indexes_differ", name=name, first_first_indexes=indexes[0][0])
    return indexes[0][1] if indexes else None


def ages_of(ages: Any, **columns: Any) -> Any:
    """`ages` if given; else the index of the Series among `columns`; else None, which stands for 0, 1, 2, …"""
    index = shared_index(columns.items())
    if ages is not None or index is None:
        return ages
    if AGE_NAMES.find(index.name):
        return labelled_ages(index.tolist(), next(filter(is_series, columns.values())))
    # Row numbers, of a whole frame or of a part of one too far down to be ages.
    is_numbered = index.name is None and index.dtype.kind == "i"
    if is_numbered and (index.tolist() == list(range(len(index))) or index.max() > OLDEST_AGE):
        return None
    raise refusal("data.index_unclear")


def keeps_index(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function with one result a case: where cases come as Series, so does the result. Tables are no cases."""
    names = function.__code__.co_varnames[: function.__code__.co_argcount]

    @functools.wraps(function)
    def call(*given: Arguments.args, **named: Arguments.kwargs) -> Any:
        result = function(*given, **named)
        if not isinstance(result, np.ndarray):
            return result
        values = (*zip(names, given, strict=False), *named.items())
        index = shared_index((name, value) for name, value in values if "table" not in name)
        if index is None or result.shape != index.shape:
            return result
        return sys.modules["pandas"].Series(result, index, name=function.__name__)

    return call


@functools.lru_cache(maxsize=1024)
def quantity_of(header: str) -> str:
    """What a header or a block's corner says that the values are, or "" if it does not say.

    `qx`, `mx`, `rate` (one of those two), `px`, `lx`, `dx`, `nLx`, `ex`, `deaths`, `exposure`, `population`, …
    """
    if header in ("qx", "mx", "lx", "deaths", "exposure", "population", "age"):
        return "" if header == "age" else header
    # The readers of files are slow to load, and most cells never need them.
    from vitalicia.data.reading.vocabulary import heading_of

    meaning = heading_of(re.sub(r"^\s*10+(?=[qm])", "", header).replace("(%)", "").removesuffix("%"))
    if meaning.derived:
        return ""
    if meaning.symbol == "lx" and re.search(r"(?<![A-Za-z])n?L[ _(]*x", header):
        return "nLx"
    return meaning.symbol if meaning.symbol in ("qx", "mx") else meaning.quantity or meaning.symbol or ""


def per_how_many(header: str) -> int:
    """1000 for a header such as `1000 qx` or `qx (al millar)`; else 1."""
    if len(header) < 4:
        return 1
    from vitalicia.data.reading.vocabulary import scale_of

    return 1000 if re.match(r"\s*1[ ,.]?000(?!\d| 000)|.*‰", header) else max(scale_of(header) or 1, 1)
