import datetime

import openpyxl
import pandas as pd
import pytest

from tests.support.command import vitalicia
from tests.support.shared import shared
from vitalicia.formulas import ANNUITY_AX, GENERATIONAL_TABLE, RENTA_VITALICIA

BASIS = ("--table", "EMSSAH-97", "--female-table", "EMSSAM-97", "--rate", "3.5%", "--lang", "en")
RESERVE = 12_500.5 * ANNUITY_AX("EMSSAH-97", 65, 0.035) + 2000 * ANNUITY_AX("EMSSAM-97", 70, 0.035)


def written(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "policies.csv"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("id,sex,age,amount\n1,M,65,12500.5\n2,F,70,2000\n", "utf-8"),
        ('id,sex,age,amount\r\n1,M,65,"$12,500.50"\r\n\r\n2,F,70,"2,000"\r\n', "utf-16"),
        ("Cartera 2025\n\nPóliza;Sexo;Edad;Pensión\n1;H;65;12.500,50\n2;M;70;2.000\n", "cp1252"),
        ("sexo\tedad\timporte\nH\t65\t12500.5\nM\t70\t2000\n", "utf-8-sig"),
    ],
)
def test_files_as_people_save_them(tmp_path, text, encoding):
    run = vitalicia("value", written(tmp_path, text, encoding), *BASIS)
    assert run.status == 0, run.err
    assert f"{RESERVE:,.2f}" in run.out


def test_bad_rows_are_printed_and_written(tmp_path):
    path = written(
        tmp_path, "id,sex,age,amount\n001,H,65,12500.5\n=2,M,70,2000\n3,H,70,12,500\n4,M,abc,1\n5,M,70,inf\n"
    )
    run = vitalicia("value", path, *BASIS, "--out", tmp_path / "out.csv")
    assert "Row 4 ('3') amount: “the row has too many fields”" in run.out
    assert "NOT in the reserve: 3" in run.err
    found = pd.read_csv(tmp_path / "out.csv", dtype={"id": str})
    assert list(found["id"]) == ["001", "'=2", "3", "4", "5"]
    assert found["reserve"].sum() == pytest.approx(RESERVE)
    assert list(found["problem"].notna()) == [False, False, True, True, True]
    assert vitalicia("value", path, *BASIS, "--out", tmp_path / "out.csv").status == 2


def test_a_doubtful_decimal_mark_is_not_guessed(tmp_path):
    path = written(tmp_path, "sexo;edad;importe\nH;65;12.500\n")
    assert vitalicia("value", path, *BASIS).status == 2
    assert (
        f"{12_500 * ANNUITY_AX('EMSSAH-97', 65, 0.035):,.2f}"
        in vitalicia("value", path, *BASIS, "--decimal", "coma").out
    )


def test_a_workbook_in_and_out_with_risk(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Cartera"],
        [],
        [None, "sexo", "nacimiento", "importe"],
        [None, "H", datetime.date(1941, 12, 31), 1000],
    ):
        book.active.append(row)
    book.save(tmp_path / "in.xlsx")
    history = ("--deaths", shared("data/conapo/quinquenal_1998-2021.csv"), "--region", "Nacional", "--scenarios", 1000)
    run = vitalicia(
        "value",
        tmp_path / "in.xlsx",
        *BASIS,
        "--date",
        "2025-12-31",
        *history,
        "--hedge",
        "swap",
        "--out",
        tmp_path / "out.xlsx",
    )
    assert run.status == 0, run.err
    assert f"{1000 * ANNUITY_AX('EMSSAH-97', 84, 0.035):,.2f}" in run.out
    assert "—" not in run.out
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames == [
        "Portfolio",
        "Longevity risk",
        "Reserves",
        "Past mortality",
        "Policies",
    ]


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("a,b\n1,2\n", (), "headers are missing"),
        ("", (), "policies.csv"),
        ("age,amount\n", (), "from 1 to"),
        ('sex,age,amount\nH,65,"1\n', (), "quotation"),
        ("sex,age,amount\nH,65,1\n", ("--rate", "3.5"), "rate: 3.5"),
        ("sex,age,amount\nH,65,1\n", ("--table", "EMSSAM-97"), "the table is for women"),
    ],
)
def test_bad_input_exits_with_one_message(tmp_path, text, flags, message):
    run = vitalicia("value", written(tmp_path, text), *BASIS, *flags)
    assert (run.status, message in run.err, "Traceback" in run.err) == (2, True, False), run.err


def test_annuity_takes_the_spouses_table_from_the_same_file(tmp_path):
    path = shared("data/tables/emssa09_con_mejora.csv")
    given = pd.read_csv(path)
    women, men = (
        GENERATIONAL_TABLE(given[["edad", f"qx_{sex}"]], given[f"TM_{sex}"], 2009, "geometric")
        for sex in ("mujeres", "hombres")
    )
    table = ("--table", path, "--base-year", 2009, "--convention", "geometric", "--sex", "mujeres", "--rate", "0.035")
    terms = ("--income", 96_000, "--spouse-share", "90%", "--spouse-age", 68, "--lang", "en")
    run = vitalicia("annuity", *table, *terms, "--year", 2025, "--out", tmp_path / "renta.xlsx")
    assert f"{RENTA_VITALICIA(women, 65, 0.035, 96_000, 1, 0, 0.9, 68, men, year=2025):,.2f}" in run.out, run.err
    assert len(openpyxl.load_workbook(tmp_path / "renta.xlsx").defined_names) == 2
    assert "Give the year" in vitalicia("annuity", *table, *terms).err
    assert "--spouse-table" in vitalicia("annuity", "--table", "EMSSAH-97", "--rate", "3%", *terms).err


def test_pension_gives_the_portugal_figure():
    table = shared("reference/published/portugal_2020_2022_ine.csv")
    growth = ("--contribution-growth", "1%", "--pension-growth", "1%")
    run = vitalicia(
        "pension",
        "--table",
        table,
        "--rate",
        "3%",
        "--age",
        25,
        "--retirement-age",
        60,
        "--contribution",
        650,
        *growth,
        "--lang",
        "en",
    )
    assert "2,608.06" in run.out
    assert "nobody reaches age 101" in run.err


def test_tables_and_longevity(tmp_path):
    assert "EMSSAH-97,male,Mexico,15,110,2696" in vitalicia("tables").out
    assert "65,0.01998\n" in vitalicia("tables", "CNSF 2000-I").out
    per = shared("data/tables/Tablas_PER_2000_y_2020.xlsx")
    assert "--name" in vitalicia("tables", per, "--out", tmp_path / "per.xlsx").err
    choice = ("--name", "PER2000P", "--base-year", 2000, "--lang", "en")
    assert set(vitalicia("tables", per, *choice, "--out", tmp_path / "per.xlsx").out.split()) == {
        "PER2000P_MALE",
        "PER2000P_FEMALE",
    }
    run = vitalicia("longevity", "--table", per, *choice, "--sex", "male", "--rate", "3%", "--year", 2025)
    annuities, _, insurances = run.out.strip().split("\n\n")
    assert "-" not in annuities
    assert insurances.count("%") == insurances.count(" -") // 2 == 13


@pytest.mark.parametrize("flag", ["--guarantee", "--spouse-age"])
def test_nan_is_not_taken_for_an_omitted_flag(flag):
    run = vitalicia("annuity", "--table", "EMSSAH-97", "--rate", "3.5%", "--income", 1000, flag, "nan")
    assert (run.status, run.err.startswith(f"Error: {flag}: nan is not a number.")) == (2, True)
