import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from tests.support import inegi
from tests.support.command import vitalicia
from tests.support.shared import shared
from vitalicia.data.regions import NATION, STATES

COLUMNS = ["age", "ax", "deaths", "population", "mx", "qx", "lx", "dx", "px", "nLx", "Tx", "ex"]


@pytest.fixture
def san_luis():
    return inegi.paths(*inegi.SAN_LUIS[::2])


def sheet(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


@pytest.mark.parametrize(("flags", "length", "margin"), [(["--crude"], 19, 0.01), ([], 86, 0.4)])
def test_a_csv_has_the_columns_of_qx_table(san_luis, tmp_path, flags, length, margin):
    run = vitalicia("table", *san_luis, "--year", 2020, "--sex", "male", *flags, "--out", tmp_path / "t.csv")
    table = pd.read_csv(tmp_path / "t.csv")
    assert (run.status, list(table), len(table)) == (0, COLUMNS, length)
    assert table.ex[0] == pytest.approx(68.85, abs=margin)
    assert "964 of unknown age were prorated" in run.err


def test_a_workbook_is_the_filled_template_led_by_the_result(san_luis, tmp_path):
    out = tmp_path / "tabla.xlsx"
    assert vitalicia("--lang", "es", "table", *san_luis[::-1], "--sex", "mujeres", "--out", out).status == 0
    names = CalamineWorkbook.from_path(out).sheet_names
    assert names[:5] == ["Resultado", "Tabla bruta", "Calidad", "Perfil", "Portada"]
    for name in ("Resultado", "Portada"):
        figures = [cell for row in sheet(out, name) if "nacer" in str(row).lower() for cell in row]
        assert pytest.approx(75.97, abs=0.03) in figures


def test_all_states_by_three_sexes_come_from_one_command(tmp_path):
    out = tmp_path / "states.xlsx"
    run = vitalicia("states", shared("data/conapo/entidades_1970-2020.csv.gz"), "--year", 2015, "--out", out)
    assert (run.status, run.out.splitlines()[0]) == (0, "99 tables")
    assert "100%" in run.err
    compared = {row[0]: row[3:6] for row in sheet(out, "Comparison") if row[0] in (NATION, *STATES)}
    assert len(compared) == 33
    assert compared[NATION][1:] == pytest.approx([71.85, 77.56], abs=0.1)


def test_all_regions_as_a_csv(san_luis, tmp_path):
    assert vitalicia("table", *san_luis, "--region", "all", "--crude", "--out", tmp_path / "t.csv").status == 0
    table = pd.read_csv(tmp_path / "t.csv")
    assert list(table) == ["region", "sex", *COLUMNS]
    assert table.groupby("sex").ex.first()[["male", "female"]].tolist() == pytest.approx([68.85, 75.97], abs=0.01)


def test_rates_alone_give_their_table(tmp_path):
    run = vitalicia(
        "table", shared("data/hmd/GBR.Mx_1x1.txt"), "--year", 2016, "--sex", "male", "--out", tmp_path / "t.xlsx"
    )
    assert "e0 = 79.18" in run.out


def test_data_that_do_not_fit_the_template_still_give_a_workbook(tmp_path):
    source = tmp_path / "book.csv"
    source.write_text(
        "age,deaths,exposure\n" + "".join(f"{age},{age - 50},{3000 - 30 * age}\n" for age in range(60, 96))
    )
    run = vitalicia("table", source, "--out", tmp_path / "t.xlsx")
    assert "lacks the template's sheets" in run.err
    assert CalamineWorkbook.from_path(tmp_path / "t.xlsx").sheet_names[0] == "Result"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--year", "1980"], "no deaths for 1980"),
        (["--year", "20x0"], "--year: “20x0” is neither a number nor a range"),
        (["--sex", "m"], "not a valid option"),
        (["--region", "Sonora"], "no region"),
        (["--yaer", "2020"], "--year"),
        (["--out", "t.pdf"], "must end in .xlsx or .csv"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_no_file(san_luis, tmp_path, flags, message):
    run = vitalicia("table", *san_luis, "--out", tmp_path / "t.csv", *flags)
    assert (run.status, run.out, run.err.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])
    assert message in run.err


def test_a_file_is_replaced_only_when_asked(tmp_path):
    out = tmp_path / "mine.xlsx"
    out.write_text("mine")
    assert (vitalicia("template", "--out", out).status, out.read_text()) == (2, "mine")
    assert vitalicia("template", "--out", out, "--overwrite").status == 0
    assert "Cover" in CalamineWorkbook.from_path(out).sheet_names


def test_quality_measures_heaping_in_single_ages_though_deaths_are_grouped(tmp_path):
    files = inegi.paths(
        "nacional_defunciones_2019_quinquenal_tidy.csv", "nacional_censos_2010_2020_edad_simple_tidy.csv"
    )
    assert vitalicia("quality", *files, "--out", tmp_path / "q.xlsx").status == 0
    verdicts = {row[0]: row[2] for row in sheet(tmp_path / "q.xlsx", "Quality")}
    assert (verdicts["Whipple index: population"], verdicts["Whipple index: deaths"]) == ("Caution", "Not measured")


def test_with_two_files_a_flag_reaches_the_one_whose_note_names_it(tmp_path):
    deaths, people = tmp_path / "d.csv", tmp_path / "p.csv"
    deaths.write_text("edad;defunciones\n0;10\n1;20\n2+;30\n", encoding="utf-8")
    people.write_text("edad;población\n0;100.000\n1;200.000\n2+;300.000\n", encoding="utf-8")
    for name, flags, population in (("a.csv", (), 100_000), ("b.csv", ("--decimal", "point"), 100)):
        run = vitalicia("table", deaths, people, "--crude", "--out", tmp_path / name, *flags)
        assert pd.read_csv(tmp_path / name)["population"][0] == population, run.err
    assert vitalicia("table", deaths, people, "--out", tmp_path / "c.csv", "--decimal", "x").status == 2


def test_a_pandemic_year_is_said_to_be_one(tmp_path):
    for year in (2019, 2020):
        path = tmp_path / f"{year}.csv"
        path.write_text(f"year,age,deaths,population\n{year},0,10,1000\n{year},1+,20,1000\n", encoding="utf-8")
        run = vitalicia("table", path, "--crude", "--out", tmp_path / f"table{year}.csv")
        assert (run.status, "pandemic" in run.err) == (0, year == 2020)
