"""The flags for a list of people, each of which must change the answer."""

import datetime

import openpyxl
import pandas as pd
import pytest

from tests.support.command import vitalicia
from tests.support.shared import shared
from vitalicia.formulas import ANNUITY_AX

BASIS = ("--table", "EMSSAH-97", "--female-table", "EMSSAM-97", "--rate", "3.5%", "--date", "2025-12-31")


def price(table, born, frequency):
    return ANNUITY_AX(table, (datetime.date(2025, 12, 31) - born).days / 365.25, 0.035, frequency=frequency)


def test_each_refusal_names_the_flag_that_gets_past_it(tmp_path):
    (path := tmp_path / "a.csv").write_text("Cumple;Sexo;MONTO\n03/04/1960;0;100\n05/06/1950;1;10\n")
    flags = []
    for flag, value in [("--map", "birth_date=A"), ("--period", "month"), ("--date-order", "mdy"), ("--male", "0")]:
        run = vitalicia("value", path, *BASIS, *flags)
        assert (run.status, flag in run.err) == (2, True), run.err
        flags += [flag, value]
    reserve = 1200 * price("EMSSAH-97", datetime.date(1960, 3, 4), 12)
    reserve += 120 * price("EMSSAM-97", datetime.date(1950, 5, 6), 12)
    assert f"{reserve:,.2f}" in vitalicia("value", path, *BASIS, *flags, "--out", tmp_path / "a.xlsx").out
    written = openpyxl.load_workbook(tmp_path / "a.xlsx", data_only=True)["Portfolio"]
    assert pytest.approx(reserve) in next(row for row in written.values if row[0] == "Reserve")


def test_rows_that_the_table_cannot_value_count_towards_the_stop(tmp_path):
    (path := tmp_path / "a.csv").write_text("sex,age,amount\n" + "H,65,1\n" * 20 + "H,5,1\n" * 4)
    run = vitalicia("value", path, *BASIS)
    assert (run.status, "4 of 24 rows" in run.err) == (2, True)
    assert f"{20 * ANNUITY_AX('EMSSAH-97', 65, 0.035):,.2f}" in vitalicia("value", path, *BASIS, "--insist").out


def test_a_study_with_its_own_codes_and_many_bad_rows(tmp_path):
    good, bad = "1950-01-01,2020-01-01,2021-01-01,{}\n", "ayer,2020-01-01,2021-01-01,C\n"
    (path := tmp_path / "a.csv").write_text("nac,alta,baja,q\n" + good.format("F") * 7 + good.format("C") + bad * 500)
    flags = ["--table", "EMSSAH-97", "--out", tmp_path / "out.csv", "--map", "birth_date=nac"]
    for more in (["--map", "died=q"], ["--died", "F"], ["--insist"]):
        run = vitalicia("experience", path, *flags)
        assert (run.status, more[0] in run.err) == (2, True), run.err
        flags += more
    assert vitalicia("experience", path, *flags).err.count("left out") == 1
    assert pd.read_csv(tmp_path / "out.csv")[["deaths", "exposure"]].sum().tolist() == [7, 8]


@pytest.mark.parametrize(("sex", "deaths"), [("male", 13), ("female", 8)])
def test_the_lives_study(tmp_path, sex, deaths):
    table = "EMSSAH-97" if sex == "male" else "EMSSAM-97"
    run = vitalicia(
        "experience", shared("data/records/vidas.txt"), "--table", table, "--sex", sex, "--out", tmp_path / "a.xlsx"
    )
    assert run.status == 0, run.err
    written = openpyxl.load_workbook(tmp_path / "a.xlsx", data_only=True).worksheets[0]
    assert deaths in next(row for row in written.values if row[0] == "Deaths")
