import datetime

import pytest

from tests.forecast.data import made_up, rates
from tests.support import inegi
from tests.support.fake_host import FakeHost, beside, stated
from tests.support.studies import counts_csv
from vitalicia import formulas
from vitalicia.actions import press
from vitalicia.actions.forecast import forecast_sheets
from vitalicia.data.prepare import PreparedSurfaces, prepare_surfaces
from vitalicia.study.choices import Forecasting
from vitalicia.study.outlook import Outlook


def pressed(button, host, *answers):
    before, host.answers, host.questions = len(host.drawn), list(answers), []
    assert press(button, host), host.failures
    assert (len(host.questions), host.told) == (len(answers), [])
    return host.drawn[before:]


def set_parameters(host, sheet, **values):
    for label, value in values.items():
        next(row for row in host.rows[sheet] if row[0] == label.replace("_", " "))[3] = value


def titles(sheet):
    return [str(chart.title) for _, chart in sheet.charts]


def block_of(sheet, corner):
    return next(ref for ref, _ in sheet.formulas if ref.keys[0] == corner and ref.width > 3)


def test_san_luis_potosi_is_forecast_past_covid_once_the_sex_is_known():
    host = inegi.host_with(*inegi.SAN_LUIS)
    main, rates, fit = pressed("make_forecast", host, "both sexes")
    assert host.questions == [("Which sex is to be forecast?", ["both sexes", "men", "women"])]
    assert stated(main)[1].endswith("without 2020, 2021, 2022")
    assert any("looks like a shock" in line for line in stated(main))
    data = prepare_surfaces(inegi.catalogue(*inegi.SAN_LUIS))
    e0 = formulas.MORTALITY_FORECAST(data.deaths, data.exposure, 50, None, "ex", exclude="2020-2022")[1]
    assert beside(main, "Life expectancy at 0 in 2074") == pytest.approx(e0[-1])
    assert 75 < e0[1] < e0[-1] < 85
    assert 17 < beside(main, "For the cohort aged 65 in 2025") < 22
    period, cohort = (ref for ref, _ in rates.formulas if ref.keys[0] == "age")
    assert period.under("ex").values()[0][0] == pytest.approx(e0[1])
    assert cohort.values()[1][0] == 65
    assert block_of(rates, "qx").keys[-1] >= datetime.date.today().year + 120
    assert titles(main) == ["Life expectancy at 0", "Mortality at age 65-69"]
    assert "kt: period index" in titles(fit)
    (heat_map,) = fit.heat_maps
    assert (heat_map.row, heat_map.column) == (5, 1)
    assert None not in heat_map[: len(data.deaths.ages), 0].values()[0]


def test_the_button_follows_the_life_tables_sex_and_then_its_own_parameters():
    host = inegi.host_with(*inegi.SAN_LUIS)
    set_parameters(host, pressed("make_life_table", host)[0].name, Sex="male")
    first = pressed("make_forecast", host)[0]
    typed = {"Model": "apc", "Years_to_forecast": 12.0, "Years_left_out": "none", "Last_year_of_the_data": 2019.0}
    set_parameters(host, first.name, Time_series="1,1,0", **typed)
    main, _, fit = pressed("make_forecast", host)
    labels = ("Sex", "Model", "Years to forecast", "Years left out", "Last year of the data", "Time series")
    assert [beside(main, label) for label in labels] == ["male", "apc", 12, "none", 2019, "arima(1,1,0)"]
    assert titles(fit) == ["ax: level by age", "kt: period index", "gc: cohort effect"]


def test_years_that_their_publisher_projected_are_asked_about(tmp_path):
    today = datetime.date.today().year
    (tmp_path / "counts.csv").write_text(counts_csv(range(today - 12, today + 3)))
    host = FakeHost(files=[tmp_path / "counts.csv"])
    pressed("import_data", host)
    main = pressed("make_forecast", host, "women", str(today - 5))[0]
    assert "last year observed" in host.questions[1][0]
    assert stated(main)[0].endswith(f"{today - 12}–{today - 5}, women")


@pytest.mark.parametrize("model", ["auto", "svd", "m7", "hu"])
@pytest.mark.parametrize("years", [4, 12])
def test_rates_alone_and_short_series(model, years):
    data = PreparedSurfaces(rates(*made_up(range(2000, 2000 + years), range(70, 80), seed=1)), None)
    sheets = forecast_sheets(Outlook(data, Forecasting(model, 3, series="random_walk" if model == "hu" else None)))
    expected = formulas.MORTALITY_FORECAST(data.deaths, None, 3, model, series=beside(sheets[0], "Time series"))
    assert block_of(sheets[1], "mx").values() == expected
    assert ("A test on the last years" in sheets[0].cells.values()) == (years == 12)


def test_one_years_data_get_one_message_and_no_sheet():
    host = FakeHost({"Data": [["age", "deaths", "population"], [60, 5, 100], [61, 6, 100], [62, 7, 100]]})
    assert not press("make_forecast", host)
    assert "Several years" in host.failures[0]
    assert not host.drawn


def test_baja_california_whose_open_group_improves_fast_has_room_for_its_cohorts():
    host = inegi.host_with("bc_defunciones_1990-2024.xlsx", "bc_censo2010.xlsx", "bc_censo2020.xlsx")
    pressed("make_forecast", host, "men")
    assert beside(pressed("make_pension_plan", host)[0], "Table") == "Forecast"
