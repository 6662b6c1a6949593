"""The Pension button: a family and a balance in; the pension, each share and the programmed withdrawal out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from vitalicia import formulas
from vitalicia.actions import inputs, layout, table_list
from vitalicia.actions.declare import VALUATION, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.our_sheets import KINDS
from vitalicia.actions.pension_rules import optional_table, put_rules, state
from vitalicia.actions.portfolio import tables_by_sex
from vitalicia.actions.table_choice import TableChoice, tables_in
from vitalicia.messages import Text, collect_notes, wording
from vitalicia.study.choices import Interest, Pension
from vitalicia.valuation.family import members, words
from vitalicia.workbooks import style
from vitalicia.workbooks.page import SIDE_COLUMN, Page
from vitalicia.workbooks.sheet import Builtin, Chart, Ref, Sheet, Validation, call, evaluate

NAME, TITLE = Text("Pensión", "Pension"), KINDS["pension"].title
FAMILY = Text("Familia", "Family")
# The rules can be switched on the sheet, so a label serves both countries.
LABELS = {key: label for key, label in words.FIGURES.items() if key != "balance"} | {
    "factor": Text("Precio de 1 al año (en Chile, el CNU)", "Price of 1 a year (in Chile, the CNU)"),
    "capital": Text("Capital necesario, o monto constitutivo", "Capital needed, or monto constitutivo"),
    "sum_insured": Text("Capital que falta, o suma asegurada", "Capital lacking, or suma asegurada"),
}
INPUTS = {
    "balance": inputs.money(words.FIGURES["balance"]),
    "pension": replace(
        inputs.money(Text("Pensión básica mensual, si está fijada", "Monthly basic pension, if it is set")),
        hint=wording("pensions.pension_hint"),
    ),
    "kind": inputs.Input(
        Text("Tipo de pensión", "Kind of pension"), wording("pensions.kind_hint"), words=members.KINDS
    ),
    "rate": inputs.PRODUCT["rate"],
    "year": replace(inputs.PRODUCT["year"], label=Text("Año de la valuación", "Year of valuation")),
}
EXTRA_RETURN = inputs.rate(
    Text("Rendimiento adicional del fondo", "The fund's extra return"), wording("pensions.return_hint")
)
_HEADER = Text("Fila, Parentesco, Sexo, Edad, Parte", "Row, Role, Sex, Age, Share")
_EXAMPLE = (("pensioner", "male", 65), ("spouse", "female", 62), ("child", "male", 20))
_FEWEST_ROWS, _SPARE_ROWS = 9, 3


@button(
    VALUATION,
    15,
    "family",
    NAME,
    Text(
        "La pensión de una familia con las reglas del IMSS o de Chile: su monto, la parte de cada quien, y la renta "
        "vitalicia frente al retiro programado.",
        "A family's pension under the IMSS's or Chile's rules: its amount, each person's share, and the renta "
        "vitalicia against the programmed withdrawal.",
    ),
)
def family_pension(host: Host) -> None:
    tables = tables_in(host)
    men, women = tables_by_sex(host, tables, active=True, by_sex=True)
    by_sex = {"male": men.table, "female": women.table}
    family = tuple(
        (role, sex, table_list.within(by_sex[sex], age))
        for role, sex, age in _EXAMPLE
        if role != "child" or by_sex[sex].first_age <= age
    )
    example = Pension(family=family, rules="imss", kind="retirement", balance=2_000_000)
    publish(host, pension_sheets(men, women, None, example, tables))


def pension_sheets(
    men: TableChoice, women: TableChoice, own: TableChoice | None, given: Pension, others: Sequence[TableChoice] = ()
) -> list[Sheet]:
    """The pension and its rules. `own` is the pensioner's table; the lists offer the workbook's `others` too."""
    page = Page(NAME, TITLE, wording("pensions.sheet_subtitle"))
    page.heading(layout.RESULTS)
    results = page.reserve(len(LABELS) - 1) - 1
    family = _put_family(page, given)
    page.heading(layout.PARAMETERS)
    cells = inputs.put_all(page, INPUTS, given, "balance", "pension", "kind")
    law = put_rules(page, given.rules, given.changes or {})
    technical = Interest().rate if given.rate is None else given.rate
    rate = INPUTS["rate"].put(page, technical)
    extra = EXTRA_RETURN.put(page, 0 if given.fund_return is None else round(given.fund_return - technical, 12))
    tables = table_list.TableList(page, [one for one in (men, women, own) if one], others)
    lists = [tables.put(inputs.MEN_TABLE, men), tables.put(inputs.WOMEN_TABLE, women)]
    lists.append(optional_table(tables, "pensioner_table", own))
    year = tables.year(INPUTS["year"], given.year)
    earned = Builtin("{0}+{1}", (rate, extra), evaluate(rate) + evaluate(extra))

    def output(name: str, **more: Any) -> Any:
        basis = rate, law.rules, *(one.table for one in lists), year
        return call(formulas.FAMILY_ANNUITY, family, *basis, name, **cells, **more)

    summary = layout.hidden_summary(page, output("summary"))
    with page.at(results):
        for key, label in LABELS.items():
            put = page.headline if key == "monthly_pension" else page.result
            put(label, layout.summary_figure(key, summary), "0.000000" if key == "factor" else style.MONEY)
    compared = output("withdrawal", fund_return=earned)
    left, page.row = page.row, 0
    state(page, lists, law.warnings, layout.warnings_of(page, compared))
    chart_row, page.row = page.row, max(left, page.row + 17)
    page.heading(Text("Integrantes", "Members"))
    page.paragraph(wording("pensions.members_hint"), replace(style.HINT, wrap=True))
    formats = {"age": style.YEAR, "share": style.PERCENT, "factor": "0.000000"}
    money = dict.fromkeys(("monthly", "annuity", "withdrawal"), style.MONEY)
    money |= dict.fromkeys(("capital", "fund"), style.WHOLE)
    shares = layout.show(page, output("members"), formats | money, rows=family.height)
    _put_shares(family, shares.under("share"))
    page.hints()
    page.heading(Text("Año por año", "Year by year"))
    page.paragraph(wording("pensions.comparison_hint"), replace(style.HINT, wrap=True))
    years = layout.show(page, compared, money | {"age": style.YEAR, "unit": style.FOUR_PLACES}, rows=layout.AGE_ROWS)
    with collect_notes():
        series = (
            layout.curve(page, words.ANNUITY, years.under("age"), years.under("annuity")),
            layout.curve(page, words.WITHDRAWAL, years.under("age"), years.under("withdrawal"), "dashed"),
        )
    title = Text(
        "Pago mensual: renta vitalicia y retiro programado", "Monthly: renta vitalicia and programmed withdrawal"
    )
    chart = Chart(title, series, x_title=words.HEAD_AGE, y_format=style.WHOLE, width=750)
    page.sheet.charts.append((Ref(page.sheet, chart_row, SIDE_COLUMN), chart))
    return [page.done(), law.sheet]


def _put_family(page: Page, given: Pension) -> Ref:
    """The typed range with its header. Its rows are numbered as messages count them."""
    page.heading(FAMILY)
    sheet, top, count = page.sheet, page.row, max(_FEWEST_ROWS, len(given.family) + _SPARE_ROWS)
    roles = {role: members.ROLES.word(role) for role in members.ROLES.synonyms}
    sexes = {sex: str(name) for sex, name in words.SEX_WORDS.items()}
    rows: list[list[Any]] = [[roles[role], sexes[sex], age] for role, sex, age in given.family]
    sheet.put(top, 0, [str(_HEADER).split(", ")], style.HEADER)
    sheet.put(top + 1, 0, [[number] for number in range(2, count + 2)], style.BODY)
    typed = sheet.put(top + 1, 1, rows + [[None] * 3] * (count - len(rows)), style.INPUT)
    checks = Validation(tuple(roles.values())), Validation(tuple(sexes.values())), Validation(between=(0, 130))
    sheet.validations += [(typed[:, at], check) for at, check in enumerate(checks)]
    page.row = top + 1 + count
    return Ref(sheet, top, 1, count + 1, 3)


def _put_shares(family: Ref, shares: Ref) -> None:
    """Beside each typed row. The function skips blank rows, so a person's place is the count of roles so far."""
    found = iter(shares.values())
    for at in range(1, family.height):
        role = family[at, 0]
        value = next(found)[0] if evaluate(role) else ""
        share = Builtin(
            "IF({0}={3},{3},IFERROR(INDEX({1},COUNTA({2})),{3}))", (role, shares, family[1 : at + 1, 0], ""), value
        )
        family.sheet.put(role.row, family.column + family.width, share, style.RESULT.showing(style.PERCENT))
