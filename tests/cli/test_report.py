"""`vitalicia report`, `verify`, `layouts` and `export`."""

import openpyxl
import pandas as pd
import pytest

from tests.support.command import vitalicia
from tests.support.shared import shared
from tests.support.studies import study_in


def test_from_a_study_with_its_own_layout_and_form_to_a_verdict(tmp_path):
    extra = 'sexes = ["male"]\n[output]\nlayout = "brief.toml"\nforms = ["form.xlsx"]'
    study, out = study_in(tmp_path, extra, 'language = "en"', years=[2019]), tmp_path / "out"
    assert vitalicia("layouts", "--out", tmp_path).status == 0
    assert "already exists" in vitalicia("layouts", "--out", tmp_path).err
    book = openpyxl.Workbook()
    book.active["A1"] = "{{e0_male}}"
    book.save(tmp_path / "form.xlsx")

    run = vitalicia("report", study, "--out", out, "--lang", "es")
    assert (run.status, "Aviso: Los datos vienen en grupos de edad" in run.err) == (0, True)
    assert run.out.splitlines()[1] == str(out / "nota-tecnica.pdf")
    e0 = pd.read_csv(out / "tables" / "life_table_male.csv")["ex"][0]
    assert openpyxl.load_workbook(out / "forms" / "form.xlsx").active["A1"].value == pytest.approx(e0)
    assert vitalicia("report", study, "--out", out).status == 2
    assert vitalicia("verify", out).status == 0

    (out / "forms" / "form.xlsx").unlink()
    run = vitalicia("verify", out)
    assert (run.status, run.out.splitlines()[0]) == (1, "The report does NOT verify.")
    assert "forms/form.xlsx" in run.out


def test_bad_input_exits_2(tmp_path):
    for arguments, message in (
        (("verify", tmp_path), "not a report's folder"),
        (("report", tmp_path / "none.toml", "--out", tmp_path / "out"), "no such file"),
        (("export", "EMSSAH-97", "--out", tmp_path / "a.xlsx"), "must end in .csv"),
        (("export", "EMSSAH-97", "--sex", "female", "--out", tmp_path / "a.csv"), "is for men"),
        (("export", "none.csv", "--out", tmp_path / "a.csv"), "none.csv"),
    ):
        run = vitalicia(*arguments)
        assert (run.status, message in run.err) == (2, True), run.err
    assert list(tmp_path.iterdir()) == []


def test_a_standard_table_goes_to_xtbml_and_on_to_csv(tmp_path):
    assert vitalicia("export", "EMSSAH-97", "--out", tmp_path / "a.xml").status == 0
    assert vitalicia("export", tmp_path / "a.xml", "--out", tmp_path / "a.csv").status == 0
    assert "male,65,0.01713\n" in (tmp_path / "a.csv").read_text()
    assert vitalicia("export", "EMSSAM-97", "--out", tmp_path / "a.csv").status == 2


def test_a_table_with_improvement_is_written_year_by_year(tmp_path):
    flags = "--sex", "male", "--base-year", 2009, "--convention", "geométrica", "--out", tmp_path / "a.csv"
    run = vitalicia("export", shared("data/tables/emssa09_con_mejora.csv"), *flags)
    assert run.status == 0, run.err
    assert pd.read_csv(tmp_path / "a.csv").set_index(["year", "age"])["qx"][2023, 65] == pytest.approx(0.0070125, 1e-4)
