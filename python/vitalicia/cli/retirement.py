"""`vitalicia annuity`, `pension` and `longevity`."""

from __future__ import annotations

from dataclasses import replace

from vitalicia.actions.forecast import forecast_table
from vitalicia.actions.longevity_cost import ENTRY_AGES, PRODUCTS, cost_sheet
from vitalicia.actions.pension_plan import FIRST_PENSION, FUND, plan_sheet
from vitalicia.actions.renta_vitalicia import BALANCE_NEEDED, INCOME_BOUGHT, PAYMENT, SAVING, retirement_sheet
from vitalicia.actions.table_choice import DEFAULT_TABLES, OTHER_SEX
from vitalicia.cli.app import command
from vitalicia.cli.flags import HISTORY, TABLE_FILE, Given
from vitalicia.cli.inputs import (
    NamedTable,
    on_sheets,
    outlook_of,
    output,
    region_of,
    show,
    tables_named,
    write,
    year_for,
)
from vitalicia.messages import InputError, Text, announce, refusal
from vitalicia.study.choices import Plan, Product
from vitalicia.study.file_tables import of_sex
from vitalicia.study.pricing import Terms, plan_of
from vitalicia.study.typed import fill
from vitalicia.tables.generational import CohortTable, GenerationalTable
from vitalicia.valuation.retirement import income_bought, saving_needed
from vitalicia.valuation.static_table import static_cost
from vitalicia.workbooks.sheet import Sheet

_BASIS = f"rate! calendar_year:--years sex frequency out overwrite {TABLE_FILE}"
_SPOUSE = "spouse_share spouse_age spouse_table spouse_sex"


@command("", f"table! age income balance due growth guarantee {_SPOUSE} age_today savings {_BASIS}")
def annuity(given: Given) -> None:
    out, income, balance = output(given, csv=False), given["income"], given["balance"]
    if income is None and balance is None:
        raise InputError("Indique --income o --balance.", "Give --income or --balance.")
    tables = tables_named(given, "table")
    lives = [of_sex(tables, given["sex"])]
    if given["spouse_share"] or out:
        lives.append(_spouse(given, tables, lives[0]))
    terms = given.take("age rate frequency due growth guarantee" + " spouse_share spouse_age" * (len(lives) - 1))
    product = fill(Product, **{"age": 65, **terms}, year=year_for(given, *(one.table for one in lives)))
    factor = Terms(product, tuple(one.table for one in lives[: 1 + bool(product.spouse_share)])).factor()
    figures: dict[str, tuple[Text, float]] = {}
    if income is not None:
        figures |= {"balance_needed": (BALANCE_NEEDED, factor * fill(Product, age=0, amount=income).amount)}
        figures |= {"payment": (PAYMENT, income / product.frequency)}
    if balance is not None:
        figures |= {"income_bought": (INCOME_BOUGHT, float(income_bought(balance, factor)))}
    if income is not None and "age_today" in given:
        saving = given["age_today"], product.age, product.rate or 0, given["savings"] or 0, 0, product.frequency
        figures |= {"saving_needed": (SAVING, float(saving_needed(factor * income, *saving)))}
    given.report(lives[0].table.context, factor=factor, **{name: value for name, (_, value) in figures.items()})
    for label, value in figures.values():
        show(label, value)

    def sheets() -> list[Sheet]:
        (own, spouse), held = on_sheets(lives)
        saving = balance or 0, given["age_today"], given["savings"] or 0
        return [retirement_sheet(own, spouse, replace(product, amount=income or 0), *saving), *held]

    write(given, sheets)


def _spouse(given: Given, tables: dict[str, NamedTable], own: NamedTable) -> NamedTable:
    """A sheet has a spouse's table even with no share, ready for one to be typed."""
    other, share, sex = OTHER_SEX.get(own.sex), given["spouse_share"], given["spouse_sex"]
    if share and ("spouse_age" not in given or not ("spouse_table" in given or sex or len(tables) > 1 or not other)):
        raise refusal("cli.spouse_incomplete")
    theirs = tables_named(given, "spouse_table") if "spouse_table" in given else tables
    if share or theirs is not tables or other in theirs:
        return of_sex(theirs, sex or (other if len(theirs) > 1 else None), "--spouse-sex")
    return NamedTable(DEFAULT_TABLES[other]) if other else own


_PLAN = "age! contribution! retirement_age contribution_growth pension_growth savings inherited"


@command("", f"table! {_PLAN} {_BASIS}")
def pension(given: Given) -> None:
    output(given, csv=False)
    own = of_sex(tables_named(given, "table"), given["sex"])
    plan = fill(Plan, **given.take(f"rate frequency {_PLAN.replace('!', '')}"), year=year_for(given, own.table))
    found = plan_of(plan, own.table)
    announce(found.notes)
    given.report(own.table.context, **found.summary())
    show(FIRST_PENSION, float(found.pension))
    show(FUND, float(found.fund))

    def sheets() -> list[Sheet]:
        (choice,), held = on_sheets([own])
        return [plan_sheet(choice, plan), *held]

    write(given, sheets)


@command("", f"table retirement_age {_BASIS.replace('calendar_year:--years', 'calendar_year!')} {HISTORY}")
def longevity(given: Given) -> None:
    output(given, csv=False)
    if ("table" in given) == ("deaths" in given):
        raise refusal("cli.history_or_table")
    terms = {"age": given.get("retirement_age", 65), "year": given["calendar_year"], **given.take("rate frequency")}
    product = fill(Product, **terms)
    held = (
        of_sex(tables_named(given, "table"), given["sex"])
        if "table" in given
        else outlook_of(given, lambda: region_of(given))
    )
    table = held.table
    if not isinstance(table, CohortTable | GenerationalTable):
        raise refusal("cli.history_or_table")
    entry = [age for age in ENTRY_AGES if table.first_age <= age < table.last_age] or [table.first_age]
    for kind, title in PRODUCTS.items():
        if ages := [age for age in entry if kind != "pension_plan" or age < product.age]:
            options = kind, None, product.age, None, product.frequency
            columns = static_cost(table, ages, product.rate or 0, given["calendar_year"], *options).columns()
            given.report(table.context, **{kind: columns})
            print(f"\n{title}\n" + "".join(f"{name:>10}" for name in columns))
            for age, static, dynamic, cost, relative in zip(*columns.values(), strict=True):
                print(f"{age:10g}{static:10.4f}{dynamic:10.4f}{cost:10.4f}{relative or 0:10.2%}")

    def sheets() -> list[Sheet]:
        choice = on_sheets([held])[0][0] if isinstance(held, NamedTable) else forecast_table(held)
        return [cost_sheet(choice, product), *choice.sheets]

    write(given, sheets)
