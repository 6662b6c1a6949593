"""Pensions with their families: the figures, each member's part, the programmed withdrawal and the rules."""

from __future__ import annotations

from collections.abc import Iterator

from vitalicia.messages import Text, wording
from vitalicia.reports.blocks import Block, Column, Figure, Heading, Paragraph, Prose, Table, joined, say, shown
from vitalicia.reports.sections.common import WARNINGS, NoteInputs, percent, remarks, stated
from vitalicia.reports.sections.terms import table_name
from vitalicia.reports.sections.valuation import money, sensitivities
from vitalicia.results.panels import NAVY, RUST, Curve, Panel
from vitalicia.study.pensions import Pensioned
from vitalicia.study.results import Results
from vitalicia.valuation.family import words
from vitalicia.valuation.family.rules import NOT_SHARES, FamilyRules, as_said, meaning

_KINDS = {
    "retirement": Text("Pensión de vejez", "Retirement pension"),
    "disability": Text("Pensión de invalidez", "Disability pension"),
    "survivors": Text("Pensión de sobrevivencia", "Survivors' pension"),
}
_LAWS = {"chile": Text("de Chile", "Chile's"), "imss": Text("del IMSS", "the IMSS's")}


def pension_name(one: Pensioned, number: int) -> str:
    return one.choice.name or f"{_KINDS[one.result.kind]} {number}"


def findings(results: Results, currency: str, most: int) -> Iterator[str]:
    for number, one in enumerate(results.pensions[:most], 1):
        pension, capital = money(one.result.pension or 0) + currency, money(one.result.capital)
        yield str(wording("pensions.finding", name=pension_name(one, number), pension=pension, capital=capital))


def uncertified(results: Results) -> Iterator[str]:
    if any(one.choice.rules == "imss" for one in results.pensions):
        yield say("Pensiones del IMSS. ", "IMSS pensions. ") + stated(wording("pensions.not_certified"))


def pensions(context: NoteInputs) -> Iterator[Block]:
    results = context.results
    if not results.pensions:
        return
    names = [pension_name(one, number) for number, one in enumerate(results.pensions, 1)]
    said = {note for basis in results.bases.values() for note in (*basis.table.notes, *basis.single.end_notes)}
    said |= {note for outlook in results.outlooks.values() for note in outlook.notes}
    yield Prose(str(wording("pensions.method")))
    for number, (name, one) in enumerate(zip(names, results.pensions, strict=True), 1):
        yield Heading(name)
        yield Paragraph(_terms(one))
        yield from _figures(one, results.tables[f"pension_{number}_members"])
        yield _comparison(one, results.tables[f"pension_{number}_withdrawal"])
        yield _rules(one)
        yield from remarks(WARNINGS + f": {name}", [stated(note) for note in one.result.notes if note not in said])
    yield Heading(say("Sensibilidades", "Sensitivities"))
    yield Table(
        str(wording("pensions.sensitivities")),
        [
            Column(say("Pensión", "Pension"), names, wide=True),
            Column(say("Precio\nde 1", "Price\nof 1"), results.tables["pensions"]["factor"], 6),
            *sensitivities([(one.result.factor, one.sensitivities) for one in results.pensions]),
        ],
    )


def _terms(one: Pensioned) -> str:
    choice = one.choice
    whose = {"male": say("los hombres", "men"), "female": say("las mujeres", "women")}
    users: dict[str, dict[str, None]] = {}
    for role, sex, _ in choice.family:
        is_own = role == "pensioner" and choice.pensioner_table
        users.setdefault(choice.table_of(role, sex), {})[
            say("el pensionado", "the pensioner") if is_own else whose[sex]
        ] = None
    tables = "; ".join(table_name(name) + say(" para ", " for ") + joined(who) for name, who in users.items())
    since = say(f", por cohorte desde {choice.year}", f", by cohort from {choice.year}") if choice.year else ""
    kind, law, rate = _KINDS[one.result.kind], _LAWS[choice.rules], percent(choice.rate or 0)
    return str(wording("pensions.terms", kind=kind, law=law, rate=rate, tables=tables + since))


def _figures(one: Pensioned, members: dict[str, list[object]]) -> Iterator[Block]:
    figures = one.figures()
    keys = [key for key in words.FIGURES if figures[key] or key == "capital"]
    yield Table(
        "",
        [
            Column(say("Resultado", "Result"), [str(words.figure(key, one.choice.rules)) for key in keys], wide=True),
            Column(
                say("Valor", "Value"), [figures[key] for key in keys], [6 if key == "factor" else 2 for key in keys]
            ),
        ],
    )
    yield Table(
        str(wording("pensions.members_hint")),
        [
            Column(
                say("Parentesco", "Role"), [str(words.ROLE_NAMES[str(role)]) for role in members["role"]], wide=True
            ),
            Column(say("Sexo", "Sex"), [str(words.SEX_WORDS[str(sex)]) for sex in members["sex"]]),
            Column(say("Edad", "Age"), members["age"], 0),
            Column(say("Parte", "Share"), members["share"], 2, percent=True),
            Column(say("Al mes", "Monthly"), members["monthly"], 2),
            Column(say("Precio\nde 1", "Price\nof 1"), members["factor"], 6),
            Column("Capital", members["capital"], 2),
        ],
    )


def _comparison(one: Pensioned, table: dict[str, list[float]]) -> Figure:
    curves = [
        Curve(str(words.ANNUITY), table["age"], table["annuity"], "line", NAVY),
        Curve(str(words.WITHDRAWAL), table["age"], table["withdrawal"], "dashed", RUST),
    ]
    earned = percent((one.choice.rate if one.choice.fund_return is None else one.choice.fund_return) or 0)
    caption = f"{wording('pensions.comparison_hint')} {say('El fondo rinde', 'The fund earns')} {earned}."
    return Figure(caption, [Panel("", str(words.HEAD_AGE), str(words.MONTHLY), curves, guides=(0,))])


def _rules(one: Pensioned) -> Table:
    """Those that have an effect: a rule at zero has none, nor a disability's in any other pension."""
    rules, idle = one.result.rules, FamilyRules().values()
    changed, disabled = rules.changes(), one.result.kind == "disability"
    kept = {
        key: value
        for key, value in rules.values().items()
        if (isinstance(value, str) or value != idle.get(key, 0) or key in changed)
        and key != "based_on"
        and (key != "schooling" or any(dict(rules.dropout).values()))
        and (disabled or not key.startswith(("allowance", "attendance")))
    }
    values = [
        (
            as_said(key, value).replace("_", " ")
            if isinstance(value, str)
            else shown(value, percent=key not in NOT_SHARES)
        )
        + " *" * (key in changed)
        for key, value in kept.items()
    ]
    caption = say("Reglas aplicadas.", "The rules applied.") + (f" {wording('pensions.changed')}" if changed else "")
    columns = (
        Column(say("Regla", "Rule"), [str(meaning(key)) for key in kept], wide=True),
        Column(say("Valor", "Value"), values),
    )
    return Table(caption, columns)
