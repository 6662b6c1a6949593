"""`vitalicia family`, and what `vitalicia value` does with a portfolio of families."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from vitalicia.actions.pension import pension_sheets
from vitalicia.actions.pension_rules import OWN_TABLES
from vitalicia.actions.portfolio import check_sheet_size, policies_sheet, portfolio_sheets
from vitalicia.actions.portfolio_risk import PortfolioChoices
from vitalicia.actions.table_files import is_csv
from vitalicia.cli.app import command
from vitalicia.cli.flags import READING, RULES, TABLE_FILE, Given
from vitalicia.cli.inputs import (
    BESIDE_A_LIST,
    NamedTable,
    is_file_name,
    list_of,
    on_sheets,
    output,
    show,
    tables_named,
    write,
    year_for,
)
from vitalicia.data.records import cells
from vitalicia.data.records.dates import day_number
from vitalicia.data.records.form import ListForm, spelled
from vitalicia.data.records.rows import Rows
from vitalicia.messages import InputError, Text, announce, collect_notes, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.study.choices import Pension
from vitalicia.study.file_tables import of_sex
from vitalicia.study.schema import as_number
from vitalicia.valuation import (
    FamiliesValue,
    FamilyPension,
    FamilyRules,
    family_pension,
    family_rules,
    read_families,
    value_families,
)
from vitalicia.valuation.family import members, words
from vitalicia.valuation.policies import FORM
from vitalicia.valuation.policy_file import read_policy_file
from vitalicia.workbooks.sheet import Sheet

_CSV_OUTPUTS = Options(
    {"members": ["integrantes"], "withdrawal": ["retiro_programado"], "cash_flows": ["flujos"], "summary": ["resumen"]}
)
_DROPOUT = ListForm(
    spelled(age="edad", dropout="deserción"),
    (("age",), ("dropout",)),
    ("age", "dropout"),
    wording("pensions.dropout_file"),
)
_NAMED_IN_FILE = re.compile(r"(.+\.[A-Za-z]{2,4}):(.+)")
_YEARS_APART = 5


@command(
    "members!",
    f"{RULES.replace('rules', 'rules!', 1)} table! female_table pensioner_table rate! balance pension kind fund_return "
    f"calendar_year out output overwrite {TABLE_FILE}",
)
def family(given: Given) -> None:
    out = output(given)
    wanted = _CSV_OUTPUTS(given["output"] or "members") if out and is_csv(out) else "members"
    if not (given["balance"] or given["pension"]):
        raise InputError("Indique --balance, --pension o ambos.", "Give --balance, --pension or both.")
    rows, law = _members(given["members"]), _rules(given)
    try:
        people = members.read_family(rows)[0]
    except InputError as error:
        raise error.within("family") from None
    heads = people[people.role == members.PENSIONER]
    has_own = len(heads) and "pensioner_table" in given
    own = [of_sex(_named(given, "pensioner_table"), heads.sexes[0], "--pensioner-table")] if has_own else []
    others = people[people.role != members.PENSIONER] if has_own else people
    chosen = [*_by_sex(given, set(others.sexes)), *own]
    men, women, *theirs = (one.table for one in chosen)
    terms = {"year": year_for(given, men, women, *theirs), **given.take("kind pension balance")}
    found = family_pension(rows, given["rate"], law, men, women, next(iter(theirs), None), **terms)
    announce(found.notes)
    summary, compared = found.summary(), found.withdrawal(given["fund_return"])
    given.report(found.context, **summary, members=found.columns(), withdrawal=compared)
    _print(found, compared)

    def sheets() -> list[Sheet]:
        (male, female, *special), held = on_sheets(chosen)
        listed = tuple(zip(people.roles, people.sexes, people.age.tolist(), strict=True))
        settled: dict[str, Any] = terms | given.take("rate fund_return") | {"kind": found.kind}
        choice = Pension(family=listed, rules=law.based_on, changes=law.changes(), **settled)
        return [*pension_sheets(male, female, next(iter(special), None), choice), *held]

    columns: dict[str, Callable[[], dict[str, Any]]] = {
        "members": found.columns,
        "cash_flows": found.cash_flows,
        "withdrawal": lambda: compared,
        "summary": lambda: {"key": list(summary), "value": list(summary.values())},
    }
    write(given, sheets, columns[wanted])


def _members(typed: str) -> list[list[Any]]:
    """`pensioner,male,65;spouse,female,62`, or a file, whose rows keep their numbers."""
    if is_file_name(typed) or Path(typed[:200]).is_file():
        found = read_policy_file(typed, form=members.FORM)
        announce(found.notes)
        header, *rows = found.rows()
        return [header, *[[None] * len(header)] * (found.first_row - 2), *rows]
    people = [re.split(r"[,:\s]+", person.strip()) for person in typed.split(";") if person.strip()]
    for number, person in enumerate(people, 1):
        if len(person) != len(members.FORM.required):
            raise refusal("pensions.bad_row", row=number, why=wording("pensions.typed_family")).within("family")
    return [list(map(as_number, person)) for person in people]


def _rules(given: Given) -> FamilyRules:
    flag = "--rules"
    try:
        law, flag = family_rules(given["rules"]), "--dropout"
        if "dropout" in given:
            found = read_policy_file(given["dropout"], form=_DROPOUT)
            columns = Rows(found.columns, _DROPOUT, found.decimal).given
            ages, rates = (cells.numbers(columns[role], found.decimal).tolist() for role in ("age", "dropout"))
            law = law.changed((f"dropout_{age:g}", rate) for age, rate in zip(ages, rates, strict=True) if rate == rate)
        flag, pairs = "--rule", [one.partition("=") for one in given["rule"] or ()]
        if not all(value.strip() for _, _, value in pairs):
            raise refusal("pensions.typed_rule")
        return law.changed((key, as_number(value)) for key, _, value in pairs)
    except InputError as error:
        raise error.within(flag) from None


def _named(given: Given, flag: str, reading: str = READING) -> dict[str, NamedTable]:
    """As `tables_named`; `FILE:NAME` picks one of a file's tables, so that each flag may have its own."""
    typed = dict(given.typed)
    for name in dict.fromkeys(("table", flag)):
        if match := _NAMED_IN_FILE.fullmatch(given[name]):
            typed |= {name: match[1]} | ({"name": match[2]} if name == flag else {})
    return tables_named(replace(given, typed=typed), flag, reading)


def _by_sex(given: Given, sexes: set[str], reading: str = READING) -> list[NamedTable]:
    """The men's and the women's. A sex that nobody has needs no table, and one sex's never serves the other."""
    found = _named(given, "table", reading)
    hers = _named(given, "female_table", reading) if "female_table" in given else found
    if "female" in sexes and hers is found and not found.keys() & {"female", "total"}:
        raise refusal("pensions.female_table_needed")
    spare = next(iter(found.values()))
    return [
        of_sex(tables, sex, flag) if sex in sexes or sex in tables else spare
        for tables, sex, flag in ((found, "male", "--table"), (hers, "female", "--female-table"))
    ]


def _print(found: FamilyPension, compared: dict[str, Any]) -> None:
    summary = found.summary()
    for key in words.FIGURES:
        label = words.figure(key, found.rules.based_on)
        if key == "factor":
            print(f"{label!s:<42}{summary[key]:>22.6f}")
        elif summary[key]:
            show(label, float(summary[key]))
    titles = str(Text("Edad, Parte, Al mes, Precio de 1", "Age, Share, Monthly, Price of 1")).split(", ")
    print("\n{:<22}{:>5}{:>10}{:>15}{:>12}".format("", *titles))
    for role, sex, age, share, factor, monthly, _ in zip(*found.columns().values(), strict=True):
        who = str(words.ROLE_NAMES[role] + ", " + words.SEX_WORDS[sex])
        print(f"{who:<22}{age:>5}{share:>10.2%}{monthly:>15,.2f}{factor:>12.6f}")
    print(f"\n{titles[0]:>5}{words.ANNUITY!s:>22}{words.WITHDRAWAL!s:>24}")
    for age, annuity, drawn in zip(
        *(compared[key][::_YEARS_APART] for key in ("age", "annuity", "withdrawal")), strict=True
    ):
        print(f"{age:>5}{annuity:>22,.2f}{drawn:>24,.2f}")


def families_of(given: Given, insist: bool) -> tuple[FamiliesValue, Callable[[], list[Sheet]]]:
    """The value of the list of `vitalicia value --rules`, and how to make its workbook."""
    law, found, date = _rules(given), list_of(given, "policies", FORM, True), given["date"]
    if given["out"] and not is_csv(given["out"]):
        check_sheet_size(len(found.columns[0][1]))
    families = read_families(found.columns, date, found.first_row, found.decimal, insist)
    chosen = _by_sex(given, {members.BY_CODE[code] for code in set(families.members.sex.tolist())}, BESIDE_A_LIST)
    own: dict[str, NamedTable] = {}
    for flag in filter(given.__contains__, OWN_TABLES):
        tables = _named(given, flag, BESIDE_A_LIST)
        is_hers = flag.startswith("female")
        own[flag] = of_sex(tables, None if len(tables) == 1 else "female" if is_hers else "male")
        own |= {f"female_{flag}": tables["female"]} if len(tables) > 1 and "female" in tables and not is_hers else {}
    tables_used = [one.table for one in (*chosen, *own.values())]
    year = families.valuation_year if "calendar_year" not in given and date else year_for(given, *tables_used)
    named = {flag: one.table for flag, one in own.items()}
    valued = value_families(families, given["rate"], law, tables_used[0], tables_used[1], year, **named)
    announce((*valued.notes, *found.notes))

    def sheets() -> list[Sheet]:
        day = day_number(date) if date else None
        choices = PortfolioChoices(given["rate"], year, day, 0, rules=law.based_on, changes=law.changes())
        with collect_notes():
            listed, ((men, women, *others), held) = (
                policies_sheet(found.rows(), given["policies"].name),
                on_sheets([*chosen, *own.values()]),
            )
            own_tables = dict(zip(own, others, strict=True))
            return [*portfolio_sheets(listed, men, women, choices, own_tables=own_tables), listed.sheet, *held]

    return valued, sheets
