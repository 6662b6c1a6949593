"""One row per death, against a count made record by record."""

import gzip
import random
import zipfile
from collections import Counter

import pytest

from tests.data.reading.cases import as_csv, as_dbf, cells, said, save, save_xlsx
from vitalicia import InputError
from vitalicia.data.reading import lists, read, read_rows
from vitalicia.messages import Ambiguity

HEADER = ["ENT_REGIS", "ENT_RESID", "ENT_OCURR", "CAUSA_DEF", "SEXO", "EDAD", "ANIO_OCUR", "ANIO_REGIS"]
PLACES = {"09": "Ciudad de México", "15": "México", "33": "Extranjero", "99": "No especificado"}
AGES = {1001: 0, 1098: 0, 2005: 0, 3098: 0, 4001: 1, 4065: 65, 4120: 120, 4998: None}


def made(year=2020):
    pick = random.Random(year).choice
    return [
        ["09", pick(list(PLACES)), "15", "I219", pick([1, 2, 9]), pick(list(AGES)), pick([year, year - 1, 9999]), year]
        for _ in range(300)
    ]


def counted(rows, year=7, place=1):
    return Counter(
        (PLACES[r[place]], None if r[year] == 9999 else r[year], {1: "male", 2: "female", 9: "unknown"}[r[4]],
         AGES[r[5]], 1 if r[5] < 4120 else None, "deaths")
        for r in rows
    )  # fmt: skip


def nonzero(counts):
    return {key: value for key, value in cells(counts).items() if value}


FORMS = {
    "csv": lambda rows: as_csv(rows).encode(),
    "lower case, quoted, with a mark": lambda rows: "\n".join(
        ",".join(f'"{c}"'.lower() for c in r) for r in rows
    ).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: as_csv(rows, "\t").encode("utf-16"),
    "joined files": lambda rows: as_csv([*rows[:99], rows[0], [], *rows[99:]], ";").encode(),
    "gzip": lambda rows: gzip.compress(as_csv(rows).encode()),
    "dbf": as_dbf,
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, monkeypatch, form):
    monkeypatch.setattr(lists, "CHUNK", 120)
    assert nonzero(read(save(tmp_path / "defun", FORMS[form]([HEADER, *made()])))) == counted(made())


def test_a_workbook_and_a_range(tmp_path):
    assert nonzero(read(save_xlsx(tmp_path / "a.xlsx", datos=[HEADER, *made()]))) == counted(made())
    assert nonzero(read_rows([HEADER, *made()])) == counted(made())


def test_occurrence():
    counts = read_rows([HEADER, *made()], year_of="occurrence", region_of="occurrence")
    assert nonzero(counts) == counted(made(), year=6, place=2)
    assert "2020 lacks its late registrations" in said(counts)


def test_ages_with_no_record_are_zero():
    men = read_rows([HEADER, *made()]).frame.query("region == 'México' and sex == 'male'")
    assert list(men["age"].dropna()) == list(range(121))


def test_deleted_records_do_not_count(tmp_path):
    assert nonzero(read(save(tmp_path / "a.dbf", as_dbf([HEADER, *made()], deleted=range(10))))) == counted(made()[10:])


def test_records_that_were_already_counted():
    assert read_rows([["sexo", "edad", "n"], [1, 4065, 30], [2, 2003, 4], [2, 1001, 1]]).frame["value"].sum() == 35


def test_two_digit_years():
    counts = read_rows(
        [["SEXO", "EDAD", "ANIO_OCUR", "ANIO_REGIS"], [1, 4065, 94, 95], [1, 4065, 99, 95]], year_of="occurrence"
    )
    assert {key[1] for key in nonzero(counts)} == {1994, None}


def test_a_zip_of_years_with_catalogues(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("catalogos/edad.csv", "CVE,DESCRIP\n4001,Un año\n")
        archive.writestr("datos/2020.csv", as_csv([HEADER, *made()]))
        archive.writestr("datos/DEFUN21.dbf", as_dbf([HEADER, *made(2021)]))
    assert nonzero(read(tmp_path / "a.zip", year_of="occurrence")) == counted(made() + made(2021), year=6)
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("copia.csv", as_csv([HEADER, *made()]))
    with pytest.raises(Ambiguity, match="--sheet"):
        read(tmp_path / "a.zip")
    assert nonzero(read(tmp_path / "a.zip", sheet="copia.csv")) == counted(made())


@pytest.mark.parametrize(("column", "code"), [(5, 65), (5, 4500), (5, ""), (4, 7), (7, "dos mil")])
def test_a_code_outside_the_dictionary_is_named(tmp_path, column, code):
    rows = made()
    rows[249][column] = code
    with pytest.raises(InputError, match=f"record 250 has {HEADER[column]} = “{code}”"):
        read(save(tmp_path / "a.csv", as_csv([HEADER, *rows])))


def test_a_download_cut_in_the_middle_of_a_record(tmp_path):
    with pytest.raises(InputError, match="record 300"):
        read(save(tmp_path / "a.csv", as_csv([HEADER, *made()])[:-7]))
