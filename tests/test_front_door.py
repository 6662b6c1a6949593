"""`import vitalicia as vt`: what it loads, its frames and its charts."""

import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import vitalicia as vt
from vitalicia.data import Surface, prepare, prepare_surfaces, split_groups
from vitalicia.forecast import improvement_factors
from vitalicia.graduation import graduate
from vitalicia.tables import cohort_table, generational_table
from vitalicia.valuation import simulate_portfolio, static_cost

COUNTS = prepare(vt.example_counts(), 2010, "female")
TABLE = vt.life_table(vt.example_counts(), sex="female")
PAST = prepare_surfaces(vt.example_rates(), "male", first_year=1980).deaths
FORECAST = vt.mortality_forecast(vt.example_rates(), 60, "male", model="lc", years="1980-2007")
GRADUATION = graduate(COUNTS.deaths, COUNTS.population, COUNTS.ages)
BOOK = vt.value_portfolio(vt.read_portfolio({"age": [65, 70], "amount": [100, 200]}), "EMSSAH-97", 0.03)


def test_importing_loads_nothing_heavy():
    code = "import sys, vitalicia; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pandas", "vitalicia.study"} & set(loaded)


@pytest.mark.parametrize(
    "result",
    [COUNTS, TABLE, vt.abridge(TABLE), vt.close_table(TABLE), GRADUATION, FORECAST, improvement_factors(PAST, None),
     split_groups([10, 20, 5], ["0-4", "5-9", "10+"]), vt.standard_table("EMSSAH-97")],
    ids=lambda result: type(result).__name__,
)  # fmt: skip
def test_frames_have_a_numeric_age(result):
    assert pd.api.types.is_integer_dtype(result.to_frame()["age"])


def test_an_open_group_comes_back_from_a_frame():
    abridged = vt.abridge(TABLE)
    frame = abridged.to_frame()
    assert frame.attrs["last_age"] == abridged.ages.label(-1)
    assert vt.annuity(frame, 65, 0.035) == pytest.approx(vt.annuity(abridged, 65, 0.035), rel=1e-12)
    block = Surface(abridged.ages, np.array([2010]), abridged.mx[:, None])
    assert pd.api.types.is_integer_dtype(block.to_frame().index)
    assert Surface.of(block.to_frame(), "deaths").ages == abridged.ages
    single = Surface(TABLE.ages, np.array([2010]), TABLE.mx[:, None]).to_frame()
    assert [Surface.of(part, "deaths").ages.is_open for part in (single, single.iloc[:-1])] == [True, False]


CHARTS = {
    "life table": (TABLE, TABLE.mx[:-1]),
    "closure": (vt.close_table(TABLE, from_age=90), vt.close_table(TABLE, from_age=90).table.mx[:-1]),
    "standard table": (vt.standard_table("EMSSAH-97"), vt.standard_table("EMSSAH-97").qx[:-1]),
    "generational": (generational_table("EMSSAH-97", 0.01, 2000, "tm"), vt.standard_table("EMSSAH-97").qx[:-1]),
    "cohort table": (cohort_table(FORECAST), cohort_table(FORECAST).qx[:-1, 0]),
    "counts": (COUNTS, COUNTS.deaths / COUNTS.population),
    "graduation": (GRADUATION, GRADUATION.mx[:-1]),
    "fit": (FORECAST.fit, PAST.values[:, -1]),
    "forecast": (FORECAST, FORECAST.mx.values[65]),
    "block": (PAST, PAST.values[:-1, -1]),
    "plan": (plan := vt.pension_plan(TABLE, 30, 65, 0.03, 1000), plan.columns()["expected_pension"]),
    "portfolio": (BOOK, BOOK.cash_flows()["payments"]),
    "risk": (risk := simulate_portfolio(BOOK, None, 500), risk.distribution()["runoff"]),
    "static cost": (cost := static_cost(FORECAST, [55, 65], 0.03, 2010), cost.dynamic),
}


@pytest.mark.parametrize("name", CHARTS)
def test_a_result_plots_its_own_figures(name):
    result, figures = CHARTS[name]
    axes = Figure().subplots()
    assert result.plot(axes) is axes
    assert axes.get_xlabel() and any(np.array_equal(line.get_ydata(), figures) for line in axes.lines)


def test_a_chart_says_what_it_rests_on_in_the_users_language():
    matplotlib.use("agg")
    with vt.use_language("es"):
        axes = TABLE.plot()
    assert (axes.get_title("left"), axes.get_xlabel()) == ("Estados Unidos Mexicanos, 2010, mujeres", "Edad")


def test_any_table_is_exported(tmp_path):
    for at, table in enumerate(("EMSSAH-97", TABLE, GRADUATION, TABLE.to_frame(), FORECAST)):
        vt.export_table(table, tmp_path / f"{at}.csv")
    assert pd.read_csv(tmp_path / "0.csv").set_index("age").loc[65].tolist() == ["male", 0.01713]
    assert pd.read_csv(tmp_path / "1.csv").equals(pd.read_csv(tmp_path / "3.csv").assign(sex="female"))


def test_a_choice_that_does_not_exist_or_apply_is_refused():
    for choices in ({"colsure": "kannisto"}, {"model": "lc"}):
        with pytest.raises(TypeError):
            vt.life_table(vt.example_counts(), **choices)
    with pytest.raises(vt.InputError, match=r"^close_from: "):
        vt.life_table(vt.example_counts(), close_from=900)
    with pytest.raises(vt.InputError, match=r"^counts: "):
        vt.life_table([0.1, 0.2])
