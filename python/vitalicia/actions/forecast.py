"""The Forecast button: future mortality with its fan charts, tables and diagnostics."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from vitalicia import formulas
from vitalicia.actions import forecast_details as details
from vitalicia.actions import inputs, layout
from vitalicia.actions.declare import MORTALITY, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.layout import EXPECTANCY, YEAR, curve, show
from vitalicia.actions.our_sheets import KINDS, OurSheet, read_sheet
from vitalicia.actions.source import Source, source_on
from vitalicia.actions.subject import Live, Subject, data_line, live_rows
from vitalicia.actions.table_choice import OTHER_SEX, TableChoice
from vitalicia.data.catalogue import Region
from vitalicia.formulas.study import SHOCKS, charted_row, outlook_rows, yearly_rows
from vitalicia.messages import Text, wording
from vitalicia.messages.words import SEX_NAMES, SEXES
from vitalicia.study.basis import sex_of
from vitalicia.study.choices import Forecasting
from vitalicia.study.outlook import RETIREMENT_AGE, Outlook, build_outlook
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Builtin, Chart, Ref, Sheet, call, evaluate, joined, look_up

COMPARED = ("auto", "lc", "lee_miller", "apc")
_LONGEST_SHOWN = 100
Progress = Callable[[float, str], None]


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
    source = source_on(host)
    region = source.region(host)
    outlook = outlook_on(host, source, region, ask_sex=True)
    find_shocks = _chosen_on(host).exclude is None
    publish(host, forecast_table(outlook, live_rows(source, region), COMPARED, host.progress, find_shocks).sheets)


def _chosen_on(host: Host) -> Forecasting:
    active = _active_forecast(host)
    return (active and active.study().forecast) or Forecasting()


def _active_forecast(host: Host) -> OurSheet | None:
    selection = host.selection()
    return sheet if selection and (sheet := read_sheet(host, selection.sheet)).kind == "forecast" else None


def outlook_on(host: Host, source: Source, region: Region, ask_sex: bool = False) -> Outlook:
    """With the choices of the active sheet, if that is a forecast. What is in doubt is asked."""
    again, chosen, study = _active_forecast(host), _chosen_on(host), source.study(region)
    sex, series = sex_of(region, study), region.series.get("deaths") or region.rates
    if ask_sex and not again and len(region.sexes) > 1 and SEXES.find(source.choices.get("sex")) not in OTHER_SEX:
        names = [str(SEX_NAMES[one]) for one in region.sexes]
        sex = region.sexes[
            host.choose(str(Text("¿De qué sexo es la proyección?", "Which sex is to be forecast?")), names)
        ]
    years = series.years if series else []
    if not chosen.last_year and years and years[-1] >= datetime.date.today().year:
        past = [year for year in years if year < datetime.date.today().year][::-1]
        offered = [*past[:-1], years[-1]]
        question = wording("sheets.last_observed_year", last=years[-1])
        chosen = replace(chosen, last_year=offered[host.choose(str(question), list(map(str, offered)))])
    return build_outlook(region, replace(study, forecast=chosen), sex)


def forecast_sheets(
    outlook: Outlook, compared: tuple[str, ...] = COMPARED, progress: Progress = lambda *_: None
) -> list[Sheet]:
    """The forecast with its charts and tables; its rates and data; and the model's fit."""
    return list(forecast_table(outlook, None, compared, progress).sheets)


def forecast_table(
    outlook: Outlook,
    live: Live | None = None,
    compared: tuple[str, ...] | None = None,
    progress: Progress = lambda *_: None,
    find_shocks: bool = True,
) -> TableChoice:
    """The block of qx, on new sheets. With `compared` None, these leave out the model's fit.

    `find_shocks` says that nobody chose the years left out, so that they are to follow the data.
    """
    data, chosen = outlook.data, outlook.chosen
    context = replace(data.deaths.context, region=data.region, sex=data.sex, years=tuple(data.deaths.years.tolist()))
    page = Page(Text("Proyección", "Forecast"), KINDS["forecast"].title, data_line(context), edge=15)
    progress(0.1, str(Text("Proyectando las tasas", "Forecasting the rates")))
    results = layout.open_with_results(page, 3)
    subject = Subject(page, context, live, span=True)
    longest = max(chosen.horizon, _LONGEST_SHOWN)
    typed = vars(chosen) | {"exclude": SHOCKS.word("auto") if live and find_shocks else _year_text(outlook.excluded)}
    limits: dict[str, Any] = {"horizon": {"between": (1, longest)}}
    cells = {word: cell.put(page, typed[word], **limits.get(word, {})) for word, cell in inputs.FORECAST.items()}
    stated = subject.output(formulas.STUDY_FORECAST, "basis", lambda: outlook_rows(outlook), **cells)
    statement = layout.state(page, stated, subject.reading_notes)
    page.hints()
    charts, first_age = page.reserve(), int(data.deaths.ages.start[0])
    test = page.reserve(len(compared) + 8) - 1 if compared and details.can_compare(outlook) else None
    age = data.deaths.ages.label(charted_row(outlook))
    page.heading(wording("sheets.year_by_year", first_age=first_age, age=age))
    formats = {
        f"{name}{part}": shown for name, shown in (("ex", style.TWO_PLACES), ("mx", style.RATE)) for part in _PARTS
    }
    content = subject.output(formulas.STUDY_FORECAST, "yearly", lambda: yearly_rows(outlook), **cells)
    years = subject.years_held or len(data.deaths.years)
    yearly = show(page, content, formats | {"excluded": style.YEAR}, rows=1 + years + longest)
    progress(0.5, str(Text("Escribiendo las tasas", "Writing the rates")))
    fitted = details.Fitted(outlook, subject, cells, yearly.under("excluded"), statement.caption, longest)
    with page.at(results):
        if has_expectancy := outlook.forecast.has_expectancy:
            _headline(page, yearly, first_age, fitted.qx, cells["horizon"])
    fans: list[tuple[str, int | str]] = [("ex", first_age), ("mx", age)]
    page.charts(*(_fan(page, yearly, *fan) for fan in fans[not has_expectancy :]), row=charts)
    sheets = [fitted.rates]
    if compared is not None:
        progress(0.7, str(Text("Revisando el ajuste", "Checking the fit")))
        sheets.append(fitted.fit_sheet())
    if compared and test:
        with page.at(test):
            fitted.back_test(page, compared)
    return TableChoice(fitted.qx, data.sex, statement, sheets=(page.done(), *sheets, *subject.copies))


_PARTS = {
    "_observed": (Text("Observada", "Observed"), "points", style.GREY),
    "": (Text("Proyección", "Forecast"), "line", style.NAVY),
    "_lower": (Text("Límite inferior", "Lower limit"), "dashed", style.RUST),
    "_upper": (Text("Límite superior", "Upper limit"), "dashed", style.RUST),
}


def _year_text(years: tuple[int, ...]) -> str:
    if len(years) > 1 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]}-{years[-1]}"
    return "; ".join(map(str, years)) or SHOCKS.word("none")


def _headline(page: Page, yearly: Ref, first_age: int, qx: Ref, horizon: Ref) -> None:
    """The labels name their years, which move with the last year of the data."""
    first = qx[0, 1]
    last = Builtin("({0}+{1}-1)", (first, horizon), evaluate(first) + evaluate(horizon) - 1)
    lead = EXPECTANCY + Text(f" a los {first_age} en ", f" at {first_age} in ")
    for put, year in ((page.headline, first), (page.result, last)):
        put(joined(str(lead), year), look_up(year, yearly.under("year"), yearly.under("ex")), style.TWO_PLACES)
    age = max(RETIREMENT_AGE, first_age)
    cohort = call(formulas.LIFE_EXPECTANCY, qx, age, None, first)
    if layout.has_value(cohort):
        label = Text(f"De cohorte, a los {age} en ", f"For the cohort aged {age} in ")
        page.result(joined(str(label), first), layout.quietly(cohort), style.TWO_PLACES)


def _fan(page: Page, yearly: Ref, name: str, age: int | str) -> Chart:
    parts: dict[str, Any] = {name + part: look for part, look in _PARTS.items()}
    series = tuple(
        curve(page, title, yearly.under("year"), yearly.under(key), *look)
        for key, (title, *look) in parts.items()
        if any(cell for (cell,) in yearly.under(key).values())
    )
    if name == "mx":
        return Chart(
            Text(f"Mortalidad en la edad {age}", f"Mortality at age {age}"), series, x_title=YEAR, y_title=name
        )
    # Calc would start the axis at zero. The margin leaves room for another sex, model or level.
    shown = [cell for one in series for (cell,) in one.y.values()]
    y_range = max(math.floor((min(shown) - 7) / 5) * 5, 0), math.ceil((max(shown) + 7) / 5) * 5
    title = EXPECTANCY + Text(f" a los {age} años", f" at {age}")
    return Chart(title, series, x_title=YEAR, y_title=name, y_range=y_range)
