"""An engine with further buttons, which use everything that a sheet can describe and that a host can be asked.

Tests install the extension with this file as its engine.
"""

import os
import time

from vitalicia import Text, formulas
from vitalicia.actions.declare import HELP, button
from vitalicia.actions.host import publish
from vitalicia.formulas import examples
from vitalicia.hosts.calc.engine import serve
from vitalicia.hosts.calc.pipes import Pipes
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Builtin, Chart, Series, Sheet, call

TEXTS = ["=1+1", "1-4", "'quoted", "0012", "1,5", "TRUE", "+A1", "Añil 🙂"]


def sampler():
    data = Page("Año's data", "Data")
    rows = zip(examples.GROUP_AGES, examples.GROUP_DEATHS, examples.GROUP_POPULATION, strict=True)
    counts = data.table([["age", "deaths", "population"], *(a + d + p for a, d, p in rows)])
    data.table([[text] for text in TEXTS], beside=counts, header=False)

    page = Page("Sampler", "Sampler", "Everything a sheet can hold")
    rate = page.parameter("Rate", 0.035, "a hint", style.PERCENT, between=(-0.5, 0.25))
    method = page.parameter("Method", "standard", choices=["standard", "constant_force", 'a "b"; c, d'])
    radix = page.parameter("Radix", None)
    due = page.parameter("Due", True)
    page.sheet.prompts += [(rate, "A year"), (radix, "Blank for 100,000")]
    page.paragraph("A long paragraph. " * 15)
    upper, lower = page.reserve(), page.reserve()
    ages, deaths, population = (counts.under(name) for name in ("age", "deaths", "population"))
    table = page.table(call(formulas.QX_TABLE, deaths, population, ages, method, radix))
    page.result("Price", call(formulas.ANNUITY_AX, table, 65, rate, None, None, 12, due), style.FOUR_PLACES)
    squares = sum(row[0] ** 2 for row in deaths.values())
    page.result(
        "Squares", Builtin("ROUND(SUM({0}*{0})*{1},3)", (deaths, 1.5e-5), round(squares * 1.5e-5, 3)), style.MONEY
    )
    heat = page.table([["age", 2019, 2020], [60, -2.5, 0], [61, 1, 2.5]], style.TWO_PLACES)
    page.sheet.heat_maps.append(heat[1:, 1:])
    sides = page.table([["group", "men", "women"], ["0-29", -30, 28], ["30-59", -20, 22], ["60+", -5, 7]])
    page.sheet.widths[11] = 26
    page.sheet.names.append(("Sampled", table))

    x = table.under("age")[:-1, :]
    curves = (
        Series("mx", x, table.under("mx")[:-1, :], "points"),
        Series('q "x"', x, table.under("qx")[:-1, :]),
        Series("=A1", x, table.under("ax")[:-1, :], "dashed", style.GREY),
    )
    both = tuple(Series("", sides[1:, 0], sides[1:, at], label=sides[0, at]) for at in (1, 2))
    xy = Chart("Curves", curves, "xy", "Age", "Rate", True, "0.0000", x_range=(0, 90))
    page.charts(xy, Chart("Columns", (Series("deaths", ages, deaths),), "columns", y_format=style.WHOLE), row=upper)
    pyramid = Chart("Pyramid", both, "pyramid", "Age", "People", y_format="0;0", y_range=(-40, 40))
    page.charts(Chart("Bars", both, "bars"), pyramid, row=lower)
    return [page.sheet, data.sheet]


def declare_buttons():
    declare = button(HELP, 99, "help", Text("", ""), Text("", ""))

    @declare
    def draw_sampler(host):
        host.progress(0.5, "Drawing")
        publish(host, sampler())

    @declare
    def draw_broken(host):
        sheets = sampler()
        sheets[1].formulas.append((sheets[1].put(0, 9, 0), call(formulas.ANNUITY_AX, "no such table", 65, 0.03)))
        publish(host, sheets)

    @declare
    def describe_workbook(host):
        name = host.selection().sheet
        for seen in (host.sheet_names(), host.defined_names(), host.selection(), host.read(name), host.read(name, 1)):
            host.tell(repr(seen))

    @declare
    def ask_signer(host):
        host.tell(repr(host.ask("Who signs?", [("Name", ""), ("Currency", "MXN")])))

    @declare
    def work_long(host):
        for done in range(600):
            host.progress(done / 600, "Working")
            time.sleep(0.1)

    @declare
    def draw_many(host):
        sheets = [sheet for _ in range(12) for sheet in sampler()]
        for sheet in sheets[1:]:
            sheet.names.clear()
        publish(host, sheets)

    @declare
    def sign(host):
        sheet = Sheet("Signed")
        sheet.put(0, 0, [host.ask("Who signs?", [("Name", ""), ("Currency", "MXN")])])
        publish(host, [sheet])

    @declare
    def die_while_drawing(host):
        sheets = sampler()
        host._answer_cell = lambda *_: os._exit(1)
        publish(host, sheets)

    @declare
    def die(host):
        os._exit(1)


if __name__ == "__main__":
    pipes = Pipes.standard()
    declare_buttons()
    serve(pipes)
