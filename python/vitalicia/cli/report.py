"""`vitalicia report`, `verify`, `layouts` and `template`."""

from __future__ import annotations

import shutil

from vitalicia.actions.housekeeping import copy_template
from vitalicia.cli.app import command
from vitalicia.cli.flags import OUT, Given
from vitalicia.cli.inputs import output
from vitalicia.files import bundled
from vitalicia.files.folders import writing_folder
from vitalicia.messages import announce, chosen_language
from vitalicia.messages.words import SEX_NAMES


@command("study!", OUT)
def report(given: Given) -> None:
    from vitalicia.reports import write_report
    from vitalicia.reports.sections.common import tests_outcome

    made = write_report(given["study"], given["out"], chosen_language(), given["overwrite"])
    announce((*made.results.notes, *made.notes))
    for sex, basis in made.results.bases.items():
        given.report(basis.table.context, **made.results.values)
        headline = f"{SEX_NAMES[sex]}: e{basis.table.ages.start[0]} = {basis.table.ex[0]:.2f}."
        print(headline + (f" {tests_outcome(basis)}" if basis.tests else ""))
    given.wrote(made.pdf, made.workbook)


@command("folder!", "")
def verify(given: Given) -> int:
    from vitalicia.reports import verify_report

    found = verify_report(given["folder"])
    announce(found.notes)
    corrections = [one.id for one in found.corrections]
    given.report(holds=found.holds, changes=found.changes, corrections=corrections, moved=found.moved)
    print(*found.lines(), sep="\n")
    return 0 if found.holds else 1 if found.changes else 3


@command("", OUT)
def layouts(given: Given) -> None:
    shipped = sorted((bundled("templates") / "report").iterdir())
    with writing_folder(given["out"], given["overwrite"]) as scratch:
        for path in shipped:
            shutil.copyfile(path, scratch / path.name)
    given.wrote(*(given["out"] / path.name for path in shipped))


@command("", OUT)
def template(given: Given) -> None:
    output(given, csv=False)
    copy_template(given["out"], given["overwrite"])
    given.wrote(given["out"])
