"""The forecast and its back-test."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from vitalicia.forecast.auto import AutoFit
from vitalicia.forecast.structure import PASSING_KEPT
from vitalicia.messages import Text, listing, wording
from vitalicia.reports.blocks import (
    Block,
    Bullets,
    Column,
    Equation,
    Figure,
    Heading,
    Paragraph,
    Prose,
    Table,
    joined,
    say,
    shown,
)
from vitalicia.reports.sections.common import (
    WARNINGS,
    YEAR,
    NoteInputs,
    Row,
    by_sex,
    expectancy_label,
    for_sexes,
    grouped,
    percent,
    remarks,
    sex_title,
)
from vitalicia.results import period
from vitalicia.results.panels import Curve, Panel
from vitalicia.study.choices import Forecasting
from vitalicia.study.outlook import Outlook
from vitalicia.study.results import Results
from vitalicia.workbooks import style

# An interval that holds this much less than it claims has failed its back-test.
_COVERAGE_SLACK = 0.1
_LEE_CARTER = "a_x + b_x k_t", "ax + bx kt"
_CBD = "k_t^((1)) + (x - macron(x)) k_t^((2))", "k1t + (x − x̄) k2t"
_COHORT = " + g_(t - x)", " + g(t − x)"
_PLAT = "a_x + k_t^((1)) + (macron(x) - x) k_t^((2))", "ax + k1t + (x̄ − x) k2t"
_YOUTH = " + (macron(x) - x)^+ k_t^((3))", " + max(x̄ − x, 0) k3t"
_CURVATURE = " + ((x - macron(x))^2 - sigma_x^2) k_t^((3))", " + ((x − x̄)² − σ²) k3t"
_FUNCTIONAL = "a_x + sum_j b_x^((j)) k_t^((j))", "ax + Σ bjx kjt"
_PREDICTORS = {
    **dict.fromkeys(("lc", "lc_logit", "svd", "deaths", "lee_miller", "bms", "bms_full"), ("Lee-Carter", _LEE_CARTER)),
    **dict.fromkeys(("cbd", "cbd_ls"), ("Cairns-Blake-Dowd", _CBD)),
    **dict.fromkeys(("rh", "rh_hunt_villegas"), ("Renshaw-Haberman", _LEE_CARTER, _COHORT)),
    **dict.fromkeys(("hu", "hu_robust", "hu_weighted"), ("Hyndman-Ullah", _FUNCTIONAL)),
    "rh_full": ("Renshaw-Haberman", _LEE_CARTER, (" + b_x^((0)) g_(t - x)", " + b0x g(t − x)")),
    "apc": ("APC", ("a_x + k_t", "ax + kt"), _COHORT),
    "m6": ("M6", _CBD, _COHORT),
    "m7": ("M7", _CBD, _CURVATURE, _COHORT),
    **dict.fromkeys(("plat", "plat_full"), ("Plat", _PLAT, _YOUTH, _COHORT)),
    "plat_reduced": ("Plat", _PLAT, _COHORT),
}
_ESTIMATES = {
    "svd": Text("descomposición en valores singulares", "singular value decomposition"),
    "deaths": Text(
        "valores singulares, igualando las defunciones de cada año", "singular values, matching each year's deaths"
    ),
    "lee_miller": Text("el método de Lee y Miller", "Lee and Miller's method"),
    **dict.fromkeys(
        ("bms", "bms_full"), Text("el método de Booth, Maindonald y Smith", "Booth, Maindonald and Smith's method")
    ),
    "cbd_ls": Text("mínimos cuadrados", "least squares"),
    **dict.fromkeys(
        ("hu", "hu_robust", "hu_weighted"),
        Text("componentes principales de las curvas suavizadas", "principal components of the smoothed curves"),
    ),
}


def model_name(model: str) -> str:
    name = (
        _PREDICTORS[model][0] if model in _PREDICTORS else say("Estructural", "Structural") if model == "auto" else ""
    )
    return f"{name} ({model})" if name and str(name).lower() != model else str(name or model)


def headline(results: Results) -> str:
    first = next(iter(results.outlooks.values()))
    if not all(outlook.expectancy for outlook in results.outlooks.values()):
        return str(wording("note.no_expectancy"))
    age, row = min(first.expectancy), min(19, len(first.forecast.years) - 1)
    level, year = percent((results.study.forecast or Forecasting()).level), first.forecast.years[row]
    figures = {}
    for sex, outlook in results.outlooks.items():
        centre, lower, upper = (shown(float(column[row]), 1) for column in outlook.expectancy[age])
        figures[sex] = f"{centre} [{lower}, {upper}]"
    lead = say(
        f" proyectada a {year}, con su intervalo al {level}: ", f" forecast for {year}, with its {level} interval: "
    )
    return expectancy_label(age) + lead + for_sexes(figures) + "."


def backtest_warning(results: Results, sex: str) -> Iterator[str]:
    backtest, level = results.outlooks[sex].backtest, (results.study.forecast or Forecasting()).level
    if not backtest or backtest.scores[0].failure:
        yield say("La proyección no tiene prueba retrospectiva.", "The forecast has no back-test.")
    elif (coverage := backtest.scores[0].overall["coverage"]) < level - _COVERAGE_SLACK:
        yield str(wording("note.backtest_fails", percent=percent(level), other_percent=percent(coverage, 0)))


def forecast(context: NoteInputs) -> Iterator[Block]:
    results, chosen = context.results, context.results.study.forecast
    if not chosen:
        return
    outlooks = results.outlooks
    first = next(iter(outlooks.values()))
    yield from _model(first, chosen)
    yield _parameters(outlooks)
    if all(outlook.expectancy for outlook in outlooks.values()):
        yield from _future_expectancy(results, chosen)
    else:
        yield Paragraph(headline(results))
    yield from _backtest(results, chosen)
    said = results.sources.region.notes
    notes = {sex: [note for note in one.notes if note not in said] for sex, one in outlooks.items()}
    yield from remarks(WARNINGS, grouped(notes))


def _future_expectancy(results: Results, chosen: Forecasting) -> Iterator[Block]:
    outlooks = results.outlooks
    first = next(iter(outlooks.values()))
    yield Paragraph(headline(results) + str(wording("note.period_expectancies", seed=results.study.seed)))
    age = min(first.expectancy)
    yield Figure(
        expectancy_label(age) + say(", observada y proyectada.", ", observed and forecast."),
        [_fan(sex, outlook, age, chosen.level) for sex, outlook in outlooks.items()],
    )
    for age in first.expectancy:
        yield _expectancies(outlooks, age, chosen.level)


def _model(outlook: Outlook, chosen: Forecasting) -> Iterator[Block]:
    made = outlook.forecast
    past, future = period(outlook.data.deaths.years.tolist()), period(made.years.tolist())
    lead = say(f"Con los datos de {past} se proyecta {future}. ", f"The data of {past} are projected over {future}. ")
    if isinstance(made.fit, AutoFit):
        yield Paragraph(lead + str(wording("note.structural_model")))
        yield Equation(
            "ln m_(x, T + h) = ln m_(x, T) - h r_x - (p_x - r_x) (1 - rho^h)/(1 - rho) + g_(x, h).",
            "ln m(x, T+h) = ln m(x, T) − h rx − (px − rx)(1 − ρ^h)/(1 − ρ) + g(x, h)",
        )
        yield Prose(str(wording("note.structural_symbols", passing_kept=PASSING_KEPT)))
        return
    how = _ESTIMATES.get(chosen.model, Text("máxima verosimilitud", "maximum likelihood"))
    name = model_name(chosen.model)
    yield Paragraph(
        lead + say(f"El modelo es {name}, estimado por {how}:", f"The model is {name}, estimated by {how}:")
    )
    terms: list[Any] = list(_PREDICTORS.get(chosen.model, ())[1:])
    if chosen.model == "plat" and len(made.indexes.keys() - {"gc"}) == 2:
        terms.remove(_YOUTH)
    if terms:
        left = ('op("logit") q_(x, t)', "logit q(x, t)") if made.link == "logit" else ("ln m_(x, t)", "ln m(x, t)")
        math, plain = (left[at] + " = " + "".join(term[at] for term in terms) for at in (0, 1))
        yield Equation(math + ".", plain)
    series = chosen.series or ("arima" if chosen.model.startswith("hu") else "random_walk")
    process = {
        "random_walk": say("una caminata aleatoria con deriva", "a random walk with drift"),
        "arima": say("un modelo ARIMA elegido con los datos", "an ARIMA model chosen from the data"),
    }.get(series, series.upper())
    yield Prose(say(f"Cada índice $k_t$ sigue {process}.", f"Each index $k_t$ follows {process}."))


def _parameters(outlooks: dict[str, Outlook]) -> Table:
    summaries = {sex: outlook.forecast.summary() for sex, outlook in outlooks.items()}
    starts = {"fitted": say("ajustadas", "fitted"), "observed": say("observadas", "observed")}

    def row(es: str, en: str, places: int | None, name: str) -> Row:
        return say(es, en), places, lambda sex: summaries[sex].get(name)

    def improvement(sex: str) -> float | None:
        mx, years = outlooks[sex].forecast.mx.values, min(20, len(outlooks[sex].forecast.years) - 1)
        return float(100 * np.mean(1 - (mx[:, years] / mx[:, 0]) ** (1 / years))) if years else None

    rows: list[Row] = [
        (say("Años del ajuste", "Years fitted"), 0, lambda sex: "{first_year}–{last_year}".format(**summaries[sex])),
        (
            say("Años excluidos", "Years left out"),
            0,
            lambda sex: listing(outlooks[sex].excluded, 4) or say("ninguno", "none"),
        ),
        (say("Tasas de partida", "Starting rates"), 0, lambda sex: starts.get(summaries[sex].get("jump_off", ""))),
        row("Parámetros efectivos", "Effective parameters", 0, "parameters"),
        row("Celdas observadas", "Cells observed", 0, "observations"),
        row("Devianza", "Deviance", 1, "deviance"),
        row("Deriva del índice", "Drift of the index", 4, "drift"),
        row("Desviación estándar de su paso", "Standard deviation of its step", 4, "sigma"),
        (
            say("Mejora anual al inicio, media de las edades (%)", "Early yearly improvement, mean over the ages (%)"),
            2,
            improvement,
        ),
    ]
    kept = [one for one in rows if any(one[2](sex) is not None for sex in outlooks)]
    return Table(
        say("Ajuste del modelo de proyección.", "The fit of the forecasting model."), by_sex("", outlooks, kept)
    )


def _fan(sex: str, outlook: Outlook, age: int, level: float) -> Panel:
    centre, lower, upper = (column.tolist() for column in outlook.expectancy[age])
    past, years = outlook.data.deaths.years.tolist(), outlook.forecast.years.tolist()
    curves = [
        Curve(say("Observada", "Observed"), past, outlook.observed_expectancy(age).tolist(), "points", style.RUST),
        Curve(say("Proyección", "Forecast"), years, centre, "line", style.NAVY),
        Curve(
            say(f"Intervalo al {percent(level)}", f"{percent(level)} interval"), years, lower, "band", style.NAVY, upper
        ),
    ]
    return Panel(sex_title(sex), str(YEAR), say("Años", "Years"), curves)


def _expectancies(outlooks: dict[str, Outlook], age: int, level: float) -> Table:
    years = next(iter(outlooks.values())).forecast.years.tolist()
    step = 10 if len(years) <= 70 else 25
    rows = [row for row, year in enumerate(years) if year % step == 0 or year in (years[0], years[-1])]
    columns = [Column(str(YEAR), [str(years[row]) for row in rows])]
    for sex, outlook in outlooks.items():
        titles = sex_title(sex), say("Inferior", "Lower"), say("Superior", "Upper")
        figures = outlook.expectancy.get(age, ())
        columns += [Column(title, column[rows].tolist(), 2) for title, column in zip(titles, figures, strict=False)]
    limits = say(
        f" proyectada, con sus límites al {percent(level)}.", f": the forecast and its {percent(level)} limits."
    )
    return Table(expectancy_label(age) + limits, columns)


def _backtest(results: Results, chosen: Forecasting) -> Iterator[Block]:
    tested = {sex: outlook.backtest for sex, outlook in results.outlooks.items() if outlook.backtest}
    if not tested:
        return
    held = joined(dict.fromkeys(period(found.years.tolist()) for found in tested.values()))
    limit = percent(max(chosen.level - _COVERAGE_SLACK, 0))
    yield Heading(say("Prueba retrospectiva", "Back-test"))
    yield Paragraph(
        str(wording("note.backtest", held=held, percent=percent(chosen.level), limit=limit))
        + (str(wording("note.backtest_own_options")) if chosen.jump_off or chosen.series else "")
    )
    yield Bullets(grouped({sex: [*backtest_warning(results, sex)] or [_passed(results, sex)] for sex in tested}))
    scores = [(sex, score) for sex, found in tested.items() for score in found.scores]
    yield Table(
        say("Errores fuera de muestra.", "Out-of-sample errors."),
        [
            Column(say("Sexo", "Sex"), [sex_title(sex) for sex, _ in scores]),
            Column(say("Modelo", "Model"), [model_name(score.model) for _, score in scores], wide=True),
            *(
                Column(title, [score.overall.get(key) for _, score in scores], places, places == 1)
                for key, title, places in (
                    ("rmse", say("RECM de ln m", "RMSE of ln m"), 4),
                    ("mape", say("Error relativo medio", "Mean relative error"), 1),
                    ("coverage", say("Cobertura", "Coverage"), 1),
                )
            ),
        ],
    )


def _passed(results: Results, sex: str) -> str:
    backtest = results.outlooks[sex].backtest
    assert backtest
    own, *others = backtest.scores
    coverage = percent(own.overall["coverage"], 0)
    words = str(wording("note.backtest_passes", coverage=coverage))
    if better := [model_name(one.model) for one in others if one.overall.get("rmse", np.inf) < own.overall["rmse"]]:
        words += say(f" El error fue menor con {joined(better)}.", f" The error was smaller with {joined(better)}.")
    return words
