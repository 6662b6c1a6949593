"""The Life table button: the graduated table, and the crude one with the counts behind it."""

from __future__ import annotations

from dataclasses import replace

from vitalicia import formulas
from vitalicia.actions import inputs, layout
from vitalicia.actions.declare import MORTALITY, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.layout import AGE, AGE_ROWS, RATE, curve, show
from vitalicia.actions.our_sheets import KINDS
from vitalicia.actions.source import source_on
from vitalicia.actions.subject import Live, Subject, data_line, live_rows
from vitalicia.formulas.results import table_rows
from vitalicia.formulas.study import basis_rows, counts_rows
from vitalicia.messages import Text, wording
from vitalicia.study.basis import Basis, build_basis
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Chart, Ref, Series, Sheet, call

TITLE = KINDS["life_table"].title


@button(
    MORTALITY,
    10,
    "table",
    TITLE,
    Text(
        "Tabla de vida graduada y bruta, con los datos importados o con un rango de edad, defunciones y población.",
        "Graduated and crude life tables, from the imported data or a range of age, deaths and population.",
    ),
)
def make_life_table(host: Host) -> None:
    source = source_on(host)
    region = source.region(host)
    host.progress(0.3, str(Text("Calculando la tabla", "Working out the table")))
    publish(host, life_table_sheets(build_basis(region, source.study(region)), live_rows(source, region)))


def life_table_sheets(basis: Basis, live: Live | None = None) -> list[Sheet]:
    """The table with its results, parameters and charts; then the counts with their crude table."""
    study, counts, has_ex = basis.study, basis.counts, basis.table.ex[0] > 0
    page = Page(TITLE, TITLE, data_line(basis.table.context))
    results = layout.open_with_results(page, 5 if counts and has_ex else 2)
    subject = Subject(page, basis.table.context, live, study.repairs.mid_year)
    cells = inputs.put_all(page, inputs.LIFE_TABLE, study.life_table, "method", "radix")
    if study.graduation.method != "auto":
        cells["graduation"] = inputs.LIFE_TABLE["graduation"].put(page, study.graduation.method)
    stated = subject.output(formulas.STUDY_TABLE, "basis", lambda: basis_rows(basis), **cells)
    statement = layout.state(page, stated, subject.reading_notes)
    page.hints()
    charts = page.reserve()
    page.heading(TITLE)
    content = subject.output(formulas.STUDY_TABLE, "table", lambda: table_rows(basis.table.columns()), **cells)
    table = show(page, content, rows=AGE_ROWS)
    ages, sheets = table.under("age"), []
    rates = [curve(page, Text("Tabla", "Table"), ages, table.under("mx"), color=style.NAVY, positive=True)]
    with page.at(results):
        if has_ex:
            layout.put_expectancies(page, table)
        if counts:
            behind = Page(Text("Tabla bruta", "Crude table"), KINDS["crude"].title, statement.caption)
            behind.heading(Text("Sin graduar, en los grupos de los datos", "Not graduated, in the data's own groups"))
            content = subject.output(formulas.STUDY_TABLE, "counts", lambda: counts_rows(counts))
            crude = _crude(page if has_ex else None, behind, show(behind, content, rows=AGE_ROWS), cells, subject)
            # Grouped rates would stand at each group's first age.
            if basis.graduation and counts.ages.is_single and counts.deaths[:-1].any():
                rates.insert(0, _crude_points(page, crude))
            sheets = [behind.done()]
    survivors = curve(page, "lx", ages, table.under("lx"), color=style.TEAL)
    page.charts(
        Chart(Text("Mortalidad por edad", "Mortality by age"), tuple(rates), x_title=AGE, y_title=RATE, log_y=True),
        Chart(Text("Sobrevivientes", "Survivors"), (survivors,), x_title=AGE, y_title="lx", y_format=style.WHOLE),
        row=charts,
    )
    return [page.done(), *sheets, *subject.copies]


def _crude(page: Page | None, behind: Page, data: Ref, cells: dict[str, Ref], subject: Subject) -> Ref:
    """The crude table; and on `page`, its life expectancy with the limits of chance."""
    columns, sex = [data.under(key) for key in ("deaths", "population", "age")], subject.cells["sex"]
    options = cells["method"], cells["radix"], sex
    crude = show(behind, call(formulas.QX_TABLE, *columns, *options), beside=data, rows=data.height)
    if page:
        formats = dict.fromkeys(("se", "lower", "upper"), style.TWO_PLACES)
        limits = show(behind, call(formulas.EXPECTANCY_INTERVAL, *columns, None, sex), formats, crude, data.height)
        first = crude.values()[1][0]
        label = Text(f"Sin graduar (edad {first})", f"Not graduated (age {first})")
        page.result(label, crude.under("ex")[0, 0], style.TWO_PLACES)
        page.result(layout.LOWER, limits.under("lower")[0, 0], style.TWO_PLACES)
        page.result(layout.UPPER, limits.under("upper")[0, 0], style.TWO_PLACES)
        behind.sheet.put(limits.row - 1, limits.column, wording("sheets.chance_alone"), style.HINT)
    return crude


def _crude_points(page: Page, crude: Ref) -> Series:
    points = curve(page, Text("Bruta", "Crude"), crude.under("age"), crude.under("mx"), positive=True)
    return replace(points, mark="points", color=style.RUST)
