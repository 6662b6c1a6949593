import pytest

from tests.forecast.data import made_up, rates
from tests.support import inegi
from tests.support.fake_host import FakeHost, beside
from vitalicia import formulas
from vitalicia.actions import press
from vitalicia.actions.forecast import forecast_sheets
from vitalicia.data.prepare import PreparedSurfaces, prepare_surfaces
from vitalicia.study.choices import Forecasting
from vitalicia.study.outlook import Outlook
from vitalicia.workbooks.sheet import Dialect


def pressed(button, host):
    before = len(host.drawn)
    assert press(button, host), host.failures
    assert (host.questions, host.told) == ([], [])
    return host.drawn[before:]


def set_parameters(host, sheet, **values):
    for label, value in values.items():
        next(row for row in host.rows[sheet] if row[0] == label.replace("_", " "))[3] = value


def titles(sheet):
    return [str(chart.title) for _, chart in sheet.charts]


def test_san_luis_potosi_is_forecast_past_covid_with_no_question():
    main, blocks, tables, parameters, fit, past = pressed("make_forecast", inegi.host_with(*inegi.SAN_LUIS))
    assert beside(main, "Years left out") == "2020-2022"
    assert any("looks like a shock" in str(value) for value in main.cells.values())
    data = prepare_surfaces(inegi.catalogue(*inegi.SAN_LUIS))
    e0 = formulas.MORTALITY_FORECAST(data.deaths, data.exposure, 50, None, "ex", exclude="2020-2022")[1]
    assert beside(main, "Life expectancy at 0 in 2074") == pytest.approx(e0[-1])
    assert 75 < e0[1] < e0[-1] < 85
    assert 17 < beside(main, "For the cohort aged 65 in 2025") < 22
    period, cohort = (ref for ref, _ in tables.formulas)
    assert period.under("ex").values()[0][0] == pytest.approx(e0[-1])
    assert cohort.values()[1][0] == 65
    assert Dialect().formula(blocks.formulas[0][1], blocks).startswith("=MORTALITY_FORECAST('Past mortality'!")
    assert titles(main) == ["Life expectancy at 0", "Mortality at age 65-69"]
    assert "kt: period index" in titles(parameters)
    assert [(ref.height, ref.width) for ref in fit.heat_maps] == [data.deaths.values.shape]
    assert not past.formulas


def test_the_button_follows_the_life_tables_sex_and_then_its_own_parameters():
    host = inegi.host_with(*inegi.SAN_LUIS)
    set_parameters(host, pressed("make_life_table", host)[0].name, Sex="male")
    first = pressed("make_forecast", host)[0]
    set_parameters(host, first.name, Model="apc", Years_to_forecast=12.0, Years_left_out=None, Time_series="1,1,0")
    main, _, _, parameters, *_ = pressed("make_forecast", host)
    labels = ("Sex", "Model", "Years to forecast", "Years left out", "Time series")
    assert [beside(main, label) for label in labels] == ["male", "apc", 12, None, "arima(1,1,0)"]
    assert titles(parameters) == ["ax: level by age", "kt: period index", "gc: cohort effect"]


@pytest.mark.parametrize("model", ["auto", "svd", "m7", "hu"])
@pytest.mark.parametrize("years", [4, 12])
def test_rates_alone_and_short_series(model, years):
    data = PreparedSurfaces(rates(*made_up(range(2000, 2000 + years), range(70, 80), seed=1)), None)
    sheets = forecast_sheets(Outlook(data, Forecasting(model, 3, series="random_walk" if model == "hu" else None)))
    expected = formulas.MORTALITY_FORECAST(data.deaths, None, 3, model, series=beside(sheets[0], "Time series"))
    assert sheets[1].formulas[1][0].values() == expected
    assert len(sheets[4].formulas) == (2 if years == 12 else 1)


def test_one_years_data_get_one_message_and_no_sheet():
    host = FakeHost({"Data": [["age", "deaths", "population"], [60, 5, 100], [61, 6, 100], [62, 7, 100]]})
    assert not press("make_forecast", host)
    assert "Several years" in host.failures[0]
    assert not host.drawn
