"""The Society of Actuaries' table library (mort.soa.org): XTbML, and the same tables as CSV or Excel."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.counts import KEYS
from vitalicia.data.reading.found_values import FoundValues, make_frame
from vitalicia.data.reading.grid import NUMBER, Grid
from vitalicia.data.reading.labels import UNKNOWN, words
from vitalicia.data.reading.markup import damaged
from vitalicia.data.reading.numbers import without_impossible
from vitalicia.data.reading.request import FIRST_YEAR, Request, question
from vitalicia.data.reading.select_rates import with_ultimate_rates
from vitalicia.data.reading.titles import from_titles
from vitalicia.data.reading.widths import widths_of
from vitalicia.messages import Text, refusal, wording


@dataclass
class _Part:
    """One table of a file. Each cell is its place on the axes, and then its value."""

    axes: list[str] = field(default_factory=list)
    description: str = ""
    scaling: float = 0
    cells: list[list[float]] = field(default_factory=list)


def xtbml_table(root: Element, request: Request) -> FoundValues:
    try:
        parts = [
            _Part(
                [axis.findtext("AxisName") or axis.get("id") or "" for axis in table.iter("AxisDef")],
                table.findtext(".//TableDescription") or "",
                float(table.findtext(".//ScalingFactor") or 0),
                [
                    [float(text) for text in (outer.get("t"), cell.get("t", ""), cell.text) if text is not None]
                    for outer in table.findall("Values/Axis")
                    for cell in outer.iter("Y")
                    if cell.text and cell.text.strip()
                ],
            )
            for table in root.findall("Table")
        ]
    except ValueError:
        raise damaged("XTbML") from None
    about = (root.findtext(f".//{tag}") or "" for tag in ("TableName", "TableDescription", "ContentType"))
    return _table(parts, request, *about)


def is_soa_sheet(grid: Grid) -> bool:
    return "Row\\Column" in grid.values and "Table Name:" in grid.values


def soa_sheet_table(grid: Grid, request: Request) -> FoundValues:
    """Lines of `Name:, value`; then for each part its own, and its rates under `Row\\Column`."""
    about: dict[str, str] = {}
    parts: list[_Part] = []
    across = None
    for row, codes in enumerate(grid.codes):
        name, value, numbers = words(grid.text(row, 0)), grid.text(row, 1), grid.likely[codes]
        if name == "table":
            parts.append(_Part())
            across = None
        elif not parts:
            about[name] = value
        elif name == "row column":
            across = numbers
        elif across is not None and grid.kinds[codes[0]] == NUMBER:
            filled = np.flatnonzero(codes[1:]) + 1
            parts[-1].cells += ([numbers[0], *[across[at]] * (len(parts[-1].axes) > 1), numbers[at]] for at in filled)
        elif name.endswith("axisname"):
            parts[-1].axes = [grid.text(row, at) for at in range(1, len(codes)) if codes[at]]
        elif name == "table description":
            parts[-1].description = value
        elif name == "scaling factor":
            parts[-1].scaling = float(np.nan_to_num(numbers[1]))
    return _table(parts, request, *(about.get(key, "") for key in ("table name", "table description", "content type")))


def _table(parts: list[_Part], request: Request, name: str, description: str, kind: str) -> FoundValues:
    """Rates by age, by age and year, or select. Parts that complete each other are one table."""
    if re.search("projection|improvement", kind, re.IGNORECASE):
        quantity = "improvement"
    elif not kind or re.search("mortality|life|cso|cet|annuit|ad&d|adb", kind, re.IGNORECASE) or request.quantity:
        quantity = request.quantity if request.quantity in ("mx", "lx") else "qx"
    else:
        raise refusal("reading.not_mortality", kind=kind)
    readable = {str(n): rates for n, part in enumerate(parts, 1) if (rates := list(_rates(part, n == len(parts) > 1)))}
    if not readable:
        raise refusal("reading.other_axes")
    if len(readable) < len(parts):
        request.notes.append(wording("reading.parts_not_read"))
    if request.table is not None or len(readable) > 1:
        request.bears("table")
    if request.table not in (None, *readable):
        raise question(Text("no hay tal tabla.", "there is no such table."), "table", readable)
    rates = readable.get(request.table or "") or [rate for part in readable.values() for rate in part]
    year, age, since, value = np.array(rates).T
    if quantity == "qx" and value[0] >= 1000 and np.all(np.diff(value) <= 0):
        quantity = "lx"
    starts, chosen = np.unique(age[since < 0]), np.unique(age[since >= 0])
    if len(starts) and np.any(np.diff(chosen) > 1):
        request.notes.append(wording("reading.ultimate_only"))
        year, age, since, value = np.array(rates)[since < 0].T
    width = np.ones(len(age))
    width[since < 0] = widths_of(starts)[np.searchsorted(starts, age[since < 0])]
    quantities = np.array([quantity if at < 0 else f"select_{at:.0f}" for at in since], dtype=object)
    sex = from_titles([description, name]).sex or "total"
    frame = make_frame(region="", year=year, sex=sex, age=age, width=width, quantity=quantities, value=value)
    if frame.duplicated(KEYS).any():
        if len(readable) == 1 or request.table in readable:
            raise damaged("SOA")
        raise question(Text("el archivo trae varias tablas.", "the file holds several tables."), "table", readable)
    frame = without_impossible(frame.assign(row=np.arange(len(frame))), request)
    return FoundValues(with_ultimate_rates(frame, request), title=name)


def _rates(part: _Part, closes: bool) -> Iterator[tuple[float, float, float, float]]:
    """Year, age, years since selection (-1 if ultimate) and value. `closes`: it is the last of several parts."""
    axes = [next((key for key in ("age", "year", "du") if key in axis.lower()), "") for axis in part.axes]
    if "age" not in axes or "" in axes or len(axes) > 2 or not part.cells:
        return
    if len({len(cell) for cell in part.cells}) > 1 or not np.isfinite(part.cells).all() or abs(part.scaling) > 20:
        raise damaged("SOA")
    *places, values = np.array(part.cells).T
    # A second axis with a single value may be left out of the cells.
    ages = places[axes.index("age")] if len(places) > 1 else places[0]
    other = places[1 - axes.index("age")] if len(places) == len(axes) == 2 else np.zeros(len(ages))
    if np.any((ages < 0) | (ages > OLDEST_AGE) | (ages % 1 > 0) | (other % 1 > 0)):
        raise damaged("SOA")
    dated = other.min() >= FIRST_YEAR
    select = len(axes) == 2 and not dated and not (closes and np.ptp(other) == 0)
    since = other - other.min() if select else np.full(len(ages), -1)
    ages = ages - since * (select and bool(re.search(r"\[x ?-", part.description)))  # printed by attained age
    for rate in zip(
        other if dated else np.full(len(ages), UNKNOWN), ages, since, values / 10**part.scaling, strict=True
    ):
        if rate[1] >= 0:
            yield rate
