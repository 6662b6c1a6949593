"""From a study file to a report's folder."""

from __future__ import annotations

import datetime
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from vitalicia.files import bundled, refuse_existing
from vitalicia.files.folders import inside, portable, refuse_open, writing_folder
from vitalicia.messages import InputError, Language, Text, collect_notes, current_language, use_language
from vitalicia.reports import audit
from vitalicia.reports.exchange import export_table, save_rows
from vitalicia.reports.forms import fill_form
from vitalicia.reports.layout import Layout, compose, logo_png, read_layout
from vitalicia.reports.pdf import write_pdf
from vitalicia.reports.placeholders import Placeholders
from vitalicia.reports.sections import NoteInputs
from vitalicia.reports.workbook import write_note_workbook
from vitalicia.study.choices import Study, read_study
from vitalicia.study.loading import under
from vitalicia.study.results import Progress, Results, compute

NOTE_NAME = Text("nota-tecnica", "technical-note")


@dataclass(frozen=True, eq=False)
class Report:
    """`notes` say what could not be kept of a form or a layout. The warnings on the figures are in the note itself."""

    folder: Path
    pdf: Path
    workbook: Path
    results: Results
    notes: tuple[Text, ...]


def write_report(
    study_path: str | Path,
    out: str | Path,
    language: Language | None = None,
    overwrite: bool = False,
    progress: Progress = lambda *_: None,
) -> Report:
    """Write the note, tables, filled forms, audit record and a copy of the study with its files: all, or none.

    The note is in `language`, else in the study's, else in the current one.

    >>> write_report("estudio.toml", "informe", "es").pdf.name
    'nota-tecnica.pdf'
    """
    study_path, out = Path(study_path), Path(out)
    study = read_study(study_path)
    language = language or study.language or current_language()
    pdf, workbook = (out / f"{NOTE_NAME.say(language)}{suffix}" for suffix in (".pdf", ".xlsx"))
    for path in (pdf, workbook, out / audit.RECORD):
        refuse_existing(path, overwrite)
        refuse_open(path)
    created = datetime.date.today().isoformat()
    with writing_folder(out, overwrite, _earlier_outputs(out) if overwrite else ()) as scratch:
        # Everything is read from the copies, so the hashes are those of what was really used.
        copies = scratch / audit.STUDY_FOLDER
        with under(study_path.name):
            layout, logo = _copy_files(study, study_path, copies)
            results = compute(study, copies, progress)
        progress(0.75, str(Text("Escribiendo la nota", "Writing the note")))
        with use_language(language), collect_notes() as notes:
            placeholders = Placeholders.of(results, created)
            notes += _fill_forms(study, copies, scratch / "forms", placeholders)
            with under(study.output.layout or "note.toml"):
                note = compose(layout, NoteInputs(results, study_path.name, audit.fingerprints(copies)), placeholders)
            write_pdf(scratch / pdf.name, note, layout.page, logo)
            write_note_workbook(scratch / workbook.name, note, layout.page, logo)
            _export_tables(results, scratch / "tables")
            audit.write_record(scratch, study_path.name, results, created)
    return Report(out, pdf, workbook, results, tuple(notes))


def _copy_files(study: Study, study_path: Path, copies: Path) -> tuple[Layout, bytes | None]:
    def copy(name: str) -> Path:
        source, target = inside(study_path.parent, name), copies / portable(name)
        target.parent.mkdir(parents=True, exist_ok=True)
        return shutil.copyfile(source, target)

    copies.mkdir()
    shutil.copyfile(study_path, copies / study_path.name)
    for name in (*(entry.file for entry in (*study.inputs, *study.tables)), *study.output.forms):
        copy(name)
    if not study.output.layout:
        ours = bundled("templates") / "report"
        layout = read_layout(ours / "note.toml")
        return layout, logo_png(ours / layout.page.logo) if layout.page.logo else None
    layout = read_layout(copy(study.output.layout))
    if not layout.page.logo:
        return layout, None
    with under(study.output.layout):
        return layout, logo_png(
            copy(str(PurePosixPath(portable(study.output.layout)).parent / portable(layout.page.logo)))
        )


def _fill_forms(study: Study, copies: Path, folder: Path, placeholders: Placeholders) -> Iterator[Text]:
    names = list(dict.fromkeys(map(portable, study.output.forms)))
    for name in names:
        short = PurePosixPath(name).name
        target = folder / (short if sum(PurePosixPath(other).name == short for other in names) == 1 else name)
        target.parent.mkdir(parents=True, exist_ok=True)
        with under(name):
            notes = fill_form(copies / name, target.with_suffix(".xlsx"), placeholders)
        yield from (name + ": " + note for note in notes)


def _export_tables(results: Results, folder: Path) -> None:
    folder.mkdir()
    for sex, basis in results.bases.items():
        for kind in ("life_table", "commutation"):
            if table := results.tables.get(f"{kind}_{sex}"):
                save_rows(folder / f"{kind}_{sex}.csv", [list(table), *zip(*table.values(), strict=True)])
        name = str(replace(basis.table.context, source=()).caption)
        for suffix in (".csv", ".xml"):
            export_table(basis.single, folder / f"qx_{sex}{suffix}", name, sex)
            if sex in results.outlooks:
                export_table(results.outlooks[sex].table, folder / f"forecast_qx_{sex}{suffix}", name, sex)


def _earlier_outputs(folder: Path) -> list[str]:
    """The untouched outputs of a report that is being replaced, which would otherwise pass for the new one's."""
    try:
        recorded = audit.read_record(folder)["outputs"]
    except InputError:
        return []
    found = []
    for name, then in recorded.items():
        try:
            if audit.fingerprint(inside(folder, name))["sha256"] == then["sha256"]:
                found.append(portable(name))
        except (InputError, OSError):
            continue
    return found
