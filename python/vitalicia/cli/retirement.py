"""`vitalicia annuity`, `pension` and `tables`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from vitalicia import formulas
from vitalicia.actions.own_tables import own_table_sheet
from vitalicia.actions.pension_plan import FIRST_PENSION, FUND, plan_sheet
from vitalicia.actions.renta_vitalicia import (
    BALANCE_NEEDED,
    INCOME_BOUGHT,
    PAYMENT,
    SAVING,
    retirement_sheet,
)
from vitalicia.actions.table_choice import OTHER_SEX, default_table
from vitalicia.cli import read as flags
from vitalicia.cli.app import Overwrite, argument, command, option
from vitalicia.cli.inputs import Sex
from vitalicia.cli.pricing_inputs import (
    CalendarYear,
    Frequency,
    InterestRate,
    TableFileFlags,
    TableName,
    Workbook,
    carried,
    check_workbook,
    is_file_name,
    names_of,
    proportion,
    required_year,
    show_results,
    tables_named,
)
from vitalicia.files import write_csv
from vitalicia.messages import InputError, announce, refusal
from vitalicia.study.choices import Plan, Product
from vitalicia.study.file_tables import of_sex
from vitalicia.workbooks.xlsx import write_workbook

Savings = Annotated[float, option("Saldo ya ahorrado.", "Balance already saved.")]


@command(
    "annuity",
    "Renta vitalicia: saldo necesario para una renta, o renta que compra un saldo.",
    "Renta vitalicia: the balance needed for an income, or the income that a balance buys.",
)
def annuity(
    *,
    table: TableName,
    rate: InterestRate,
    age: Annotated[float, option("Edad de retiro; 65 por omisión.", "Retirement age; 65 by default.")] = 65,
    income: Annotated[float | None, option("Renta anual deseada.", "Yearly income wanted.")] = None,
    balance: Annotated[float | None, option("Saldo disponible.", "Balance available.")] = None,
    sex: Sex = None,
    frequency: Frequency = 1,
    due: Annotated[bool, option("Pagos anticipados.", "Payments in advance.", "--due")] = False,
    growth: Annotated[str, option("Indexación anual, como 4%.", "Yearly indexation, such as 4%.")] = "0",
    guarantee: Annotated[float, option("Años garantizados.", "Years guaranteed.")] = 0,
    spouse_share: Annotated[str, option("Parte para el cónyuge, como 90%.", "Spouse's share, such as 90%.")] = "0",
    spouse_age: Annotated[float | None, option("Edad del cónyuge al retiro.", "Spouse's age at retirement.")] = None,
    spouse_table: Annotated[str | None, option("Tabla del cónyuge.", "The spouse's table.")] = None,
    spouse_sex: Annotated[str | None, option("Por omisión, el otro sexo.", "By default, the other sex.")] = None,
    age_today: Annotated[float | None, option("Edad actual, para el ahorro.", "Age today, for the saving.")] = None,
    savings: Savings = 0,
    year: CalendarYear = None,
    out: Workbook = None,
    overwrite: Overwrite = False,
    file: TableFileFlags,
) -> None:
    check_workbook(out, overwrite)
    if income is None and balance is None:
        raise InputError("Indique --income o --balance.", "Give --income or --balance.")
    tables, share = tables_named(table, file), proportion(spouse_share, "--spouse-share")
    own = of_sex(tables, sex)
    other = OTHER_SEX.get(own.sex or "")
    if share and (spouse_age is None or not (spouse_table or spouse_sex or len(tables) > 1 or other is None)):
        raise refusal("cli.spouse_incomplete")
    theirs = tables_named(spouse_table, file, names_of(tables)) if spouse_table else tables
    if share or spouse_table or other in theirs:
        spouse = of_sex(theirs, spouse_sex or (other if len(theirs) > 1 else None), "--spouse-sex")
    else:
        spouse = default_table(other) if other else own
    given = Product(
        age=age,
        rate=proportion(rate, "--rate"),
        amount=income or 0,
        frequency=frequency,
        due=due,
        growth=proportion(growth, "--growth"),
        guarantee=guarantee,
        spouse_share=share,
        spouse_age=spouse_age,
        year=required_year(year, own, spouse),
    )
    sheet = retirement_sheet(own, spouse, given, balance or 0, age_today, savings)
    if out:
        write_workbook(out, [sheet, *carried(own, spouse)], overwrite)
    wanted = {BALANCE_NEEDED: income, PAYMENT: income, INCOME_BOUGHT: balance, SAVING: income and age_today}
    show_results(sheet, [label for label, asked in wanted.items() if asked is not None])


@command(
    "pension",
    "Pensión que compran unas aportaciones crecientes.",
    "The pension that growing contributions buy.",
)
def pension(
    *,
    table: TableName,
    rate: InterestRate,
    age: Annotated[float, option("Edad actual.", "Age today.")],
    contribution: Annotated[float, option("Aportación del primer año.", "Contribution in the first year.")],
    retirement_age: Annotated[float, option("Edad de retiro; 65 por omisión.", "Retirement age; 65 by default.")] = 65,
    contribution_growth: Annotated[
        str, option("Su crecimiento anual, como 1%.", "Its yearly growth, such as 1%.")
    ] = "0",
    pension_growth: Annotated[str, option("Crecimiento anual de la pensión.", "Yearly growth of the pension.")] = "0",
    sex: Sex = None,
    frequency: Frequency = 1,
    savings: Savings = 0,
    inherited: Annotated[
        bool,
        option("El saldo se hereda antes del retiro.", "The balance is inherited before retirement.", "--inherited"),
    ] = False,
    year: CalendarYear = None,
    out: Workbook = None,
    overwrite: Overwrite = False,
    file: TableFileFlags,
) -> None:
    check_workbook(out, overwrite)
    own = of_sex(tables_named(table, file), sex)
    growths = proportion(contribution_growth, "--contribution-growth"), proportion(pension_growth, "--pension-growth")
    given = Plan(
        age=age,
        retirement_age=retirement_age,
        rate=proportion(rate, "--rate"),
        contribution=contribution,
        contribution_growth=growths[0],
        pension_growth=growths[1],
        frequency=frequency,
        savings=savings,
        inherited=inherited,
        year=required_year(year, own),
    )
    sheet = plan_sheet(own, given)
    if out:
        write_workbook(out, [sheet, *carried(own)], overwrite)
    show_results(sheet, [FIRST_PENSION, FUND])


@command(
    "tables",
    "Lista las tablas estándar, imprime una, o guarda una tabla propia con nombre en un libro.",
    "Lists the standard tables, prints one, or puts a table of your own in a workbook under a name.",
)
def tables(
    table: Annotated[str | None, argument("Nombre de una tabla, o su archivo.", "A table's name, or its file.")] = None,
    *,
    out: Workbook = None,
    overwrite: Overwrite = False,
    sheet: flags.SheetName = None,
    quantity: flags.Quantity = None,
    column: flags.ColumnName = None,
    decimal: flags.DecimalMark = None,
    per: flags.Per = None,
    file: TableFileFlags,
) -> None:
    check_workbook(out, overwrite)
    if (out is not None) != (table is not None and is_file_name(table)):
        raise refusal("cli.table_file_needs_out")
    if out is None or table is None:
        write_csv(sys.stdout, formulas.STANDARD_TABLE(table) if table else formulas.STANDARD_TABLES())
        return
    found = file.read(Path(table), sheet=sheet, quantity=quantity, column=column, decimal=decimal, per=per)
    announce(note for one in found for note in (*one.mortality.notes, *one.mortality.end_notes))
    sheets = [own_table_sheet(one, Path(table)).sheets[0] for one in found]
    write_workbook(out, sheets, overwrite)
    print(*(name for one in sheets for name, _ in one.names), sep="\n")
