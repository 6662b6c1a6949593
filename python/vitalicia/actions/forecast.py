"""The Forecast button: future mortality with its fan charts, tables and diagnostics."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from vitalicia import formulas
from vitalicia.actions import forecast_details as parts
from vitalicia.actions.declare import MORTALITY, button
from vitalicia.actions.forecast_details import MODEL, RESIZES, YEAR, ForecastCells
from vitalicia.actions.host import Host, publish
from vitalicia.actions.source import REGION, SEX, subject_on
from vitalicia.data.prepare import PreparedSurfaces
from vitalicia.forecast.methods import JUMP_OFFS, MODELS, MOST_CLIPPED
from vitalicia.forecast.result import LONGEST_HORIZON
from vitalicia.formulas.cells import is_blank
from vitalicia.messages import Text, collect_notes, wording
from vitalicia.messages.words import SEXES
from vitalicia.study.basis import sex_of
from vitalicia.study.choices import Forecasting
from vitalicia.study.outlook import Outlook, build_outlook
from vitalicia.workbooks import style
from vitalicia.workbooks.page import VALUE_COLUMN, Page
from vitalicia.workbooks.sheet import Chart, Ref, Series, Sheet, call

TITLE = Text("Proyección de la mortalidad", "Mortality forecast")
LABELS = {
    "model": MODEL,
    "horizon": Text("Años por proyectar", "Years to forecast"),
    "exclude": Text("Años excluidos", "Years left out"),
    "level": Text("Probabilidad del intervalo", "Probability of the interval"),
    "jump_off": Text("Tasas de partida", "Starting rates"),
    "clip": Text("Cohortes recortadas", "Cohorts clipped"),
    "series": Text("Serie de tiempo", "Time series"),
}
COMPARED = ("auto", "lc", "lee_miller", "apc")
FEWEST_YEARS_TO_COMPARE, INNER_LEVEL = 9, 0.5


@button(
    MORTALITY,
    50,
    "forecast",
    Text("Proyectar", "Forecast"),
    Text(
        "Proyecta la mortalidad de los datos importados, con intervalos, tablas de periodo y de cohorte y gráficas.",
        "Forecasts the imported data's mortality, with intervals, period and cohort tables and charts.",
    ),
)
def make_forecast(host: Host) -> None:
    region, study = subject_on(host, **_typed_on(host))
    publish(host, forecast_sheets(build_outlook(region, study, sex_of(region, study)), progress=host.progress))


def _typed_on(host: Host) -> dict[str, Any]:
    """The parameters of the active sheet, if it is a forecast. There, no year left out means none."""
    selection = host.selection()
    rows = [row for row in (host.read(selection.sheet, 20) if selection else []) if len(row) > VALUE_COLUMN]
    typed = {
        name: row[VALUE_COLUMN] for row in rows for name, label in LABELS.items() if row[0] in (label.es, label.en)
    }
    if typed.keys() != LABELS.keys():
        return {}
    return {"exclude": ()} | {name: value for name, value in typed.items() if not is_blank(value)}


def forecast_sheets(
    outlook: Outlook, compared: tuple[str, ...] = COMPARED, progress: Callable[[float, str], None] = lambda *_: None
) -> list[Sheet]:
    """The forecast with its parameters and charts; its rates; its tables; the model's parameters and fit; the data."""
    data, settings = outlook.data, outlook.chosen
    page, past = Page(Text("Proyección", "Forecast"), TITLE, data.caption), parts.past_sheet(data)
    cells, ages = _parameters(page, past, data, settings), data.deaths.ages
    age = int(min(max(parts.RETIREMENT_AGE, ages.start[0]), ages.start[-1]))
    with collect_notes() as notes:
        progress(0.1, str(Text("Proyectando las tasas", "Forecasting the rates")))
        rate_sheet, blocks = parts.rate_sheet(cells)
        table_sheet, cohort = parts.table_sheet(cells, blocks, age)
        progress(0.5, str(Text("Simulando la esperanza de vida", "Simulating life expectancy")))
    with collect_notes():
        page.heading(Text("Resultados", "Results"))
        results, charts = page.reserve(4), page.reserve()
        page.notes([*outlook.forecast.notes, *notes])
        page.heading(wording("sheets.two_intervals", first_age=ages.start[0]))
        formats = dict.fromkeys(("lower", "upper"), style.TWO_PLACES)
        outer = page.table(cells.forecast("expectancy"), formats)
        inner = page.table(cells.forecast("expectancy", INNER_LEVEL), formats, beside=outer)
        with page.at(results - 1):
            _headline(page, outer, int(ages.start[0]), blocks["qx"], age if cohort else None)
        progress(0.7, str(Text("Revisando el ajuste", "Checking the fit")))
        enough = past.observed.height - 1 - len(settings.exclude or ()) >= FEWEST_YEARS_TO_COMPARE
        checks = parts.parameter_sheet(cells, settings.model), parts.fit_sheet(cells, compared * enough)
    fans = _expectancy_fan(past, outer, inner, int(ages.start[0])), _rate_fan(past, blocks, ages.label(past.row))
    page.charts(*fans, row=charts)
    return [page.sheet, rate_sheet, table_sheet, *checks, past.sheet]


def _parameters(page: Page, past: parts.PastCells, data: PreparedSurfaces, settings: Forecasting) -> ForecastCells:
    page.heading(Text("Parámetros", "Parameters"))
    if data.region:
        page.sheet.styles.append((page.result(REGION, data.region), style.Style(bold=True, color=style.NAVY)))
    sex = page.result(SEX, SEXES.word(data.sex))
    older = Text("cbd, m6 y m7 son solo para edades mayores.", "cbd, m6 and m7 are for older ages only.")
    model = page.option(MODEL, MODELS, settings.model, older)
    horizon = page.parameter(LABELS["horizon"], settings.horizon, RESIZES, style.YEAR, (1, LONGEST_HORIZON))
    example = Text("Por ejemplo, 2020-2021 o 2020; 2022.", "Such as 2020-2021 or 2020; 2022.")
    exclude = page.parameter(LABELS["exclude"], _year_text(settings.exclude or ()), example)
    level = page.parameter(LABELS["level"], settings.level, "", "0%", (0.01, 0.9999))
    own = Text("Vacío: lo que el modelo use.", "Blank: the model's own.")
    start = settings.jump_off and JUMP_OFFS.word(settings.jump_off)
    jump_off = page.parameter(LABELS["jump_off"], start, own, choices=map(JUMP_OFFS.word, JUMP_OFFS.synonyms))
    usual = Text("3 es lo usual con efecto de cohorte.", "3 is usual with a cohort effect.")
    clip = page.parameter(LABELS["clip"], settings.clip, usual, style.YEAR, (0, MOST_CLIPPED))
    kinds = Text(" O caminata_aleatoria, arima, arima(1,1,0).", " Or random_walk, arima, arima(1,1,0).")
    series = page.parameter(LABELS["series"], settings.series, own + kinds)
    return ForecastCells(past, horizon, model, level, jump_off, clip, sex, exclude, series)


def _year_text(years: tuple[int, ...]) -> str | None:
    if len(years) > 1 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]}-{years[-1]}"
    return "; ".join(map(str, years)) or None


def _headline(page: Page, expectancy: Ref, first_age: int, qx: Ref, cohort_age: int | None) -> None:
    years = [row[0] for row in expectancy.under("year").values()]
    for row in sorted({0, min(19, len(years) - 1), len(years) - 1}):
        label = Text(
            f"Esperanza de vida a los {first_age} en {years[row]}", f"Life expectancy at {first_age} in {years[row]}"
        )
        page.result(label, expectancy.under("ex")[row, 0], style.TWO_PLACES)
    if cohort_age is not None:
        page.result(
            Text(f"De cohorte, a los {cohort_age} en {years[0]}", f"For the cohort aged {cohort_age} in {years[0]}"),
            call(formulas.LIFE_EXPECTANCY, qx, cohort_age, None, years[0]),
            style.TWO_PLACES,
            Text("Incluye las mejoras que vivirá.", "It includes the improvements that they will live through."),
        )


def _fan(past: Ref, observed: Ref, years: Ref, median: Ref, lower: Ref, upper: Ref) -> tuple[Series, ...]:
    return (
        Series(Text("Observada", "Observed"), past, observed, "points", style.GREY),
        Series(Text("Proyección", "Forecast"), years, median, color=style.NAVY),
        Series(Text("Límite inferior", "Lower limit"), years, lower, "dashed", style.RUST),
        Series(Text("Límite superior", "Upper limit"), years, upper, "dashed", style.RUST),
    )


def _numbers(*refs: Ref) -> list[Any]:
    return [cell for ref in refs for row in ref.values() for cell in row if cell is not None]


def _span(*years: Ref) -> tuple[int, int]:
    return parts.rounded_range(min(_numbers(*years)), max(_numbers(*years)))


def _expectancy_fan(past: parts.PastCells, outer: Ref, inner: Ref, age: int) -> Chart:
    before, years = past.observed.under("year"), outer.under("year")
    series = _fan(before, past.observed.under("ex"), years, *map(outer.under, ("ex", "lower", "upper")))
    quartiles = (("25 %", "lower"), ("75 %", "upper"))
    series += tuple(Series(name, years, inner.under(limit), "dashed", style.TEAL) for name, limit in quartiles)
    title = Text(f"Esperanza de vida a los {age} años", f"Life expectancy at {age}")
    # Calc would start the axis at zero. The margin leaves room for another model or level.
    shown = _numbers(*(one.y for one in series))
    y_range = max(math.floor((min(shown) - 1) / 5) * 5, 0), math.ceil((max(shown) + 2) / 5) * 5
    return Chart(title, series, x_title=YEAR, y_title="ex", x_range=_span(before, years), y_range=y_range)


def _rate_fan(past: parts.PastCells, blocks: dict[str, Ref], age: str) -> Chart:
    before, years = past.observed.under("year"), blocks["mx"][0, 1:]
    paths = (blocks[output][past.row + 1, 1:] for output in ("mx", "lower", "upper"))
    series = _fan(before, past.observed.under("mx"), years, *paths)
    title = Text(f"Mortalidad en la edad {age}", f"Mortality at age {age}")
    return Chart(title, series, x_title=YEAR, y_title="mx", x_range=_span(before, years))
