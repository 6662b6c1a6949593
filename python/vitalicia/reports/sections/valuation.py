"""Annuity values with their sensitivities, and longevity risk."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from vitalicia.messages import Text, wording
from vitalicia.messages.words import SEX_NAMES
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
    say,
    shown,
    symbol,
)
from vitalicia.reports.sections.common import AGE, WARNINGS, NoteInputs, percent, remarks
from vitalicia.reports.sections.terms import money_basis, plan_name, plan_terms, product_name, product_terms
from vitalicia.results.panels import Curve, Panel
from vitalicia.study.choices import Risk
from vitalicia.study.pricing import MORTALITY_STEP, RATE_STEP, Priced
from vitalicia.study.results import Results
from vitalicia.workbooks import style

_RISK_ROWS = {
    "reserve": Text("Reserva", "Reserve"),
    "sd": Text("Desviación estándar", "Standard deviation"),
    "sd_process": Text("Por proceso", "From process"),
    "sd_trend": Text("Por tendencia", "From trend"),
    "sd_parameter": Text("Por parámetros", "From parameters"),
    "runoff_var": Text("VaR hasta la extinción", "Run-off VaR"),
    "runoff_tvar": Text("TVaR hasta la extinción", "Run-off TVaR"),
    "one_year_var": Text("VaR a un año", "One-year VaR"),
    "one_year_tvar": Text("TVaR a un año", "One-year TVaR"),
    "shock": Text("Choque: mortalidad 20 % menor para siempre", "Shock: mortality 20 % lower for good"),
}


def money(value: float) -> str:
    return shown(value, _places(value))


def _places(value: float) -> int:
    return 2 if abs(value) >= 100 else 4


def static_warning(results: Results) -> Iterator[str]:
    tables = [one.product.table for one in results.products if one.product.kind == "annuity"]
    tables += [one.choice.table_of(role, sex) for one in results.pensions for role, sex, _ in one.choice.family]
    if "study" in (*tables, *(one.plan.table for one in results.plans)):
        yield str(wording("note.static_annuities"))


def values(context: NoteInputs) -> Iterator[Block]:
    results = context.results
    grids = {sex: results.tables[f"annuities_{sex}"] for sex in results.bases if f"annuities_{sex}" in results.tables}
    if not results.study.is_priced:
        return
    rate = results.study.rate
    yield Paragraph(" ".join(money_basis(results.study)))
    yield Prose(str(wording("note.technical_rate", percent=percent(rate))))
    yield Equation(
        "a_x = N_(x + 1)/D_x, quad dot.double(a)_x = 1 + a_x, quad dot.double(a)_x^((m)) = 1/m sum_(k >= 0) v^(k "
        "slash m) l_(x + k slash m)/l_x, quad A_x = M_x/D_x.",
        "ax = N(x+1) / Dx,   äx = 1 + ax,   äx(m) = (1/m) Σ v^(k/m) l(x + k/m) / lx,   Ax = Mx / Dx",
    )
    if any(one.product.spouse_share for one in results.products):
        yield Prose(str(wording("note.spouse_formula")))
    for sex, grid in grids.items():
        rates = [
            (name, f"{percent(rate + step)}")
            for name, step in (("rate_down", -RATE_STEP), ("annuity", 0), ("rate_up", RATE_STEP))
        ]
        yield Table(
            str(wording("note.present_values", percent=percent(rate), sex_names=SEX_NAMES[sex])),
            [
                Column(str(AGE), grid["age"], 0),
                *(symbol("a_x", grid[name], 4, say("al ", "at ") + label) for name, label in rates),
                symbol("dot.double(a)_x", grid["annuity_due"], 4),
                symbol("dot.double(a)_x^((12))", grid["monthly_due"], 4),
                symbol("A_x", grid["insurance"], 6),
            ],
        )
    if results.products:
        yield from _products(results)
    if results.plans:
        yield from _plans(results)
    said = {note for basis in results.bases.values() for note in (*basis.table.notes, *basis.single.end_notes)}
    said |= {note for outlook in results.outlooks.values() for note in outlook.notes}
    named = [(product_name(one.product, number), one.notes) for number, one in enumerate(results.products, 1)]
    named += [(plan_name(one.plan, number), one.notes) for number, one in enumerate(results.plans, 1)]
    yield from remarks(
        WARNINGS, [f"{name}: {note.stated}" for name, notes in named for note in notes if note not in said]
    )


def _products(results: Results) -> Iterator[Block]:
    products, table = results.products, results.tables["products"]
    names = [product_name(one.product, number) for number, one in enumerate(products, 1)]
    yield Heading(say("Productos y sensibilidades", "Products and sensitivities"))
    yield Bullets([f"{name}: {product_terms(one.product)}" for name, one in zip(names, products, strict=True)])
    yield Table(
        str(wording("note.sensitivities")),
        [
            Column(say("Producto", "Product"), names, wide=True),
            Column(say("Precio\nde 1", "Price\nof 1"), table["factor"], 6),
            Column(say("Valor\npresente", "Present\nvalue"), table["value"], list(map(_places, table["value"]))),
            *sensitivities([(one.value, one.sensitivities) for one in products]),
        ],
    )


def _plans(results: Results) -> Iterator[Block]:
    table = results.tables["plans"]
    names = [plan_name(one.plan, number) for number, one in enumerate(results.plans, 1)]
    yield Heading(say("Planes de pensiones", "Pension plans"))
    yield Prose(str(wording("note.plan_method")))
    yield Bullets([f"{name}: {plan_terms(one.plan)}" for name, one in zip(names, results.plans, strict=True)])
    yield Table(
        str(wording("note.plan_caption")),
        [
            Column("Plan", names, wide=True),
            Column(say("Fondo\nal retiro", "Fund at\nretirement"), table["fund"], 2),
            Column(say("Primera\npensión", "First\npension"), table["pension"], 2),
            *sensitivities([(float(one.result.pension), one.sensitivities) for one in results.plans]),
        ],
    )


def sensitivities(figures: list[tuple[float, dict[str, float]]]) -> Iterator[Column]:
    step, points = percent(MORTALITY_STEP), shown(100 * RATE_STEP)
    for key, title in (
        ("rate_down", say(f"Tasa\n−{points} punto", f"Rate\n−{points} point")),
        ("rate_up", say(f"Tasa\n+{points} punto", f"Rate\n+{points} point")),
        ("mortality_down", say("Mortalidad\n−", "Mortality\n−") + step),
        ("mortality_up", say("Mortalidad\n+", "Mortality\n+") + step),
    ):
        yield Column(title, [_change(changed[key], own) for own, changed in figures], 2, percent=True)


def _change(new: float, old: float) -> float | None:
    return new / old - 1 if old else None


def risk(context: NoteInputs) -> Iterator[Block]:
    results = context.results
    named = [(product_name(one.product, number), one) for number, one in enumerate(results.products, 1)]
    improved = [(name, one.improvement) for name, one in named if one.improvement]
    if improved:
        yield Heading(say("Costo de la mejora esperada", "The cost of expected improvement"))
        yield Paragraph(str(wording("note.valued_twice")))
        places = [_places(pair[0]) for _, pair in improved]
        year = next(iter(results.outlooks.values())).forecast.years[0]
        yield Table(
            str(wording("note.static_and_cohort", year=year)),
            [
                Column(say("Producto", "Product"), [name for name, _ in improved], wide=True),
                Column(say("Estático", "Static"), [pair[0] for _, pair in improved], places),
                Column(say("Por cohorte", "By cohort"), [pair[1] for _, pair in improved], places),
                Column(say("Diferencia", "Difference"), [_change(pair[1], pair[0]) for _, pair in improved], 2, True),
            ],
        )
    if results.study.risk:
        yield from _simulation(results, results.study.risk, [(name, one) for name, one in named if one.risk])


def _simulation(results: Results, chosen: Risk, named: list[tuple[str, Priced]]) -> Iterator[Block]:
    lives, scenarios, level, seed = (
        shown(chosen.lives),
        shown(chosen.scenarios),
        percent(chosen.level),
        results.study.seed,
    )
    risks = [(name, one.risk) for name, one in named if one.risk]
    yield Heading(say("Simulación", "Simulation"))
    yield Paragraph(str(wording("note.simulation", lives=lives, scenarios=scenarios, seed=seed, level=level)))
    if any(found.has_forecast for _, found in risks):
        yield Paragraph(str(wording("note.kinds_of_risk")))
    if not all(found.has_forecast for _, found in risks):
        yield Paragraph(str(wording("note.process_only")))
    for first in range(0, len(risks), 2):
        columns = [Column("", list(map(str, _RISK_ROWS.values())), wide=True)]
        for name, found in risks[first : first + 2]:
            summary = found.summary(chosen.level)
            figures = [None if summary[key] is None else float(summary[key]) for key in _RISK_ROWS]
            shares = [figure / figures[0] if figure is not None and figures[0] else None for figure in figures]
            title = textwrap.fill(name, 20)
            columns += [
                Column(title, figures, 0 if summary["reserve"] >= 1e5 else 2),
                Column("%", shares, 2, percent=True),
            ]
        yield Table(
            str(wording("note.risk_caption", level=level)),
            columns,
        )
    panels = []
    for name, found in risks[:2]:
        spread = found.distribution()
        x = (100 * spread["loss"] / (found.value.reserve or 1)).tolist()
        curves = [
            Curve(say("Hasta la extinción", "Run-off"), x, (100 * spread["runoff"]).tolist(), "line", style.NAVY),
            Curve(say("A un año", "One year"), x, (100 * spread["one_year"]).tolist(), "dashed", style.RUST),
        ]
        panels.append(
            Panel(
                textwrap.shorten(name, 40, placeholder="…"),
                say("Pérdida (% de la reserva)", "Loss (% of the reserve)"),
                say("Escenarios (%)", "Scenarios (%)"),
                curves,
            )
        )
    yield Figure(say("Distribución de la pérdida.", "The distribution of the loss."), panels, height=2.0)
