"""XTbML, the format of the Society of Actuaries' table library (mort.soa.org)."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.counts import KEYS
from vitalicia.data.reading.found_values import FoundValues, make_frame
from vitalicia.data.reading.labels import UNKNOWN
from vitalicia.data.reading.markup import damaged
from vitalicia.data.reading.numbers import without_impossible
from vitalicia.data.reading.request import FIRST_YEAR, LAST_YEAR, Request, question
from vitalicia.data.reading.titles import from_titles
from vitalicia.data.reading.widths import widths_of
from vitalicia.messages import Text, refusal, wording


def xtbml_table(root: Element, request: Request) -> FoundValues:
    """Rates by age, or by age and year. Sub-tables that continue each other's ages are one table."""
    name, kind = (root.findtext(f".//{tag}") or "" for tag in ("TableName", "ContentType"))
    if re.search("projection|improvement", kind, re.IGNORECASE):
        quantity = "improvement"
    elif not kind or re.search("mortality|life|cso|cet|annuit|ad&d|adb", kind, re.IGNORECASE) or request.quantity:
        quantity = request.quantity if request.quantity in ("mx", "lx") else "qx"
    else:
        raise refusal("reading.not_mortality", kind=kind)
    parts = root.findall("Table")
    try:
        readable = {str(n): rates for n, part in enumerate(parts, 1) if (rates := list(_rates(part)))}
    except (ValueError, OverflowError):
        raise damaged("XTbML") from None
    if not readable:
        raise refusal("reading.other_axes")
    if len(readable) < len(parts):
        request.notes.append(wording("reading.ultimate_only"))
    if request.table is not None or len(readable) > 1:
        request.bears("table")
    if request.table not in (None, *readable):
        raise question(Text("no hay tal tabla.", "there is no such table."), "table", readable)
    rates = readable.get(request.table or "") or [rate for part in readable.values() for rate in part]
    year, age, value = np.array(rates).T
    starts = np.unique(age)
    if quantity == "qx" and value[0] >= 1000 and np.all(np.diff(value) <= 0):
        quantity = "lx"
    sex = from_titles([root.findtext(".//TableDescription") or "", name]).sex or "total"
    width = widths_of(starts)[np.searchsorted(starts, age)]
    frame = make_frame(region="", year=year, sex=sex, age=age, width=width, quantity=quantity, value=value)
    if frame.duplicated(KEYS).any():
        if len(readable) == 1 or request.table in readable:
            raise damaged("XTbML")
        raise question(Text("el archivo trae varias tablas.", "the file holds several tables."), "table", readable)
    return FoundValues(without_impossible(frame.assign(row=np.arange(len(frame))), request), title=name)


def _rates(table: Element) -> Iterator[tuple[float, float, float]]:
    axes = [(axis.findtext("AxisName") or axis.get("id") or "").strip().lower() for axis in table.iter("AxisDef")]
    axes = ["age" if "age" in axis else "year" if "year" in axis else axis for axis in axes]
    if sorted(axes) not in (["age"], ["age", "year"]):
        return
    scale = 10.0 ** float(table.findtext(".//ScalingFactor") or 0)
    for outer in table.findall("Values/Axis"):
        for cell in outer.iter("Y"):
            if cell.text and cell.text.strip():
                at = dict(zip(axes, [outer.get("t", ""), cell.get("t", "")][-len(axes) :], strict=True))
                year, age, value = int(at.get("year", UNKNOWN)), int(at["age"]), float(cell.text)
                if year != UNKNOWN and not FIRST_YEAR <= year <= LAST_YEAR:
                    return  # policy years: a select table
                if not (0 <= age <= OLDEST_AGE and math.isfinite(value) and scale):
                    raise ValueError(cell.text)
                yield year, age, value / scale
