"""From a command's flags to its study, data and tables, and to where its work runs and its output goes."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vitalicia.actions.own_tables import own_table_sheet
from vitalicia.actions.table_choice import TableChoice
from vitalicia.actions.table_files import is_csv, write_rows
from vitalicia.cli.flags import FORECASTING, READING, Given
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.records.form import ListForm, stated_roles
from vitalicia.files import refuse_existing
from vitalicia.formulas.results import table_rows
from vitalicia.messages import InputError, Text, announce, refusal
from vitalicia.parallel import Workers
from vitalicia.study.basis import sex_of
from vitalicia.study.choices import Study
from vitalicia.study.file_tables import FileTable, file_tables
from vitalicia.study.loading import read, read_file, standard_entry
from vitalicia.study.outlook import Outlook, build_outlook
from vitalicia.study.typed import choose
from vitalicia.tables.generational import CohortTable, GenerationalTable
from vitalicia.tables.survival import Mortality
from vitalicia.valuation.policy_file import PolicyFile, read_policy_file
from vitalicia.workbooks.sheet import Sheet
from vitalicia.workbooks.xlsx import write_workbook

# In a command that reads a list of people, these are the list's; the rest go to its other file.
_OF_A_LIST = "sheet decimal map male insist"
BESIDE_A_LIST = " ".join(name for name in READING.split() if name not in _OF_A_LIST.split())


def output(given: Given, csv: bool = True) -> Path | None:
    """`--out`, checked before any long work."""
    if (out := given["out"]) is not None:
        if is_csv(out) and not csv:
            raise InputError(
                "--out: este comando escribe un libro .xlsx.", "--out: this command writes an .xlsx workbook."
            )
        refuse_existing(out, given["overwrite"])
    return out


def write(given: Given, sheets: Callable[[], Sequence[Sheet]], columns: Callable[[], Mapping[str, Any]] = dict) -> None:
    """The workbook or the CSV that `--out` asks for, if any."""
    if (out := given["out"]) is not None:
        if is_csv(out):
            write_rows(out, table_rows(columns()), given["overwrite"])
        else:
            write_workbook(out, sheets(), given["overwrite"])
        given.wrote(out)


def show(label: Text, value: float | None) -> None:
    figure = "—" if value is None else f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"
    print(f"{label!s:<42}{figure:>22}")


def workers_of(given: Given) -> Workers:
    """Only a command line or Python code can name a cluster."""
    if "workers" in given and "cluster" in given:
        raise refusal("cli.workers_or_cluster")
    workers = Workers(given["workers"], given["cluster"])
    workers.check()
    return workers


def study_of(given: Given, words: str = "", **defaults: Any) -> Study:
    return choose(**defaults | given.take(f"year sex mid_year interpolation {words}"))


def catalogue_of(given: Given, reading: str = READING) -> Catalogue:
    return Catalogue(read(given["deaths"], *(given["population"] or ()), **given.reading(reading)))


def region_of(given: Given, reading: str = READING) -> Region:
    return catalogue_of(given, reading).region(given["region"])


def outlook_of(given: Given, region: Callable[[], Region], words: str = "", **defaults: Any) -> Outlook:
    """A forecast always takes its populations at mid-year, so that flag is left for a note."""
    study, found = choose(**defaults | given.take(f"sex interpolation {FORECASTING} {words}")), region()
    outlook = build_outlook(found, study, sex_of(found, study))
    if not found.has_counts or not any(found.is_estimated(year, True) for year in outlook.data.deaths.years.tolist()):
        given.leave("interpolation")
    return outlook


def list_of(given: Given, name: str, form: ListForm, by_sex: bool) -> PolicyFile:
    options = given.take("sheet decimal period date_order male died")
    found = read_policy_file(given[name], form=form, map=stated_roles(given["map"] or ()), **options)
    try:
        found.check(by_sex)
    except InputError as error:
        raise error.within(given[name].name) from None
    return found


@dataclass(frozen=True, eq=False)
class NamedTable:
    """A standard table, or one of a file."""

    source: str | FileTable
    path: Path | None = None

    @property
    def sex(self) -> str:
        return standard_entry(self.source).sex if isinstance(self.source, str) else self.source.sex

    @property
    def table(self) -> Mortality:
        return standard_entry(self.source).table if isinstance(self.source, str) else self.source.mortality


def is_file_name(text: str) -> bool:
    return bool(re.search(r"[/\\]|\.[A-Za-z]{2,4}$", text))


def tables_named(given: Given, flag: str, reading: str = READING, **options: Any) -> dict[str, NamedTable]:
    """By sex, the standard table that a flag names or the tables of its file. The reading flags go to `--table`'s."""
    text = given[flag]
    if not (is_file_name(text) or Path(text).is_file()):
        return {standard_entry(text).sex: NamedTable(standard_entry(text).name)}
    is_first = flag in ("table", "source") or text == given["table"] or not is_file_name(given["table"])
    counts = read_file(text, expected="qx", **options, **given.reading(reading if is_first else ""))
    improving = given.take("base_year convention") if (counts.frame["quantity"] == "improvement").any() else {}
    naming = {"suggested" if flag == "source" else "name": given["name"]}
    tables = file_tables(counts, **naming, **improving)
    announce(note for table in tables for note in table.mortality.notes)
    return {table.sex: NamedTable(table, Path(text)) for table in tables}


def year_for(given: Given, *tables: Mortality) -> int | None:
    """A command gives the same answer every year, so it does not take the year from the clock as a button does."""
    for table in (dated := [table for table in tables if isinstance(table, CohortTable | GenerationalTable)]):
        table.check(float(table.first_age), 0.0, given["calendar_year"])
    return given["calendar_year"] if dated else None


def on_sheets(tables: Iterable[NamedTable]) -> tuple[list[TableChoice], list[Sheet]]:
    """The tables as a valuation sheet takes them, and the sheets that hold those of files."""
    made: dict[NamedTable, TableChoice] = {}
    for one in (tables := list(tables)):
        taken = [name for choice in made.values() for sheet in choice.sheets for name, _ in sheet.names]
        if one not in made:
            held = one.source
            made[one] = (
                TableChoice(held, one.sex)
                if isinstance(held, str)
                else own_table_sheet(held, one.path or Path(), taken)
            )
    return [made[one] for one in tables], [sheet for choice in made.values() for sheet in choice.sheets]
