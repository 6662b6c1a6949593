"""The methods that the study used, with their formulas and fitted parameters."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from vitalicia.graduation.laws import LAWS
from vitalicia.messages import Text, wording
from vitalicia.reports.blocks import Block, Column, Equation, Heading, Paragraph, Prose, Table, say, shown
from vitalicia.reports.sections.common import (
    WARNINGS,
    NoteInputs,
    Row,
    by_sex,
    expectancy_label,
    for_sexes,
    grouped,
    remarks,
    sex_title,
)
from vitalicia.study.results import Results
from vitalicia.tables.closure_models import RATE_AT_110

_SMOOTHERS = {
    "auto": Text(
        "Whittaker-Henderson con verosimilitud de cuasi-Poisson", "Whittaker-Henderson with a quasi-Poisson likelihood"
    ),
    "poisson": Text(
        "Whittaker-Henderson con verosimilitud de Poisson", "Whittaker-Henderson with a Poisson likelihood"
    ),
    "gaussian": Text("Whittaker-Henderson sobre el logaritmo de las tasas", "Whittaker-Henderson on the log rates"),
    "spline": Text("splines cúbicos penalizados", "penalised cubic splines"),
    "constant_force": Text("una fuerza de mortalidad constante", "a constant force of mortality"),
}
CLOSURE_NAMES = {
    "kannisto": Text("el modelo de Kannisto", "Kannisto's model"),
    "coale_kisker": Text("el método de Coale y Kisker", "Coale and Kisker's method"),
    "denuit_goderniaux": Text("el método de Denuit y Goderniaux", "Denuit and Goderniaux's method"),
    "reference": Text("una tabla de referencia", "a reference table"),
    "reference_scaled": Text("una tabla de referencia escalada", "a scaled reference table"),
}
_CLOSURE_FORMULAS = {
    "kannisto": Equation("ln m_x/(1 - m_x) = a + b (x - x_0)", "ln(mx / (1 − mx)) = a + b (x − x0)"),
    "coale_kisker": Equation(
        "ln m_x = a + b (x - x_0) + s/2 (x - x_0) (x - x_0 + 1)", "ln mx = a + b (x − x0) + s (x − x0)(x − x0 + 1) / 2"
    ),
    "denuit_goderniaux": Equation("ln q_x = c (130 - x)^2", "ln qx = c (130 − x)²"),
}
_CLOSURE_PARAMETERS = {
    "fit_from": Text("Primera edad del ajuste", "First age fitted"),
    "level": Text("Nivel en la edad de unión (a)", "Level at the join (a)"),
    "slope": Text("Pendiente (b)", "Slope (b)"),
    "slope_change": Text("Cambio anual de la pendiente (s)", "Yearly change of the slope (s)"),
    "curvature": Text("Curvatura (c)", "Curvature (c)"),
    "ratio": Text("Razón a la referencia antes de la unión", "Ratio to the reference before the join"),
}
_CRITERIA = {
    "reml": Text("máxima verosimilitud restringida (REML)", "restricted maximum likelihood (REML)"),
    "aic": Text("el criterio de Akaike (AIC)", "Akaike's criterion (AIC)"),
    "bic": Text("el criterio bayesiano (BIC)", "the Bayesian criterion (BIC)"),
    "gcv": Text("validación cruzada generalizada (GCV)", "generalised cross-validation (GCV)"),
}


def graduation_name(method: str) -> str:
    if method in _SMOOTHERS:
        return str(_SMOOTHERS[method])
    name = re.sub(r"_(\d)", r" (\1)", method.removesuffix("_qx")).title().replace("De_", "De ").replace("_", "-")
    return say(f"la ley de {name}", f"the {name} law")


def methods(context: NoteInputs) -> Iterator[Block]:
    results = context.results
    first = next(iter(results.bases.values()))
    if first.counts:
        yield Heading(say("Tasas y graduación", "Rates and graduation"))
        yield Prose(
            str(wording("note.crude_rate"))
            + ("" if first.graduation else say(" Las tasas no se graduaron.", " The rates were not graduated."))
        )
    if first.graduation:
        method = results.study.graduation.method
        yield from _law(method) if method in LAWS else _smoother(results)
        yield from _fit_parameters(results)
    yield from _closure(results)
    yield from _life_table(results)
    said = {sex: (*basis.notes, *basis.single.end_notes) for sex, basis in results.bases.items()}
    yield from remarks(WARNINGS, grouped(said))


def _smoother(results: Results) -> Iterator[Block]:
    chosen = results.study.graduation
    z, name = chosen.order, graduation_name(chosen.method)
    yield Prose(str(wording("note.graduation_minimises", name=name)))
    deviance = "[theta_x ln theta_x/(E_x m_x) - (theta_x - E_x m_x)]", "[θx ln(θx / (Ex mx)) − (θx − Ex mx)]"
    fit = {
        "poisson": (f"2 sum_x {deviance[0]}", f"2 Σ {deviance[1]}"),
        "gaussian": ("sum_x theta_x (ln hat(m)_x - ln m_x)^2", "Σ θx (ln m̂x − ln mx)²"),
    }.get(chosen.method, (f"sum_x 2/phi_x {deviance[0]}", f"Σ (2/φx) {deviance[1]}"))
    penalty = {
        "auto": (f"sum_x w_x (Delta^{z} ln m_x)^2", f"Σ wx (Δ^{z} ln mx)²"),
        "spline": (f"sum_j w_j (Delta^{z} beta_j)^2", f"Σ wj (Δ^{z} βj)²"),
    }.get(chosen.method, (f"sum_x (Delta^{z} ln m_x)^2", f"Σ (Δ^{z} ln mx)²"))
    yield Equation(f"{fit[0]} + lambda {penalty[0]}.", f"{fit[1]} + λ {penalty[1]}")
    words = str(wording("note.two_terms", z=z))
    if chosen.method == "spline":
        words += str(wording("note.spline_coefficients"))
    if chosen.method in ("auto", "spline"):
        words += str(wording("note.dispersion"))
    if isinstance(chosen.smoothing, str):
        criterion = _CRITERIA[chosen.smoothing]
        yield Prose(words + str(wording("note.smoothing_chosen", criterion=criterion)))
    else:
        yield Prose(
            words + say("El parámetro $lambda$ se fijó en el estudio.", "The parameter $lambda$ is fixed in the study.")
        )


def _law(method: str) -> Iterator[Block]:
    name, (formula, _, kostaki) = graduation_name(method), LAWS[method].formula.partition(", with ")
    yield Paragraph(str(wording("note.law", name=name)))
    math = (
        re.sub(r"^(mu|m|q) =", r"\1_x =", formula)
        .replace(", r =", ", quad r =")
        .replace("ln(x/F)^2", "ln^2 (x slash F)")
    )
    yield Equation(math + ".", formula.replace("mu", "μ").replace("omega", "ω"))
    if kostaki:
        yield Prose(
            say("Después de la edad $F$ se usa $K$ en lugar de $E$.", "Above age $F$, $K$ takes the place of $E$.")
        )


def _fit_parameters(results: Results) -> Iterator[Table]:
    fits: Mapping[str, Mapping[str, Any]] = {
        sex: basis.graduation.summary() for sex, basis in results.bases.items() if basis.graduation
    }

    def row(label: str, places: int | None, name: str) -> Row:
        return label, places, lambda sex: fits[sex].get(name)

    rows = []
    if law := LAWS.get(results.study.graduation.method):
        columns = [Column(say("Parámetro", "Parameter"), [name.replace("omega", "ω") for name in law.parameters])]
        for sex, fit in fits.items():
            for title, prefix in ((sex_title(sex), ""), (say("Error estándar", "Standard error"), "se_")):
                columns.append(Column(title, [fit.get(prefix + name) for name in law.parameters]))
        yield Table(say("Parámetros de la ley.", "The law's parameters."), columns)
    else:
        rows.append(row(say("Parámetro de suavizamiento (λ)", "Smoothing parameter (λ)"), None, "smoothing"))
    rows += [
        row(say("Grados de libertad efectivos", "Effective degrees of freedom"), 1, "edf"),
        row(say("Edades o grupos observados", "Ages or groups observed"), 0, "observations"),
        row(say("Devianza de Poisson", "Poisson deviance"), 1, "deviance"),
        row(say("Defunciones observadas", "Actual deaths"), 0, "deaths"),
        row(say("Defunciones esperadas", "Expected deaths"), 0, "expected_deaths"),
    ]
    yield Table(say("Ajuste de la graduación.", "The fit of the graduation."), by_sex("", fits, rows))


def _closure(results: Results) -> Iterator[Block]:
    closures = {sex: basis.closure for sex, basis in results.bases.items() if basis.closure}
    if not results.study.closure:
        return
    method, last = results.study.closure.method, results.study.closure.last_age
    yield Heading(say("Cierre de la tabla", "Closing the table"))
    if method == "open_group":
        yield Prose(str(wording("note.open_group_spread", last=last)))
        return
    name = CLOSURE_NAMES[method]
    lead = str(wording("note.closure", name=name, last=last))
    if method in _CLOSURE_FORMULAS:
        yield Prose(
            lead + say(" La curva se ajusta a las edades anteriores:", " The curve is fitted to the ages before it:")
        )
        yield Equation(_CLOSURE_FORMULAS[method].math + ".", _CLOSURE_FORMULAS[method].plain)
    else:
        yield Prose(lead)
        yield Paragraph(say("Tabla de referencia: ", "Reference table: ") + f"{results.study.closure.reference}.")
    if method == "denuit_goderniaux":
        yield Paragraph(
            say("El salto en la unión se desvanece en cinco años.", "The gap at the join fades out over five years.")
        )

    def parameter(key: str) -> Row:
        return str(_CLOSURE_PARAMETERS.get(key, key)), None, lambda sex: closures[sex].parameters.get(key)

    at_join = say("Esperanza de vida en la unión, ", "Life expectancy at the join, ")
    rows: list[Row] = [
        (say("Edad de unión", "Joining age"), 0, lambda sex: closures[sex].from_age),
        *map(parameter, next(iter(closures.values())).parameters),
        (at_join + say("antes del cierre", "before closing"), 2, lambda sex: closures[sex].ex_before),
        (at_join + say("después del cierre", "after closing"), 2, lambda sex: closures[sex].summary()["ex_after"]),
    ]
    if method == "coale_kisker":
        rows.insert(-2, (say("Tasa supuesta a los 110 años", "Rate assumed at 110"), 2, RATE_AT_110.get))
    yield Table(say("Parámetros del cierre.", "Parameters of the closure."), by_sex("", closures, rows))


def _life_table(results: Results) -> Iterator[Block]:
    chosen, first = results.study.life_table, next(iter(results.bases.values()))
    yield Heading(say("Tabla de vida", "Life table"))
    radix = shown(chosen.radix)
    yield Prose(str(wording("note.radix", radix=radix)))
    lived = ("L_x = n (l_x + l_(x + n))/2", "Lx = n (lx + l(x+n)) / 2")
    if chosen.method != "vba" or first.closure:
        lived = ("L_x = n l_(x + n) + alpha_x d_x", "Lx = n l(x+n) + αx dx")
    yield Equation(
        f"q_x = (n m_x)/(1 + (n - alpha_x) m_x), quad d_x = l_x q_x, quad {lived[0]}, quad e_x = 1/l_x sum_(y >= x) "
        "L_y.",
        f"qx = n mx / (1 + (n − αx) mx),   dx = lx qx,   {lived[1]},   ex = Σ Ly / lx (y ≥ x)",
    )
    is_force = first.graduation and first.graduation.is_force and chosen.method == "standard"
    words = str(_SEPARATIONS["constant_force" if is_force else chosen.method])
    if first.table.ages.is_open and chosen.method != "vba":
        words += say(" En el grupo abierto, $L_x = l_x slash m_x$.", " In the open group, $L_x = l_x slash m_x$.")
    yield Prose(words)
    if first.counts:
        age, values = int(first.crude.ages.start[0]), results.values

        def row(label: str, name: str) -> Row:
            return label, 2, lambda sex: values[f"{name}_{sex}"]

        rows = [
            row(say("De esta tabla", "In this table"), f"e{age}"),
            row(say("Con las tasas brutas", "From the crude rates"), f"crude_e{age}"),
            row(
                say("Límite inferior al 95 % de la bruta", "Lower 95 % limit of the crude figure"),
                f"crude_e{age}_lower",
            ),
            row(
                say("Límite superior al 95 % de la bruta", "Upper 95 % limit of the crude figure"),
                f"crude_e{age}_upper",
            ),
        ]
        caption = str(wording("note.chiang_limits"))
        yield Table(expectancy_label(age) + caption, by_sex("", results.bases, rows))
        limits = {sex: [values[f"crude_e{age}_{end}_{sex}"] for end in ("lower", "upper")] for sex in results.bases}
        if any(not low <= values[f"e{age}_{sex}"] <= high for sex, (low, high) in limits.items()):
            gaps = {sex: shown(values[f"e{age}_{sex}"] - values[f"crude_e{age}_{sex}"], 2) for sex in limits}
            yield Paragraph(str(wording("note.departs_from_crude", for_sexes=for_sexes(gaps))))


_SEPARATIONS = {
    "standard": Text(
        "Se toma $alpha_x = n slash 2$, salvo en la infancia: $alpha_0$ sigue a Andreev y Kingkade (2015).",
        "Here $alpha_x = n slash 2$, except in early childhood: $alpha_0$ follows Andreev and Kingkade (2015).",
    ),
    "coale_demeny": Text(
        "Se toma $alpha_x = n slash 2$, salvo en la infancia, donde sigue el modelo Oeste de Coale y Demeny.",
        "Here $alpha_x = n slash 2$, except in early childhood, where it follows Coale and Demeny's West model.",
    ),
    "constant_force": Text(
        "La fuerza de mortalidad es constante en cada intervalo, de modo que $q_x = 1 - exp(-n m_x)$.",
        "The force of mortality is constant in each interval, so that $q_x = 1 - exp(-n m_x)$.",
    ),
    "vba": Text(
        "Como en la herramienta anterior, $alpha_x$ es 0.3 a los 0 años, 0.4 de 1 a 4 y 0.5 después; sin un cierre, "
        "nadie sobrevive a la última fila.",
        "As in the old tool, $alpha_x$ is 0.3 at age 0, 0.4 from 1 to 4 and 0.5 after; without a closure, nobody "
        "outlives the last row.",
    ),
}
