"""The Report, Report a study, Verify report and Export table buttons."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from vitalicia.actions.declare import REPORT, TABLES, button
from vitalicia.actions.host import Host
from vitalicia.actions.report_study import study_on
from vitalicia.actions.table_choice import table_on
from vitalicia.files import unused_name
from vitalicia.messages import Text, announce, refusal

REPORT_FOLDER = Text("informe", "report")
_MOST_LINES = 10


@button(
    REPORT,
    20,
    "report",
    Text("Informe", "Report"),
    Text(
        "Escribe la nota técnica, en PDF y en libro, con las decisiones de sus hojas y un registro para verificarla.",
        "Writes the technical note, as PDF and workbook, with the choices on your sheets and a record to verify it by.",
    ),
)
def make_report(host: Host) -> None:
    from vitalicia.files.folders import writing_folder
    from vitalicia.reports import write_report

    study = study_on(host)
    folder = _new_folder(host)
    host.progress(0.02, str(Text("Escribiendo el estudio", "Writing the study")))
    with writing_folder(folder) as scratch:
        path = study.write(scratch)
        report = write_report(path, scratch / str(REPORT_FOLDER), progress=host.progress)
    pdf, workbook = (folder / one.relative_to(scratch) for one in (report.pdf, report.workbook))
    _show(host, pdf, workbook, [*study.signed.left_out, *study.differences(report.results), *report.notes])


@button(
    REPORT,
    30,
    "study",
    Text("Informe de un estudio", "Report a study"),
    Text(
        "Escribe la nota técnica de un archivo de estudio, con su diseño y sus formularios.",
        "Writes the technical note of a study file, with its layout and its forms.",
    ),
)
def report_from_study(host: Host) -> None:
    from vitalicia.reports import read_study, write_report

    path = host.pick_files(str(Text("Elija el archivo del estudio", "Pick the study file")))[0]
    read_study(path)
    report = write_report(path, _new_folder(host), progress=host.progress)
    _show(host, report.pdf, report.workbook, report.notes)


def _new_folder(host: Host) -> Path:
    """Hosts can only ask for a file, so the folder takes that file's name."""
    title = Text("Nombre de la carpeta del informe", "Name of the report's folder")
    chosen = host.pick_destination(str(title), f"{Text('nota-tecnica', 'technical-note')}.pdf")
    return unused_name(chosen.with_suffix("") if chosen.suffix.lower() in (".pdf", ".xlsx") else chosen)


def _show(host: Host, pdf: Path, workbook: Path, notes: Iterable[Text]) -> None:
    host.open_workbook(workbook)
    host.tell("\n\n".join(map(str, (Text(f"La nota quedó en {pdf}.", f"The note is at {pdf}."), *notes))))


@button(
    REPORT,
    40,
    "verify",
    Text("Verificar informe", "Verify report"),
    Text(
        "Repite el cálculo de un informe y dice si cambió algún archivo o alguna cifra.",
        "Repeats a report's calculation and says whether any file or figure has changed.",
    ),
)
def verify_report(host: Host) -> None:
    from vitalicia import reports

    picked = host.pick_files(str(Text("Elija la nota, o su audit.json", "Pick the note, or its audit.json")))[0]
    found = reports.verify_report(picked.parent, host.progress)
    lines, most = [*found.lines(), *found.notes], _MOST_LINES + len(found.corrections)
    host.tell("\n\n".join(map(str, lines[:most] + ["…"] * (len(lines) > most))), failed=bool(found.changes))


@button(
    TABLES,
    50,
    "table_out",
    Text("Exportar tabla", "Export table"),
    Text(
        "Guarda la tabla de la hoja activa como CSV o como XTbML, el formato de la Society of Actuaries.",
        "Saves the active sheet's table as CSV or as XTbML, the Society of Actuaries' format.",
    ),
)
def export_table(host: Host) -> None:
    from vitalicia import reports

    found = table_on(host)
    if found is None:
        raise refusal("sheets.no_table_to_export")
    table = found.table
    suffix = (".csv", ".xml")[host.choose(str(Text("¿En qué formato?", "In which format?")), ("CSV", "XTbML"))]
    path = host.pick_destination(str(Text("Guardar la tabla", "Save the table")), f"{Text('tabla', 'table')}{suffix}")
    # The user agreed to replace the file that was picked, and no other.
    named = path if path.suffix.lower() == suffix else path.with_name(path.name + suffix)
    reports.export_table(table, named, found.name.partition("!")[0], found.sex or "total", overwrite=named == path)
    announce([Text(f"La tabla quedó en {named}.", f"The table is at {named}."), *table.notes, *table.end_notes])
