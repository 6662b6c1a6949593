"""`vitalicia tables`, `compare-tables` and `export`."""

from __future__ import annotations

import sys
from pathlib import Path

from vitalicia import formulas
from vitalicia.actions.compare_tables import comparison_sheet
from vitalicia.cli.app import command
from vitalicia.cli.flags import OUT, TABLE_FILE, Given
from vitalicia.cli.inputs import is_file_name, on_sheets, output, tables_named, write, year_for
from vitalicia.files import refuse_existing, write_csv
from vitalicia.messages import Text, announce, refusal
from vitalicia.messages.words import SEXES
from vitalicia.study.file_tables import of_sex
from vitalicia.valuation import experience
from vitalicia.workbooks.sheet import Sheet
from vitalicia.workbooks.xlsx import write_workbook


@command("table", f"out overwrite {TABLE_FILE}")
def tables(given: Given) -> None:
    out, name = output(given, csv=False), given["table"]
    if (out is not None) != (name is not None and is_file_name(name)):
        raise refusal("cli.table_file_needs_out")
    if out is None:
        header, *rows = formulas.STANDARD_TABLE(name) if name else formulas.STANDARD_TABLES()
        given.report(columns=header, rows=rows)
        write_csv(sys.stdout, [header, *rows])
        return
    found = tables_named(given, "table").values()
    announce(note for one in found for note in one.table.end_notes)
    sheets = on_sheets(found)[1]
    write_workbook(out, sheets, given["overwrite"])
    given.files.append(out)
    given.report(names=[name for sheet in sheets for name, _ in sheet.names])
    print(*given.results["names"], sep="\n")


@command("", f"table! reference! rate! {OUT} sex calendar_year:--years {TABLE_FILE}")
def compare_tables(given: Given) -> None:
    output(given)
    both = [of_sex(tables_named(given, flag), given["sex"]) for flag in ("table", "reference")]
    rate, year = given["rate"], year_for(given, *(one.table for one in both))
    columns = experience.compare_tables(both[0].table, both[1].table, rate, year=year)
    given.report(both[0].table.context, **columns)

    def sheets() -> list[Sheet]:
        (own, other), held = on_sheets(both)
        return [comparison_sheet(own, other, rate, year), *held]

    write(given, sheets, lambda: columns)


@command("source!", f"{OUT} sex calendar_year:--years {TABLE_FILE.replace('table_at', 'table_at:--table')}")
def export(given: Given) -> None:
    from vitalicia.reports import export_table

    out, source = given["out"], given["source"]
    refuse_existing(out, given["overwrite"])
    year = {"year": given["calendar_year"]} if is_file_name(source) else {}
    found = of_sex(tables_named(given, "source", **year), given["sex"])
    name = given["name"] or (found.source if isinstance(found.source, str) else Path(source).stem)
    rates = found.table
    export_table(rates, out, name, SEXES(given["sex"] or found.sex), given["overwrite"])
    if out.suffix.lower() == ".csv" and found.path is None:
        given.leave("name")
    announce((*rates.notes, *rates.end_notes))
    given.report(rates.context, first_age=rates.first_age, last_age=rates.last_age)
    given.files.append(out)
    print(Text("Edades ", "Ages ") + f"{rates.first_age}–{rates.last_age}: {out}")
