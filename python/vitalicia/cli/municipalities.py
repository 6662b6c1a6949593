"""`vitalicia municipalities`."""

from __future__ import annotations

from pathlib import Path

from vitalicia.actions.municipal_summary import borrowing_note, summary_sheets
from vitalicia.actions.table_files import csv_file, is_csv, write_rows
from vitalicia.cli.app import command, progress_bar
from vitalicia.cli.flags import COUNT_FILES, COUNTS, OUT, WORKERS, Given
from vitalicia.cli.inputs import study_of, workers_of
from vitalicia.data.prepare import pandemic_doubts
from vitalicia.files import refuse_existing
from vitalicia.graduation.municipal import MUNICIPAL_CLOSURES, municipal_tables
from vitalicia.graduation.result import LEVEL, check_level
from vitalicia.messages import Text, announce, refusal, wording
from vitalicia.messages.words import SEX_NAMES
from vitalicia.study.loading import read_each
from vitalicia.workbooks.xlsx import write_workbook

MOST_PRINTED_FAULTS = 50


@command(COUNT_FILES, f"{OUT} summary closure close_from:--from-age level {COUNTS} {WORKERS}")
def municipalities(given: Given) -> None:
    out, overwrite, study, level = (
        given["out"],
        given["overwrite"],
        study_of(given),
        check_level(given.get("level", LEVEL)),
    )
    closure = MUNICIPAL_CLOSURES(given["closure"] or "open_group")
    summary, workers = _summary_file(out, given["summary"], overwrite), workers_of(given)
    with progress_bar() as progress:
        progress(0, given["deaths"].name)
        doing = str(Text("Graduando", "Graduating"))
        files = read_each(given["deaths"], given["population"] or (), by="municipality", **given.reading())
        tables = municipal_tables(
            files, study.data.years, next(iter(study.data.sexes or ()), None), closure=closure, level=level,
            from_age=given["close_from"], workers=workers, **vars(study.repairs),
            progress=lambda done: progress(0.15 + 0.55 * done, doing),
        )  # fmt: skip
        # The summary says which tables are missing and which are borrowed, so the tables never stand without it.
        if is_csv(summary):
            write_rows(summary, tables.summary_rows(), overwrite)
        else:
            write_workbook(summary, summary_sheets(tables), overwrite)
        with csv_file(out, overwrite) as stream:
            tables.write_csv(stream, lambda done: progress(0.7 + 0.3 * done, out.name))
    censuses = {
        year for one in files for year in one.frame["year"][one.frame["quantity"] != "deaths"].dropna().unique()
    }
    if len(censuses) < 2:
        given.leave("mid_year interpolation")
    announce((*pandemic_doubts(tables.years), *tables.notes, *(tables.state_notes if is_csv(summary) else ())))
    announce(
        Text("Sin tabla. ", "No table. ") + f"{place.label}, " + SEX_NAMES[one] + ": " + why
        for place, one, why in tables.failed[:MOST_PRINTED_FAULTS]
    )
    made, failed = len(tables.made), len(tables.failed)
    given.report(tables.context, tables=made, failed=failed)
    listed = wording("cli.tables_not_made", count=failed) if failed else ""
    print(Text(f"{made:,} tablas", f"{made:,} tables") + listed + ".", borrowing_note(tables), sep="\n")
    given.wrote(out, summary)


def _summary_file(out: Path, summary: Path | None, overwrite: bool) -> Path:
    if out.suffix.lower() != ".csv":
        raise refusal("cli.municipalities_csv", name=out.name)
    summary = summary or out.with_stem(f"{out.stem}-summary")
    if summary.suffix.lower() not in (".csv", ".xlsx") or str(summary.resolve()).lower() == str(out.resolve()).lower():
        raise refusal("cli.summary_file")
    for path in (out, summary):
        refuse_existing(path, overwrite)
    return summary
