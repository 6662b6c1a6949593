"""In a real Calc: figures, captions and warnings follow the cells that a user changes."""

import pytest

import vitalicia as vt
from tests.support.calc import Calc
from tests.support.studies import counts_csv
from vitalicia import formulas
from vitalicia.formulas.display import notes_in


@pytest.fixture(scope="module")
def counts(tmp_path_factory):
    path = tmp_path_factory.mktemp("counts") / "counts.csv"
    path.write_text(counts_csv(range(2008, 2021)))
    return path


@pytest.fixture(scope="module")
def calc(tmp_path_factory, counts):
    with Calc(tmp_path_factory.mktemp("calc"), "es", "es-MX") as office:
        assert office.press("import_data", {"Files": [counts]})[0]
        assert office.press("make_life_table")[0]
        assert office.press("make_forecast", {"Answers": ["mujeres"]})[0]
        yield office


def cell(calc, sheet, label):
    return f"{sheet}!D{[row[0] for row in calc.get(f'{sheet}!A1:A45')].index(label) + 1}"


def type_in(calc, sheet, label, value):
    calc.put(cell(calc, sheet, label), [[value]])


def stated(calc, sheet):
    return " ".join(notes_in(line for (line,) in calc.get(f"{sheet}!F5:F26")))


@pytest.mark.filterwarnings("ignore::vitalicia.DataWarning")
def test_a_price_and_its_warnings_follow_the_table_and_the_list(calc, counts):
    sheet, read = "Renta vitalicia", vt.read(counts)
    calc.select("Tabla de vida!A1")
    assert calc.press("renta_vitalicia")[0]
    assert "2020, ambos sexos" in stated(calc, sheet) and "pandemia" in stated(calc, sheet)

    type_in(calc, "Tabla de vida", "Año", 2019)
    type_in(calc, "Tabla de vida", "Sexo", "hombres")
    assert "2019, hombres" in stated(calc, sheet) and "pandemia" not in stated(calc, sheet)
    table = vt.life_table(read, 2019, "male")
    assert calc.value(f"{sheet}!D5") == pytest.approx(96_000 * vt.annuity(table, 65, 0.035))

    type_in(calc, sheet, "Tabla del titular", "Proyección")
    type_in(calc, "Proyección", "Sexo", "hombres")
    type_in(calc, "Proyección", "Último año de los datos", 2018)
    assert "2008–2018, hombres" in stated(calc, sheet)
    forecast = vt.mortality_forecast(read, 100, "male", years="2008-2018")
    year = calc.value(cell(calc, sheet, "Año del retiro"))
    for label, later in (("Saldo necesario", 0), ("Lo que necesitará ese año", 30)):
        price = 96_000 * vt.annuity(forecast, 65, 0.035, year=year + later)
        assert calc.value(cell(calc, sheet, label)) == pytest.approx(price, rel=1e-5)

    type_in(calc, sheet, "Tabla del titular", "EMSSAM-97")
    grid = [row for row in calc.get(f"{sheet}!F27:K36") if row[0] == 70]
    assert grid[0][3] == pytest.approx(96_000 * formulas.ANNUITY_AX("EMSSAM-97", 70, 0.035))
    type_in(calc, sheet, "Edad de retiro", 10)
    assert "✘ Edad" in stated(calc, sheet)

    type_in(calc, sheet, "Tabla del titular", "Tabla de vida")
    type_in(calc, "Tabla de vida", "Sumar hasta el año", 2010)
    assert "Sin tabla" in stated(calc, sheet) and "✘" in stated(calc, sheet)
    type_in(calc, "Tabla de vida", "Sumar hasta el año", None)
    assert "2019, hombres" in stated(calc, sheet)


def test_a_policy_typed_below_the_list_is_counted_or_warned_of(calc):
    calc.look("document.Sheets.insertNewByName('Mías', 0)")
    calc.put("Mías!A1:C3", [["edad", "sexo", "importe anual"], [65, "hombres", 1000], [70, "mujeres", 500]])
    calc.select("Mías!A1")
    assert calc.press("make_portfolio", {"Answers": ["EMSSAH-97"]})[0]
    before = calc.value("Cartera!D5")
    calc.put("Mías!A6:C6", [[80, "hombres", 100]])
    assert calc.value("Cartera!D5") - before == pytest.approx(100 * formulas.ANNUITY_AX("EMSSAH-97", 80, 0.035))
    assert [row[0] for row in calc.get("Cartera!D6:D7")] == [3, 0]
    calc.put("Mías!A5000:C5000", [[80, "hombres", 100]])
    assert "no se cuentan" in stated(calc, "Cartera")


def test_the_risk_sheet_shows_its_notes_and_then_why_it_fails(calc):
    sheet = "Riesgo de longevidad"

    def lines():
        return " ".join(notes_in(line for (line,) in calc.get(f"{sheet}!G5:G36")))

    assert "años de datos" in lines() and "✘ Escenarios" not in lines()
    type_in(calc, sheet, "Escenarios", 5)
    assert "✘ Escenarios" in lines()
