"""`vitalicia longevity`."""

from __future__ import annotations

from typing import Annotated

from vitalicia.actions.forecast import forecast_table
from vitalicia.actions.longevity_cost import PRODUCTS, cost_sheet
from vitalicia.cli.app import Overwrite, command, option
from vitalicia.cli.pricing_inputs import (
    Frequency,
    InterestRate,
    TableFileFlags,
    Workbook,
    carried,
    check_workbook,
    proportion,
    show_results,
    tables_named,
)
from vitalicia.cli.value import HistoryFlags
from vitalicia.messages import refusal
from vitalicia.study.choices import Product
from vitalicia.study.file_tables import of_sex
from vitalicia.tables.generational import CohortTable, GenerationalTable
from vitalicia.workbooks.xlsx import write_workbook


@command(
    "longevity",
    "Costo de tarifar con una tabla estática si la mortalidad sigue la proyección.",
    "The cost of pricing on a static table if mortality follows the forecast.",
)
def longevity(
    *,
    rate: InterestRate,
    year: Annotated[int, option("Año de entrada.", "Year of entry.")],
    table: Annotated[
        str | None,
        option(
            "Archivo de una tabla generacional, en vez de --deaths.",
            "A generational table's file, instead of --deaths.",
        ),
    ] = None,
    retirement_age: Annotated[float, option("Edad de retiro; 65 por omisión.", "Retirement age; 65 by default.")] = 65,
    frequency: Frequency = 1,
    out: Workbook = None,
    overwrite: Overwrite = False,
    file: TableFileFlags,
    past: HistoryFlags,
) -> None:
    check_workbook(out, overwrite)
    given = Product(rate=proportion(rate, "--rate"), year=year, age=retirement_age, frequency=frequency)
    history = None if table else past.read()
    own = of_sex(tables_named(table, file), past.sex) if table else history and forecast_table(history)
    if not own or (table and past.deaths) or not isinstance(own.table, CohortTable | GenerationalTable):
        raise refusal("cli.history_or_table")
    sheet = cost_sheet(own, given)
    if out:
        write_workbook(out, [sheet, *carried(own)], overwrite)
    show_results(sheet, [])
    costs = [cells for cells, _ in sheet.formulas if cells.width == 5]
    titles = [title for title in PRODUCTS.values() if str(title) in sheet.cells.values()]
    for title, cells in zip(titles, costs, strict=True):
        header, *rows = cells.values()
        print(f"\n{title}\n" + "".join(f"{name:>10}" for name in header))
        for age, static, dynamic, cost, relative in rows:
            print(f"{age:10g}{static:10.4f}{dynamic:10.4f}{cost:10.4f}{relative or 0:10.2%}")
