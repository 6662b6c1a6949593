"""The tests of fit, the table with its commutation columns, and the comparison with another table."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from vitalicia.graduation.fit_tests import FitTests
from vitalicia.graduation.result import Graduation
from vitalicia.graduation.verdicts import TEST_NAMES
from vitalicia.messages import Text, wording
from vitalicia.messages.words import SEX_NAMES, capital
from vitalicia.reports.blocks import (
    Block,
    Bullets,
    Column,
    Equation,
    Figure,
    Paragraph,
    Prose,
    Table,
    Tone,
    say,
    shown,
    symbol,
)
from vitalicia.reports.sections.common import (
    AGE,
    WARNINGS,
    NoteInputs,
    grouped,
    percent,
    remarks,
    sex_title,
    stated,
    tests_outcome,
)
from vitalicia.results.panels import Curve, Panel
from vitalicia.study.basis import Basis
from vitalicia.study.outlook import RETIREMENT_AGE
from vitalicia.study.results import Columns, Results
from vitalicia.workbooks import style

_SMALLEST_P = 0.0001
_COMPARED_AGES = (20, 30, 40, 50, 60, 65, 70, 80, 90)


def tests(context: NoteInputs) -> Iterator[Block]:
    bases = context.results.bases
    fitted = {sex: (basis.graduation, basis.tests) for sex, basis in bases.items() if basis.graduation and basis.tests}
    if not fitted:
        return
    yield Prose(str(wording("note.tests")))
    yield Bullets(grouped({sex: [tests_outcome(bases[sex]), *found.notes] for sex, (_, found) in fitted.items()}))
    yield Figure(
        say("Tasas brutas y graduadas, en escala logarítmica.", "Crude and graduated rates, on a logarithmic scale."),
        [_rates(bases[sex], graduation) for sex, (graduation, _) in fitted.items()],
        height=2.4,
    )
    yield Figure(
        str(wording("note.deviations")),
        [_deviations(sex, graduation) for sex, (graduation, _) in fitted.items()],
        height=1.8,
    )
    for sex, (_, found) in fitted.items():
        yield _tests_table(str(SEX_NAMES[sex]), found)
        if heaped := bases[sex].heaped_tests:
            yield Paragraph(stated(heaped.notes[0]))
            yield _tests_table(str(SEX_NAMES[sex] + Text(", en grupos quinquenales", ", on five-year groups")), heaped)


def _rates(basis: Basis, graduation: Graduation) -> Panel:
    seen, ages = graduation.residuals(), graduation.ages.start[:-1].tolist()
    lower, upper = graduation.lower[:-1].tolist(), graduation.upper[:-1].tolist()
    curves = [
        Curve(say("Bruta", "Crude"), seen["mid_age"][:-1], seen["crude"][:-1], "points", style.RUST),
        Curve(say("Graduada", "Graduated"), ages, graduation.mx[:-1].tolist(), "line", style.NAVY),
        Curve(say("Banda al 95 %", "95 % band"), ages, lower, "band", style.NAVY, upper),
    ]
    if basis.closure:
        table = basis.table
        tail = (table.ages.start >= basis.closure.from_age) & (table.qx < 1)
        x, y = table.ages.start[tail].tolist(), table.mx[tail].tolist()
        curves.append(Curve(say("Cierre", "Closure"), x, y, "dashed", style.TEAL))
    return Panel(sex_title(basis.sex), str(AGE), say("Tasa de mortalidad", "Death rate"), curves, log_y=True)


def _deviations(sex: str, graduation: Graduation) -> Panel:
    seen = graduation.residuals()
    points = Curve("", seen["mid_age"][:-1], seen["deviation"][:-1], "points", style.NAVY)
    return Panel(sex_title(sex), str(AGE), say("Desviación", "Deviation"), [points], guides=(-2, 0, 2))


def _tests_table(subject: str, found: FitTests) -> Table:
    outcomes: dict[bool | None, tuple[str, Tone]] = {
        True: (say("Pasa", "Passes"), "good"),
        False: (say("Falla", "Fails"), "poor"),
        None: (say("Sin juicio", "No verdict"), "unknown"),
    }
    rows = found.tests
    results: list[tuple[str, Tone]] = [
        (say("Con reserva", "With a caveat"), "caution") if t.opposite else outcomes[t.passed] for t in rows
    ]
    p_values = [f"< {_SMALLEST_P}" if t.p_value is not None and t.p_value < _SMALLEST_P else t.p_value for t in rows]
    places = [0 if t.name in ("signs", "runs") else 1 if abs(t.statistic or 0) >= 10 else 4 for t in rows]
    return Table(
        say("Pruebas de ajuste: ", "Tests of fit: ") + f"{subject}.",
        [
            Column(say("Prueba", "Test"), [capital(TEST_NAMES[t.name]) for t in rows]),
            Column(say("Estadístico", "Statistic"), [None if t.passed is None else t.statistic for t in rows], places),
            Column(say("Valor p", "p-value"), p_values, 4),
            Column(
                say("Resultado", "Result"),
                [words for words, _ in results],
                tones=[tone for _, tone in results],
            ),
            Column(
                say("Lectura", "Reading"), [capital(str(t.verdict.stated).split(": ", 1)[-1]) for t in rows], wide=True
            ),
        ],
    )


def life_tables(context: NoteInputs) -> Iterator[Block]:
    results = context.results
    rate, first = percent(results.study.rate), next(iter(results.bases.values()))
    if f"commutation_{first.sex}" in results.tables:
        words = str(wording("note.commutation_rate", rate=rate))
        if first.table.ages.is_open or not first.table.ages.is_single:
            words = str(wording("note.commutation_by_age")) + words
        yield Prose(words)
        yield Equation(
            "D_x = v^x l_x, quad N_x = sum_(y >= x) D_y, quad S_x = sum_(y >= x) N_y, quad C_x = v^(x + 1) d_x, quad "
            "M_x = sum_(y >= x) C_y, quad R_x = sum_(y >= x) M_y.",
            "Dx = v^x lx,   Nx = Σ Dy,   Sx = Σ Ny,   Cx = v^(x+1) dx,   Mx = Σ Cy,   Rx = Σ My   (y ≥ x)",
        )
    for sex in results.bases:
        yield _life_table(results, sex)


def _life_table(results: Results, sex: str) -> Table:
    table, sums = results.tables[f"life_table_{sex}"], results.tables.get(f"commutation_{sex}")
    ages = results.bases[sex].table.ages
    places = _places(table["lx"], 8)
    labels = ages.cells() if ages.is_single else [ages.label(row).replace("-", "–") for row in range(len(ages))]
    columns = [Column(str(AGE), labels, 0), symbol("q_x", table["qx"], 6)]
    columns += [symbol(f"{name[0]}_x", table[name], places) for name in ("lx", "dx")]
    caption = say("Tabla de mortalidad", "Life table")
    if sums:
        rows = (ages.start - sums["age"][0]).tolist()
        columns.append(symbol("e_x", table["ex"], 2))
        for name in ("Dx", "Nx", "Sx", "Cx", "Mx", "Rx"):
            cells = [sums[name][row] if row < len(sums[name]) else None for row in rows]
            columns.append(symbol(f"{name[0]}_x", cells, _places(sums[name], 9 + (name in ("Nx", "Sx")))))
        caption += say(" y conmutados al ", " and commutation columns at ") + percent(results.study.rate)
    else:
        columns.insert(1, symbol("m_x", table["mx"], 6))
        columns += [
            symbol("L_x", table["nLx"], places),
            symbol("T_x", table["Tx"], places),
            symbol("e_x", table["ex"], 2),
        ]
    return Table(f"{caption}: {SEX_NAMES[sex]}.", columns, running=sex_title(sex))


def _places(column: list[float], digits: int) -> int:
    """The decimal places at which the column's largest figure has that many digits."""
    return min(max(digits - len(f"{max(column):.0f}"), 0), 8)


def comparison(context: NoteInputs) -> Iterator[Block]:
    results = context.results
    if not results.comparisons:
        return
    tables = {sex: results.tables[f"comparison_{sex}"] for sex in results.comparisons}
    names = {sex: compared.name for sex, compared in results.comparisons.items()}
    for sex, table in tables.items():
        words = f"{sex_title(sex)}. " + _compared(table, names[sex], percent(results.study.rate))
        if year := results.comparisons[sex].cohort_year:
            words += str(wording("note.reference_by_cohort", year=year))
        yield Paragraph(words)
    own = say("Esta tabla", "This table")
    panels = [
        Panel(
            f"{sex_title(sex)} ({names[sex]})" if len(names[sex]) < 14 else sex_title(sex),
            str(AGE),
            say("Probabilidad de morir", "Probability of dying"),
            [
                Curve(own, table["age"], table["qx"], "line", style.NAVY),
                Curve(say("Referencia", "Reference"), table["age"], table["qx_reference"], "dashed", style.RUST),
            ],
            log_y=True,
        )
        for sex, table in tables.items()
    ]
    yield Figure(
        str(wording("note.common_ages")),
        panels,
    )
    for sex, table in tables.items():
        yield _comparison_table(sex, table, names[sex], percent(results.study.rate))
    for name in dict.fromkeys(names.values()):
        if standard := results.sources.standard(name):
            credit = str(wording("note.soa_credit", name=name, soa_id=standard.soa_id))
            yield Paragraph(credit + say(f"«{standard.title}».", f"“{standard.title}”."), small=True)
    yield from remarks(WARNINGS, grouped({sex: one.notes for sex, one in results.comparisons.items()}))


def _compared(table: Columns, name: str, rate: str) -> str:
    ages, ratios = table["age"], [ratio for ratio in table["qx_ratio"] if ratio is not None] or [0]
    row = int(np.argmin(np.abs(np.array(ages) - RETIREMENT_AGE)))
    first, last, age = (shown(ages[at], 0) for at in (0, -1, row))
    least, most = percent(min(ratios), 0), percent(max(ratios), 0)
    own, other, ratio = shown(table["ex"][row], 2), shown(table["ex_reference"][row], 2), table["annuity_ratio"][row]
    words = str(
        wording(
            "note.compared", first=first, last=last, least=least, most=most, name=name, age=age, own=own, other=other
        )
    )
    if ratio is None:
        return words + "."
    gap, side = percent(abs(ratio - 1), 1), say("más", "more") if ratio > 1 else say("menos", "less")
    return words + str(wording("note.compared_annuity", rate=rate, gap=gap, side=side))


def _comparison_table(sex: str, table: Columns, name: str, rate: str) -> Table:
    rows = [row for row, age in enumerate(table["age"]) if age in _COMPARED_AGES] or [0]
    cells = {header: [column[row] for row in rows] for header, column in table.items()}
    columns, ratio = [Column(str(AGE), cells["age"], 0)], say("Razón", "Ratio")
    for key, letter, places in (("qx", "q", 6), ("ex", "e", 2), ("annuity", "a", 4)):
        columns += [
            symbol(f"{letter}_x", cells[key], places),
            symbol(f"{letter}_x", cells[f"{key}_reference"], places, "ref."),
        ]
        columns += [] if key == "ex" else [Column(ratio, cells[f"{key}_ratio"], 1, percent=True)]
    caption = str(wording("note.comparison_caption", sex_title=sex_title(sex), name=name, rate=rate))
    return Table(caption, columns)
