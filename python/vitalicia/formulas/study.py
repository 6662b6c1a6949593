"""Worksheet functions that run a study's steps on imported rows, so that a sheet follows its input cells."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any

import numpy as np

from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import Counts
from vitalicia.data.prepare import Prepared
from vitalicia.forecast.history import observed_rates
from vitalicia.forecast.methods import MODELS
from vitalicia.formulas.convert import Option, flag, scalar
from vitalicia.formulas.declare import FORECAST, LIFE_TABLES, Arg, formula
from vitalicia.formulas.display import DOUBT, FAILURE, REPAIR, note_lines
from vitalicia.formulas.results import Rows, block_rows, table_rows
from vitalicia.formulas.tidy import tidy_counts
from vitalicia.messages import InputError, Text, announce, listing
from vitalicia.messages.words import Options, capital
from vitalicia.study.basis import Basis, build_basis, counts_of, sex_of
from vitalicia.study.choices import GRADUATIONS, Data, Study
from vitalicia.study.outlook import RETIREMENT_AGE, Outlook, build_outlook
from vitalicia.study.typed import choose, fill
from vitalicia.tables.closure import CLOSURES
from vitalicia.tables.ending import counted_ages
from vitalicia.tables.period import METHODS
from vitalicia.workbooks.headings import led_in_words

SHOCKS = Options({"auto": ["auto", "automático"], "none": ["ninguno"]})
_TABLE_OUTPUTS = Options({"table": ["tabla"], "counts": ["conteos"], "basis": ["base"]})
_FORECAST_OUTPUTS = Options(
    {"yearly": ["anual"], "deaths": ["defunciones"], "exposure": ["exposición"], "basis": ["base"]}
)
_EXAMPLE = [
    ["region", "year", "sex", "age", "width", "quantity", "value"],
    *(
        ["Colima", year, "total", age, 10 if age < 80 else None, quantity, value]
        for year, fall in ((2016, 1.0), (2017, 0.98), (2018, 0.97), (2019, 0.94))
        for age, deaths, people in ((50, 500, 70_000), (60, 700, 45_000), (70, 850, 23_000), (80, 1250, 11_000))
        for quantity, value in (("deaths", round(deaths * fall)), ("population", people))
    ),
]


def study_of(**cells: Any) -> Study:
    """The study of some cells, each under its choice's word. None is a blank cell."""
    data = {name: cells.pop(name, None) for name in ("region", "year")}
    data |= {"last_year": cells.pop("pool_to", None), "sexes": cells.pop("sex", None)}
    if word := SHOCKS.find(cells.get("exclude")):
        cells["exclude"] = None if word == "auto" else ()
    return replace(choose(**cells | {"mid_year": flag(cells.get("mid_year") or 0)}), data=fill(Data, **data))


@lru_cache(maxsize=8)
def _region(data: Counts, name: str | None) -> Region:
    return Catalogue(data).region(name)


@lru_cache(maxsize=8)
def _basis(region: Region, study: Study) -> Basis:
    return build_basis(region, study)


@lru_cache(maxsize=4)
def _outlook(region: Region, study: Study) -> Outlook:
    return build_outlook(region, study, sex_of(region, study))


def counts_rows(counts: Prepared) -> Rows:
    """On the ages that a graduation takes."""
    return replace(counts, ages=counted_ages(counts.deaths, counts.population, counts.ages)[0]).rows()


def basis_rows(basis: Basis) -> Rows:
    chosen, closing, method = basis.study.graduation.method, basis.study.closure, basis.study.life_table.method
    steps = [Text("graduación ", "graduation ") + GRADUATIONS.word(chosen)] if basis.graduation else []
    if not steps:
        steps = [Text("a partir de ", "from ") + basis.given.kind if basis.given else Text("sin graduar", "crude")]
    steps += [Text("método ", "method ") + METHODS.word(method)] * (method != "standard")
    steps += [Text("cierre ", "closure ") + CLOSURES.word(closing.method)] if closing else []
    steps += [Text("censo a mitad de año", "census at mid-year")] * basis.study.repairs.mid_year
    return _statement(basis.table.context.caption, steps, basis.table.notes, basis.repairs)


def outlook_rows(outlook: Outlook) -> Rows:
    steps = [Text("proyección ", "forecast ") + MODELS.word(outlook.chosen.model)]
    left_out = [year for year in outlook.excluded if year in outlook.data.deaths.years]
    steps += [Text("sin ", "without ") + listing(left_out)] * bool(left_out)
    return _statement(outlook.data.caption, steps, outlook.forecast.notes, outlook.data.notes)


def _statement(caption: Text, steps: list[Text], notes: Iterable[Text], repairs: tuple[Text, ...]) -> Rows:
    lines = (line for note in notes for line in note_lines([note], REPAIR if note in repairs else DOUBT))
    return [[line] for line in (capital(caption), capital(listing(steps)), *lines)]


def _or_failure(rows: Callable[[], Rows]) -> Rows:
    """A statement is what tells the user why the rest of the sheet shows errors."""
    try:
        return rows()
    except InputError as error:
        top = Text("Sin tabla", "No table"), Text("Revise las celdas amarillas", "Check the yellow cells")
        return [[line] for line in (*top, *note_lines([led_in_words(error.text)], FAILURE))]


def charted_row(outlook: Outlook) -> int:
    """That of the age whose rate is followed from year to year: 65, or the nearest."""
    return max(int(np.searchsorted(outlook.data.deaths.ages.start, RETIREMENT_AGE, "right")) - 1, 0)


def yearly_rows(outlook: Outlook) -> Rows:
    """The past and the future of life expectancy at the first age, and of one age's rate."""
    data, forecast, row = outlook.data, outlook.forecast, charted_row(outlook)
    first, years = int(data.deaths.ages.start[0]), data.deaths.years.tolist()
    before, after = [None] * len(years), [None] * len(forecast.years)
    unknown = np.full(len(years), np.nan), [np.full(len(after), np.nan)] * 3
    lives = (outlook.observed_expectancy(first), outlook.expectancy[first]) if forecast.has_expectancy else unknown
    rates = [one.values[row] for one in (forecast.mx, *forecast.interval(outlook.chosen.level))]
    columns = {"year": years + forecast.years.tolist()}
    for name, (seen, future) in {
        "ex": lives,
        "mx": (observed_rates(data.deaths, data.exposure)[0][row], rates),
    }.items():
        columns[f"{name}_observed"] = [value if 0 < value < np.inf else None for value in seen.tolist()] + after
        for suffix, values in zip(("", "_lower", "_upper"), future, strict=True):
            columns[name + suffix] = before + [None if np.isnan(value) else value for value in values.tolist()]
    return table_rows(columns | {"excluded": [year if year in outlook.excluded else None for year in years] + after})


def history_rows(outlook: Outlook, output: str) -> Rows:
    data = outlook.data
    if output == "deaths":
        return block_rows(data.deaths, "deaths" if data.exposure else "mx")
    if data.exposure is None:
        raise InputError("estos datos son tasas, sin exposición.", "these data are rates, with no exposure.")
    return block_rows(data.exposure, "exposure")


def _choice(es: str, en: str) -> Arg:
    """The study checks it. Zero means omitted, since that is how Calc passes a blank cell."""
    return Arg(lambda value: scalar(value) or None, es, en)


ImportedRows = Annotated[Counts, Arg(tidy_counts, "Las filas de una hoja importada.", "The rows of an imported sheet.")]
RegionName = Annotated[Any, _choice("Región; puede omitirse si solo hay una.", "Region; may be omitted if only one.")]
SexWord = Annotated[Any, _choice("hombres, mujeres o total (predeterminado).", "male, female or total (default).")]
_AS_IN = "Como en {0}.", "As in {0}."


def _as_in(function: str) -> Arg:
    return _choice(*(words.format(function) for words in _AS_IN))


@formula(
    LIFE_TABLES,
    "La tabla de vida de una región, año y sexo de los datos importados, o en qué se basa y sus avisos: lo mismo que "
    "dan «vitalicia table» y el informe.",
    "The life table of one region, year and sex of the imported data, or what it rests on and its warnings: the same "
    "as “vitalicia table” and the report give.",
    example={"data": _EXAMPLE, "year": 2019, "graduation": "none"},
)
def STUDY_TABLE(
    data: ImportedRows,
    output: Annotated[
        str,
        Arg(
            Option(_TABLE_OUTPUTS),
            "tabla (predeterminado), conteos, o base: de quién es, su método y sus avisos, o por qué no hay tabla.",
            "table (default), counts, or basis: whose it is, its method and its warnings, or why there is no table.",
        ),
    ] = "table",
    region: RegionName = None,
    year: Annotated[Any, _choice("Año; puede omitirse si solo hay uno.", "Year; may be omitted if only one.")] = None,
    pool_to: Annotated[Any, _choice("Para sumar varios años, el último.", "To pool several years, the last.")] = None,
    sex: SexWord = None,
    mid_year: Annotated[Any, _as_in("PREPARE_COUNTS")] = None,
    method: Annotated[Any, _as_in("QX_TABLE")] = None,
    radix: Annotated[Any, _as_in("QX_TABLE")] = None,
    graduation: Annotated[Any, _choice("Un método de GRADUATE, o ninguna.", "A method of GRADUATE, or none.")] = None,
    order: Annotated[Any, _as_in("GRADUATE")] = None,
    smoothing: Annotated[Any, _as_in("GRADUATE")] = None,
    closure: Annotated[
        Any, _choice("Un método de CLOSE_TABLE, si se cierra.", "A method of CLOSE_TABLE, if any.")
    ] = None,
    close_from: Annotated[Any, _choice("Primera edad que el cierre sustituye.", "First age that it replaces.")] = None,
    close_to: Annotated[
        Any, _choice("Última edad del cierre; 120 si se omite.", "Its last age; 120 if omitted.")
    ] = None,
) -> Rows:
    cells = {name: value for name, value in locals().items() if name not in ("data", "output")}

    def subject() -> tuple[Region, Study]:
        study = study_of(**cells)
        return _region(data, study.data.region), study

    if output == "basis":
        return _or_failure(lambda: basis_rows(_basis(*subject())))
    found = counts_of(*subject()) if output == "counts" else _basis(*subject()).table
    announce(found.notes)
    return counts_rows(found) if isinstance(found, Prepared) else table_rows(found.columns())


@formula(
    FORECAST,
    "La proyección de una región y sexo de los datos importados, año por año; los bloques en que se ajusta; o en qué "
    "se basa y sus avisos: lo mismo que dan «vitalicia forecast» y el informe.",
    "The forecast of one region and sex of the imported data, year by year; the blocks that it is fitted to; or what "
    "it rests on and its warnings: the same as “vitalicia forecast” and the report give.",
    example={"data": _EXAMPLE, "model": "lc", "horizon": 3},
)
def STUDY_FORECAST(
    data: ImportedRows,
    output: Annotated[
        str,
        Arg(
            Option(_FORECAST_OUTPUTS),
            "anual (predeterminado: ex a la primera edad y mx a los 65), defunciones (o tasas), exposición o base.",
            "yearly (default: ex at the first age and mx at 65), deaths (or rates), exposure or basis.",
        ),
    ] = "yearly",
    region: RegionName = None,
    sex: SexWord = None,
    first_year: Annotated[Any, _choice("Primer año de los datos que se usa.", "First year of the data to use.")] = None,
    last_year: Annotated[Any, _choice("Último año de los datos que se usa.", "Last year of the data to use.")] = None,
    exclude: Annotated[
        Any,
        _choice(
            'Años fuera del ajuste, como "2020-2021"; ninguno; o auto (predeterminado): los que parecen un choque.',
            'Years left out of the fit, such as "2020-2021"; none; or auto (default): those that look like a shock.',
        ),
    ] = None,
    model: Annotated[Any, _as_in("MORTALITY_FORECAST")] = None,
    horizon: Annotated[Any, _choice("Años por proyectar; 50 si se omite.", "Years to forecast; 50 if omitted.")] = None,
    level: Annotated[Any, _as_in("MORTALITY_FORECAST")] = None,
    jump_off: Annotated[Any, _as_in("MORTALITY_FORECAST")] = None,
    clip: Annotated[Any, _as_in("MORTALITY_FORECAST")] = None,
    series: Annotated[Any, _as_in("MORTALITY_FORECAST")] = None,
) -> Rows:
    cells = {name: value for name, value in locals().items() if name not in ("data", "output")}
    blocks = output in ("deaths", "exposure")

    def outlook() -> Outlook:
        study = study_of(**cells | ({"exclude": "none"} if blocks else {}))
        return _outlook(_region(data, study.data.region), study)

    if output == "basis":
        return _or_failure(lambda: outlook_rows(outlook()))
    announce(outlook().data.notes if blocks else outlook().forecast.notes)
    return history_rows(outlook(), output) if blocks else yearly_rows(outlook())
