"""`vitalicia experience`."""

from __future__ import annotations

from vitalicia.actions.experience import CREDIBLE, RATIO, experience_sheets, records_sheet
from vitalicia.cli.app import command
from vitalicia.cli.flags import LIST, OUT, TABLE_FILE, Given
from vitalicia.cli.inputs import BESIDE_A_LIST, list_of, on_sheets, output, tables_named, write, year_for
from vitalicia.data.records.dates import day_number
from vitalicia.messages import announce
from vitalicia.messages.words import SEXES
from vitalicia.study.file_tables import of_sex
from vitalicia.valuation.experience import actual_against_expected, experience_by_age, read_records
from vitalicia.valuation.experience.records import FORM
from vitalicia.workbooks.sheet import Sheet


@command("records!", f"table! {OUT} start end sex calendar_year:--years died {LIST} {TABLE_FILE}")
def experience(given: Given) -> None:
    output(given)
    sex, days = SEXES(given["sex"] or "total"), (given["start"], given["end"])
    reference = of_sex(tables_named(given, "table", BESIDE_A_LIST), None if sex == "total" else sex)
    found, year = list_of(given, "records", FORM, sex != "total"), year_for(given, reference.table)
    by_age = experience_by_age(read_records(found, *days, sex, insist=bool(given["insist"])))
    ratios, notes = actual_against_expected(by_age, reference.table, year=year)
    announce(notes)
    given.report(by_age.context, **ratios)
    if ratios["ratio"][-1] is not None:
        print(f"{RATIO}: {ratios['ratio'][-1]:.1%} ({ratios['lower'][-1]:.1%} – {ratios['upper'][-1]:.1%})")
        print(f"{CREDIBLE}: {ratios['credible_ratio'][-1]:.1%}")

    def sheets() -> list[Sheet]:
        copied, ((choice,), held) = records_sheet(found.rows(), given["records"].name), on_sheets([reference])
        first, last = (day_number(day) if day else None for day in days)
        return [*experience_sheets(copied, choice, first, last, sex, year), copied.sheet, *held]

    write(given, sheets, by_age.columns)
