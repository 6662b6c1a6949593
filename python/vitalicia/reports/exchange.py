"""Writing a table of qx as CSV or XTbML."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from vitalicia import __version__
from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.reading.request import LAST_YEAR
from vitalicia.files import write_csv, writing
from vitalicia.files.folders import refuse_open
from vitalicia.messages import refusal
from vitalicia.messages.words import SEXES
from vitalicia.study.schema import printable
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.generational import CohortTable, GenerationalTable, cohort_table
from vitalicia.tables.survival import SurvivalTable

_XTBML_SEXES = {"male": "Males", "female": "Females", "total": "Both sexes"}


def export_table(
    table: TableLike, path: str | Path, name: str = "", sex: str = "total", overwrite: bool = False
) -> None:
    """Write q by single age (and year, for a cohort table) to a .csv or, as XTbML, to an .xml file, to the last bit.

    An open last group is written out to the end of life, since neither format can say how long its members live.
    The vanishingly few who would pass age 150, the oldest that can be read, die at that age.

    >>> export_table("EMSSAH-97", "emssah.xml")
    """
    path, rates = Path(path), as_table(table)
    sex = rates.context.sex or "total" if SEXES(sex) == "total" else SEXES(sex)
    if path.suffix.lower() not in (".csv", ".xml"):
        raise refusal("reports.export_suffix", name=path.name)
    if isinstance(rates, GenerationalTable):
        rates = over_a_lifetime(rates, rates.base_year)
    if not isinstance(rates, SurvivalTable | CohortTable):
        raise refusal("reports.select_not_exported")
    if rates.last_age > OLDEST_AGE:
        kept = rates.qx[: OLDEST_AGE - rates.first_age + 1].copy()
        kept[-1] = 1
        rates = replace(rates, qx=kept)
    if overwrite:
        refuse_open(path)
    with writing(path, overwrite) as scratch:
        if path.suffix.lower() == ".xml":
            scratch.write_bytes(_xtbml(rates, printable(name or path.stem, 200), sex))
        else:
            save_rows(scratch, _rows(rates, sex))


def over_a_lifetime(table: GenerationalTable, first_year: int) -> CohortTable:
    """Its rates in each year until those born in `first_year` have died."""
    last_year = min(first_year + min(table.last_age, OLDEST_AGE), LAST_YEAR)
    return cohort_table(table.in_years(first_year, max(last_year, first_year + 1)))


def save_rows(path: Path, rows: Iterable[Sequence[Any]], encoding: str = "utf-8") -> None:
    with path.open("w", encoding=encoding, newline="") as stream:
        write_csv(stream, rows)


def _rows(table: SurvivalTable | CohortTable, sex: str) -> list[list[Any]]:
    by_age = zip(table.ages.tolist(), table.qx.tolist(), strict=True)
    if isinstance(table, SurvivalTable):
        return [["sex", "age", "qx"], *([sex, age, q] for age, q in by_age)]
    body = sorted([sex, year, age, q] for age, row in by_age for year, q in enumerate(row, table.first_year))
    return [["sex", "year", "age", "qx"], *body]


def _xtbml(table: SurvivalTable | CohortTable, name: str, sex: str) -> bytes:
    def add(parent: ElementTree.Element, tag: str, content: object = None, **attributes: str) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag, attributes)
        element.text = None if content is None else str(content)
        return element

    def add_rates(axis: ElementTree.Element, first: int, rates: Iterable[float]) -> None:
        for at, q in enumerate(rates, first):
            add(axis, "Y", np.format_float_positional(q, trim="-"), t=str(at))

    # The name stays out of the description, from which a reader takes the sex.
    description = f"{_XTBML_SEXES[sex]}. Minimum Age: {table.first_age}. Maximum Age: {table.last_age}"
    root = ElementTree.Element("XTbML")
    about = add(root, "ContentClassification")
    for tag, content in (("TableIdentity", 0), ("ProviderDomain", ""), ("ProviderName", ""), ("TableReference", "")):
        add(about, tag, content)
    add(about, "ContentType", "Population Mortality", tc="84")
    add(about, "TableName", name)
    add(about, "TableDescription", description)
    add(about, "Comments", f"Written by Vitalicia {__version__}.")
    add(about, "KeyWord", "Aggregate")
    body = add(root, "Table")
    meta = add(body, "MetaData")
    add(meta, "ScalingFactor", 0)
    add(meta, "DataType", "Floating Point", tc="2")
    add(meta, "Nation", "Unknown", tc="0")
    add(meta, "TableDescription", description)
    axes = [("Age", "Age", "3", table.first_age, table.last_age)]
    if isinstance(table, CohortTable):
        axes.append(("Year", "Ordinal Date", "2", table.first_year, table.last_year))
    for axis_name, scale, code, first, last in axes:
        axis = add(meta, "AxisDef", id=axis_name)
        add(axis, "ScaleType", scale, tc=code)
        for tag, content in (("AxisName", axis_name), ("MinScaleValue", first), ("MaxScaleValue", last)):
            add(axis, tag, content)
        add(axis, "Increment", 1)
    values = add(body, "Values")
    if isinstance(table, CohortTable):
        for age, row in enumerate(table.qx, table.first_age):
            add_rates(add(add(values, "Axis", t=str(age)), "Axis"), table.first_year, row)
    else:
        add_rates(add(values, "Axis"), table.first_age, table.qx)
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n"
