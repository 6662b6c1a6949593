"""The report's folder: its note, its layouts, and how it is written."""

import hashlib
import io
import json
import os
import re
import shutil
from pathlib import Path

import openpyxl
import pytest
from PIL import Image
from pypdf import PdfReader

from tests.support.studies import MINIMAL, pdf_pages, snapshot, study_in
from vitalicia import InputError, __version__
from vitalicia.files import bundled
from vitalicia.graduation.laws import LAWS
from vitalicia.reports import verify_report, write_report
from vitalicia.reports.blocks import Chapter, Note
from vitalicia.reports.layout import PageLook, read_layout
from vitalicia.reports.pdf import write_pdf
from vitalicia.reports.sections import forecast, methods

TITLE = '=1+1 #table( $x$ <a> {{seed}} &P "q" \\'
SHORT = 'format = 1\n[page]\ncontents = false\n{page}\n[[sections]]\ncontent = "summary"\ntitle = "Top"\n'


def short_study(folder, page="", more=""):
    """A study whose layout is the summary alone, which is quick to set."""
    study = study_in(folder, 'sexes = ["male"]\n[output]\nlayout = "layout.toml"', years=[2019])
    (folder / "layout.toml").write_text(SHORT.format(page=page) + more, encoding="utf-8")
    return study


def test_the_note_has_every_section_and_a_summary_of_one_page(report):
    pages = pdf_pages(report.pdf)
    assert f"{report.results.values['e0_female']:.2f}" in pages[0]
    assert "any authority" in pages[0]
    assert "Contents" in pages[1]
    for part in read_layout(bundled("templates") / "report" / "note.toml").sections:
        # This study has no family pension.
        assert (part.title.en in pages[1]) == (part.content != "pensions")
    whole = " ".join(pages)
    assert hashlib.sha256((report.folder.parent / "counts.csv").read_bytes()).hexdigest() in whole
    assert all(words in whole for words in ("Back-test", "Run-off VaR", "Licence number", "commutation"))


def test_names_stay_text_in_the_pdf_and_the_workbook(report):
    names = TITLE, "=2+2 *b*", "=$3+3$ #table(", "+SUM(1) #read(1)"
    whole = " ".join(pdf_pages(report.pdf))
    cells = [cell for sheet in openpyxl.load_workbook(report.workbook) for row in sheet.iter_rows() for cell in row]
    assert all(name in whole for name in names)
    assert set(names) <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" for cell in cells)
    assert any(cell.value == pytest.approx(report.results.values["e0_female"], rel=1e-14) for cell in cells)


def test_the_record_holds_the_version_parameters_seed_and_hashes(report):
    record = json.loads((report.folder / "audit.json").read_text(encoding="utf-8"))
    assert (record["software"]["vitalicia"], record["seed"]) == (__version__, 0)
    assert record["parameters"]["graduation"] == {"method": "auto", "order": 2, "smoothing": "reml"}
    for name in ("study.toml", "counts.csv", "tables/own.csv"):
        original = (report.folder.parent / name).read_bytes()
        assert record["inputs"][f"study/{name}"]["sha256"] == hashlib.sha256(original).hexdigest()
    assert record["tables"] == report.results.tables


def test_sections_follow_the_study_in_spanish_with_a_blank_signing_block(tmp_path):
    made = write_report(study_in(tmp_path, 'sexes = ["male"]', 'language = "es"', years=[2019]), tmp_path / "out")
    whole = " ".join(pdf_pages(made.pdf))
    assert made.pdf.name == "nota-tecnica.pdf"
    assert "Nombre de quien firma Cédula profesional Institución Lugar Firma Fecha" in whole
    whole = re.sub(r"Andreev, E\. M\..*63–75\.", "", whole)  # the references' own titles
    assert not [words for words in ("Proyección", "Riesgo de longevidad", "Comparación", " the ") if words in whole]


def test_the_formula_of_every_law_closure_and_model_can_be_set(tmp_path):
    blocks = [block for law in LAWS for block in methods._law(law)] + list(methods._CLOSURE_FORMULAS.values())
    blocks += [methods.Equation("".join(term[0] for term in terms[1:]), "") for terms in forecast._PREDICTORS.values()]
    write_pdf(tmp_path / "a.pdf", Note("", "t", "", "", "", [Chapter("", "1", "t", blocks, False)]), PageLook(), None)
    assert "Heligman-Pollard (3)" in " ".join(pdf_pages(tmp_path / "a.pdf"))


def test_a_users_layout_sets_the_paper_logo_and_text_and_runs_nothing(tmp_path):
    text = '#read(\\"counts.csv\\") #import \\"@local/none:0.1.0\\" e0 is {{e0_male:1}}'
    more = f'[[sections]]\ntitle = {{ es = "Dictamen", en = "Opinion" }}\ntext = "{text}"'
    study = short_study(tmp_path, 'paper = "a4"\nlogo = "mine.png"\nfont = "No Such Font"', more)
    Image.new("RGB", (30, 10), (200, 0, 0)).save(tmp_path / "mine.png")
    made = write_report(study, tmp_path / "out")
    page = PdfReader(made.pdf).pages[0]
    assert round(page.mediabox.width) == 595
    assert Image.open(io.BytesIO(page.images[0].data)).getpixel((1, 1))[:3] == (200, 0, 0)
    e0 = made.results.values["e0_male"]
    assert f'Opinion #read("counts.csv") #import "@local/none:0.1.0" e0 is {e0:.1f}' in " ".join(pdf_pages(made.pdf))
    assert "“No Such Font” is not installed" in str(made.notes[0])
    assert (made.folder / "study" / "mine.png").exists()


@pytest.mark.parametrize(
    ("page", "more", "message"),
    [
        ('colour = "#000000"', "", "Did you mean “color”"),
        ('logo = "../outside.png"', "", "outside the study's folder"),
        ('logo = "counts.csv"', "", "PNG or JPEG"),
        ('header = "{{e0_mael}}"', "", "Did you mean “e0_male”.*Values: title, "),
        ('header = "{{title.__class__}}"', "", "no placeholder"),
        ('header = "{{life_table_male}}"', "", "is a table"),
        ("", '[[sections]]\ncontent = "summary"\ntitle = "Again"', "repeated"),
    ],
)
def test_a_bad_layout_writes_nothing(tmp_path, page, more, message):
    study = short_study(tmp_path / "study", page, more)
    Image.new("RGB", (1, 1)).save(tmp_path / "outside.png")
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match=message):
        write_report(study, tmp_path / "new" / "out")
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    "name", ["../counts.csv", "..\\counts.csv", "{outside}", "C:/a.csv", "link.csv", "up/counts.csv"]
)
def test_a_study_reads_nothing_outside_its_folder(tmp_path, name):
    study_in(tmp_path)
    folder = tmp_path / "inner"
    folder.mkdir()
    (folder / "link.csv").symlink_to(tmp_path / "counts.csv")
    (folder / "up").symlink_to(tmp_path)
    (folder / "s.toml").write_text(MINIMAL.replace('"counts.csv"', f"'{name.format(outside=tmp_path / 'counts.csv')}'"))
    with pytest.raises(InputError, match="outside the study's folder"):
        write_report(folder / "s.toml", folder / "out")


def test_a_report_is_replaced_only_when_asked_and_then_whole(tmp_path, monkeypatch):
    study, out = short_study(tmp_path), tmp_path
    write_report(study, out, "es")
    before = snapshot(out)
    with pytest.raises(InputError, match="already exists"):
        write_report(study, out, "en")

    (out / "~$nota-tecnica.xlsx").touch()
    with pytest.raises(InputError, match=r"nota-tecnica\.xlsx is open in Excel"):
        write_report(study, out, "es", overwrite=True)
    (out / "~$nota-tecnica.xlsx").unlink()

    def locked(source, target, replace=os.replace):
        if Path(target) == out / "technical-note.xlsx":
            raise PermissionError(13, "Permission denied", str(source), None, str(target))
        replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"technical-note\.xlsx .* open in Excel"):
        patch.setattr(os, "replace", locked)
        write_report(study, out, "en", overwrite=True)
    assert snapshot(out) == before

    write_report(study, out, "en", overwrite=True)
    assert [path.name for path in out.glob("*.pdf")] == ["technical-note.pdf"]
    assert study.exists()
    assert verify_report(out).holds


def test_the_shipped_brief_works_as_a_users_copy(tmp_path):
    shutil.copytree(bundled("templates") / "report", tmp_path / "house style")
    study = study_in(tmp_path, 'sexes = ["male"]\n[output]\nlayout = "house style/brief.toml"', years=[2019])
    whole = " ".join(pdf_pages(write_report(study, tmp_path / "out").pdf))
    assert "Limitations" in whole
    assert "Tests of fit" not in whole
