"""Official tables are told by their check values, and a price on a superseded one says so."""

import numpy as np
import openpyxl
import pytest

from tests.support.command import vitalicia
from tests.support.shared import shared, shared_csv
from vitalicia.messages import Ambiguity, collect_notes
from vitalicia.study.file_tables import file_tables
from vitalicia.study.loading import read_file
from vitalicia.tables.measures import life_expectancy
from vitalicia.tables.official import official_tables, with_rates
from vitalicia.tables.standard import standard_table
from vitalicia.tables.survival import SurvivalTable
from vitalicia.valuation import annuity, insurance
from vitalicia.valuation.experience.comparison import compare_tables


def tables_of(path, *answers, **options):
    path = shared(f"data/tables/{path}") if isinstance(path, str) else path
    return {one.sex: one.mortality for one in file_tables(read_file(path, expected="qx", **options), *answers)}


def said(notes):
    return " ".join(note.en for note in notes)


def saved(frame, path):
    frame.to_csv(path, index=False)
    return path


def test_each_table_has_its_own_check_values_and_a_successor_in_force():
    in_force = {one.family for one in official_tables() if not one.superseded_by}
    for one in official_tables():
        assert with_rates(one.q) == [one]
        assert one.is_claimed_by(one.name)
        assert set(one.superseded_by) <= in_force
        assert bool(one.price_warning()) == bool(one.superseded_by)


@pytest.mark.parametrize("price", [annuity, insurance])
@pytest.mark.parametrize(
    ("name", "later"), [("EMSSAH-97", "EMSSA-09"), ("EMSSAM-97", "EMSSA-09"), ("RV-2004 Hombres", "CB-2020 / RV-2020")]
)
def test_a_price_on_a_superseded_table_names_its_successor(price, name, later):
    table = standard_table(name)
    for given in (name, SurvivalTable(first_age=table.first_age, qx=table.qx.copy())):
        with collect_notes() as notes:
            price(given, 65, 0.035)
        assert len(notes) == 1
        assert f"{later} replaced it" in said(notes)


def test_what_is_no_price_on_a_superseded_table_is_silent():
    with collect_notes() as notes:
        annuity("RV08 Hombres", 65, 0.035)
        life_expectancy("EMSSAH-97", 65)
        assert not compare_tables("RV08 Hombres", "EMSSAH-97", 0.035, [65]).notes
    assert not notes


@pytest.mark.parametrize(
    ("name", "sex", "q65"), [("CB-H-2020", "male", 0.00887369), ("rv m 2020", "female", 0.00428922)]
)
def test_the_cmf_workbook_answers_to_the_official_names(name, sex, q65):
    table = tables_of("cmf_tablas_chile.xlsx", name)[sex]
    assert (table.base_year, table.qx[65 - table.first_age]) == (2020, pytest.approx(q65))
    assert "recognised as" in said(table.notes)
    assert not table.price_notes


def test_an_older_chilean_table_needs_no_answers_and_is_superseded():
    table = tables_of("cmf_tablas_chile.xlsx", "CB-H-2014")["male"]
    assert table.rates_ahead(65.0, 2024)[0] == pytest.approx(0.01132571 * (1 - 0.0197) ** 10)
    assert "CB-2020 replaced it" in said(table.price_notes)


def test_per2020_is_projected_exponentially_from_2012():
    table = tables_of("es_per2020.csv", category="PER2020_Ind_1o")["male"]
    assert table.rates_ahead(65.0, 2022)[0] == pytest.approx(0.008092 * np.exp(-0.222))


def test_a_copy_that_is_slightly_off_fails_its_check():
    with pytest.raises(Ambiguity, match="2012"):
        tables_of("Tablas_PER_2000_y_2020.xlsx", "PERM_2020_Indiv_1Orden")
    table = tables_of("Tablas_PER_2000_y_2020.xlsx", "PERM_2020_Indiv_1Orden", 2012)["male"]
    assert "its q at 65 is 0.008111, and that of PER2020_Ind_1o is 0.008092" in said(table.notes)


def test_the_two_emssa09_are_told_apart():
    heavy, light = tables_of("mx_emssa09.csv")["male"], tables_of("emssa09_con_mejora.csv")["male"]
    assert "recognised as EMSSAH-09" in said(heavy.notes)
    assert "none are applied" in said(heavy.notes)
    assert "the lighter of the two" in said(light.notes)
    assert light.rates_ahead(65.0, 2023)[0] == pytest.approx(0.0070125, abs=1e-7)


def test_the_users_base_year_prevails_with_a_warning():
    table = tables_of("emssa09_con_mejora.csv", None, 2015)["male"]
    assert table.base_year == 2015
    assert "another base year" in said(table.notes)


def test_swapped_sexes_are_said(tmp_path):
    frame = shared_csv("data/tables/mx_emssa09.csv").set_axis(["age", "qx_female", "qx_male"], axis=1)
    assert "the other sex" in said(tables_of(saved(frame, tmp_path / "emssa09.csv"))["male"].notes)


def test_official_rates_with_other_factors_are_still_asked_about(tmp_path):
    frame = shared_csv("data/tables/es_per2020.csv").query("table == 'PER2020_Ind_1o'").drop(columns="table")
    path = saved(frame.rename(columns={"qx_2012": "qx"}).assign(**{"lambda": 0.01}), tmp_path / "own.csv")
    with pytest.raises(Ambiguity):
        tables_of(path)
    assert "factors are not those of PER2020_Ind_1o" in said(tables_of(path, None, 2012)["male"].notes)


@pytest.mark.parametrize(("name", "fails"), [("Tabla EMSSA-09.csv", True), ("super2020.csv", False)])
def test_invented_rates_fail_only_under_an_official_name(tmp_path, name, fails):
    path = tmp_path / name
    path.write_text("age,qx\n" + "".join(f"{age},{min(1, 1e-4 * 1.09**age):.6f}\n" for age in range(111)))
    assert ("fails its check" in said(tables_of(path)["total"].notes)) == fails


def test_the_command_and_its_sheet_warn_of_the_default_table(tmp_path):
    terms = "--rate", "3.5%", "--income", 1000, "--lang", "en", "--out", tmp_path / "a.xlsx"
    assert "EMSSA-97 is a superseded table" in vitalicia("annuity", "--table", "EMSSAH-97", *terms).err
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx", data_only=True).worksheets[0]
    assert any("EMSSA-97 is a superseded table" in str(cell) for row in sheet.values for cell in row)
