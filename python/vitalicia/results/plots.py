"""The chart of each kind of result. Kinds go by their names, since the results themselves import this package."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from vitalicia.messages import Text
from vitalicia.results.panels import RUST, Curve, Panel, draw_panel

AGE, YEAR, RATE = Text("Edad", "Age"), Text("Año", "Year"), Text("Tasa central (mx)", "Central rate (mx)")
_OBSERVED, _BAND = Text("Observada", "Observed"), Text("Intervalo al 95 %", "95 % interval")


def plot(result: Any, axes: Any = None) -> Any:
    kind = next((kind.__name__ for kind in type(result).__mro__ if kind.__name__ in _CHARTS), None)
    if kind is None:
        raise TypeError(f"{type(result).__name__} has no chart. Use to_frame().plot().")
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(layout="constrained")[1]
    x_title, y_title, curves, log_y = _CHARTS[kind](result)
    title = str(result.context.caption).replace("$", r"\$")
    if len(marks := draw_panel(axes, Panel(title, str(x_title), "", curves, log_y))) > 1:
        axes.legend(list(marks.values()), list(marks), frameon=False)
    axes.set_ylabel(str(y_title))
    return axes


Chart = tuple[Text, Text | str, list[Curve], bool]


def _life_table(table: Any) -> Chart:
    """The last row is open, or closes the table, and has no place on the axis."""
    ages = table.ages.start[:-1] + (table.ages.width[:-1] - 1) / 2
    return AGE, RATE, [Curve("mx", ages, table.mx[:-1])], True


def _by_year(surface: Any, quantity: str = "") -> Chart:
    """The first, middle and last year."""
    closed, count = slice(None, -1 if len(surface.ages) > 1 else None), len(surface.years)
    ages, shown = surface.ages.start[closed], sorted({0, count // 2, count - 1})
    curves = [Curve(str(surface.years[at]), ages, surface.values[closed, at], color=None) for at in shown]
    return AGE, quantity or getattr(surface, "quantity", ""), curves, not (surface.values < 0).any()


def _graduation(fit: Any) -> Chart:
    seen, ages = fit.residuals(), fit.ages.start[:-1]
    curves = [
        Curve(str(_OBSERVED), seen["mid_age"][:-1], seen["crude"][:-1], "points", RUST),
        Curve(str(Text("Graduada", "Graduated")), ages, fit.mx[:-1]),
        Curve(f"{fit.level * 100:g} %", ages, fit.lower[:-1], "band", upper=fit.upper[:-1]),
    ]
    return AGE, RATE, curves, True


def _fit(fit: Any) -> Chart:
    """The last year that was fitted."""
    past, fitted = fit.history, fit.fitted().values[:, -1]
    curves = [
        Curve(str(_OBSERVED + f" {past.years[-1]}"), past.mid_ages, past.mx[:, -1], "points", RUST),
        Curve(fit.model, past.mid_ages, fitted[: len(past.ages)]),
    ]
    return AGE, RATE, curves, True


def _fan(forecast: Any) -> Chart:
    """Mortality at 65, or the nearest age that there is."""
    past, years = forecast.history, forecast.years
    row = int(np.clip(np.searchsorted(past.ages.start, 65, "right") - 1, 0, None))
    lower, upper = (limit.values[row] for limit in forecast.interval())
    curves = [
        Curve(str(_OBSERVED), past.years, past.mx[row], "points", RUST),
        Curve(str(Text("Proyección", "Forecast")), years, forecast.mx.values[row]),
        Curve(str(_BAND), years, lower, "band", upper=upper),
    ]
    return YEAR, RATE + ", " + Text("edad ", "age ") + past.ages.label(row), curves, False


def _crude(counts: Any, exposure: Any) -> Chart:
    rates = counts.deaths / np.where(exposure > 0, exposure, np.nan)
    return AGE, RATE, [Curve(str(_OBSERVED), counts.ages.start, rates, "points", RUST)], True


def _lines(columns: Any, x: str, x_title: Text, y_title: Text, **names: Text) -> Chart:
    return (
        x_title,
        y_title,
        [Curve(str(name), columns[x], columns[key], color=None) for key, name in names.items()],
        False,
    )


_AMOUNT = Text("Importe esperado", "Expected amount")
_CHARTS: dict[str, Callable[[Any], Chart]] = {
    "LifeTable": _life_table,
    "Closure": lambda closure: _life_table(closure.table),
    "CohortTable": lambda table: _by_year(table.in_years(table.first_year, table.last_year), "qx"),
    "GenerationalTable": lambda table: _by_year(table.in_years(table.base_year, table.base_year + 50), "qx"),
    "Mortality": lambda table: (AGE, "qx", [Curve("qx", table.ages[:-1], table.qx[:-1])], True),
    "Surface": _by_year,
    "Prepared": lambda counts: _crude(counts, counts.population),
    "Experience": lambda counts: _crude(counts, counts.exposure),
    "Graduation": _graduation,
    "GraduatedSurface": lambda fit: _by_year(fit.surface(), "mx"),
    "Fit": _fit,
    "Forecast": _fan,
    "PensionPlan": lambda plan: _lines(
        plan.columns(),
        "age",
        AGE,
        _AMOUNT,
        expected_contribution=Text("Aportaciones", "Contributions"),
        expected_pension=Text("Pensiones", "Pensions"),
    ),
    "FamilyPension": lambda pension: _lines(
        pension.cash_flows(),
        "year",
        YEAR,
        _AMOUNT,
        pensioner=Text("Pensionado", "Pensioner"),
        survivors=Text("Sobrevivientes", "Survivors"),
    ),
    "PortfolioValue": lambda value: _lines(
        value.cash_flows(),
        "year",
        YEAR,
        _AMOUNT,
        payments=Text("Pagos", "Payments"),
        present_value=Text("Valor presente", "Present value"),
    ),
    "FamiliesValue": lambda value: _CHARTS["PortfolioValue"](value),
    "PortfolioRisk": lambda risk: _lines(
        risk.distribution(),
        "loss",
        Text("Pérdida", "Loss"),
        Text("Parte de los escenarios", "Share of the scenarios"),
        runoff=Text("Hasta la extinción", "Run-off"),
        one_year=Text("A un año", "One year"),
    ),
    "StaticCost": lambda cost: _lines(
        cost.columns(),
        "age",
        AGE,
        Text("Precio", "Price"),
        static=Text("Estático", "Static"),
        dynamic=Text("Por cohorte", "By cohort"),
    ),
}
