"""The first page: what was made, its main figures, and what went wrong."""

from __future__ import annotations

from collections.abc import Iterator

from vitalicia.messages import wording
from vitalicia.messages.words import SEX_NAMES, capital
from vitalicia.reports.blocks import Block, Bullets, Figure, Heading, Paragraph, Table, joined, say, shown
from vitalicia.reports.sections import common, forecast, methods, pensions, terms, valuation
from vitalicia.reports.sections.common import AGE, SEX_COLORS, NoteInputs, Row, by_sex, grouped, percent, sex_title
from vitalicia.results.panels import Curve, Panel
from vitalicia.study.results import Results, headline_ages
from vitalicia.tables.official import price_warnings

_MOST_PRODUCTS, _LINE = 3, 110


def summary(context: NoteInputs) -> Iterator[Block]:
    results = context.results
    yield Paragraph(_what_was_made(results))
    yield Table("", by_sex(say("Resultados principales", "Main results"), results.bases, _figures(results)))
    curves = [
        Curve(
            sex_title(sex), basis.table.ages.start[:-1].tolist(), basis.table.mx[:-1].tolist(), "line", SEX_COLORS[sex]
        )
        for sex, basis in results.bases.items()
    ]
    rate = say("Tasa de mortalidad", "Death rate")
    findings, cautions = list(_findings(results)), _cautions(results)
    # The chart takes the room that the sentences leave.
    lines = sum(len(sentence) // _LINE + 1.2 for sentence in (*findings, *cautions))
    yield Figure("", [Panel("", str(AGE), rate, curves, log_y=True)], height=min(max(4.2 - lines / 6, 1.4), 2.7))
    yield from common.remarks(say("Otros resultados", "Other results"), findings)
    if cautions:
        yield Heading(say("Antes de usar la tabla", "Before using the table"))
        yield Bullets(cautions)
    yield Paragraph(
        str(wording("note.no_approval")),
        small=True,
    )


def _what_was_made(results: Results) -> str:
    first, sexes = next(iter(results.bases.values())), joined(SEX_NAMES[sex] for sex in results.bases)
    subject = results.subject and f" ({results.subject})"
    words = str(wording("note.subject", sexes=sexes, subject=subject))
    if first.graduation:
        how = methods.graduation_name(results.study.graduation.method)
        words += say(f"Las tasas observadas se graduaron con {how}", f"The observed rates were graduated by {how}")
    elif first.counts:
        words += say("Las tasas son las observadas, sin graduar", "The rates are those observed, not graduated")
    else:
        words += say(
            "Las tasas se tomaron tal como vienen en la fuente", "The rates were taken as the source gives them"
        )
    last = first.table.ages.label(-1)
    if first.closure and first.closure.method != "open_group":
        how = str(methods.CLOSURE_NAMES[first.closure.method])
        return words + str(wording("note.closed_by", how=how, last=last))
    if first.table.ages.is_open:
        return words + say(
            f", y la tabla termina en el grupo abierto {last}.", f", and the table ends in the open group {last}."
        )
    return words + say(f", y la tabla termina en la edad {last}.", f", and the table ends at age {last}.")


def _figures(results: Results) -> list[Row]:
    values, first = results.values, next(iter(results.bases.values()))

    def row(label: str, places: int, name: str) -> Row:
        return label, places, lambda sex: values.get(f"{name}_{sex}")

    rows = []
    if first.counts:
        rows += [
            row(say("Defunciones", "Deaths"), 0, "deaths"),
            row(say("Años-persona", "Person-years"), 0, "population"),
        ]
    for age in headline_ages(first):
        rows.append(row(common.expectancy_label(age) + say(" (años)", " (years)"), 2, f"e{age}"))
    for age in headline_ages(first) if first.table.ages.is_single else ():
        label = say(f"Probabilidad de morir a los {age} años", f"Probability of dying at age {age}")
        infant = say("Probabilidad de morir en el primer año", "Probability of dying in the first year")
        rows.append(row(label if age else infant, 6, f"q{age}"))
    return rows


def _findings(results: Results) -> Iterator[str]:
    currency = f" ({interest.currency})" if (interest := results.study.interest) and interest.currency else ""
    for number, priced in enumerate(results.products[:_MOST_PRODUCTS], 1):
        name, value = terms.product_name(priced.product, number), valuation.money(priced.value) + currency
        lead = say(f"{name}: valor presente de {value}. ", f"{name}: a present value of {value}. ")
        yield lead + capital(terms.product_terms(priced.product))
    if (more := len(results.products) - _MOST_PRODUCTS) > 0:
        yield say(f"Productos adicionales en la valuación: {more}.", f"Further products in the valuation: {more}.")
    for number, planned in enumerate(results.plans[:_MOST_PRODUCTS], 1):
        name, value = terms.plan_name(planned.plan, number), valuation.money(float(planned.result.pension)) + currency
        yield f"{wording('note.plan_finding', name=name, value=value)} {capital(terms.plan_terms(planned.plan))}"
    yield from pensions.findings(results, currency, _MOST_PRODUCTS)
    if results.outlooks:
        yield forecast.headline(results)
    measured = [(number, one.risk) for number, one in enumerate(results.products, 1) if one.risk]
    if measured and (chosen := results.study.risk):
        number, risk = measured[0]
        share = percent(risk.summary(chosen.level)["runoff_var"] / (risk.value.reserve or 1), 1)
        name, level = terms.product_name(results.products[number - 1].product, number), percent(chosen.level)
        yield str(wording("note.var_of_group", name=name, shown=shown(chosen.lives), level=level, share=share)) + (
            "." if risk.has_forecast else say(", sin contar el riesgo de tendencia.", ", without trend risk.")
        )


def _cautions(results: Results) -> list[str]:
    tested = {sex: [common.tests_outcome(basis)] for sex, basis in results.bases.items() if basis.tests}
    priced = (*results.notes, *(note for one in results.pensions for note in one.result.notes))
    files = (*results.study.inputs, *results.study.tables)
    return [
        *dict.fromkeys(warning for entry in files for warning in entry.warnings or ()),
        *common.doubts(results),
        *map(common.stated, dict.fromkeys(note for note in priced if note in price_warnings())),
        *grouped(tested),
        *grouped({sex: common.quality_outcome(basis) for sex, basis in results.bases.items()}),
        *grouped({sex: forecast.backtest_warning(results, sex) for sex in results.outlooks}),
        *valuation.static_warning(results),
        *pensions.uncertified(results),
        *terms.unstated(results.study),
    ]
