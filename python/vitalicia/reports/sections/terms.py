"""A product or a plan in words: everything that its figure depends on, and the money that it is in."""

from __future__ import annotations

from collections.abc import Iterator

from vitalicia.messages import Text, wording
from vitalicia.reports.blocks import joined, say, shown
from vitalicia.reports.sections.common import percent
from vitalicia.study.choices import Interest, Plan, Product, Study

_KINDS = {
    "annuity": Text("Renta", "Annuity"),
    "death": Text("Seguro de vida", "Life insurance"),
    "endowment": Text("Dotal mixto", "Endowment"),
    "pure_endowment": Text("Dotal puro", "Pure endowment"),
    "increasing": Text("Seguro creciente", "Increasing insurance"),
    "decreasing": Text("Seguro decreciente", "Decreasing insurance"),
}
_LIVES = {"male": Text("hombre", "man"), "female": Text("mujer", "woman"), "total": Text("persona", "person")}
_TABLES = {
    "study": Text("la tabla de esta nota", "this note's table"),
    "forecast": Text("la tabla proyectada", "the forecast table"),
}
_STATED = {
    "currency": Text("la moneda", "the currency"),
    "basis": Text("si los importes y la tasa son reales o nominales", "whether amounts and rate are real or nominal"),
    "source": Text("la fuente de la tasa de interés", "the source of the interest rate"),
}


def product_name(product: Product, number: int) -> str:
    return product.name or f"{_KINDS[product.kind]} {number}"


def _life(sex: str | None, age: float | None) -> str:
    return say(f"{_LIVES[sex or 'total']} de {shown(age)} años", f"{_LIVES[sex or 'total']} aged {shown(age)}")


def table_name(name: str | None) -> str:
    return str(_TABLES.get(name or "", Text(f"la tabla «{name}»", f"the table “{name}”")))


def product_terms(product: Product) -> str:
    """Everything that the price depends on."""
    p, amount = product, _amount(product.amount)
    terms = [_life(p.sex, p.age)]
    if p.kind == "annuity":
        timing = say(", por anticipado", ", in advance") if p.due else say(", al vencimiento", ", in arrears")
        terms.append(amount + say(" al año", " a year") + _instalments(p.frequency) + timing)
    elif p.kind == "pure_endowment":
        terms.append(amount)
    else:
        part = say("año", "year") if p.frequency == 1 else say(f"1/{p.frequency} de año", f"1/{p.frequency} year")
        terms.append(amount + say(f" al final del {part} de la muerte", f" at the end of the {part} of death"))
    terms.append(say("por ", "for ") + _years(p.term) if p.term else say("de por vida", "for life"))
    for value, words in (
        (p.deferral, say("con diferimiento de ", "deferred ") + _years(p.deferral)),
        (p.guarantee, say("con garantía de ", "guaranteed for ") + _years(p.guarantee)),
        (p.growth, say(f"crece {percent(p.growth)} al año", f"growing {percent(p.growth)} a year")),
    ):
        terms += [words] if value else []
    if p.spouse_share:
        other = "" if p.spouse_table == p.table else say(", con ", ", on ") + table_name(p.spouse_table)
        share, spouse = percent(p.spouse_share), _life(p.spouse_sex, p.spouse_age) + other
        terms.append(say(f"el {share} pasa al cónyuge ({spouse})", f"{share} goes on to the spouse ({spouse})"))
    return "; ".join([*terms, _basis(p)]) + "."


def _years(count: float) -> str:
    return shown(count) + (say(" año", " year") if count == 1 else say(" años", " years"))


def plan_name(plan: Plan, number: int) -> str:
    return plan.name or say("Plan de pensiones ", "Pension plan ") + str(number)


def plan_terms(plan: Plan) -> str:
    def growing(growth: float) -> str:
        return say(f", que crece {percent(growth)} al año", f", growing {percent(growth)} a year") if growth else ""

    retiring, parts = shown(plan.retirement_age), _instalments(plan.frequency)
    terms = [
        _life(plan.sex, plan.age) + say(f", con retiro a los {retiring}", f", retiring at {retiring}"),
        say("saldo inicial de ", "an opening balance of ") + _amount(plan.savings) if plan.savings else "",
        say("aportación anual de ", "a yearly contribution of ")
        + _amount(plan.contribution)
        + growing(plan.contribution_growth),
        say("pensión vitalicia", "a pension for life") + growing(plan.pension_growth),
        say("ambas por anticipado", "both in advance") + parts,
        str(wording("note.plan_inherited" if plan.inherited else "note.plan_shared")),
        _basis(plan),
    ]
    return "; ".join(filter(None, terms)) + "."


def _amount(amount: float) -> str:
    return shown(amount, 2).removesuffix(".00")


def _instalments(frequency: int) -> str:
    return "" if frequency == 1 else say(f" en {frequency} pagos", f" in {frequency} payments")


def _basis(terms: Product | Plan) -> str:
    since = say(f" desde {terms.year}", f" from {terms.year}") if terms.year else ""
    return say("al ", "at ") + percent(terms.rate or 0) + say(", con ", ", on ") + table_name(terms.table) + since


def money_basis(study: Study) -> Iterator[str]:
    """What the study says of its currency and its rate; then, in one sentence, what it leaves unsaid."""
    chosen = study.interest or Interest()
    if chosen.currency:
        yield say(f"Los importes están en {chosen.currency}.", f"Amounts are in {chosen.currency}.")
    if chosen.basis:
        yield str(wording("note.real_terms" if chosen.basis == "real" else "note.nominal_terms"))
    if chosen.source:
        yield say("Fuente de la tasa de interés: ", "Source of the interest rate: ") + chosen.source.rstrip(".") + "."
    yield from unstated(study)


def unstated(study: Study) -> Iterator[str]:
    missing = [words for name, words in _STATED.items() if not getattr(study.interest or Interest(), name)]
    if study.is_priced and missing:
        yield say("El estudio no indica ", "The study does not state ") + joined(missing, "ni", "or") + "."
