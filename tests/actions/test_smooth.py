from dataclasses import replace

import pandas as pd
import pytest
from openpyxl import load_workbook

from tests.support import inegi
from tests.support.command import vitalicia
from tests.support.fake_host import FakeHost, beside, stated
from vitalicia.actions import press
from vitalicia.actions.host import Selection
from vitalicia.actions.smooth import SmoothChoices, smooth_counts
from vitalicia.actions.table_choice import table_on
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.data.prepare import Prepared
from vitalicia.workbooks.sheet import Call, evaluate

E0 = "Life expectancy at birth"


def pressed(button, host):
    before = len(host.drawn)
    assert press(button, host), host.failures
    assert (host.questions, host.told) == ([], [])
    return host.drawn[before:]


def mexico_host():
    rows = Prepared(*mexico_2010("male")).rows()
    return FakeHost({"Mine": rows}, Selection("Mine", 0, 0, len(rows), 3))


def change(sheets, label, value):
    """Type into a parameter's cell, and recalculate as a spreadsheet would; results keep their size, as in Calc."""
    (row,) = [row for (row, column), cell in sheets[0].cells.items() if column == 0 and cell == label]
    sheets[0].cells[row, 3] = value
    for sheet in reversed(sheets):
        for ref, term in sheet.formulas:
            result = evaluate(replace(term, value=None) if isinstance(term, Call) else term)
            for down, values in enumerate(result[: ref.height] if isinstance(result, list) else []):
                sheet.cells |= {(ref.row + down, ref.column + across): cell for across, cell in enumerate(values)}


def life_table_on(sheet):
    (ref,) = [ref for ref, _ in sheet.formulas if ref.values()[0][-1] == "ex"]
    return pd.DataFrame(ref.values()[1:], columns=ref.values()[0]).dropna()


def test_smooth_works_on_the_download_and_hands_on_its_table():
    host = inegi.host_with(*inegi.SAN_LUIS)
    pressed("make_life_table", host)
    next(row for row in host.rows["Life table"] if row[0] == "Sex")[3] = "male"
    sheet, _ = pressed("smooth", host)
    assert beside(sheet, E0) == pytest.approx(68.85, abs=0.03)
    assert len(sheet.charts) == 2
    found = table_on(host)
    assert (found.sex, found.table.last_age) == ("male", 120)
    assert not any("flatten" in line for line in stated(sheet))


def test_the_plateau_brings_an_offer_that_one_cell_accepts():
    sheets = pressed("smooth", mexico_host())
    assert any("close the table from age 90" in line for line in stated(sheets[0]))
    kept = life_table_on(sheets[0])
    change(sheets, "Closure", "kannisto")
    closed = life_table_on(sheets[0])
    assert closed.qx[:90].tolist() == pytest.approx(kept.qx[:90].tolist())
    assert closed.mx[105] > 1.5 * kept.mx[105]


@pytest.mark.parametrize(
    ("label", "value", "choices"),
    [
        ("Method", "poisson", SmoothChoices("poisson")),
        ("Method", "kostaki", SmoothChoices("kostaki")),
        ("Order of the differences", 3.0, SmoothChoices(order=3)),
        ("Smoothing (λ)", 50.0, SmoothChoices(smoothing=50)),
    ],
)
def test_the_table_follows_its_parameter_cells(label, value, choices):
    sheets = pressed("smooth", mexico_host())
    before = life_table_on(sheets[0]).qx.tolist()
    change(sheets, label, value)
    after = life_table_on(sheets[0]).qx.tolist()
    assert after != pytest.approx(before)
    assert after == pytest.approx(smooth_counts(Prepared(*mexico_2010("male")), choices).closure.table.qx.tolist())


@pytest.mark.parametrize("make_host", [mexico_host, lambda: inegi.host_with(*inegi.SAN_LUIS)])
def test_compare_follows_smooth_with_a_ranking_and_a_chart_for_each_method(make_host):
    host = make_host()
    pressed("smooth", host)
    sheet, *_ = pressed("compare_methods", host)
    ranking = next(ref for ref, _ in sheet.formulas if ref.keys[0] == "rank")
    assert ranking.under("rank").values() == [[rank] for rank in range(1, 7)]
    assert ranking.under("qaic").values() == sorted(ranking.under("qaic").values())
    methods = [beside(sheet, f"Method {at}") for at in range(1, 7)]
    rates, *residuals = ([str(one.name) for one in chart.series] for _, chart in sheet.charts)
    assert rates[:6] == [name for names in residuals for name in names] == methods


def run(command, out, *flags):
    files = inegi.paths("slp_defunciones_1990-2024.xlsx", "slp_censo2020.xlsx")
    return vitalicia(command, *files, "--year", 2020, "--sex", "female", "--out", out, *flags)


def test_the_smooth_command(tmp_path):
    assert "chi_square: " in run("smooth", tmp_path / "t.csv", "--close-to", 110).out
    table = pd.read_csv(tmp_path / "t.csv")
    assert (table.ex[0], table.age.max()) == (pytest.approx(75.97, abs=0.1), 110)
    assert run("smooth", tmp_path / "t.xlsx", "--method", "siler", "--close-from", 85).status == 0
    assert load_workbook(tmp_path / "t.xlsx").sheetnames == ["Smoothing", "Graduated rates"]


def working_ages():
    """Deaths that follow Gompertz's law exactly, from 25 to 64."""
    return [["age", "deaths", "population"], *([age, round(50 * 1.09**age), 1_000_000] for age in range(25, 65))]


def test_the_button_graduates_working_ages_and_gives_no_life_expectancy():
    rows = working_ages()
    sheet, *_ = pressed("smooth", FakeHost({"Mine": rows}, Selection("Mine", 0, 0, len(rows), 3)))
    assert any("stops at age 64" in line for line in stated(sheet))
    assert sheet.cells[4, 0] == "λ in use"
    assert not any(str(cell).startswith("Life expectancy") for cell in sheet.cells.values())
    (table,) = [ref for ref, _ in sheet.formulas if ref.values()[0][-1] == "ex"]
    rates = [mx for (mx,) in table.under("mx").values()[:40]]
    assert rates == pytest.approx([50e-6 * 1.09**age for age in range(25, 65)], rel=0.002)


@pytest.mark.parametrize("out", ["t.csv", "t.xlsx"])
def test_the_command_prints_no_life_expectancy_for_working_ages(tmp_path, out):
    header, *rows = working_ages()
    pd.DataFrame(rows, columns=header).to_csv(tmp_path / "work.csv", index=False)
    result = vitalicia("smooth", tmp_path / "work.csv", "--out", tmp_path / out)
    assert result.status == 0
    assert result.out.startswith("work.csv, both sexes: edf = ")
    assert "stops at age 64" in result.err


def test_the_compare_command(tmp_path):
    assert run("compare", tmp_path / "c.csv", "--methods", "fuerza_constante,makeham", "--from-age", 30).status == 0
    assert pd.read_csv(tmp_path / "c.csv").method.tolist() == ["makeham", "constant_force"]
    assert run("compare", tmp_path / "c.xlsx", "--from-age", 30).status == 0
    assert load_workbook(tmp_path / "c.xlsx").sheetnames == ["Comparison", "Rates and residuals"]


@pytest.mark.parametrize(
    "flags", [("--order", 100), ("--smoothing", "nan"), ("--closure", "reference"), ("--close-to", 0)]
)
def test_bad_flags_end_with_a_message_and_no_file(tmp_path, flags):
    result = run("smooth", tmp_path / "t.csv", *flags)
    assert result.status == 2
    assert not list(tmp_path.iterdir())
