"""The valuation buttons."""

import pytest

from tests.support.fake_host import FakeHost, beside, stated
from tests.support.shared import shared
from tests.support.valuation import gompertz
from vitalicia import formulas
from vitalicia.actions import press
from vitalicia.actions.host import Selection
from vitalicia.actions.our_sheets import our_sheets
from vitalicia.actions.own_tables import defined_name
from vitalicia.actions.table_choice import priced_on
from vitalicia.workbooks.sheet import Call, evaluate


def pressed(host, button):
    before = len(host.drawn)
    assert press(button, host), host.failures
    return host.drawn[before]


def arguments(sheet, function):
    """Those of the sheet's first call of `function`, as they stand."""
    terms = [one for _, term in sheet.formulas if isinstance(term, Call) for one in (term, term.arguments[0])]
    found = next(term for term in terms if isinstance(term, Call) and term.function is function)
    return [evaluate(argument) for argument in found.arguments]


@pytest.fixture(scope="module")
def imported():
    names = ("slp_defunciones_1990-2024.xlsx", "slp_censo2010.xlsx", "slp_censo2020.xlsx")
    host = FakeHost(files=[shared(f"data/inegi/{name}") for name in names])
    assert press("import_data", host), host.failures
    return host.rows


def test_with_no_table_it_prices_on_the_standard_ones():
    sheet = pressed(FakeHost(), "renta_vitalicia")
    factor = formulas.ANNUITY_AX("EMSSAH-97", 65, 0.035)
    assert beside(sheet, "Balance needed") == pytest.approx(96_000 * factor)
    assert beside(sheet, "Yearly income that the balance buys") == pytest.approx(1e6 / factor)
    assert beside(sheet, "Spouse's table") == "EMSSAM-97"
    assert beside(sheet, "Saving needed in the first year") == pytest.approx(
        96_000 * factor * 0.035 / 1.035 / (1.035**30 - 1)
    )
    grid = next(cells for cells, _ in sheet.formulas if cells.width == 5).values()
    assert grid[0][4] == pytest.approx(96_000 * formulas.ANNUITY_AX("EMSSAH-97", 55, 0.055))


def test_it_prices_on_a_selection_and_names_a_bad_one():
    rows = [["age", "qx"], *gompertz(60)]
    sheet = pressed(FakeHost({"Mine": rows}, Selection("Mine", 0, 0, 1000, 2)), "renta_vitalicia")
    assert beside(sheet, "Balance needed") == pytest.approx(96_000 * formulas.ANNUITY_AX(rows, 65, 0.035))
    host = FakeHost({"Mine": [["a", "b", "c"], [1, 2, 3]]}, Selection("Mine", 0, 0, 2, 3))
    assert not press("renta_vitalicia", host)
    assert host.failures[0].startswith("Mine!$A$1:$C$2")


def life_table_of(host, sex):
    """A Life table sheet made from one that names that sex."""
    host.rows["Choice"], host.selected = [["Sex", None, None, sex]], Selection("Choice")
    return pressed(host, "make_life_table")


def test_the_spouse_gets_the_other_sexs_table(imported):
    host = FakeHost(imported)
    women = life_table_of(host, "female")
    first = arguments(pressed(host, "renta_vitalicia"), formulas.RENTA_VITALICIA)
    assert first[0][1][-1] == beside(women, "Life expectancy at birth")
    assert first[8] == "EMSSAH-97"
    men = life_table_of(host, "male")
    second = arguments(pressed(host, "renta_vitalicia"), formulas.RENTA_VITALICIA)
    assert second[0][1][-1] == beside(men, "Life expectancy at birth")
    assert second[8] == first[0]


@pytest.mark.parametrize(
    "button", ["renta_vitalicia", "make_pension_plan", "make_longevity_cost", "list_standard_tables"]
)
def test_each_button_works_on_imported_data_with_no_question(imported, button):
    host = FakeHost(imported)
    assert pressed(host, button).formulas
    assert host.questions == []


def test_a_forecast_sheet_is_priced_along_the_cohort(imported):
    host = FakeHost(imported)
    host.rows["Choice"], host.selected = [["Sex", None, None, "female"]], Selection("Choice")
    forecast = pressed(host, "make_forecast")
    block = next(cells for cells, _ in host.drawn[1].formulas if cells.keys[0] == "qx").values()
    for active in (forecast.name, host.drawn[1].name):
        host.selected = Selection(active)
        sheet = pressed(host, "renta_vitalicia")
        price = formulas.ANNUITY_AX(block, 65, 0.035, year=beside(sheet, "Year of retirement"))
        assert beside(sheet, "Balance needed") == pytest.approx(96_000 * price)
        assert (beside(sheet, "Pensioner's table"), beside(sheet, "Spouse's table")) == ("Forecast", "EMSSAH-97")
    host.selected = Selection(forecast.name)
    assert arguments(pressed(host, "make_longevity_cost"), formulas.LONGEVITY_COST)[0][: len(block)] == block
    host.rows[forecast.name], host.selected = host.rows.pop(forecast.name), Selection(forecast.name)
    assert not press("renta_vitalicia", host)
    assert "Select the block" in host.failures[0]


def test_an_imported_generational_table_is_named_and_priced():
    host = FakeHost(files=[shared("data/tables/emssa09_con_mejora.csv")])
    pressed(host, "import_table")
    named = {name: cells.values() for sheet in host.drawn for name, cells in sheet.names}
    men, women = named["EMSSA09_CON_MEJORA_MALE"], named["EMSSA09_CON_MEJORA_FEMALE"]
    assert formulas.COHORT_TABLE(men, 65, 2023)[1][1] == pytest.approx(0.0070125, abs=5e-8)
    host.selected = Selection(next(sheet.name for sheet in host.drawn if beside(sheet, "Sex") == "female"))
    sheet = pressed(host, "renta_vitalicia")
    used = arguments(sheet, formulas.RENTA_VITALICIA)
    assert (used[0], used[8], used[11]) == (women, men, beside(sheet, "Year of retirement"))
    pressed(host, "import_table")
    assert len(set(host.defined_names())) == 4


@pytest.mark.parametrize(
    ("file", "age", "term", "expected"),
    [
        ("tables/CNSFM-2013_hoja_usuario.csv", 65, 1, 0.006119),
        ("tables/t3053.xml", 65, 5, 0.15368),
        ("typed/cnsf2000i_tabla_de_vida.xlsx", 65, 1, 0.01998),
    ],
)
def test_users_files_become_tables(file, age, term, expected):
    ((_, cells),) = pressed(FakeHost(files=[shared(f"data/{file}")]), "import_table").names
    assert formulas.INSURANCE_AX(cells.values(), age, 0, term) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("family", "name"), [("2013 año", "T_2013_ANO_UNISEX"), ("R1C1", "T_R1C1_UNISEX"), ("=x()", "X_UNISEX")]
)
def test_defined_names_are_legal(family, name):
    assert defined_name(family, "total", []) == name


def test_policies_are_imported_valued_and_their_faults_shown(tmp_path):
    path = tmp_path / "polizas.csv"
    path.write_text("póliza;sexo;edad;importe\nA;H;65;1.000,5\nB;M;70;2000\nC;M;;5\n", encoding="utf-8")
    host = FakeHost(files=[path])
    pressed(host, "import_policies")
    sheet = pressed(host, "make_portfolio")
    expected = 1000.5 * formulas.ANNUITY_AX("EMSSAH-97", 65, 0.035) + 2000 * formulas.ANNUITY_AX("EMSSAM-97", 70, 0.035)
    assert beside(sheet, "Reserve") == pytest.approx(expected)
    assert beside(sheet, "Bad rows, not valued") == 1
    assert host.rows["Reserves"][6][:3] == ["C", None, "age: the value is missing. Type it."]
    assert beside(host.drawn[2], "   trend") == "not measured"


def test_with_no_policies_the_example_is_marked_and_imported_years_give_trend_risk(imported):
    host = FakeHost(imported)
    assert any("EXAMPLE" in line for line in stated(pressed(host, "make_portfolio")))
    assert beside(host.drawn[1], "   trend") > 0


def test_the_longevity_cost_needs_a_forecast():
    host = FakeHost()
    assert not press("make_longevity_cost", host)
    assert "A forecast is needed" in host.failures[0]


def test_a_price_on_san_luis_potosi_says_its_year_and_warns_of_the_pandemic(imported):
    host = FakeHost(imported)
    pressed(host, "make_life_table")
    caption, _, first_warning, *_ = stated(pressed(host, "renta_vitalicia"))
    assert caption == "Pensioner's table: San Luis Potosí, 2020, both sexes"
    assert "pandemic" in first_warning


@pytest.fixture
def with_table(tmp_path):
    """A workbook with one sex's own table, and another sheet active."""
    (tmp_path / "mine.csv").write_text("age,sex,qx\n" + "".join(f"{age},male,{qx}\n" for age, qx in gompertz(20)))
    host = FakeHost({"Blank": []}, files=[tmp_path / "mine.csv"])
    pressed(host, "import_table")
    host.selected = Selection("Blank")
    return host


def test_the_workbooks_only_table_is_used_and_listed_with_the_standard_ones(with_table):
    sheet = pressed(with_table, "make_pension_plan")
    assert (beside(sheet, "Table"), with_table.questions) == ("mine male", [])
    assert sheet.validations[0][1].choices[:2] == ("mine male", "EMSSAH-97")
    found = priced_on(with_table, our_sheets(with_table)[-1])
    assert (found.name, found.sex, found.sheet.kind) == ("mine male", "male", "imported_table")


def test_the_other_sex_and_a_second_table_are_asked_about(with_table):
    assert not press("make_portfolio", with_table)
    assert with_table.questions == [("On which table are women valued?", ["EMSSAM-97"])]
    pressed(with_table, "import_table")
    with_table.selected = Selection("Blank")
    assert not press("make_pension_plan", with_table)
    assert [name.partition(":")[0] for name in with_table.questions[1][1][:3]] == [
        "mine male",
        "mine male_2",
        "EMSSAH-97",
    ]


def test_a_sheet_of_results_is_not_taken_for_policies():
    host = FakeHost()
    pressed(host, "compare_with_table")
    assert pressed(host, "make_portfolio").cells[0, 0].endswith("EXAMPLE")


def test_typing_over_an_imported_tables_sex_changes_no_label(with_table):
    next(row for row in with_table.rows["mine male"] if row[0] == "Sex")[3] = "female"
    sheet = pressed(with_table, "renta_vitalicia")
    assert stated(sheet)[0] == "Pensioner's table: mine, men"
    assert priced_on(with_table, our_sheets(with_table)[-1]).sex == "male"
