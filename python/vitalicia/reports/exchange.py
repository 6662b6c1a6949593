"""Tables of qx in files: CSV and XTbML out, and any file that the reader knows in."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from vitalicia import __version__
from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import Counts
from vitalicia.data.extract import QuantitySeries
from vitalicia.data.reading.request import LAST_YEAR
from vitalicia.data.surface import Surface
from vitalicia.files import write_csv, writing
from vitalicia.messages import Ambiguity, InputError, listing, refusal
from vitalicia.messages.words import SEX_NAMES, SEXES
from vitalicia.reports.folder import refuse_open
from vitalicia.reports.schema import printable
from vitalicia.tables.generational import CohortTable, GenerationalTable, cohort_table, generational_table
from vitalicia.tables.period import LifeTable
from vitalicia.tables.single_ages import survival_table
from vitalicia.tables.standard import StandardTable, standard_table, standard_tables
from vitalicia.tables.survival import Mortality, SurvivalTable

_XTBML_SEXES = {"male": "Males", "female": "Females", "total": "Both sexes"}


def export_table(
    table: LifeTable | Mortality, path: str | Path, name: str = "", sex: str = "total", overwrite: bool = False
) -> None:
    """Write q by single age (and year, for a cohort table) to a .csv or, as XTbML, to an .xml file, to the last bit.

    An open last group is written out to the end of life, since neither format can say how long its members live.
    The vanishingly few who would pass age 150, the oldest that can be read, die at that age.
    """
    path, sex = Path(path), SEXES(sex)
    rates = survival_table(table) if isinstance(table, LifeTable) else table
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


def standard_entry(name: str) -> StandardTable:
    table = standard_table(name)
    return next(one for one in standard_tables() if one.table is table)


def rate_series(region: Region, kinds: Sequence[str] = ("qx", "mx", "lx")) -> QuantitySeries:
    found = next((region.series[kind] for kind in kinds if kind in region.series), None)
    if found is None:
        raise InputError(
            "no trae una tabla: hace falta una columna qx, mx o lx.", "it holds no table: qx, mx or lx is needed."
        )
    return found


def sex_among(series: QuantitySeries, wanted: str | None) -> str:
    """The sex asked for; a table for both sexes serves either, and one sex's table never serves the other."""
    if wanted is None and len(series.sexes) > 1:
        raise Ambiguity(
            f"trae varios sexos ({listing(map(SEXES.spanish, series.sexes))}). Elija uno con --sex.",
            f"it holds several sexes ({listing(series.sexes)}). Choose one with --sex.",
            "sex",
            series.sexes,
        )
    if wanted is None or wanted in series.sexes or series.sexes == ("total",):
        return wanted if wanted in series.sexes else series.sexes[0]
    raise refusal("reports.no_table_of_sex", sex_names=SEX_NAMES[wanted])


def table_in(
    counts: Counts, sex: str | None, base_year: int | None = None, convention: str | None = None
) -> tuple[Mortality, str]:
    """The table that a file holds, and its sex: a period table, a cohort table, or one with improvement."""
    region = Catalogue(counts).region(None)
    series = rate_series(region)
    sex = sex_among(series, sex)
    surface = series.surface(series.years or [0], sex)
    if len(series.years) > 1:
        table = cohort_table(surface, series.quantity)
        return replace(table, notes=(*counts.notes, *table.notes)), sex
    ending = {f"last_{kind}": _open_value(region, kind, surface, sex) for kind in ("ex", "mx")}
    period = survival_table(surface.values[:, 0], series.quantity, surface.ages, **ending)
    period = replace(period, notes=(*counts.notes, *period.notes))
    if "improvement" not in region.series:
        return period, sex
    if not (base_year and convention):
        raise refusal("reports.improvement_unsettled")
    factors = region.series["improvement"].surface(series.years or [0], sex)
    return generational_table(period, factors.values[:, 0], base_year, convention, factors.ages), sex


def _open_value(region: Region, kind: str, surface: Surface, sex: str) -> float | None:
    if kind not in region.series or not surface.ages.is_open:
        return None
    return float(region.series[kind].surface(surface.years.tolist(), sex).values[-1, 0])
