import numpy as np
import pytest

from tests.outside.known import abridged_expectancy
from tests.support import inegi
from tests.support.fake_host import FakeHost, beside, stated
from tests.support.shared import shared
from vitalicia import read, use_language
from vitalicia.actions import press
from vitalicia.actions.host import Selection
from vitalicia.actions.importing import imported_sheet
from vitalicia.actions.source import counts_on
from vitalicia.actions.table_choice import table_on
from vitalicia.data.mexico_2010 import example_counts, mexico_2010
from vitalicia.files.user_settings import save_language
from vitalicia.tables import life_table_from_counts
from vitalicia.workbooks.sheet import Dialect
from vitalicia.workbooks.xlsx import write_workbook


def pressed(button, host):
    assert press(button, host), host.failures
    return host.drawn


def set_parameter(host, sheet, label, value):
    next(row for row in host.rows[sheet] if row[0] == label)[3] = value


def test_from_the_download_to_a_live_table_with_no_question():
    host = inegi.host_with(*inegi.SAN_LUIS)
    table, crude = pressed("make_life_table", host)
    assert (host.questions, host.told) == ([], [])
    assert (beside(table, "Year"), beside(table, "Sex")) == (2020, "total")
    counts = counts_on(host)
    by_hand = abridged_expectancy(counts.deaths, counts.population, counts.ages.start)
    assert beside(table, "Life expectancy at birth") == pytest.approx(by_hand, abs=0.05)
    formula = Dialect().formula(crude.formulas[1][1], crude)
    assert formula.startswith("=DISPLAY_TABLE(STUDY_TABLE('Data San Luis Potosí'!$A$5:$G$")
    for note in ("1,942 of unknown age", "pandemic years"):
        assert any(note in line for line in stated(table))


def test_the_next_button_takes_the_sheets_year_and_sex():
    host = inegi.host_with(*inegi.SAN_LUIS)
    pressed("make_life_table", host)
    set_parameter(host, "Life table", "Sex", "hombres")
    assert table_on(host).sex == "male"
    assert table_on(host).source.values()[86][0] == "85+"
    again = pressed("make_life_table", host)[2]
    assert again.name == "Life table (2)"
    assert beside(again, "Not graduated (age 0)") == pytest.approx(68.85, abs=0.01)
    set_parameter(host, again.name, "Year", 2012.0)
    assert counts_on(host).years == (2012,)


def test_files_imported_one_by_one_are_brought_together():
    host = FakeHost()
    for path in inegi.paths(*inegi.SAN_LUIS[::2]):
        host.files = [path]
        pressed("import_data", host)
    assert [sheet.name for sheet in pressed("make_life_table", host)[2:]] == ["Life table", "Crude table", "Source"]
    assert counts_on(host).deaths.sum() == pytest.approx(24_427)


@pytest.mark.parametrize("header", [[["Edad", "Defunciones", "Población"]], []])
def test_a_selected_range_is_enough(header):
    ages, deaths, population = mexico_2010("female")
    rows = header + [list(row) for row in zip(ages.cells(), deaths.tolist(), population.tolist(), strict=True)]
    host = FakeHost({"Mine": rows}, Selection("Mine", 0, 0, 1_048_576, 3))
    np.testing.assert_allclose(counts_on(host).deaths, deaths)
    table, *_ = pressed("make_life_table", host)
    # Rounded ages bias the crude table by single ages, so five-year groups are the yardstick.
    groups = [0, 1, *range(5, 105, 5)]
    abridged = life_table_from_counts(np.add.reduceat(deaths, groups), np.add.reduceat(population, groups), groups)
    assert beside(table, "Life expectancy at birth") == pytest.approx(abridged.ex[0], abs=0.1)
    assert any("The rates flatten" in str(value) for value in table.cells.values())


def test_a_file_of_rates_gives_its_table():
    host = FakeHost(files=[shared("data/tables/t2696.xml")])
    pressed("import_data", host)
    pressed("make_life_table", host)
    table = table_on(host).source
    assert dict(zip(*(np.ravel(table.under(name).values()) for name in ("age", "qx")), strict=True))[65] == 0.01713


def test_an_ambiguous_file_is_asked_about():
    host = FakeHost(files=[shared("data/typed/espana_ccaa_semicolon.csv")])
    assert not press("import_data", host)
    assert (host.drawn, host.failures) == ([], [])
    host.answers = [next(choice for choice in host.questions[0][1] if "low" in choice.lower())]
    (sheet,) = pressed("import_data", host)
    assert 1_350_857 in sheet.cells.values()


@pytest.mark.parametrize("button", ["make_life_table", "all_states", "check_quality"])
def test_with_no_data_there_is_one_message_and_no_sheet(button):
    save_language("es")
    host = FakeHost({"Hoja1": []})
    assert not press(button, host)
    assert (len(host.failures), host.drawn) == (1, [])
    assert "Importar datos" in host.failures[0]


def test_the_profile_has_growth_and_life_expectancy_over_time():
    quality, profile = pressed("check_quality", inegi.host_with(*inegi.SAN_LUIS))
    assert (
        pytest.approx(next(r[1] for r in quality.extent().values() if r[0] == "Unknown age (%): population"))
        == 100 * 1942 / 2_822_255
    )
    rows = profile.extent().values()
    structure, mortality = (row for row in rows if row[0] == 2020)
    assert structure[8] == pytest.approx((2_822_255 / 2_585_518) ** (1 / 9.758) - 1, rel=1e-4)
    assert mortality[1:3] == pytest.approx([68.85, 75.97], abs=0.01)
    assert [chart.kind for _, chart in profile.charts] == ["pyramid", "xy"]


def test_births_add_fertility_and_net_migration():
    rows = [["region", "year", "sex", "age", "width", "quantity", "value"]]
    groups = [(0, 15), (15, 35), (50, 15), (65, None)]
    for year, people in ((2001, 1000), (2003, 1100)):
        rows += [["X", year, sex, *group, "population", people] for sex in ("male", "female") for group in groups]
    for year in (2001, 2002, 2003):
        rows += [["X", year, sex, *group, "deaths", 10] for sex in ("male", "female") for group in groups]
        rows += [["X", year, "total", 15, 35, "births", 70]]
    _, profile = pressed("check_quality", FakeHost({"Data": rows}))
    structure, fertility, _ = (row for row in profile.extent().values() if row[0] == 2003)
    assert structure[9] == pytest.approx(800 - 2 * 70 + 2 * 80)
    assert fertility[1] == pytest.approx(35 * 70 / 1100)


def test_a_bad_region_is_reported_and_does_not_stop_the_others():
    host = inegi.host_with(*inegi.SAN_LUIS, "bc_defunciones_1990-2024.xlsx")
    comparison, *by_sex, _ = pressed("all_states", host)
    rows = comparison.extent().values()
    assert next(row[4:6] for row in rows if row[0] == "San Luis Potosí") == pytest.approx([68.85, 75.97], abs=0.03)
    assert any("population of Baja California is missing" in line for line in stated(comparison))
    assert [sheet.name for sheet in by_sex] == ["Both sexes", "Men", "Women"]
    assert host.steps[-1][0] == 1


@pytest.mark.parametrize("language", ["es", "en"])
def test_an_imported_sheet_reads_back_as_a_file_without_its_summary(tmp_path, language):
    counts = example_counts()
    with use_language(language):
        write_workbook(tmp_path / "book.xlsx", [imported_sheet(counts, [tmp_path / "counts.csv"])])
    assert read(tmp_path / "book.xlsx").frame["value"].sum() == pytest.approx(counts.frame["value"].sum())
