"""`vitalicia experience` and `compare-tables`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from vitalicia import formulas
from vitalicia.actions.compare_tables import comparison_sheet
from vitalicia.actions.experience import CREDIBLE, RATIO, experience_sheets, records_sheet
from vitalicia.actions.table_files import is_csv, write_rows
from vitalicia.cli.app import Overwrite, argument, command, option
from vitalicia.cli.inputs import OutFile, Sex
from vitalicia.cli.list_flags import Died, ListFlags
from vitalicia.cli.pricing_inputs import (
    CalendarYear,
    InterestRate,
    TableFileFlags,
    TableName,
    carried,
    names_of,
    proportion,
    required_year,
    tables_named,
)
from vitalicia.data.records.dates import day_number
from vitalicia.files import refuse_existing
from vitalicia.formulas.results import table_rows
from vitalicia.messages import announce
from vitalicia.messages.words import SEXES
from vitalicia.study.file_tables import of_sex
from vitalicia.valuation.experience import actual_against_expected, experience_by_age, read_records
from vitalicia.valuation.experience.records import FORM
from vitalicia.workbooks.xlsx import write_workbook


@command(
    "experience",
    "Exposición y real contra esperado a partir de pólizas con fechas.",
    "Exposure and actual against expected from policy records with dates.",
)
def experience(
    records: Annotated[
        Path,
        argument(
            "Una póliza por fila: fecha_nacimiento, fecha_alta, fecha_baja y murió.",
            "One policy a row: birth_date, entry_date, exit_date and died.",
        ),
    ],
    *,
    table: TableName,
    out: OutFile,
    start: Annotated[str | None, option("Primer día: 2020-01-01.", "First day: 2020-01-01.")] = None,
    end: Annotated[str | None, option("Último día: 2024-12-31.", "Last day: 2024-12-31.")] = None,
    sex: Sex = None,
    year: CalendarYear = None,
    overwrite: Overwrite = False,
    listed: ListFlags,
    died: Died = None,
    file: TableFileFlags,
) -> None:
    as_csv, sex = is_csv(out), SEXES(sex or "total")
    refuse_existing(out, overwrite)
    reference = of_sex(tables_named(table, file), None if sex == "total" else sex)
    found = listed.read(records, FORM, sex != "total", died=died)
    lives = read_records(found, start, end, sex, insist=listed.insist)
    by_age = experience_by_age(lives)
    ratios, notes = actual_against_expected(by_age, reference.table, year=required_year(year, reference))
    announce(notes)
    if as_csv:
        write_rows(out, table_rows(by_age.columns()), overwrite)
    else:
        copied = records_sheet(found.rows(), records.name)
        first, last = (day_number(day) if day else None for day in (start, end))
        sheets = experience_sheets(copied, reference, first, last, sex, year)
        write_workbook(out, [*sheets, copied.sheet, *carried(reference)], overwrite)
    if ratios["ratio"][-1] is not None:
        print(f"{RATIO}: {ratios['ratio'][-1]:.1%} ({ratios['lower'][-1]:.1%} – {ratios['upper'][-1]:.1%})")
        print(f"{CREDIBLE}: {ratios['credible_ratio'][-1]:.1%}")
    print(out)


@command(
    "compare-tables",
    "Compara dos tablas por razón de tasas, esperanza de vida y precio.",
    "Compare two tables by ratio of rates, life expectancy and price.",
)
def compare_tables(
    *,
    table: TableName,
    reference: Annotated[str, option("La otra tabla: nombre o archivo.", "The other table: a name or a file.")],
    rate: InterestRate,
    out: OutFile,
    sex: Sex = None,
    year: CalendarYear = None,
    overwrite: Overwrite = False,
    file: TableFileFlags,
) -> None:
    as_csv, interest = is_csv(out), proportion(rate, "--rate")
    refuse_existing(out, overwrite)
    first = tables_named(table, file)
    own, other = of_sex(first, sex), of_sex(tables_named(reference, file, names_of(first)), sex)
    year = required_year(year, own, other)
    if as_csv:
        write_rows(out, formulas.COMPARE_TABLES(own.table, other.table, interest, None, year), overwrite)
    else:
        write_workbook(out, [comparison_sheet(own, other, interest, year), *carried(own, other)], overwrite)
    print(out)
