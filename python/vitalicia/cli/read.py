"""`vitalicia read` and `quality`."""

from __future__ import annotations

import sys

from vitalicia.actions.quality import quality_sheets
from vitalicia.cli.app import command
from vitalicia.cli.flags import COUNT_FILES, COUNTS, OUT, READING, Given
from vitalicia.cli.inputs import output, region_of, study_of, write
from vitalicia.files import write_csv
from vitalicia.messages import announce
from vitalicia.study.basis import counts_of, data_checks


@command("file!", f"year:--years by {READING.replace('table_at', 'table_at:--table')}")
def read(given: Given) -> None:
    from vitalicia.data import reading

    counts = reading.read(given["file"], **given.take("year by"), **given.reading())
    announce(counts.notes)
    header, *rows = counts.rows()
    given.report(counts.context, columns=header, rows=rows)
    write_csv(sys.stdout, [header, *rows])


@command(COUNT_FILES, f"{OUT} region {COUNTS}")
def quality(given: Given) -> None:
    output(given, csv=False)
    study, region = study_of(given), region_of(given)
    counts = counts_of(region, study)
    announce(counts.notes)
    checks = data_checks(region, study, counts)
    given.report(counts.context, **{check.key: {"value": check.value, "verdict": check.verdict} for check in checks})
    write(given, lambda: quality_sheets(region, study, counts))
